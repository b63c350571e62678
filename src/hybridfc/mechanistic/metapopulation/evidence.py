"""The recent weeks of a signal, with how far each can be trusted."""

from dataclasses import dataclass, replace

import numpy as np

from hybridfc.core.arrays import Floats, interpolate_gaps, known_mean
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning, centred_mean
from hybridfc.features.nowcast import backfill_factors

# Assumed: the weeks that show a place's noise, and how many of them the pool's is worth.
NOISE_WEEKS, ASSUMED_WEEKS = 20, 4.0
# Reports vary as Poisson counts do, and by about this share besides.
RELATIVE_NOISE = 0.07
# So large that a gap counts for nothing.
UNOBSERVED_VARIANCE = 1e4


@dataclass(frozen=True, eq=False)
class Evidence:
    """Weekly counts `[week, location]`, NaN for gaps.

    Attributes:
        last_days: The last day of each week, counted from the origin.
        level: The counts, smoothed and without gaps.
        variance: That of each log count about its expectation; huge for a gap.
        dispersion: Per place, its noise relative to `usual_variance`.
    """

    signal: str
    last_days: Floats
    counts: Floats
    level: Floats
    variance: Floats
    dispersion: Floats

    @classmethod
    def of(cls, snapshot: Snapshot, signal: str, weeks: int, cleaning: Cleaning) -> "Evidence":
        """The newest `weeks` weeks, and the seven days to the newest day if that is later."""
        counts = np.maximum(cleaning.weekly(snapshot, signal, max(weeks, NOISE_WEEKS)), 0)
        if signal == snapshot.facts.signal:
            counts *= backfill_factors(snapshot, len(counts))
        dispersion = _dispersion(counts)
        counts, novelty = counts[-weeks:], np.ones(weeks)
        last_days: Floats = np.arange(7 - 7 * weeks, 1, 7, dtype=np.float64)
        if later := len(days := snapshot.days_after_origin(signal)):
            newest = np.concatenate([snapshot.daily(signal, 1), days])[-7:].sum(axis=0)
            repaired = cleaning.repair(np.vstack([counts, newest]))[-1]
            counts = np.vstack([counts, np.maximum(repaired, 0)])
            # These seven days overlap the origin's week, so they tell less than a week does.
            last_days, novelty = np.append(last_days, later), np.append(novelty, later / 7)
        level = _level(counts)
        variance = dispersion * usual_variance(level) / novelty[:, None]
        variance = np.where(np.isnan(counts), UNOBSERVED_VARIANCE, variance)
        return cls(signal, last_days, counts, level, variance, dispersion)

    def only(self, places: slice) -> "Evidence":
        """That of some of the places."""
        return replace(
            self,
            counts=self.counts[:, places],
            level=self.level[:, places],
            variance=self.variance[:, places],
            dispersion=self.dispersion[places],
        )

    @property
    def log_counts(self) -> Floats:
        """Finite everywhere: a gap holds the level around it."""
        return np.log(np.where(np.isnan(self.counts), self.level, self.counts) + 0.5)


def usual_variance(level: Floats) -> Floats:
    """The variance of a log count at this level, in a place that reports regularly."""
    return 1 / (level + 1) + RELATIVE_NOISE**2


def _level(counts: Floats) -> Floats:
    filled = np.nan_to_num(interpolate_gaps(counts))
    return (filled + centred_mean(filled, 3)) / 2


def _dispersion(counts: Floats) -> Floats:
    """Judge the noise by third differences, in which a smooth epidemic leaves little trace."""
    level = _level(counts)
    usual = usual_variance(level)
    expected = usual[3:] + 9 * usual[2:-1] + 9 * usual[1:-2] + usual[:-3]
    size = np.abs(np.diff(np.log(counts + 0.5), 3, axis=0)) / np.sqrt(expected * 2 / np.pi)
    size[level[2:-1] < 1] = np.nan
    pooled = np.nan_to_num(known_mean(size, axis=(0, 1)), nan=1.0)
    own = (np.nansum(size, axis=0) + ASSUMED_WEEKS * pooled) / (
        np.isfinite(size).sum(axis=0) + ASSUMED_WEEKS
    )
    return np.maximum(own, 0.5) ** 2
