import numpy as np
import pandas as pd
import pytest

from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.errors import InputError
from hybridfc.data.hub import flusight, hub_dataset
from tests.data.hubs import TARGET, WEEKS, make_hub, submission, tasks, time_series, write

pytestmark = pytest.mark.usefixtures("cache")

ORIGIN = WEEKS[15]


def newest_weeks(dataset, origin=ORIGIN):
    return dataset.archive.as_of(origin).weekly(weeks=2)[:, 0].tolist()


def submit(hub, model, content, day=ORIGIN + WEEK, ending="csv"):
    write(hub / f"model-output/{model}/{day}-{model}.{ending}", content)


@pytest.mark.parametrize("name", ["time-series.csv", "time-series.parquet"])
@pytest.mark.parametrize("date_column", ["target_end_date", "date"])
def test_an_origin_sees_first_reports_and_is_scored_on_revisions(tmp_path, name, date_column):
    other = time_series("wk inc covid prop ed visits").assign(observation=0.5)
    series = pd.concat([time_series(), other]).rename(columns={"target_end_date": date_column})
    dataset = hub_dataset(make_hub(tmp_path, series=series, name=name), TARGET)
    assert newest_weeks(dataset) == [20, 10]
    assert dataset.truth.between(ORIGIN, ORIGIN).tolist() == [[20, 20]]
    assert dataset.origins == WEEKS[12:-1]
    assert not dataset.caveats


def test_partitioned_target_data_with_a_declared_date_column(tmp_path):
    write(tmp_path / "hub-config/tasks.json", tasks())
    write(tmp_path / "hub-config/target-data.json", '{"date_col": "week"}')
    folder = tmp_path / "target-data/time-series/target=wk%20inc%20covid%20hosp"
    for as_of, rows in time_series().rename(columns={"target_end_date": "week"}).groupby("as_of"):
        write(folder / f"as_of={as_of}/part-0.parquet", rows.drop(columns=["as_of", "target"]))
    assert newest_weeks(hub_dataset(str(tmp_path))) == [20, 10]


def test_a_file_saved_by_a_spreadsheet_reads_the_same(tmp_path):
    hub = make_hub(tmp_path)
    series = time_series().replace({"01": "1", "06": "California"}).rename(columns=str.upper)
    series.to_csv(
        tmp_path / "target-data/time-series.csv",
        sep=";",
        decimal=",",
        encoding="utf-16",
        index=False,
    )
    dataset = hub_dataset(hub)
    assert dataset.archive.places.codes == ("01", "06")
    assert newest_weeks(dataset) == [20, 10]


def test_versions_named_after_their_newest_saturday_come_out_on_wednesday(tmp_path):
    hub = make_hub(tmp_path, series=time_series(delay=0))
    assert newest_weeks(hub_dataset(hub)) == [20, 10]
    assert newest_weeks(hub_dataset(hub, cutoff_days=4)) == [20, 10]
    assert not hub_dataset(hub, cutoff_days=3).archive.has_report(ORIGIN)


@pytest.mark.parametrize("dropped", [[], ["as_of"]])
def test_a_single_version_works_and_says_that_it_is_revised(tmp_path, dropped):
    series = time_series()
    series = series[series.as_of == series.as_of.max()].drop(columns=dropped)
    dataset = hub_dataset(make_hub(tmp_path, series=series))
    assert newest_weeks(dataset) == [20, 20]
    assert dataset.origins == WEEKS[12:-1]
    assert "revised" in dataset.caveats[0]


def test_a_null_is_a_gap_and_a_conflict_is_declared(tmp_path):
    series = time_series()
    series.loc[series.target_end_date == ORIGIN - WEEK, "observation"] = None
    repeated = series[(series.target_end_date == ORIGIN) & (series.location == "01")][:1]
    series = pd.concat([series, repeated, repeated.assign(observation=11.0)])
    dataset = hub_dataset(make_hub(tmp_path, series=series))
    np.testing.assert_array_equal(newest_weeks(dataset), [np.nan, 11])
    assert "1 in all" in dataset.caveats[0]


def test_places_outside_the_hubs_list_are_left_out_and_named(tmp_path):
    dataset = hub_dataset(make_hub(tmp_path, series=time_series(places=["01", "66", "US"])))
    assert dataset.archive.places.codes == ("01", "06")
    assert dataset.caveats[0].endswith("left out: '66'.")


def test_an_updated_clone_is_parsed_anew(tmp_path):
    hub_dataset(make_hub(tmp_path))
    updated = make_hub(tmp_path, series=time_series().replace({10.0: 12.0}))
    assert newest_weeks(hub_dataset(updated)) == [20, 12]


def test_the_configuration_and_the_targets_name_give_the_facts(tmp_path):
    target = "wk inc flu prop ed visits"
    hub = make_hub(tmp_path, tasks(target, "proportion", horizon=[-1, 0, 1]), time_series(target))
    facts = hub_dataset(hub).archive.facts
    assert (facts.unit, facts.horizons, facts.disease.name) == ("proportion", 2, "influenza")
    assert hub_dataset(hub, disease="generic").archive.facts.disease.name == "generic"


def test_a_hub_abroad_keeps_its_places_and_its_weeks(tmp_path, caplog):
    places, sundays = ("DE", "FR", "NO"), tuple(week + DAY for week in WEEKS)
    series = time_series("ILI incidence", places=places, weeks=sundays)
    hub = make_hub(tmp_path, tasks("ILI incidence", "rate", location=places), series)
    write(
        tmp_path / "auxiliary-data/locations.csv", "location,name,population\nNO,Norway,5e6\nFR,,\n"
    )
    archive = hub_dataset(hub).archive
    assert (archive.places.names, archive.facts.week_end) == (("DE", "FR", "Norway"), 6)
    np.testing.assert_array_equal(archive.places.population, [np.nan, np.nan, 5e6])
    assert not caplog.text


def test_side_files_that_cannot_be_downloaded_cost_a_warning(tmp_path, caplog):
    places = hub_dataset(make_hub(tmp_path), nation=True).archive.places
    assert (places.codes, places.parents) == (("01", "06", "US"), ("US", "US", ""))
    assert places.graph is None
    assert "going on without the air-travel graph" in caplog.text


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_a_submission_belongs_to_the_week_before_its_reference_date(tmp_path, ending):
    submit(tmp_path, "team-model", submission(ORIGIN, places=["06"]), ending=ending)
    read = hub_dataset(make_hub(tmp_path), prior="team-model").teams["team-model"]
    np.testing.assert_array_equal(read(ORIGIN).median, [[np.nan] * 4, [12, 22, 32, 42]])
    assert read(ORIGIN + WEEK) is None


def test_a_hub_whose_horizons_start_at_one_dates_rounds_on_their_origin(tmp_path):
    rows = submission(ORIGIN).query("horizon >= 0").drop(columns="reference_date")
    submit(tmp_path, "a-b", rows.assign(origin_date=ORIGIN, horizon=rows.horizon + 1), day=ORIGIN)
    hub = make_hub(tmp_path, tasks(round_id="origin_date", horizon=[1, 2, 3, 4]))
    read = hub_dataset(hub).teams["a-b"]
    assert read(ORIGIN).median[0].tolist() == [12, 22, 32, 42]
    assert read(ORIGIN - WEEK) is None


def test_a_broken_file_stops_a_run_only_if_it_is_the_priors(tmp_path, caplog):
    rows = submission(ORIGIN)
    submit(tmp_path, "a-b", pd.concat([rows, rows.assign(value=0.0)]))
    hub = make_hub(tmp_path)
    assert hub_dataset(hub).teams["a-b"](ORIGIN) is None
    assert "a-b.csv" in caplog.text
    with pytest.raises(InputError, match=r"a-b\.csv.*two values"):
        hub_dataset(hub, prior="a-b").teams["a-b"](ORIGIN)


def test_the_hubs_own_models_are_told_from_teams_of_like_names(tmp_path):
    for model in ("CU-baseline", "CU-ensemble", "CovidHub-baseline", "CovidHub-ensemble"):
        submit(tmp_path, model, "")
    dataset = hub_dataset(make_hub(tmp_path))
    assert (dataset.hub_baseline, dataset.hub_ensemble) == (
        "CovidHub-baseline",
        "CovidHub-ensemble",
    )


def test_flusight_takes_a_clone_with_later_seasons(tmp_path):
    target = "wk inc flu hosp"
    dataset = flusight(make_hub(tmp_path, tasks(target), time_series(target)), prior=None)
    assert newest_weeks(dataset) == [20, 10]
    assert dataset.periods["2025-26"] == (WEEKS[12], WEEKS[-2])


@pytest.mark.parametrize(
    ("configuration", "series", "message"),
    [
        (tasks("wk inc rsv hosp"), None, "weekly targets .* 'wk inc rsv hosp'"),
        ("{", None, "cannot read .*tasks.json"),
        ('{"rounds": [{}]}', None, r"rounds\[0\].model_tasks must be a list"),
        (None, time_series("other"), "no observation of 'wk inc covid hosp'"),
        (None, time_series(places=["02"]), "none of the hub's places"),
        (tasks(units="rate"), time_series(weeks=[ORIGIN, ORIGIN + DAY]), "several weekdays"),
        (None, time_series().drop(columns="observation"), "no column 'observation'"),
        (tasks(age=["a", "b"]), time_series().assign(age=lambda rows: rows.index % 2), "by age"),
    ],
    ids=range(8),
)
def test_a_wrong_hub_is_refused_with_the_cause(tmp_path, configuration, series, message):
    with pytest.raises(InputError, match=message):
        hub_dataset(make_hub(tmp_path, configuration, series), TARGET)


def test_wrong_settings_are_refused(tmp_path):
    for settings, message in (
        ({"hub": str(tmp_path / "nowhere")}, "no folder"),
        ({"hub": str(tmp_path)}, "no folder target-data"),
        ({"hub": str(tmp_path), "ref": "main"}, "leave it out with a clone"),
        ({"ref": "../main"}, "must name a branch or a commit"),
    ):
        with pytest.raises(InputError, match=message):
            flusight(**settings)


@pytest.mark.parametrize("file", ["target-data/time-series.csv", "auxiliary-data/locations.csv"])
def test_a_fault_in_a_hubs_file_suggests_no_option_of_tables(tmp_path, file):
    hub = make_hub(tmp_path)
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("location,name\n01,Алабама\n", encoding="cp1251")
    with pytest.raises(InputError, match=r"line 2: the text is not UTF-8; save it as UTF-8$"):
        hub_dataset(hub)


def test_a_fault_in_a_priors_file_suggests_no_option_of_tables(tmp_path):
    submit(tmp_path, "a-b", submission(ORIGIN).assign(reference_date="01/02/2026"))
    with pytest.raises(InputError, match=r"may be [^;]*$"):
        hub_dataset(make_hub(tmp_path), prior="a-b").teams["a-b"](ORIGIN)
