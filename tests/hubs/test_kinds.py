"""What holds for every kind of hub."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hybridfc.cli.main import main
from hybridfc.config.experiment import Experiment
from hybridfc.core.calendar import WEEK
from hybridfc.data.hub import hub_dataset
from hybridfc.evaluation.files.scorer import score_files
from hybridfc.hubs.clone import read_hub
from hybridfc.hubs.task import find_task
from hybridfc.statistical.baseline import Baseline
from hybridfc.submission.validating.validation import Validator
from tests.data.hubs import write
from tests.hubs.clones import KINDS, LEVELS, final

each_kind = pytest.mark.parametrize("name", KINDS)


def open_hub(folder, target, **settings):
    usual = {"cutoff_days": "deadline", "signals": True, "ilinet": False}
    return hub_dataset(str(folder), target, **usual | settings)


@each_kind
def test_the_calendar_is_read_from_the_configuration(hubs, name):
    kind = KINDS[name]
    calendar = find_task(read_hub(hubs[name]), kind.target).calendar
    assert calendar.origin(kind.round) == kind.origin
    assert calendar.deadline(kind.round) == kind.deadline


@each_kind
def test_a_clone_that_ends_at_a_deadline_gives_the_same_forecast(hubs, name, tmp_path):
    kind = KINDS[name]
    kind.build(tmp_path, until=kind.deadline)
    whole, cut = (
        open_hub(folder, kind.target).archive.as_of(kind.origin)
        for folder in (hubs[name], tmp_path)
    )
    assert replace(whole.facts, signal_units={}) == replace(cut.facts, signal_units={})
    assert (whole.places.codes, set(whole.weeks)) == (cut.places.codes, set(cut.weeks))
    for signal in whole.weeks:
        np.testing.assert_array_equal(whole.daily(signal), cut.daily(signal))
    np.testing.assert_array_equal(whole.reports, cut.reports)
    forecasts = [Baseline().forecast(each, np.random.default_rng(0)) for each in (whole, cut)]
    np.testing.assert_array_equal(*(forecast.quantiles for forecast in forecasts))


@pytest.mark.parametrize("name", ["rsv", "flusight", "respicast", "europe"])
def test_an_origin_sees_its_first_report_and_is_scored_on_the_last(hubs, name):
    kind = KINDS[name]
    dataset = open_hub(hubs[name], kind.target)
    before, newest = (final(kind.origin - age * WEEK, 1) for age in (1, 0))
    seen = dataset.archive.as_of(kind.origin).weekly(weeks=2)[:, 1]
    assert seen == pytest.approx([before, newest / 2])
    assert dataset.truth.between(kind.origin, kind.origin)[0, 1] == pytest.approx(newest)
    assert not dataset.caveats


@pytest.mark.parametrize(
    ("name", "target", "units", "leading"),
    [
        ("rsv", "wk inc rsv hosp", {"admissions": "count", "cases": "proportion"}, ("cases",)),
        ("rsv", "wk inc rsv prop ed visits", {"cases": "proportion", "admissions": "count"}, ()),
        ("respicast", "ILI incidence", {"cases": "rate", "ARI incidence": "rate"}, ()),
        ("europe", "inc death", {"deaths": "count", "cases": "count"}, ("cases",)),
        ("metrocast", "Flu ED visits pct", {"cases": "percent"}, ()),
    ],
)
def test_other_targets_reach_the_snapshot_in_their_own_units(hubs, name, target, units, leading):
    origin = KINDS[name].origin + 2 * WEEK
    snapshot = open_hub(hubs[name], target).archive.as_of(origin)
    assert {signal: snapshot.facts.unit_of(signal) for signal in snapshot.weeks} == units
    assert (snapshot.facts.signal, snapshot.facts.leading) == (next(iter(units)), leading)
    assert len(open_hub(hubs[name], target, signals=False).archive.as_of(origin).weeks) == 1


def test_a_signal_has_its_own_versions_unless_revised_ones_are_allowed(hubs):
    early, first = KINDS["rsv"].origin, KINDS["rsv"].origin + WEEK
    strict = open_hub(hubs["rsv"], "wk inc rsv hosp")
    assert set(strict.archive.as_of(early).weeks) == {"admissions"}
    assert strict.archive.as_of(first).weekly("cases")[-1, 0] == pytest.approx(
        final(first, 0) / 2e5
    )
    revised = open_hub(hubs["rsv"], "wk inc rsv hosp", revised_signals=True)
    assert revised.archive.as_of(early).weekly("cases")[-1, 0] == pytest.approx(
        final(early, 0) / 1e5
    )
    assert "saw revised data of 'wk inc rsv prop ed visits'" in revised.caveats[0]


def test_blocks_of_rounds_join_and_cities_keep_their_codes(hubs, caplog):
    dataset = Experiment.from_overrides(KINDS["metrocast"].options(hubs["metrocast"])).dataset
    places = dataset.archive.places
    assert places.codes == ("denver", "el-paso", "georgia")
    np.testing.assert_array_equal(places.population, [3e6, np.nan, np.nan])
    assert dataset.archive.facts.horizons == 5
    assert "taken to be the northern one" in caplog.text


@pytest.mark.parametrize(
    ("weeks_earlier", "places"), [(3, {"El Paso"}), (0, {"el-paso", "denver", "georgia"})]
)
def test_a_submission_has_the_places_of_its_own_block(hubs, tmp_path, weeks_earlier, places):
    kind = KINDS["metrocast"]
    options = [f"origin={kind.origin - weeks_earlier * WEEK}", "model_id=a-b", f"out={tmp_path}"]
    assert (
        main(["forecast", "experiment=baseline", *kind.options(hubs["metrocast"]), *options]) == 0
    )
    assert set(pd.read_csv(next(tmp_path.glob("*.csv")))["location"]) == places


def test_late_data_is_forecast_from_further_back_with_wider_intervals(hubs):
    kind = KINDS["metrocast"]

    def forecast(cutoff_days, origin):
        options = [f"origins.first={origin}", f"origins.last={origin}", "experiment=baseline"]
        options += [*kind.options(hubs["metrocast"]), f"data.cutoff_days={cutoff_days}"]
        return Experiment.from_overrides(options).forecasts().latest.at(np.array([0.1, 0.5, 0.9]))

    late, on_time = forecast("deadline", kind.origin), forecast(10, kind.origin - WEEK)
    np.testing.assert_allclose(late[:, 0], on_time[:, 1], rtol=0.1)
    assert (np.ptp(late[:, 0], axis=-1) > np.ptp(on_time[:, 0], axis=-1)).all()


def submission(folder, kind, truth, codes):
    """The file of a team whose median is one above the truth, in the hub's own numbering."""
    hub = read_hub(folder)
    calendar = find_task(hub, kind.target).calendar
    rows = pd.DataFrame(
        {
            "target": kind.target,
            "horizon": calendar.horizon(step),
            "target_end_date": (end := kind.origin + (step + 1) * WEEK),
            "location": code,
            "output_type": "quantile",
            "output_type_id": level,
            "value": truth.between(end, end)[0, place] + 0.5 + level,
        }
        for step in range(2)
        for place, code in enumerate(codes)
        for level in LEVELS
    ).assign(**{hub.rounds[-1].id_column: kind.round})
    if hub.is_legacy:
        rows = rows.assign(target=rows.pop("horizon").astype(str) + f" wk ahead {kind.target}")
        rows = rows.rename(columns={"output_type": "type", "output_type_id": "quantile"})
    path = folder / hub.output_folder / "hub-ensemble" / f"{kind.round}-hub-ensemble.csv"
    write(path, rows)
    return path


@each_kind
def test_a_teams_file_is_validated_scored_and_ranked(name, tmp_path):
    kind, folder = KINDS[name], tmp_path / "hub"
    kind.build(folder)
    dataset = open_hub(folder, kind.target)
    path = submission(folder, kind, dataset.truth, dataset.archive.places.codes)
    assert not [each for each in Validator(read_hub(folder)).check_file(path) if each.is_error]

    scores = score_files([folder], folder)
    assert scores["mae"].tolist() == pytest.approx([1] * 2 * len(dataset.archive.places))
    assert set(scores["reference_date"]) == {pd.Timestamp(kind.origin + WEEK)}
    assert (set(scores["horizon"]), set(scores["target"])) == ({0, 1}, {kind.target})

    assert main(["leaderboard", *kind.options(folder), f"out={tmp_path}"]) == 0
    row = pd.read_csv(tmp_path / "leaderboard.csv").iloc[0]
    assert (row["model"], row["count"], row["mae"]) == (
        "hub-ensemble",
        len(scores),
        pytest.approx(1),
    )


@pytest.mark.parametrize(
    ("old", "new", "faults"),
    [
        ("GB-ENG", "06", ["permitted_values"]),
        ("2 wk ahead inc death", "2 wk ahead cum death", ["permitted_values"]),
        ("2025-01-11", "2025-01-18", ["date_arithmetic"]),
        (",0.25,", ",0.3,", ["permitted_values", "required_values"]),
    ],
)
def test_a_legacy_hub_has_its_own_places_targets_and_levels(tmp_path, old, new, faults):
    kind = KINDS["europe"]
    kind.build(tmp_path)
    dataset = open_hub(tmp_path, kind.target, signals=False)
    path = submission(tmp_path, kind, dataset.truth, dataset.archive.places.codes)
    path.write_text(path.read_text().replace(old, new))
    findings = Validator(read_hub(tmp_path)).check_file(path)
    assert [finding.check for finding in findings if finding.is_error] == faults


def test_a_runs_folder_is_scored_without_its_other_tables(hubs, tmp_path):
    kind = KINDS["respicast"]
    rows = {"reference_date": kind.origin + WEEK, "horizon": [0], "location": "DE", "value": 0.0}
    write(tmp_path / "forecasts.parquet", pd.DataFrame(rows).assign(target=kind.target))
    write(tmp_path / "drops.csv", "origin,location,member,reason\n")
    scores = score_files([tmp_path], hubs["respicast"])
    assert scores["mae"].tolist() == [final(kind.origin + WEEK, 0)]
