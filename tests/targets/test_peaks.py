"""Peaks: from trajectories, through a backtest, to their scores."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import hybridfc
from hybridfc.cli.main import main
from hybridfc.core.calendar import WEEK, weeks_between
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.statistical.baseline import Baseline
from hybridfc.targets.peak_model import PeakModel
from hybridfc.targets.peaks import Peaks, observed_peaks
from hybridfc.targets.rate_change import rate_change_chances
from hybridfc.targets.season import nearest_season
from tests.builders import ORIGIN, make_snapshot

SEASON = weeks_between(ORIGIN - 3 * WEEK, ORIGIN + 10 * WEEK)
NOW = SEASON.index(ORIGIN)
QUARTILES = np.array([0.25, 0.5, 0.75])


def forecast_of(snapshot, paths):
    paths = np.asarray(paths, dtype=float)[:, None]
    quantiles = np.moveaxis(np.quantile(paths, HUB_LEVELS, axis=0), 0, -1)
    return snapshot.to_forecast(quantiles, trajectories=paths)


def peaks_of(snapshot, runs, submitted=None, **settings):
    """`runs` are each member's trajectories. By default the first one's first week is submitted."""
    long_runs = {name: forecast_of(snapshot, paths) for name, paths in runs.items()}
    first = next(iter(long_runs.values()))
    submitted = submitted or snapshot.to_forecast(first.quantiles[:, :1])
    model = PeakModel(dict.fromkeys(runs, Baseline()), **settings)
    return model.forecast(snapshot, SEASON, submitted, long_runs, np.random.default_rng(0))


def courses(*weeks):
    return np.tile(np.pad(weeks, (0, 10 - len(weeks)), constant_values=10), (50, 1))


def test_a_tie_has_a_size_and_no_week():
    sizes, weeks = observed_peaks(np.array([[1, 5, np.nan, 2], [4, 1, 4, 0]]))
    assert (sizes.tolist(), weeks.tolist()) == ([5, 4], [1, -1])


def test_a_season_is_moved_to_the_year_of_the_origin():
    listed = weeks_between(date(2025, 11, 22), date(2026, 5, 23))
    assert nearest_season(date(2025, 10, 4), listed) == listed
    assert nearest_season(date(2025, 1, 4), listed)[0] == date(2024, 11, 23)


def test_the_peak_of_independent_weeks_has_the_law_of_their_maximum():
    paths = np.random.default_rng(0).normal(100, 10, (20_000, 1, len(SEASON)))
    peaks = Peaks(ORIGIN, SEASON, paths)
    expected = 100 + 10 * ndtri(QUARTILES ** (1 / len(SEASON)))
    assert peaks.sizes(QUARTILES)[0] == pytest.approx(expected, abs=0.2)
    assert peaks.chances()[0] == pytest.approx(1 / len(SEASON), abs=0.006)


def test_smoothing_shares_a_late_weeks_chance_and_leaves_the_past_alone():
    paths = np.eye(len(SEASON))[[0, NOW + 5]][:, None]
    chances = Peaks(ORIGIN, SEASON, paths, smoothing=0.5).chances()[0]
    assert chances[0] == pytest.approx(0.5, abs=0.005)
    assert chances[NOW + 4 : NOW + 7] == pytest.approx([0.121, 0.199, 0.121], abs=0.002)


def test_a_second_wave_has_the_chance_of_the_member_that_foresees_it():
    runs = {"falls": courses(50), "returns": courses(50, 40, 60, 90, 150, 300, 120)}
    peaks = peaks_of(make_snapshot([20, 200, 90, 60]), runs, weights={"falls": 3})
    assert peaks.chances()[0, [1, NOW + 6]] == pytest.approx([0.75, 0.25], abs=0.03)
    assert peaks.sizes(np.array([0.4, 0.9]))[0] == pytest.approx([200, 300], rel=0.01)


def test_weeks_before_the_season_do_not_count_and_close_weeks_may_yet_swap():
    peaks = peaks_of(make_snapshot([900, 20, 200, 199, 60]), {"falls": courses(50)})
    assert peaks.sizes(QUARTILES)[0] == pytest.approx(201, abs=5)
    assert peaks.chances()[0, 1:3] == pytest.approx([0.55, 0.45], abs=0.05)


def test_the_later_weeks_go_on_from_the_submitted_forecast():
    snapshot = make_snapshot([20, 40, 60, 80])
    submitted = snapshot.to_forecast(np.full((1, 1, len(HUB_LEVELS)), 200.0))
    peaks = peaks_of(snapshot, {"rises": courses(100, 150)}, submitted)
    assert peaks.trajectories[0, 0, NOW + 1 : NOW + 3] == pytest.approx([200, 300], rel=0.05)


def late_reports(weekly):
    """A snapshot whose weeks have always been first reported at 80% of their final values."""
    final = np.full((4, len(weekly), 1), 1.0) * np.array(weekly, dtype=float)[:, None]
    final[0] *= 0.8
    for lag in range(1, 4):
        final[lag, -lag:] = np.nan
    return replace(make_snapshot([*weekly[:-1], 0.8 * weekly[-1]]), reports=final)


def test_a_newest_week_that_will_be_revised_upward_may_be_the_peak():
    peaks = peaks_of(late_reports([500] * 30 + [1000, 1150]), {"falls": courses(50)})
    assert peaks.chances()[0, NOW] > 0.95


def test_a_rate_change_is_measured_from_the_week_as_it_will_be_revised():
    snapshot = late_reports([1000] * 30)
    forecast = snapshot.to_forecast(np.full((1, 4, len(HUB_LEVELS)), 1000.0))
    assert rate_change_chances(forecast, snapshot, np.array([1e7]))[0, :, 2].min() > 0.99


def test_a_backtests_peaks_are_scored_against_those_of_the_observations():
    weeks = weeks_between(date(2024, 9, 7), date(2025, 6, 7))
    top = weeks.index(date(2025, 2, 1))
    counts = 1000 - 30 * np.abs(np.arange(len(weeks)) - top)
    truth = pd.DataFrame({"date": weeks, "location": "A", "cases": counts})
    options = {"origins.first": weeks[top - 2], "origins.last": weeks[top - 2], "targets": "all"}
    options |= {"peaks.weights": {"pretrained": 0, "metapopulation": 0}, "peaks.samples": 200}
    rows = hybridfc.run_backtest(truth, "baseline", options=options)
    scores = hybridfc.score(rows, truth).set_index("target")

    chances = rows[rows["target"] == "peak week inc cases"].set_index("output_type_id")["value"]
    has_happened = chances.index >= "2025-02-01"
    week = scores.loc["peak week inc cases"]
    assert week["rps"] == pytest.approx(((chances.cumsum() - has_happened) ** 2).sum())
    assert abs(week["log_score"]) == pytest.approx(-np.log(chances["2025-02-01"]))
    errors = 1000 - rows.loc[rows["target"] == "peak inc cases", "value"].to_numpy()
    pinball = np.maximum(HUB_LEVELS * errors, (HUB_LEVELS - 1) * errors)
    assert scores.loc["peak inc cases", "wis"] == pytest.approx(2 * pinball.mean())


def test_the_hubs_ensemble_has_its_known_scores(real_data, flusight_hub):
    rows = pd.read_parquet(real_data / "tables" / "flusight-ensemble-other-targets.parquet")
    rows = rows[rows["target"].str.startswith("peak") & (rows["location"] != "US")]
    scores = hybridfc.score(rows, flusight_hub).set_index("target")
    assert scores.loc["peak inc flu hosp", "wis"] == pytest.approx(220.3, abs=0.05)
    assert scores.loc["peak week inc flu hosp", "rps"] == pytest.approx(0.850, abs=0.0005)


def test_a_leaderboard_ranks_the_peaks_of_a_runs_folder(tmp_path):
    weeks = weeks_between(date(2024, 9, 7), date(2025, 6, 7))
    table = pd.DataFrame({"date": weeks, "location": "A", "cases": range(400, 0, -10)})
    table.to_csv(tmp_path / "cases.csv", index=False)
    data = ["data=table", f"data.path={tmp_path / 'cases.csv'}", "origins.first=2025-05-03"]
    options = ["targets=all", "peaks.weights={pretrained:0,metapopulation:0}", "peaks.samples=50"]
    assert main(["train", "experiment=baseline", *data, *options, f"out={tmp_path / 'run'}"]) == 0
    assert main(["leaderboard", str(tmp_path / "run"), *data, f"out={tmp_path / 'site'}"]) == 0
    own, ranked = (pd.read_csv(tmp_path / each / "targets.csv") for each in ("run", "site"))
    assert ranked["score"].tolist() == ["wis", "rps"]
    assert ranked["mean"].tolist() == pytest.approx(own["mean"].tolist())
