from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy.stats import norm, spearmanr

from hybridfc.core.forecast import Drop
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.features.distributions import HUB_SCORES, normal_scores
from hybridfc.targets import copula as copula_module
from hybridfc.targets.copula import Copula
from hybridfc.targets.joint import Joint
from hybridfc.targets.samples import copula_samples
from hybridfc.targets.sums import parts_of_parents, sum_to_parents
from tests.builders import make_places, make_snapshot
from tests.ensemble.members import normal

PLACES = make_places(60, parents=tuple(np.repeat(list("ABCDEF"), 10).tolist()))
FORECAST = normal(1000, 100, (1, 60, 4)).latest
KNOWN = Copula(national=0.2, regional=0.7, serial=0.6)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_normal_scores_invert_a_normal_law_into_its_tails():
    values = np.array([500.0, 930.0, 1000.0, 1400.0])
    scores = normal_scores(1000 + 100 * HUB_SCORES, HUB_SCORES, values)
    np.testing.assert_allclose(scores, [-5, -0.7, 0, 4], atol=1e-9)
    assert normal_scores(np.zeros(23), HUB_SCORES, np.array(0.0)) == pytest.approx(0)


def test_trajectories_keep_the_forecast_and_have_the_dependence(rng, monkeypatch):
    monkeypatch.setattr(copula_module, "VALUES_AT_ONCE", 7 * 4 * 4000)
    paths = copula_samples(FORECAST, PLACES, KNOWN, 4000, rng)
    np.testing.assert_allclose(
        np.quantile(paths[:, 17, 2], HUB_LEVELS), FORECAST.quantiles[17, 2], atol=1
    )
    others = [paths[:, 59, 2], paths[:, 9, 2], paths[:, 0, 3]]
    np.testing.assert_allclose(
        np.corrcoef(paths[:, 0, 2], others)[0, 1:], astuple(KNOWN), atol=0.04
    )


def test_a_known_dependence_is_recovered(rng, monkeypatch):
    monkeypatch.setattr(copula_module, "HALF_LIFE_WEEKS", 1e6)
    weeks = 400
    shocks = (
        np.sqrt(0.2) * rng.normal(size=(weeks, 1))
        + np.sqrt(0.5) * rng.normal(size=(weeks, 6)).repeat(10, axis=1)
        + np.sqrt(0.3) * rng.normal(size=(weeks, 60))
    )
    for week in range(1, weeks):
        shocks[week] = 0.6 * shocks[week - 1] + 0.8 * shocks[week]
    past = normal(1000, 100, (weeks, 60, 4)).forecasts
    fitted = Copula.fit(past, make_snapshot(1000 + 100 * shocks, places=PLACES))
    np.testing.assert_allclose(astuple(fitted), astuple(KNOWN), atol=0.07)


def test_without_errors_the_dependence_is_plain(rng):
    snapshot = make_snapshot(np.ones((5, 60)), inputs={"base": normal(1000, 100, (1, 60, 4))})
    assert astuple(Joint("team").copula(snapshot)) == pytest.approx(astuple(Copula()))
    assert Joint("team", samples=7).forecast(snapshot, rng).trajectories.shape == (7, 60, 4)


def test_sums_have_the_variance_of_correlated_parts(rng, monkeypatch):
    monkeypatch.setattr(copula_module, "VALUES_AT_ONCE", 7 * 4 * 4000)
    sums = sum_to_parents(FORECAST, PLACES, KNOWN, 4000, rng)
    assert sums.locations == (*"ABCDEF", "total")
    np.testing.assert_allclose(sums.trajectories[:, :-1].sum(axis=1), sums.trajectories[:, -1])
    variances = np.array([10 + 90 * 0.7, 60 + 6 * 90 * 0.7 + 60 * 50 * 0.2])
    np.testing.assert_allclose(sums.trajectories[:, -2:, 3].std(0), 100 * variances**0.5, rtol=0.05)


def test_independent_sums_are_normal_and_not_sums_of_quantiles(rng):
    sums = sum_to_parents(FORECAST, PLACES, Copula(0, 0, 0), 4000, rng)
    expected = norm.ppf(HUB_LEVELS, 60_000, 100 * np.sqrt(60))
    np.testing.assert_allclose(sums.quantiles[-1, 0], expected, atol=120)


def test_a_sum_that_lacks_a_part_is_missing(rng):
    quantiles = FORECAST.quantiles.copy()
    quantiles[12] = np.nan
    sums = sum_to_parents(replace(FORECAST, quantiles=quantiles), PLACES, KNOWN, 10, rng)
    assert np.isnan(sums.median[:, 0]).nonzero()[0].tolist() == [1, 6]
    assert sums.drops[0] == Drop("B", "1 of its 10 parts have no forecast")


@pytest.mark.parametrize(
    ("parents", "expected"),
    [
        (("", "", ""), {"total": [0, 1, 2]}),
        (("P2", "P2", ""), {"P2": [0, 1]}),
        (("P1", "P2", ""), {"P1": [0], "P2": [0]}),
        (("A", "B", ""), {"A": [0], "B": [1], "P2": [0, 1]}),
        (("A", "B", "B"), {"A": [0], "B": [1, 2], "total": [0, 1, 2]}),
    ],
)
def test_no_total_is_counted_among_the_parts(parents, expected):
    parts = parts_of_parents(make_places(3, parents=parents))
    assert {code: members.tolist() for code, members in parts.items()} == expected


def test_a_total_among_the_places_moves_with_its_parts(rng):
    places = make_places(60, parents=("P59",) * 59 + ("",))
    paths = copula_samples(FORECAST, places, KNOWN, 200, rng)
    assert spearmanr(paths[:, 59, 1], paths[:, :59, 1].sum(axis=1)).statistic == pytest.approx(1)
