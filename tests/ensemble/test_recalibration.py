import numpy as np
import pytest

from hybridfc.config.experiment import Experiment
from hybridfc.core.forecast import Drop, Forecast, History
from hybridfc.ensemble.recalibration import Recalibrated
from hybridfc.evaluation.scores import score_forecast, score_history
from hybridfc.features.distributions import HUB_SCORES
from tests.builders import ORIGIN, make_snapshot
from tests.ensemble.members import normal, points

SHAPE = (13, 400, 4)
WEEKLY, FUTURE = np.split(np.random.default_rng(0).normal(1000, 100, (24, 400)), [20])


def recalibrated(history, weekly=WEEKLY):
    snapshot = make_snapshot(weekly, inputs={"base": history})
    return Recalibrated("team").forecast(snapshot, np.random.default_rng(0))


def half_width(forecast):
    return np.ptp(forecast.at(np.array([0.25, 0.75])), axis=-1) / 2


@pytest.mark.parametrize(
    "base",
    [
        normal(1000, 30, SHAPE),
        normal(1000, 100, SHAPE),
        normal(1000, 300, SHAPE),
        points(1000, SHAPE),
    ],
    ids=["narrow", "right", "wide", "point"],
)
def test_intervals_reach_their_coverage_and_the_median_stays(base):
    forecast = recalibrated(base)
    scores = score_forecast(forecast, FUTURE.T)
    assert scores["coverage_50"].mean() == pytest.approx(0.5, abs=0.05)
    assert 0.93 < scores["coverage_95"].mean() < 0.995
    np.testing.assert_array_equal(forecast.median, base.latest.median)


def test_without_errors_nothing_changes_and_with_one_little():
    alone = normal(1000, 30, (1, 400, 4))
    np.testing.assert_allclose(recalibrated(alone).quantiles, alone.latest.quantiles)
    once = recalibrated(normal(1000, 30, (2, 1, 4)), [1000.0, 1200.0])
    assert (half_width(once) > half_width(alone.latest)[0]).all()
    assert half_width(once).max() < 50


def test_small_and_large_places_are_calibrated_apart():
    means = np.where(np.arange(400) < 200, 30.0, 3000.0)
    weekly = np.random.default_rng(0).normal(means, np.where(means < 100, 4, 600), (20, 400))
    forecast = recalibrated(normal(means[:, None], 0.3 * means[:, None] ** 0.9, SHAPE), weekly)
    expected = HUB_SCORES[16] * np.array([4, 600])
    np.testing.assert_allclose(half_width(forecast)[[0, -1], 0], expected, rtol=0.15)


def test_a_base_that_has_widened_itself_is_not_widened_again():
    base = normal(1000, np.where(np.arange(13) < 12, 30, 100)[:, None, None], SHAPE)
    np.testing.assert_allclose(half_width(recalibrated(base)), half_width(base.latest))


def test_intervals_of_no_width_open_only_if_they_missed():
    zeros = normal(0, 0, SHAPE)
    assert recalibrated(zeros, 0 * WEEKLY).quantiles.max() == 0
    counts = np.random.default_rng(0).poisson(1.0, WEEKLY.shape)
    assert recalibrated(zeros, counts).at(np.array([0.975])).min() > 2


def test_what_the_base_left_out_stays_out():
    means = np.full(SHAPE, 1000.0)
    means[3], means[-1, 5] = np.nan, np.nan
    history = normal(means, 30)
    assert np.isnan(recalibrated(history).median).any(axis=1).nonzero()[0].tolist() == [5]
    late = Forecast.missing(ORIGIN, history.latest.locations, 4, "late")
    assert recalibrated(History((*history.forecasts[:-1], late))).drops == (Drop("", "late"),)


def test_gleam_is_calibrated_on_flusight(flusight_hub):
    experiment = Experiment.from_overrides(
        ["experiment=gleam_recalibrated", "data=flusight", f"data.hub='{flusight_hub}'"]
    )
    scores = score_history(experiment.forecasts(), experiment.dataset.truth)
    assert 0.90 <= scores.mean("coverage_95") <= 0.98
