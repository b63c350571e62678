"""Correcting the newest weeks for late reports, from the archive's own revisions."""

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.snapshot import Snapshot

# Assumed, all four: the weekly decay of a place's and of the pool's past revisions, the weeks that
# the pool is worth to a place, and the largest log revision that counts in full.
PLACE_MEMORY = 0.9
POOLED_MEMORY = 0.7
PLACE_PRIOR_WEEKS = 4.0
LARGEST_REVISION = 0.35


def completion_factors(reports: Floats) -> Floats:
    """What a report still has to be multiplied by, `[lag, origin, location]`.

    `reports` is `Snapshot.reports`. The factors of an origin use only the revisions that it had
    seen. Each step of the chain ladder is a recent mean over all places, plus the place's own
    lasting departure from it, shrunk toward none. Large revisions count as moderate ones.
    """
    growth = np.log((np.maximum(reports[1:], 0) + 1) / (np.maximum(reports[:-1], 0) + 1))
    growth = growth.clip(-LARGEST_REVISION, LARGEST_REVISION)
    volume = np.where(np.isnan(growth), 0.0, np.maximum(reports[:-1], 0))
    steps = np.zeros(reports.shape)
    for lag in range(len(growth)):
        # A week's growth from one lag to the next is seen lag + 1 origins after that week.
        expected = _running_growth(np.nan_to_num(growth[lag]), volume[lag])
        steps[lag, lag + 1 :] = expected[: max(len(expected) - lag - 1, 0)]
    return np.exp(steps[::-1].cumsum(axis=0)[::-1])


def backfill_factors(snapshot: Snapshot, weeks: int) -> Floats:
    """`[week, location]`: by what factor each of the newest `weeks` weeks is expected to grow."""
    factors = completion_factors(snapshot.reports)[:weeks, -1][::-1]
    return np.pad(factors, ((weeks - len(factors), 0), (0, 0)), constant_values=1.0)


def _running_growth(growth: Floats, volume: Floats) -> Floats:
    """The expected log growth after each week's revisions have been seen."""
    expected = np.zeros(growth.shape)
    pooled_sum = pooled_weight = 0.0
    own_sum, own_weight = np.zeros((2, growth.shape[1]))
    for week, (revised, counted) in enumerate(zip(growth, volume, strict=True)):
        if counted.any():
            typical = np.average(revised, weights=np.sqrt(counted))
            pooled_sum = POOLED_MEMORY * pooled_sum + typical
            pooled_weight = POOLED_MEMORY * pooled_weight + 1
            trust = counted / (counted + 20)
            own_sum = PLACE_MEMORY * own_sum + trust * (revised - typical)
            own_weight = PLACE_MEMORY * own_weight + trust
        pooled = pooled_sum / (pooled_weight + 0.2)
        expected[week] = pooled + own_sum / (own_weight + PLACE_PRIOR_WEEKS)
    return expected
