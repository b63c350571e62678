import numpy as np
import pytest
from scipy.stats import norm

from hybridfc.core.calendar import WEEK
from hybridfc.core.forecast import Forecast
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.signal import Signal
from hybridfc.evaluation.by_phase import phase_masks
from hybridfc.evaluation.calibration import NOMINAL, bin_shares, coverage_curve
from hybridfc.evaluation.log_probability import log_probability
from tests.builders import ORIGIN, make_history

LAW = norm(100, 10)


def score(quantiles, outcome, levels=HUB_LEVELS):
    forecast = Forecast(ORIGIN, ("A",), levels, np.reshape(quantiles, (1, 1, -1)))
    return log_probability(forecast, np.array([[float(outcome)]])).item()


@pytest.mark.parametrize("outcome", [70, 93, 100, 128])
def test_the_log_probability_of_a_normal_law_holds_beyond_its_quantiles(outcome):
    expected = np.log(LAW.cdf(outcome + 0.5) - LAW.cdf(outcome - 0.5))
    assert score(LAW.ppf(HUB_LEVELS), outcome) == pytest.approx(expected)


def test_the_log_probability_has_a_floor():
    assert score(LAW.ppf(HUB_LEVELS), 500) == -10


def test_tied_quantiles_are_a_point_mass():
    assert [score(np.zeros(23), outcome) for outcome in (0, 1)] == [0, -10]


def test_a_point_or_a_missing_outcome_has_no_log_probability():
    assert np.isnan([score([5.0], 5, np.array([0.5])), score(np.zeros(23), np.nan)]).all()


def test_a_calibrated_forecast_lies_on_the_diagonal():
    history = make_history(np.broadcast_to(LAW.ppf(HUB_LEVELS), (1, 1000, 1, 23)))
    outcomes = LAW.ppf((np.arange(1000) + 0.5) / 1000).reshape(1, -1, 1)
    assert 100 * coverage_curve(history, outcomes) == pytest.approx(NOMINAL)


def test_an_outcome_on_tied_quantiles_is_shared_among_their_bins():
    quantiles = np.array([[0.0, 0, 5], [1, 2, 3], [1, 2, 3]])
    shares = bin_shares(quantiles, np.array([0.1, 0.5, 0.8]), np.array([0, 9, np.nan]))
    assert shares == pytest.approx([1 / 16, 4 / 16, 3 / 16, 1 / 2])


def test_a_forecast_has_the_phase_of_its_target_week():
    wave = 1000.0 - 45 * np.abs(np.arange(41) - 20)
    truth = Signal(ORIGIN - 17 * WEEK, 7, wave[:, None])
    masks = phase_masks(truth, (ORIGIN,), 8)
    assert masks["surge"][0, 0, [0, 1, 5, 7]].tolist() == [True, True, False, False]
    assert masks["decline"][0, 0, 7]
