"""Whole distributions from the little that a forecast states: a point, or some quantiles."""

import numpy as np
from scipy.special import ndtri

from hybridfc.core.arrays import Floats
from hybridfc.core.blocks import EVERYWHERE
from hybridfc.core.forecast import Forecast
from hybridfc.core.levels import HUB_LEVELS

HUB_SCORES: Floats = ndtri(HUB_LEVELS)
# Assumed: the relative change of a week, where no past error says better.
ASSUMED_WEEKLY_ERROR = 0.25
# By the delta method, whatever the mean.
POISSON_DEVIATION_OF_ROOT = 0.5


def assumed_offsets(points: Floats) -> Floats:
    """How far the roots of the hubs' quantiles lie from those of `[location, horizon]` points.

    This is for want of anything better: counting noise, and a random walk of 25% a week.
    """
    steps = np.arange(1, points.shape[1] + 1)
    variance = POISSON_DEVIATION_OF_ROOT**2 + points * steps * (ASSUMED_WEEKLY_ERROR / 2) ** 2
    return np.sqrt(variance)[..., None] * HUB_SCORES


def around(points: Floats, offsets: Floats) -> Floats:
    """Quantiles whose roots lie `offsets` from those of the points."""
    quantiles = np.maximum(np.sqrt(points)[..., None] + offsets, 0.0) ** 2
    return np.sort(np.where(offsets == 0, points[..., None], quantiles), axis=-1)


def hub_quantiles(forecast: Forecast, places: slice = EVERYWHERE) -> Floats:
    """`[location, horizon, level]` at the hubs' levels. A point gets the assumed spread."""
    quantiles = forecast.quantiles[places]
    if forecast.is_point:
        points = np.maximum(quantiles[..., 0], 0.0)
        return around(points, assumed_offsets(points))
    if (wanted := np.isin(forecast.levels, HUB_LEVELS)).sum() == len(HUB_LEVELS):
        return np.maximum(quantiles if wanted.all() else quantiles[..., wanted], 0.0)
    scores = ndtri(np.clip(forecast.levels, 1e-6, 1 - 1e-6))
    return at_scores(quantiles, scores, HUB_SCORES)


def at_scores(quantiles: Floats, scores: Floats, wanted: Floats) -> Floats:
    """Quantiles (on the last axis) at other normal scores, and not negative.

    They are linear in the score, which is exact for a normal law and gives normal tails.
    """
    below = np.clip(np.searchsorted(scores, wanted, side="right") - 1, 0, len(scores) - 2)
    share = (wanted - scores[below]) / (scores[below + 1] - scores[below])
    low, high = quantiles[..., below], quantiles[..., below + 1]
    return np.maximum.accumulate(np.maximum(low + share * (high - low), 0.0), axis=-1)


def normal_scores(quantiles: Floats, scores: Floats, values: Floats) -> Floats:
    """The inverse of `at_scores`, for one value per forecast. Among ties it is the middle."""
    steps, rises = np.diff(quantiles), values[..., None] - quantiles[..., :-1]
    tied = (np.sign(rises) + 1) / 2
    passed = np.divide(rises, steps, out=tied, where=steps > 0)
    lowest, highest = np.zeros(len(scores) - 1), np.ones(len(scores) - 1)
    lowest[0], highest[-1] = -np.inf, np.inf
    return scores[0] + (np.clip(passed, lowest, highest) * np.diff(scores)).sum(axis=-1)


def in_order_of(paths: Floats, quantiles: Floats) -> Floats:
    """Paths `[sample, location, horizon]` moved onto quantiles at the hubs' levels.

    Each keeps its rank in every week: this is ensemble copula coupling (Schefzik, Thorarinsdottir
    and Gneiting 2013). Paths that tie in a week, as small counts do, are ranked by their totals.
    """
    by_cell = np.moveaxis(paths, 0, -1)
    totals = np.broadcast_to(np.nansum(by_cell, axis=1, keepdims=True), by_cell.shape)
    evenly = at_scores(quantiles, HUB_SCORES, ndtri((np.arange(len(paths)) + 0.5) / len(paths)))
    moved = np.empty(by_cell.shape)
    np.put_along_axis(moved, np.lexsort((totals, by_cell)), evenly, -1)
    return np.moveaxis(moved, -1, 0)
