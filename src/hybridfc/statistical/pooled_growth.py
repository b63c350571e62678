"""One regression per horizon, for all places together, of coming growth on recent growth."""

from collections.abc import Callable

import numpy as np

from hybridfc.core.arrays import Bools, Floats, Ints
from hybridfc.core.series_forecaster import trailing_windows

# The ridge penalty, in weeks of data with regressors of size 1.
PENALTY = 0.1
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
    regressors: Callable[[int], Floats], targets: Floats, weights: Floats, usable: Bools
) -> Floats:
    """Fitted medians `[week, location, horizon]`, by reweighted ridge regression.

    `regressors` gives one week's `[location, regressor]`, since those of all weeks would be the
    model's largest array by far. `weights` and `usable` are `[week, location]`. There is no
    intercept, so a flat past gives a flat forecast.
    """
    rows = usable[..., None] & np.isfinite(targets)
    horizons, count = targets.shape[2], regressors(0).shape[1]
    ridge = PENALTY / np.maximum(rows.any(axis=1).sum(axis=0), 1)[:, None, None] * np.eye(count)
    coefficients = np.zeros((count, horizons))
    for reweighted in (False, *[True] * REWEIGHTINGS):
        gram, moment = np.zeros((horizons, count, count)), np.zeros((horizons, count))
        total = np.full(horizons, 1e-12)
        for week in np.flatnonzero(rows.any(axis=(1, 2))):
            design, target = regressors(int(week)), np.where(rows[week], targets[week], 0.0)
            shares = weights[week, :, None] * rows[week]
            if reweighted:
                shares /= np.maximum(np.abs(target - design @ coefficients), SMALLEST_RESIDUAL)
            gram += [(design.T * share) @ design for share in shares.T]
            moment += (shares * target).T @ design
            total += shares.sum(axis=0)
        system = gram + total[:, None, None] * ridge
        coefficients = np.linalg.solve(system, moment[..., None])[..., 0].T
    return np.stack([regressors(week) @ coefficients for week in range(len(targets))])
