from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag

from hybridfc.core.disease import Disease
from hybridfc.features.cleaning import Cleaning
from hybridfc.mechanistic.metapopulation import selection
from hybridfc.mechanistic.metapopulation.evidence import Evidence
from hybridfc.mechanistic.metapopulation.growth_paths import (
    UNKNOWN_LEVEL_VARIANCE,
    GrowthModel,
    Trend,
)
from hybridfc.mechanistic.metapopulation.model import Metapopulation
from hybridfc.mechanistic.natural_history import reproduction_number
from tests.builders import make_places, make_snapshot, waves
from tests.mechanistic.test_epidemic import DISEASE, outbreak


def evidence_of(counts, weeks=6):
    return Evidence.of(make_snapshot(counts), "cases", weeks, Cleaning())


def test_a_known_beta_is_recovered_on_both_sides_of_a_change():
    disease = replace(DISEASE, case_delay_days=7.0)
    epidemic, before = outbreak(make_places(1, 1e12), 1.3, 70, seeds=1e4)
    beta, rng = np.full((1, 20), 0.85 / disease.infectious_days), np.random.default_rng(0)
    after = np.stack([epidemic.advance_day(beta, rng) for _ in range(49)])
    infections = np.concatenate([before, after])[:-7, 0, 0]
    evidence = evidence_of(infections.reshape(16, 7, 20).sum(axis=1), weeks=14)
    trend, regions = Trend(0.99, 0.2), np.zeros(20, dtype=np.int64)
    model = GrowthModel(trend, Trend(0.5, 0.01), regions, np.zeros((16, 20)), disease)
    growth = model.fit([evidence]).sample(200, 1, rng).mean(axis=(1, 2))
    recovered = reproduction_number(growth, disease)
    np.testing.assert_allclose(recovered[2:7], 1.3, atol=0.04)
    np.testing.assert_allclose(recovered[11:15], 0.85, atol=0.04)


def test_the_posterior_by_places_is_that_of_one_joint_gaussian():
    evidence = evidence_of(waves(12, 3))
    shared, local = Trend(0.7, 0.15), Trend(0.5, 0.1)
    model = GrowthModel(shared, local, np.array([0, 0, 1]), np.zeros((8, 3)), Disease())
    posterior = model.fit([replace(evidence, variance=np.full((6, 3), 0.05))])
    draws = posterior.sample(20_000, 1, np.random.default_rng(0))[:8].swapaxes(0, 1).reshape(24, -1)

    together = block_diag(np.ones((2, 2)), 1)
    prior = np.kron(together, shared.covariance(8)) + np.kron(np.eye(3), local.covariance(8))
    design = np.kron(np.eye(3), model.design("cases", evidence.last_days))
    noise = np.kron(np.eye(3), 0.05 * np.eye(6) + UNKNOWN_LEVEL_VARIANCE)
    noise += np.kron(together, model.observation.shared_noise**2 * np.eye(6))
    gain = prior @ design.T @ np.linalg.inv(design @ prior @ design.T + noise)
    centred = evidence.log_counts - evidence.log_counts.mean(axis=0)
    np.testing.assert_allclose(draws.mean(axis=1), gain @ centred.T.ravel(), atol=1e-6)
    np.testing.assert_allclose(np.cov(draws), prior - gain @ design @ prior, atol=0.003)


def test_runs_are_scaled_filtered_and_weighted():
    counts = 1000 * 1.2 ** np.arange(6)
    evidence = evidence_of(counts)
    shapes = [counts / 4, counts * 1.02 ** np.arange(6), counts[::-1], counts * 2]
    simulated = np.stack(shapes, axis=1)[:, None]
    severity = selection.severity_multipliers(simulated, evidence, evidence.variance)
    np.testing.assert_allclose(severity[0, [0, 3]], [4, 0.5], rtol=1e-3)
    fitted = simulated * severity
    kept = selection.follows_trend(fitted, evidence, 3.0)
    assert kept.tolist() == [[True, True, False, True]]
    weights = selection.akaike_weights(fitted, evidence, evidence.variance, kept)[0]
    squares = (np.log(fitted[:, 0, 1] / counts) ** 2 / evidence.variance[:, 0]).sum()
    assert weights[2] == 0
    assert weights[1] / weights[0] == pytest.approx(np.exp(-squares / 2), rel=0.01)


def test_resampling_follows_the_weights():
    chosen = selection.resample(np.array([[0.5, 0.0, 0.5], [0.0, 0.25, 0.75]]), 4)
    assert chosen.tolist() == [[0, 0, 2, 2], [1, 2, 2, 2]]


def test_trajectories_match_the_quantiles_and_move_together():
    snapshot = make_snapshot(50 * waves(30, 4), places=make_places(4, 1e8))
    forecast = Metapopulation().forecast(snapshot, np.random.default_rng(0))
    assert forecast.trajectories.shape == (100, 4, 4)
    np.testing.assert_allclose(np.median(forecast.trajectories, axis=0), forecast.median, rtol=0.02)
    assert np.corrcoef(np.log(forecast.trajectories[:, :, -1].T)).min() > 0.2


def test_seasons_are_opposite_in_the_south():
    places = make_places(2, coordinates=np.array([[45.0, 0], [-45.0, 0]]), parents=("N", "S"))
    disease = Disease(seasonal_amplitude=0.4, seasonal_peak_day=90)
    snapshot = make_snapshot(np.full((20, 2), 300), places=places, disease=disease)
    north, south = Metapopulation().forecast(snapshot, np.random.default_rng(0)).median[:, -1]
    assert north > 330
    assert south < 270


def test_tiny_places_beside_a_surge_do_not_explode():
    counts = np.zeros((12, 30))
    counts[:, 0], counts[-2:, 1::2] = 200 * 1.5 ** np.arange(12), 1
    coordinates = np.column_stack([np.full(30, 40.0), np.arange(30) / 20])
    places = make_places(30, np.array([3e6, *[800] * 29]), coordinates=coordinates)
    snapshot = make_snapshot(counts, places=places)
    forecast = Metapopulation(runs=100).forecast(snapshot, np.random.default_rng(0))
    assert forecast.quantiles[1:].max() < 800
