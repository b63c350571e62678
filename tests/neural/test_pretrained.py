"""The shipped network on whatever a user may bring."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
import torch
from scipy.stats import multivariate_normal, norm

from hybridfc.core.levels import MEDIAN
from hybridfc.core.places import Graph
from hybridfc.neural.pretrained.decoder import _copula_loss
from hybridfc.neural.pretrained.model import Pretrained
from hybridfc.neural.pretrained.network import diffuse
from hybridfc.neural.pretrained.reading import read_window
from hybridfc.neural.pretrained.weights import FILE_NAME
from tests.builders import make_history, make_places, make_snapshot, waves


def forecast(snapshot, **settings):
    return Pretrained(**settings).forecast(snapshot, np.random.default_rng(0))


def with_signal(snapshot, name, values):
    further = replace(snapshot.weeks[snapshot.facts.signal], values=values)
    return replace(snapshot, weeks={**snapshot.weeks, name: further})


def ring(places):
    each = np.arange(places)
    return Graph(each, (each + 1) % places, np.ones(places))


def test_the_shipped_weights_are_small_and_say_how_they_were_made():
    assert len((files("hybridfc.neural.pretrained") / FILE_NAME).read_bytes()) <= 5e6
    weights = Pretrained("shipped").file.weights
    assert str(weights.real_until) == "2020-02-15"
    assert weights.recipe["seed"] == weights.seed


@pytest.mark.parametrize(("weeks", "places"), [(4, 1), (4, 7), (60, 2), (520, 90)])
def test_a_steady_series_of_any_size_is_forecast_near_its_level(weeks, places):
    counts = np.random.default_rng(0).poisson(400, (weeks, places))
    quantiles = forecast(make_snapshot(counts), samples=0).quantiles
    assert (np.diff(quantiles) > 0).all()
    np.testing.assert_allclose(quantiles[:, 0, MEDIAN], 400, rtol=0.2)


def test_the_order_of_the_places_does_not_matter():
    counts, order = waves(), np.array([3, 0, 5, 1, 4, 2])
    graph, position = ring(6), order.argsort()
    moved = Graph(position[graph.source], position[graph.target], graph.weight)
    plain = forecast(make_snapshot(counts, places=make_places(6, graph=graph)))
    shuffled = forecast(make_snapshot(counts[:, order], places=make_places(6, graph=moved)))
    np.testing.assert_allclose(shuffled.quantiles, plain.quantiles[order], rtol=1e-3)
    assert not np.allclose(plain.quantiles, forecast(make_snapshot(counts)).quantiles, rtol=1e-4)


def test_a_sparse_graph_diffuses_as_the_dense_ones_of_training():
    travel = read_window(make_snapshot(waves(), places=make_places(6, graph=ring(6))), []).travel
    state = torch.arange(12.0).view(1, 6, 2)
    assert diffuse(state, travel).equal(state.roll(-1, dims=1))
    assert diffuse(state, travel.to_dense()[None]).equal(state.roll(-1, dims=1))


def test_deaths_follow_the_cases_that_have_led_them():
    course = np.exp(np.sin(np.arange(83)[:, None] / 5 + np.zeros(12)))
    rng = np.random.default_rng(0)
    deaths = make_snapshot(rng.poisson(100 * course[:80]), signal="deaths")

    def expected(turn):
        cases = 5000 * course[3:].copy()
        cases[-3:] *= turn ** np.arange(1, 4)[:, None]
        return forecast(with_signal(deaths, "cases", cases)).median[:, 2].mean()

    assert expected(1.3) > 1.15 * expected(1.0) > 1.15**2 * expected(0.7)


@pytest.mark.parametrize("known", [slice(-5, None), slice(0, -6), slice(0, 0), slice(0, -1, 2)])
def test_a_signal_that_starts_stops_or_says_nothing_does_little_harm(known):
    snapshot = make_snapshot(waves(80, 12), signal="admissions")
    noise = np.full((80, 12), np.nan)
    noise[known] = np.random.default_rng(1).lognormal(3, 0.5, noise.shape)[known]
    change = forecast(with_signal(snapshot, "cases", noise)).median / forecast(snapshot).median
    assert np.abs(np.log(change[:, :2])).mean() < 0.1


def test_running_totals_are_no_further_signal():
    snapshot = make_snapshot(waves())
    totals = with_signal(snapshot, "cumulative_cases", waves().cumsum(axis=0))
    np.testing.assert_array_equal(forecast(totals).quantiles, forecast(snapshot).quantiles)


def test_a_prior_that_has_been_right_draws_the_forecast():
    counts = waves(44, 12)
    right = np.stack([counts[week : week + 4].T for week in range(36, 41)])

    def expected(factor):
        medians = right.copy()
        medians[-1] *= factor ** np.arange(1, 5)
        snapshot = make_snapshot(counts[:40], inputs={"prior": make_history(medians)})
        return forecast(snapshot).median[:, -1].mean()

    assert expected(1.3) > 1.02 * expected(1 / 1.3)


def test_trajectories_of_thirty_weeks_have_the_quantiles_and_hang_together():
    found = forecast(make_snapshot(waves(80), horizons=30), samples=400)
    assert found.trajectories.shape == (400, 6, 30)
    np.testing.assert_allclose(np.median(found.trajectories, axis=0), found.median, rtol=0.02)
    ranks = found.trajectories.argsort(axis=0).argsort(axis=0)

    def correlation(first, second):
        return np.corrcoef(ranks[:, *first], ranks[:, *second])[0, 1]

    assert correlation((0, 5), (0, 6)) > 0.7 > correlation((0, 5), (0, 29))
    assert correlation((0, 5), (1, 5)) > 0.1


def test_a_place_that_never_reported_gets_no_forecast_and_spoils_none():
    counts = waves()
    silent = np.column_stack([counts, np.full(len(counts), np.nan)])
    found = forecast(make_snapshot(silent)).quantiles
    assert np.isnan(found[-1]).all()
    np.testing.assert_allclose(found[:-1], forecast(make_snapshot(counts)).quantiles, rtol=1e-3)


def test_the_copulas_loss_is_scipys_log_density():
    scores, loading = np.array([0.3, -1.2, 2.0]), np.array([0.9, 0.2, 0.6])
    joint = multivariate_normal(cov=np.outer(loading, loading) + np.diag(1 - loading**2))
    expected = norm.logpdf(scores).sum() - joint.logpdf(scores)
    assert _copula_loss(torch.tensor(scores), torch.tensor(loading)) == pytest.approx(expected)


def test_a_place_that_fell_silent_long_ago_stays_near_its_old_level():
    counts = np.random.default_rng(0).poisson(400, (160, 6)).astype(float)
    counts[-80:, 0] = np.nan
    assert 100 < forecast(make_snapshot(counts)).median[0, 0] < 1600


@pytest.mark.parametrize("places", [1, 5])
def test_nothing_but_zeros_is_not_taken_for_the_eve_of_a_pandemic(places):
    quantiles = forecast(make_snapshot(np.zeros((30, places)))).quantiles
    assert quantiles[..., MEDIAN].max() < 0.5
    assert quantiles.max() < 30
