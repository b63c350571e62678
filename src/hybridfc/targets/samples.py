"""Joint samples `[sample, location, horizon]` that agree with a forecast's quantiles."""

import numpy as np
from scipy.special import ndtri

from hybridfc.core.arrays import Floats
from hybridfc.core.blocks import EVERYWHERE
from hybridfc.core.forecast import Forecast
from hybridfc.core.places import Places
from hybridfc.features.distributions import HUB_SCORES, at_scores, hub_quantiles, in_order_of
from hybridfc.targets.copula import Copula
from hybridfc.targets.sums import parts_of_parents

# Fewer trajectories than this say too little of the dependence to be used more than once.
FEWEST_TO_REPEAT = 50


def even_quantiles(forecast: Forecast, count: int, places: slice = EVERYWHERE) -> Floats:
    """`[location, horizon, count]`, rising: they stand for draws, without the noise of drawing."""
    scores = ndtri((np.arange(count) + 0.5) / count)
    return at_scores(hub_quantiles(forecast, places), HUB_SCORES, scores)


def own_samples(forecast: Forecast, count: int, rng: np.random.Generator) -> Floats | None:
    """`count` of the model's trajectories, unless they are too few or have gaps."""
    paths = forecast.trajectories
    if paths is None or len(paths) < min(count, FEWEST_TO_REPEAT):
        return None
    if not np.isfinite(paths[:, ~np.isnan(forecast.median)]).all():
        return None
    return paths[np.resize(rng.permutation(len(paths)), count)]


def matched(paths: Floats, forecast: Forecast) -> Floats:
    """Trajectories moved onto the forecast's distribution, each keeping its rank in every week."""
    return in_order_of(paths, hub_quantiles(forecast))


def copula_samples(
    forecast: Forecast, places: Places, copula: Copula, samples: int, rng: np.random.Generator
) -> Floats:
    """Samples for a model that has none; NaN where there is no forecast.

    Each cell's samples are evenly spaced quantiles of its forecast, which the copula only puts in
    order. A total among the places is ordered as the sum of its parts is.
    """
    paths = np.empty((*forecast.quantiles.shape[:2], samples))
    for block, scores in copula.draw(places, paths.shape[1], samples, rng):
        values = even_quantiles(forecast, samples, block)
        np.put_along_axis(paths[block], scores.argsort(axis=-1), values, axis=-1)
    parts = parts_of_parents(places)
    for total in np.flatnonzero(places.is_total):
        summed = paths[parts[places.codes[total]]]
        if np.isfinite(summed).any():
            order = np.nansum(summed, axis=0).argsort(axis=-1)
            np.put_along_axis(paths[total], order, np.sort(paths[total]), axis=-1)
    return np.moveaxis(paths, -1, 0)
