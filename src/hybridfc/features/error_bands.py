"""Quantiles around point forecasts, from the errors that the same model made before."""

from functools import partial

import numpy as np

from hybridfc.core.arrays import Floats, known_mean
from hybridfc.core.blocks import blocks, in_blocks
from hybridfc.core.calendar import WEEK
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.artefacts import sound_outcomes
from hybridfc.features.course import root_then_log
from hybridfc.features.distributions import ASSUMED_WEEKLY_ERROR

# Counts below the knee vary as a Poisson count does, those above it in proportion to their size.
KNEES = (2.0, 8.0, 32.0, 128.0, 512.0)
# Assumed: errors of a month ago count half.
HALF_LIFE_WEEKS = 4.0
# Assumed: how many errors the size, and the tails, that are taken before any is known are worth.
ASSUMED_ERRORS = 4.0
ASSUMED_TAIL_ERRORS = 100.0
# A place's own record counts as much as the pool's once it is this many weeks long.
POOL_WEEKS = 8.0
# Past forecasts are remade on revised data, and often in sample, so their errors are too small.
BAND_FACTOR = 1.15
# Upward errors grow as this root of the count does: in logarithms the far tail would explode.
UPPER_POWER = 0.25


def error_bands(snapshot: Snapshot, points: Floats, factor: float = BAND_FACTOR) -> Floats:
    """`[location, horizon, level]` quantiles at the hubs' levels, whose median is `points[-1]`.

    `points` is `[origin, location, horizon]`: one model's forecasts from consecutive weeks, the
    last being the snapshot's origin, with NaN where it made none. About 16 origins are enough;
    with one alone the bands are those of a random walk with weekly changes of about 25%.

    An error is the product of a size per horizon, a factor per place and a symmetric shape that
    all share, on a scale that evens out the errors of small and large counts.
    """
    ages = np.arange(len(points))[::-1]
    origins = tuple(snapshot.origin - int(age) * WEEK for age in ages)
    outcomes = np.maximum(sound_outcomes(snapshot, origins), 0.0)
    points = np.where(np.isfinite(points), np.maximum(points, 0.0), np.nan)
    weights = 0.5 ** (ages / HALF_LIFE_WEEKS)[:, None, None]

    knee = _best_knee(points, outcomes)
    errors = in_blocks(partial(_errors, knee=knee), points, outcomes)
    by_horizon = _size_by_horizon(errors, weights)
    errors /= by_horizon
    by_place, by_place_held_out = _factor_by_place(errors, weights)
    errors /= by_place_held_out
    shape = _shared_shape(errors)

    sizes = factor * (by_place * by_horizon)
    bands = np.empty((*sizes.shape, len(shape)))
    for places in blocks(len(bands), bands[0].size):
        bands[places] = _around(points[-1, places], sizes[places, :, None] * shape, knee)
    return bands


def _around(points: Floats, offsets: Floats, knee: float) -> Floats:
    offsets = np.where(offsets > 0, np.log1p(UPPER_POWER * np.abs(offsets)) / UPPER_POWER, offsets)
    bands = _restore(root_then_log(points, knee)[..., None] + offsets, knee)
    return np.where(offsets == 0, points[..., None], bands)


def _errors(points: Floats, outcomes: Floats, knee: float) -> Floats:
    return np.abs(root_then_log(outcomes, knee) - root_then_log(points, knee))


def _restore(values: Floats, knee: float) -> Floats:
    return knee * np.sinh(np.maximum(values, 0.0) / 2) ** 2


def _best_knee(points: Floats, outcomes: Floats) -> float:
    """The knee under which the errors at the first horizon are likeliest to share one size."""
    known = np.isfinite(points[..., 0] + outcomes[..., 0])
    forecast, observed = points[..., 0][known], outcomes[..., 0][known]
    if np.array_equal(forecast, observed):
        return KNEES[len(KNEES) // 2]

    def cost(knee: float) -> float:
        size = _errors(forecast, observed, knee).mean()
        return float(np.log(size + 1e-12) + np.log((forecast + observed) / 2 + knee).mean() / 2)

    return min(KNEES, key=cost)


def _size_by_horizon(errors: Floats, weights: Floats) -> Floats:
    """The mean error per horizon. It never shrinks, and grows on where nothing is known yet."""
    totals = np.nansum(errors * weights, axis=(0, 1))
    counts = (np.isfinite(errors) * weights).sum(axis=(0, 1))
    sizes: list[float] = []
    for step, (total, count) in enumerate(zip(totals, counts, strict=True)):
        assumed = sizes[-1] * np.sqrt((step + 1) / step) if sizes else ASSUMED_WEEKLY_ERROR
        sizes.append((total + ASSUMED_ERRORS * assumed) / (count + ASSUMED_ERRORS))
    return np.maximum.accumulate(sizes)


def _factor_by_place(errors: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each place's error relative to the pool's: from all origins, and from all but each one."""
    weekly = in_blocks(partial(known_mean, axis=2), errors)[..., None]
    totals, counts = np.nan_to_num(weekly) * weights, np.isfinite(weekly) * weights
    total, count = totals.sum(axis=0) + POOL_WEEKS, counts.sum(axis=0) + POOL_WEEKS
    return total / count, (total - totals) / (count - counts)


def _shared_shape(errors: Floats) -> Floats:
    """Quantiles of the errors with either sign; a Laplace law stands in while they are few."""
    coverage, side = np.abs(2 * HUB_LEVELS - 1), np.sign(HUB_LEVELS - 0.5)
    assumed = -np.log1p(-coverage)
    known = errors[np.isfinite(errors)]
    if not known.size:
        return side * assumed
    trust = known.size / (known.size + ASSUMED_TAIL_ERRORS)
    return side * (trust * np.quantile(known, coverage) + (1 - trust) * assumed)
