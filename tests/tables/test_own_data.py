import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridfc.config.experiment import Experiment
from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.errors import InputError
from hybridfc.data.table.dataset import running_total, table_dataset
from hybridfc.formats.forecasts.output import write_forecasts
from tests.builders import make_history, waves

START = date(2020, 12, 5)
VALUES = waves(12, 3)
CODES = ("01", "06", "36")


def long(values=VALUES, places=CODES, start=START, step=WEEK, delay=None):
    rows = [
        (place, start + time * step, value)
        for time, row in enumerate(values)
        for place, value in zip(places, np.atleast_1d(row), strict=True)
    ]
    frame = pd.DataFrame(rows, columns=["location", "date", "value"])
    return frame if delay is None else frame.assign(as_of=frame["date"] + delay * DAY)


WIDE = long().pivot(index="date", columns="location", values="value")
LAYOUTS = {
    "long": long(),
    "shuffled": long().sample(frac=1, random_state=0),
    "lost zeros": long(places=(1, 6, 36)),
    "state names": long(places=("ALABAMA", "CA", "new york")),
    "familiar names": long().set_axis(["State", "Week ending", "New cases"], axis=1),
    "foreign names": long(places=("AL", "CA", "NY")).set_axis(["Ort", "Tag", "Zahl"], axis=1),
    "states of a file of counties": long()
    .rename(columns={"location": "state"})
    .assign(county="All"),
    "week starts": long(start=START - 6 * DAY).rename(columns={"date": "Week start"}),
    "a column per place": WIDE.reset_index(),
    "with remarks and week numbers": WIDE.assign(week=range(12), remarks="ok").reset_index(),
    "a column per date": WIDE.T.assign(Lat=1.5).reset_index(),
    "spreadsheet days": WIDE.T.set_axis(44170 + 7 * np.arange(12), axis=1).reset_index(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("row_numbers", [False, True])
def test_every_layout_gives_the_same_data(save, layout, row_numbers):
    dataset = table_dataset(save(LAYOUTS[layout].to_csv(index=row_numbers)))
    assert dataset.archive.places.codes == CODES
    assert dataset.truth.start == START
    np.testing.assert_array_equal(dataset.truth.values, VALUES)


def test_places_that_differ_only_in_punctuation_get_a_warning(caplog):
    assert len(table_dataset(long(places=("St Gallen", "St. Gallen", "Uri"))).archive.places) == 3
    assert "'St Gallen', 'St. Gallen' are read as two places" in caplog.text


def test_columns_and_rows_can_be_named():
    frame = pd.concat([long().assign(age="all"), long(VALUES / 2).assign(age="65+")])
    frame = frame.set_axis(["a", "b", "c", "age"], axis=1).assign(d=0)
    columns = {"location": "a", "date": "b", "value": "c"}
    with pytest.raises(InputError, match=r"differ in 'age'.*data.where=\{age:TEXT\}"):
        table_dataset(frame, columns=columns)
    dataset = table_dataset(frame, columns=columns, where={"age": "65+"})
    np.testing.assert_array_equal(dataset.truth.values, VALUES / 2)


def test_a_table_of_several_targets_needs_a_choice():
    frame = pd.concat(
        [long().assign(target="wk inc flu hosp"), long(0 * VALUES).assign(target="x")]
    )
    with pytest.raises(InputError, match=r"data\.target"):
        table_dataset(frame)
    dataset = table_dataset(frame, target="wk inc flu hosp")
    assert dataset.archive.facts.signal == "admissions"
    np.testing.assert_array_equal(dataset.truth.values, VALUES)


@pytest.mark.parametrize(("rule", "expected"), [("first", 1), ("last", 2), ("sum", 3)])
def test_conflicting_duplicates_need_a_rule(save, rule, expected):
    path = save("location,date,value\nOhio,2021-01-02,1\n39,2021-01-02,2\n")
    with pytest.raises(InputError, match=r"line 3: .* of line 2, .*data.read.duplicates=first"):
        table_dataset(path)
    assert table_dataset(path, read={"duplicates": rule}).truth.values.tolist() == [[expected]]


def test_taking_values_for_cases_is_said(caplog):
    with caplog.at_level("INFO", "hybridfc"):
        table_dataset(long().rename(columns={"value": "deaths"}))
        assert "data.signal" not in caplog.text
        assert table_dataset(long()).archive.facts.signal == "cases"
    assert "taken for cases" in caplog.text


def test_equal_duplicates_count_once(caplog):
    np.testing.assert_array_equal(table_dataset(pd.concat([long(), long()])).truth.values, VALUES)
    assert "36 such repeats count once" in caplog.text


def test_a_fall_in_a_running_total_stays_and_is_flagged():
    dataset = table_dataset(long([100, 120, 115, 130], ["A"]), cumulative=True, signal="deaths")
    assert dataset.truth.values.ravel().tolist() == [20, -5, 15]
    assert any("running total fell" in caveat for caveat in dataset.caveats)
    assert dataset.archive.as_of(START + 3 * WEEK).weekly(running_total("deaths"))[-1] == 130


def test_running_totals_are_never_silently_taken_for_incidence(caplog):
    totals = long(VALUES.cumsum(axis=0))
    named = table_dataset(totals.rename(columns={"value": "cumulative_cases"}))
    np.testing.assert_array_equal(named.truth.values, VALUES[1:])
    table_dataset(totals)
    assert "data.cumulative=true" in caplog.text


def test_daily_totals_need_only_the_ends_of_weeks():
    frame = long(np.arange(22), ["A"], step=DAY)
    frame = frame[[day.weekday() != 6 for day in frame["date"]]]
    assert table_dataset(frame, cumulative=True).truth.values.ravel().tolist() == [7, 7, 7]


def test_a_partial_week_is_not_a_week():
    frame = long(np.ones(19), ["A"], start=date(2020, 12, 2), step=DAY)
    assert frame["date"].max().weekday() == 6
    dataset = table_dataset(frame)
    assert (dataset.truth.start, dataset.truth.values.tolist()) == (date(2020, 12, 12), [[7], [7]])
    assert table_dataset(frame, week_end="sunday").truth.end == date(2020, 12, 20)


def test_absent_rows_are_gaps_unless_said_to_be_zeros():
    frame = long(np.ones(15), ["A"], start=START + DAY, step=DAY).drop([3, 10])
    with pytest.raises(InputError, match=r"data\.absent=zero"):
        table_dataset(frame)
    assert table_dataset(frame, absent="zero").truth.values.ravel().tolist() == [6, 6]


def test_weeks_end_on_any_day():
    dataset = table_dataset(long(start=START + 4 * DAY))
    assert (
        {origin.weekday() for origin in dataset.origins} == {dataset.archive.facts.week_end} == {2}
    )
    assert table_dataset(long(start=START - 6 * DAY), week_end="Sat").truth.start == START


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (long().replace({START + WEEK: START + 8 * DAY}), "row 4: 2020-12-13 is a Sunday"),
        (long(step=30 * DAY), "daily or weekly"),
        (long(step=2 * WEEK), "daily or weekly"),
        (long(delay=-3), "before its period ended"),
        (long(np.full((3, 3), np.nan)), "no values"),
        (long().drop(columns="date"), "data.columns.date"),
        (long().rename(columns={"value": "cases"}).assign(deaths=1), "data.columns.value"),
    ],
)
def test_a_table_that_cannot_be_used_says_why(frame, cause):
    with pytest.raises(InputError, match=cause):
        table_dataset(frame)


def test_a_span_too_long_for_its_places_is_refused():
    frame = long(np.ones((9, 1000)), [f"p{n}" for n in range(1000)], step=DAY)
    frame.loc[0, "date"] = date(2199, 1, 1)
    with pytest.raises(InputError, match="which is the limit"):
        table_dataset(frame)


def test_without_versions_the_backtest_says_that_it_saw_revised_data():
    dataset = table_dataset(long(step=DAY, values=waves(90, 3)))
    assert "saw revised data" in dataset.caveats[0]
    assert not len(dataset.archive.as_of(dataset.origins[0]).days_after_origin())
    assert "saw revised data" in table_dataset(long().assign(as_of="2022-01-01")).caveats[0]
    assert not table_dataset(long(delay=4)).caveats


def test_a_slow_reporter_still_sees_the_week_of_its_origin():
    dataset = table_dataset(long(delay=12))
    assert dataset.archive.cutoff_days == 12
    assert "12 days after" in dataset.caveats[0]
    assert all(dataset.archive.has_report(origin) for origin in dataset.origins)


@given(st.integers(0, 10**6), st.booleans())
def test_each_snapshot_holds_what_had_been_published(seed, cumulative):
    rng = np.random.default_rng(seed)
    noisy = [long(rng.integers(0, 99, (6, 3)), delay=delay) for delay in (3, 10, 24)]
    frame = pd.concat([noisy[0], pd.concat(noisy[1:]).sample(frac=0.4, random_state=rng)])
    archive = table_dataset(frame, cumulative=cumulative, nation=True).archive
    origin = START + int(rng.integers(2, 6)) * WEEK
    known = frame[frame["as_of"] <= origin + 6 * DAY].sort_values("as_of")
    expected = known.groupby(["date", "location"])["value"].last().unstack().to_numpy()
    expected = np.diff(expected, axis=0) if cumulative else expected
    with_nation = np.column_stack([expected, expected.sum(axis=1)])
    np.testing.assert_array_equal(archive.as_of(origin).weekly(), with_nation)


def test_the_nation_counts_each_person_once_and_has_its_parts_gaps():
    values = VALUES.copy()
    values[2, 2] = np.nan
    dataset = table_dataset(long(values, ("01", "01001", "06")), nation=True)
    assert dataset.archive.places.parents == ("US", "01", "US", "")
    np.testing.assert_array_equal(dataset.truth.values[:, -1], values[:, 0] + values[:, 2])


def test_a_total_among_the_places_is_known_as_one():
    places = table_dataset(long(places=("Bern", "Total", "Uri")), nation=True).archive.places
    assert places.is_total.tolist() == [False, True, False]


def test_populations_regions_and_coordinates(save, caplog):
    text = "State;Population;Lat;Lon;parent\nNY;19.453.561;43,1;-75,5;East\n6;39.512.223;37;-119;\n"
    places = table_dataset(long(), populations=save(text + "TX;5;0;0;\n")).archive.places
    np.testing.assert_array_equal(places.population, [np.nan, 39_512_223, 19_453_561])
    assert places.coordinates[2].tolist() == [43.1, -75.5]
    assert places.parents == ("US", "US", "East")
    assert "left out '48'" in caplog.text
    assert "no population of '01'" in caplog.text


def test_further_files_are_read_as_the_same_country(save):
    populations = save("country,population\nDE,83000000\n")
    dataset = table_dataset(long(places=("DE", "FR", "NA")), populations=populations)
    assert dataset.archive.places.population[0] == 83e6


@pytest.mark.parametrize(
    "text",
    [
        "source,target,weight\n1,6,0.5\nNY,AL,2\n",
        "Weight,To,From\n2,01,36\n0.5,06,01\n",
        "von,nach,Pendler\n1,6,0.5\n36,1,2\n",
        ",36,01,06\n01,0,,0.5\n06,0,0,0\n36,0,2,0\n",
        "AL,CA,NY\n0,0.5,0\n0,0,0\n2,0,0\n",
    ],
)
def test_graphs_as_edges_or_matrices(save, text):
    graph = table_dataset(long(), graph=save(text)).archive.places.graph
    edges = list(zip(graph.source, graph.target, graph.weight, strict=True))
    assert edges == [(0, 1, 0.5), (2, 0, 2)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("source,target,weight\n1,6,-1\n", "line 2.*not a weight"),
        ("source,target,weight\n1,6,1\n1,6,2\n", "two different weights"),
        ("source,target\nBern,Uri\n", "none of the data's places"),
        ("01,06,1\n06,36,2\n36,01,3\n01,36,4\n", "needs the header"),
    ],
)
def test_bad_graphs(save, text, cause):
    with pytest.raises(InputError, match=cause):
        table_dataset(long(), graph=save(text))


def test_further_signals_are_columns_or_tables(save):
    frame = long().rename(columns={"value": "admissions"})
    frame["died"] = 1.0
    totals = long(np.outer(np.arange(85), [1, 2]), ("06", "36"), START - WEEK, DAY)
    signals = {
        "deaths": "died",
        "cases": {"path": totals, "cumulative": True},
        "wastewater": str(save(WIDE.to_csv())),
    }
    archive = table_dataset(frame, signal="admissions", signals=signals).archive
    snapshot = archive.as_of(START + 5 * WEEK)
    assert archive.facts.leading == ("cases", "wastewater")
    np.testing.assert_array_equal(snapshot.weekly("cases")[-1], [np.nan, 7, 14])
    np.testing.assert_array_equal(snapshot.weekly("wastewater"), VALUES[:6])
    assert (snapshot.weekly("deaths") == 1).all()


def test_own_forecasts_are_the_prior_and_choose_the_origins(tmp_path):
    history = make_history(np.arange(24).reshape(2, 3, 4), end=START + 14 * WEEK)
    write_forecasts(tmp_path / "prior" / "a.parquet", history, "lab-seir", "wk inc cases")
    frame = long(waves(40, 3), history.latest.locations)
    dataset = pickle.loads(pickle.dumps(table_dataset(frame, prior=str(tmp_path / "prior"))))
    assert dataset.archive.facts.prior == "lab-seir"
    assert dataset.origins == history.origins
    published = dataset.published("lab-seir", dataset.origins)
    np.testing.assert_array_equal(published.medians(), history.medians())


def test_a_prior_must_fit_the_data():
    prior = pd.DataFrame({"reference_date": [START], "horizon": 0, "location": "01", "value": 1})
    with pytest.raises(InputError, match="end on Saturday; those of the data end on Sunday"):
        table_dataset(long(start=START + DAY), prior=prior)
    with pytest.raises(InputError, match="none of the data's places"):
        table_dataset(long(), prior=prior.assign(location="48"))


def test_a_table_of_ten_weeks_is_backtested(save):
    path = save(long(VALUES[:10]).to_csv(index=False, sep=";").replace("value", "Fälle"))
    overrides = ["experiment=baseline", "data=table", f"data.path={path}", "executor=serial"]
    experiment = Experiment.from_overrides([*overrides, "data.read.decimal=point"])
    medians = experiment.forecasts().medians()
    np.testing.assert_allclose(medians[:, :, 0], VALUES[7:9])


@pytest.mark.parametrize(("name", "places"), [("state", 56), ("county", 3142)])
def test_real_tables_are_read(real_data, name, places):
    path = real_data / "tables" / f"{name}-cases-first-report.csv.gz"
    dataset = table_dataset(path)
    assert len(dataset.archive.places) == places
    assert np.nansum(dataset.truth.values) == pd.read_csv(path)["value"].sum()


def test_one_signal_does_not_stand_in_for_another():
    with pytest.raises(InputError, match=r"data\.columns\.value"):
        table_dataset(long().rename(columns={"value": "cases"}), signal="deaths")


def test_the_increments_of_a_reporting_triangle_are_not_taken_for_versions():
    frame = pd.concat([long(delay=1), long(VALUES / 2, delay=8)])
    with pytest.raises(InputError, match="differ in 'report_date'"):
        table_dataset(frame.rename(columns={"as_of": "report_date"}))
