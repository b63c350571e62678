"""FluSight's categories of change in admissions."""

import numpy as np
from numpy.typing import ArrayLike

from hybridfc.core.arrays import Floats, Ints

ADMISSIONS = "wk inc flu hosp"
RATE_CHANGE = "wk flu hosp rate change"
RATE_CHANGES = ("large_decrease", "decrease", "stable", "increase", "large_increase")
SMALLEST_CHANGE = 10
# CDC's thresholds per 100,000 at horizons 0 to 3: for any change, and for a large one.
_FIRST_SEASON = ((1.0, 1.0, 2.0, 2.5), (2.0, 3.0, 4.0, 5.0))
_LATER_SEASONS = ((0.3, 0.5, 0.7, 1.0), (1.7, 3.0, 4.0, 5.0))
_REDEFINED = np.datetime64("2024-08-01")


def rate_change_category(
    change: Floats, population: Floats, horizon: Ints | int, reference_date: ArrayLike
) -> Ints:
    """The position in `RATE_CHANGES` of a change in admissions since the origin's week.

    Horizons are 0 to 3. The thresholds are those of the reference date's season.
    """
    later = np.asarray(reference_date, dtype="datetime64[D]") >= _REDEFINED
    some, large = (
        np.where(later, np.array(now)[horizon], np.array(before)[horizon])
        for now, before in zip(_LATER_SEASONS, _FIRST_SEASON, strict=True)
    )
    rate = np.abs(change) * 1e5 / population
    size = ((rate >= some).astype(np.int64) + (rate >= large)) * (np.abs(change) >= SMALLEST_CHANGE)
    return RATE_CHANGES.index("stable") + np.where(change < 0, -size, size)
