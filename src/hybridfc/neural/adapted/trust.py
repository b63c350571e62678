"""How far other forecasts pull the network's, by their record in the snapshot.

Arrays are in standard deviations of the network's forecast. `gaps` lead from its median to each
other forecast's, `[part, forecast, origin, place, horizon]`. The parts are a place's own gap, and
the gap that all places share.
"""

import numpy as np
from scipy.optimize import nnls

from hybridfc.core.arrays import Floats

# By part, chosen on `flusight` and `covid_deaths`: the share of a gap that is closed without a
# record, and how many weeks of record that is worth. A season holds many differences between
# places, but few national turns, and whoever caught the last may well miss the next.
FIRST_SHARES, ASSUMED_WEEKS = np.array([0.3, 0.15]), np.array([20.0, 80.0])
# Smaller errors count by their square, larger ones by their size.
SMALL_ERROR = 0.5
REWEIGHTINGS = 4


def earned_shares(gaps: Floats, errors: Floats, weight: Floats) -> Floats:
    """`[part, forecast]`: the shares of the gaps that best explain the network's known `errors`.

    This is a robust ridge regression. No share is negative, and a part's add up to at most one.
    """
    known, forecasts = np.isfinite(errors), gaps.shape[1]
    by_week = (weight * known).sum(axis=(1, 2))
    # A week's cells together count as one observation, and as less if the week has little weight.
    weight = weight[known] * by_week.sum() / max(np.square(by_week).sum(), 1e-300)
    design, errors = np.concatenate(gaps[:, :, known]).T, errors[known]
    shares = first = FIRST_SHARES.repeat(forecasts)
    ridge = np.diag(np.sqrt(ASSUMED_WEEKS).repeat(forecasts))
    for _ in range(REWEIGHTINGS):
        root = np.sqrt(weight / np.maximum(np.abs(errors - design @ shares), SMALL_ERROR))
        rows = np.vstack([root[:, None] * design, ridge])
        shares = nnls(rows, np.append(root * errors, ridge @ first))[0]
    by_part = shares.reshape(-1, forecasts)
    return by_part / np.maximum(by_part.sum(axis=1, keepdims=True), 1)


def pooled(gaps: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The mean and deviation of the forecasts' mixture, which is wider where they disagree."""
    means, squares = (np.einsum("af,af...->a...", shares, each) for each in (gaps, gaps**2))
    return means.sum(axis=0), np.sqrt(1 + (squares - means**2).sum(axis=0))
