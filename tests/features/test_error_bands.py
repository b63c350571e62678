import numpy as np
import pytest

from hybridfc.core.levels import HUB_LEVELS, MEDIAN
from hybridfc.features.error_bands import error_bands
from tests.builders import make_snapshot

LOW, HIGH = 2, -3  # the 90% interval


def noisy_counts(means, noise, weeks, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(means * rng.lognormal(0, noise, (weeks, len(means)))).astype(float)


def constant_points(means, origins=17):
    return np.broadcast_to(means[:, None], (origins, len(means), 4))


@pytest.mark.parametrize("size", [10, 100, 10_000])
def test_small_and_large_places_are_both_covered(size):
    means = np.repeat([10.0, 100.0, 10_000.0], 200)
    bands = error_bands(make_snapshot(noisy_counts(means, 0.2, 30)), constant_points(means))
    future = noisy_counts(means, 0.2, 50, seed=1)
    inside = (future >= bands[:, 0, LOW]) & (future <= bands[:, 0, HIGH])
    assert 0.88 < inside[:, means == size].mean() < 0.97


def test_the_median_is_the_newest_point():
    means = np.array([0.0, 3.0, 700.0])
    bands = error_bands(make_snapshot(noisy_counts(means, 0.2, 30)), constant_points(means))
    np.testing.assert_array_equal(bands[..., MEDIAN], constant_points(means)[-1])
    assert bands.min() >= 0


def test_an_erratic_place_gets_wider_bands():
    means = np.full(40, 1000.0)
    counts = noisy_counts(means, np.array([0.6] + [0.1] * 39), 30)
    widths = np.ptp(error_bands(make_snapshot(counts), constant_points(means))[:, 0], axis=1)
    assert widths[0] > 1.5 * np.median(widths)


def test_without_a_past_the_bands_widen_with_the_horizon():
    bands = error_bands(make_snapshot([100.0]), constant_points(np.array([100.0]), origins=1))
    assert bands.shape == (1, 4, len(HUB_LEVELS))
    assert np.all(np.diff(bands[0, :, HIGH] - bands[0, :, LOW]) > 0)


def test_a_place_without_points_does_not_spoil_the_others():
    means = np.array([50.0, 60.0])
    points = constant_points(means).copy()
    points[:, 0], points[3, 1] = np.nan, np.inf
    bands = error_bands(make_snapshot(noisy_counts(means, 0.2, 30)), points)
    assert np.isnan(bands[0]).all()
    assert np.isfinite(bands[1]).all()
