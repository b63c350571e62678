"""FluSight's categories of change in admissions, and a forecast's chances of each."""

import numpy as np
from numpy.typing import ArrayLike

from hybridfc.core.arrays import Floats, Ints
from hybridfc.core.calendar import WEEK
from hybridfc.core.forecast import Forecast
from hybridfc.core.snapshot import Snapshot
from hybridfc.targets.revisions import completed, origin_week
from hybridfc.targets.samples import even_quantiles

RATE_CHANGES = ("large_decrease", "decrease", "stable", "increase", "large_increase")
SMALLEST_CHANGE = 10
DEFINED_HORIZONS = 4
# Each category gets one draw more than the forecast gives it: the week that it is measured from
# is itself revised, so none is impossible. The total of 5,000 keeps the decimals short.
DRAWS = 5000 - len(RATE_CHANGES)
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


def rate_change_chances(forecast: Forecast, snapshot: Snapshot, population: Floats) -> Floats:
    """`[location, horizon, category]`; NaN without a forecast or a population, and after horizon 3.

    The hub judges by the origin's week as it is in the end, so late reports are allowed for.
    """
    draws = even_quantiles(forecast, DRAWS)
    start = origin_week(completed(snapshot, len(snapshot.weekly())), draws[:, 0])
    changes = np.rint(draws) - np.rint(start)[:, None]
    chances = np.full((*changes.shape[:2], len(RATE_CHANGES)), np.nan)
    for horizon in range(min(changes.shape[1], DEFINED_HORIZONS)):
        known = (population > 0) & ~np.isnan(changes[:, horizon, 0])
        day = str(snapshot.origin + WEEK)
        drawn = rate_change_category(changes[known, horizon], population[known, None], horizon, day)
        counts = 1 + (drawn[..., None] == np.arange(len(RATE_CHANGES))).sum(axis=1)
        chances[known, horizon] = counts / counts.sum(axis=-1, keepdims=True)
    return chances
