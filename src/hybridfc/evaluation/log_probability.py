"""EpiBench's log score (Srivastava et al. 2021), for counts forecast as quantiles.

It is shown as "log probability", since the log score of categories has the opposite sign. The
leaderboard's column is `log_score`.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from hybridfc.core.arrays import Floats
from hybridfc.core.forecast import Forecast
from hybridfc.features.distributions import normal_scores

FLOOR = -10.0
SMALLEST_LEVEL = 1e-6


def log_probability(forecast: Forecast, outcomes: Floats) -> Floats:
    """The log of the probability within half a count of the outcome: `[location, horizon]`.

    Higher is better, and it is at least FLOOR. A point forecast has none.
    """
    if forecast.is_point:
        return np.full(outcomes.shape, np.nan)
    probability = _cdf(forecast, outcomes + 0.5) - _cdf(forecast, outcomes - 0.5)
    return np.log(np.maximum(probability, np.exp(FLOOR)))


def _cdf(forecast: Forecast, values: Floats) -> Floats:
    """The distribution that the linear pool rebuilds. Where the outer quantiles tie, it ends."""
    quantiles = forecast.quantiles
    scores = ndtri(np.clip(forecast.levels, SMALLEST_LEVEL, 1 - SMALLEST_LEVEL))
    is_below = (values < quantiles[..., 0]) & (quantiles[..., 0] == quantiles[..., 1])
    is_above = (values > quantiles[..., -1]) & (quantiles[..., -1] == quantiles[..., -2])
    return np.select([is_below, is_above], [0, 1], ndtr(normal_scores(quantiles, scores, values)))
