"""The chances of FluSight's categories of change in admissions."""

import numpy as np

from hybridfc.core.arrays import Floats, carry_forward
from hybridfc.core.calendar import reference_date
from hybridfc.submission.writing.outlook import Outlook, even_levels
from hybridfc.targets.rate_change import RATE_CHANGES, rate_change_category

DEFINED_HORIZONS = 4
# Each category gets one draw more than the forecast gives it: the week that it is measured from
# is itself revised, so none is impossible. The total of 5,000 keeps the decimals short.
DRAWS = 5000 - len(RATE_CHANGES)


def category_chances(outlook: Outlook, population: Floats) -> Floats:
    """`[location, week, category]`; NaN for the origin's week, and after horizon 3."""
    snapshot = outlook.snapshot
    last = carry_forward(snapshot.weekly())[-1]
    changes = np.rint(outlook.quantiles(even_levels(DRAWS))) - last[:, None, None]
    chances = np.full((*changes.shape[:2], len(RATE_CHANGES)), np.nan)
    for horizon in range(min(snapshot.facts.horizons, DEFINED_HORIZONS)):
        change = changes[:, horizon + 1]
        known = (population > 0) & ~np.isnan(change[:, 0])
        day = str(reference_date(snapshot.origin))
        drawn = rate_change_category(change[known], population[known, None], horizon, day)
        counts = 1 + (drawn[..., None] == np.arange(len(RATE_CHANGES))).sum(axis=1)
        chances[known, horizon + 1] = counts / counts.sum(axis=-1, keepdims=True)
    return chances
