"""The numbers behind fan charts."""

import numpy as np

from hybridfc.core.arrays import Floats, read_only
from hybridfc.core.forecast import Forecast

FAN_LEVELS = read_only(np.array([0.025, 0.25, 0.5, 0.75, 0.975]))
PAST_WEEKS = 16
# Okabe and Ito's colours, which the colour-blind can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


def fan(forecast: Forecast) -> Floats:
    """Quantiles `[location, horizon, level]` at FAN_LEVELS; NaN beyond the forecast's levels."""
    is_inside = (forecast.levels[0] <= FAN_LEVELS) & (forecast.levels[-1] >= FAN_LEVELS)
    return np.where(is_inside, forecast.at(FAN_LEVELS), np.nan)
