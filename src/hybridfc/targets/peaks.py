"""A season's peak: its week and its size, as observed and as forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hybridfc.core.arrays import Floats, Ints
from hybridfc.targets.season import Season

# No week is impossible. Each gets this chance beside its trajectories': a week to come, for a wave
# that none of them has; a past one, for a correction far beyond the usual.
LEAST_CHANCE_AHEAD, LEAST_CHANCE_BEHIND = 5e-4, 1e-4


def observed_peaks(values: Floats) -> tuple[Floats, Ints]:
    """The size and the week of the peaks of `[location, week]`; NaN and -1 where there is none.

    A place whose highest value occurs twice has a size, and no week.
    """
    sizes = np.fmax.reduce(values, axis=1)
    is_highest = values == sizes[:, None]
    return sizes, np.where(is_highest.sum(axis=1) == 1, is_highest.argmax(axis=1), -1)


@dataclass(frozen=True, eq=False)
class Peaks:
    """Trajectories `[sample, location, week]` of a whole season, whose peaks are the forecast.

    A week that is neither observed nor forecast is NaN, as are all of a place with no forecast.
    The chance of a week that is k weeks ahead is shared with its neighbours, by a normal kernel
    whose deviation is `smoothing` times the root of k - 1.
    """

    origin: date
    season: Season
    trajectories: Floats
    smoothing: float = 0.0

    def with_sums(self, codes: Sequence[str], totals: Mapping[str, Ints]) -> "Peaks":
        """On the places `codes`: these first, and any of `totals` as the sum of its parts."""
        more = len(codes) - self.trajectories.shape[1]
        paths = np.pad(self.trajectories, [(0, 0), (0, more), (0, 0)])
        for code, parts in totals.items():
            paths[:, codes.index(code)] = paths[:, parts].sum(axis=1)
        return replace(self, trajectories=paths)

    def sizes(self, levels: Floats) -> Floats:
        """Quantiles `[location, level]` of the highest week's value."""
        return np.quantile(np.fmax.reduce(self.trajectories, axis=-1), levels, axis=0).T

    def chances(self) -> Floats:
        """`[location, week]`: the chance that each week is the highest. Ties share theirs."""
        is_highest = self.trajectories == np.fmax.reduce(self.trajectories, axis=-1, keepdims=True)
        ties = is_highest.sum(axis=-1, keepdims=True)
        shares = (is_highest / np.where(ties > 0, ties, np.nan)).mean(axis=0)
        steps = np.array([(week - self.origin).days // 7 for week in self.season])
        ahead = steps[steps > 0]
        deviations = np.maximum(self.smoothing * np.sqrt(ahead - 1), 1e-3)
        kernel = np.exp(-0.5 * ((ahead - ahead[:, None]) / deviations[:, None]) ** 2)
        shares[:, steps > 0] = shares[:, steps > 0] @ (kernel / kernel.sum(axis=1, keepdims=True))
        shares += np.where(steps > 0, LEAST_CHANCE_AHEAD, LEAST_CHANCE_BEHIND)
        return shares / shares.sum(axis=-1, keepdims=True)
