from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import norm

from hybridfc.core.errors import InputError
from hybridfc.core.forecast import History
from hybridfc.core.levels import HUB_LEVELS, MEDIAN
from hybridfc.core.published import Published
from hybridfc.ensemble.average import Average, weighted_median
from hybridfc.ensemble.pool import LinearPool
from hybridfc.features.distributions import HUB_SCORES
from tests.builders import waves
from tests.ensemble.members import combined, normal, points, what_followed

FLAT = np.full((20, 1), 100.0)
ONE = (1, 1, 4)


@pytest.mark.parametrize("count", [1, 2, 3, 6])
@pytest.mark.parametrize(("statistic", "peer"), [("median", np.median), ("mean", np.mean)])
def test_equal_weights_give_the_plain_statistic(count, statistic, peer):
    rng = np.random.default_rng(count)
    inputs = {f"m{n}": normal(rng.uniform(200, 300), rng.uniform(1, 50), ONE) for n in range(count)}
    expected = peer([history.latest.quantiles for history in inputs.values()], axis=0)
    forecast = combined(Average, FLAT, inputs, statistic=statistic)
    np.testing.assert_allclose(forecast.quantiles, expected)


@pytest.mark.parametrize(
    ("statistic", "weights", "expected"),
    [
        ("median", {"a": 3, "b": 1, "c": 1}, 10),
        ("median", {"a": 2, "b": 1, "c": 1}, 15),
        ("median", {"a": 1, "b": 0, "c": 1}, 35),
        ("mean", {"a": 2, "b": 1, "c": 1}, 25),
        ("mean", {"a": 3, "b": 1}, (30 + 20 + 2 * 60) / 6),
    ],
)
def test_weighted_points(statistic, weights, expected):
    inputs = {"a": points(10), "b": points(20), "c": points(60)}
    forecast = combined(Average, FLAT, inputs, statistic=statistic, weights=weights)
    assert forecast.is_point
    np.testing.assert_allclose(forecast.median, expected)


@given(
    arrays(float, (7, 4), elements=st.integers(0, 5)),
    arrays(float, 4, elements=st.integers(1, 3)),
)
def test_weighted_median_with_ties_and_changing_ranks_never_decreases(values, weights):
    values = np.sort(values, axis=0)
    medians = weighted_median(values, weights / weights.sum())
    assert (np.diff(medians) >= 0).all()
    np.testing.assert_array_equal(medians, np.median(values.repeat(weights.astype(int), 1), axis=1))


def test_a_point_member_moves_the_mean_without_narrowing_it():
    inputs = {"wide": normal(1000, 100, ONE), "point": points(1000)}
    forecast = combined(Average, FLAT, inputs, statistic="mean")
    np.testing.assert_allclose(forecast.quantiles, inputs["wide"].latest.quantiles)


def test_a_member_with_few_levels_gets_normal_tails():
    full = normal(1000, 100, ONE).latest
    few = replace(full, levels=HUB_LEVELS[[6, 11, 16]], quantiles=full.quantiles[..., [6, 11, 16]])
    forecast = combined(Average, FLAT, {"few": History((few,))})
    np.testing.assert_allclose(forecast.quantiles, full.quantiles)


def test_scores_move_the_weights_by_more_as_they_accumulate():
    weekly = waves()
    truth = what_followed(weekly, 13)
    inputs = {"good": normal(truth + 2, 5), "poor": normal(truth + 30, 5)}
    shares = [
        combined(Average, weekly, inputs, window=window).diagnostics["weights"][0, 0, 0]
        for window in (0, 2, 12)
    ]
    assert shares[0] == 0.5 < shares[1] < shares[2] < 1


def test_a_member_gains_nothing_by_skipping_hard_weeks():
    weekly = waves()
    means = what_followed(weekly, 13) + np.where(np.arange(13) < 6, 100, 5)[:, None, None]
    late = means.copy()
    late[:6] = np.nan
    inputs = {"always": normal(means, 5), "late": normal(late, 5)}
    forecast = combined(Average, weekly, inputs, window=12)
    np.testing.assert_allclose(forecast.diagnostics["weights"], 0.5)


def test_the_pool_of_normal_laws_has_the_mixtures_quantiles():
    inputs = {"a": normal(500, 40, ONE), "b": normal(620, 90, ONE)}
    quantiles = combined(LinearPool, FLAT, inputs, weights={"a": 3, "b": 1}).quantiles[0, 0]
    reached = 0.75 * norm.cdf(quantiles, 500, 40) + 0.25 * norm.cdf(quantiles, 620, 90)
    np.testing.assert_allclose(reached, HUB_LEVELS, atol=3e-4)


def test_the_pool_of_one_member_is_that_member():
    skewed = points(np.exp(3 + HUB_SCORES), (*ONE, 23))
    forecast = combined(LinearPool, FLAT, {"only": skewed})
    np.testing.assert_allclose(forecast.quantiles, skewed.latest.quantiles, rtol=1e-6)


def test_the_pool_keeps_point_masses():
    inputs = {"zero": normal(0, 0, ONE), "seven": normal(7, 0, ONE)}
    expected = np.where(HUB_LEVELS < 0.5, 0.0, 7.0)
    expected[MEDIAN] = 3.5
    np.testing.assert_allclose(combined(LinearPool, FLAT, inputs).quantiles[0, 0], expected)


def test_names_stand_for_teams_and_null_removes_a_member():
    ensemble = Average({"psi": "PSI-PROF", "gone": None}, weights={"gone": 2})
    assert ensemble.inputs() == {"psi": Published("PSI-PROF")}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"members": {"a": None}}, "at least one member"),
        ({"members": ["a"]}, "must map names"),
        ({"members": {"a": 3}}, "model.members.a must be a model or a team"),
        ({"weights": {"z": 1}}, "'z', which is not a member"),
        ({"weights": [1, 2]}, "must map members"),
        ({"weights": {"a": -1}}, "weights.a must be a number"),
        ({"weights": {"a": "many"}}, "weights.a must be a number"),
        ({"weights": {"a": 0}}, "cannot all be zero"),
        ({"statistic": "mode"}, "choose one of median, mean"),
    ],
)
def test_wrong_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        Average(**{"members": {"a": "a"}} | settings)
