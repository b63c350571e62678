"""One regression per horizon, for all places together, of coming growth on recent growth."""

from collections.abc import Callable
from itertools import product

import numpy as np

from hybridfc.core.arrays import Bools, Floats, Ints
from hybridfc.core.blocks import blocks
from hybridfc.features.series_forecaster import trailing_windows

# The ridge penalty, in weeks of data with regressors of size 1.
PENALTY = 0.1
# Steps toward least absolute errors, and the floor that keeps their weights finite.
REWEIGHTINGS = 2
SMALLEST_RESIDUAL = 0.1


def mean_of_others(values: Floats, weights: Floats, regions: Ints) -> Floats:
    """`[week, location]`: the weighted mean over each place's region without the place itself."""
    totals = np.stack([np.bincount(regions, week * weights) for week in values])[:, regions]
    weight = np.bincount(regions, weights)[regions] - weights
    return (totals - values * weights) / np.where(weight > 1e-9, weight, np.inf)


def lagged(values: Floats, lags: int) -> Floats:
    """`[week, location, lag]`, the newest first."""
    return trailing_windows(values, lags + 1)[..., :0:-1]


def pooled_fit(
    regressors: Callable[[int, slice], Floats], targets: Floats, weights: Floats, usable: Bools
) -> Floats:
    """Fitted medians `[week, location, horizon]`, by reweighted ridge regression.

    `regressors` gives `[location, regressor]` for a week and some places, since all at once would
    be the model's largest array by far. `weights` and `usable` are `[week, location]`. There is no
    intercept, so a flat past gives a flat forecast.
    """
    rows = usable[..., None] & np.isfinite(targets)
    (weeks, locations, horizons), count = targets.shape, regressors(0, slice(1)).shape[1]
    cells = list(product(range(weeks), blocks(locations, count * horizons)))
    ridge = PENALTY / np.maximum(rows.any(axis=1).sum(axis=0), 1)[:, None, None] * np.eye(count)
    coefficients = np.zeros((count, horizons))
    for reweighted in (False, *[True] * REWEIGHTINGS):
        gram, moment = np.zeros((horizons, count, count)), np.zeros((horizons, count))
        total = np.full(horizons, 1e-12)
        for cell in (cell for cell in cells if rows[cell].any()):
            design, target = regressors(*cell), np.where(rows[cell], targets[cell], 0.0)
            shares = weights[cell][:, None] * rows[cell]
            if reweighted:
                shares /= np.maximum(np.abs(target - design @ coefficients), SMALLEST_RESIDUAL)
            gram += [(design.T * share) @ design for share in shares.T]
            moment += (shares * target).T @ design
            total += shares.sum(axis=0)
        system = gram + total[:, None, None] * ridge
        coefficients = np.linalg.solve(system, moment[..., None])[..., 0].T
    fitted = np.empty(targets.shape)
    for cell in cells:
        fitted[cell] = regressors(*cell) @ coefficients
    return fitted
