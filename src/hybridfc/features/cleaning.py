"""The treatment of reporting artefacts that all members share."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hybridfc.core.arrays import Bools, Floats, interpolate_gaps, known_mean
from hybridfc.core.blocks import in_blocks
from hybridfc.core.errors import require, require_choice
from hybridfc.core.snapshot import Snapshot

# A report this many times those around it is nearer to two weeks' counts than to one's.
CATCH_UP = 1.5


@dataclass(frozen=True)
class Cleaning:
    """How a model sees its observations. Scores always use the raw truth.

    Attributes:
        negatives: What a negative count becomes: "gap", "zero" or "keep".
        dump_factor: A week is a reporting dump if it exceeds its neighbours by this factor, beyond
            counting noise, and its own rise was not under way before. One that falls as far
            below them is a missed report. None keeps all weeks.
        smoothing_days: The window of the centred mean over days. Weekly totals are smoothed only
            by what exceeds seven days.
    """

    negatives: str = "gap"
    dump_factor: float | None = 3.0
    smoothing_days: int = 7

    def __post_init__(self) -> None:
        require_choice("cleaning.negatives", self.negatives, ("gap", "zero", "keep"))
        require(
            self.dump_factor is None or self.dump_factor > 1, "cleaning.dump_factor must exceed 1"
        )
        require(self.smoothing_days >= 1, "cleaning.smoothing_days must be at least 1")

    def weekly(
        self, snapshot: Snapshot, name: str | None = None, weeks: int | None = None
    ) -> Floats:
        """`Snapshot.weekly`, cleaned. Gaps stay NaN."""
        cleaned = self.repair(snapshot.weekly(name, weeks))
        if self.smoothing_days <= 7:
            return cleaned
        smooth = centred_mean(cleaned, self.smoothing_days / 7)
        return np.where(np.isnan(cleaned), np.nan, smooth)

    def daily(
        self, snapshot: Snapshot, name: str | None = None, weeks: int | None = None
    ) -> Floats:
        """`Snapshot.daily` and then the days after the origin: cleaned, gaps filled, smoothed.

        Only a place that was never observed stays NaN.
        """
        raw = snapshot.weekly(name, weeks)
        repaired = self.repair(raw)
        days = np.concatenate([snapshot.daily(name, weeks), snapshot.days_after_origin(name)])
        if self.negatives != "keep":
            days = np.maximum(days, 0.0)
        # Days keep their pattern within a week and take the repaired week's total.
        by_week = days[: 7 * len(raw)].reshape(len(raw), 7, -1)
        totals = by_week.sum(axis=1, keepdims=True)
        shares = np.divide(by_week, totals, out=np.full_like(by_week, 1 / 7), where=totals > 0)
        shares = np.where((repaired == raw)[:, None], shares, 1 / 7)
        days[: 7 * len(raw)] = (shares * repaired[:, None]).reshape(7 * len(raw), -1)
        return interpolate_gaps(centred_mean(days, self.smoothing_days))

    def repair(self, weekly: Floats) -> Floats:
        """Treat negative weeks, dumps and missed reports in a `[week, location]` array."""
        negative = weekly < 0
        if self.negatives != "keep":
            weekly = np.where(negative, np.nan if self.negatives == "gap" else 0.0, weekly)
        if self.dump_factor is None:
            return weekly
        factor = self.dump_factor
        capped = in_blocks(partial(_cap_dumps, factor=factor), weekly, _growth_elsewhere(weekly))
        missed = in_blocks(partial(_is_missed, factor=factor), capped, _growth_elsewhere(capped))
        return _mend(capped, missed & ~negative)


def centred_mean(values: Floats, window: float) -> Floats:
    """The mean of the known values within `window` steps. At the ends the window slides inward.

    Sliding, not shrinking, keeps a weekend's low counts from pulling the newest days down.
    """
    reach = int(np.ceil((window - 1) / 2))
    weights = np.clip(window / 2 + 0.5 - np.abs(np.arange(-reach, reach + 1)), 0, 1)
    if len(values) < len(weights):
        return np.broadcast_to(known_mean(values, axis=0), values.shape).copy()
    total = sliding_window_view(np.nan_to_num(values), len(weights), axis=0) @ weights
    count = sliding_window_view(1.0 - np.isnan(values), len(weights), axis=0) @ weights
    return np.pad(total / np.where(count > 0, count, np.nan), ((reach, reach), (0, 0)), "edge")


def _cap_dumps(weekly: Floats, elsewhere: Floats, factor: float) -> Floats:
    """Replace each dump by the highest of its neighbours, allowing for growth all around it."""
    before_last, last, following, after_next = _neighbours(weekly)
    # A new wave looks like a dump at the newest week, unless it was already growing there
    # or is growing elsewhere too.
    own_growth = np.minimum(_growth(last, before_last), factor)
    growth = np.fmax(np.fmax(elsewhere, own_growth), 1)
    expected = np.fmax.reduce([last * growth, before_last, following, after_next])
    return np.where(weekly > factor * (expected + _counting_noise(expected)), expected, weekly)


def _is_missed(weekly: Floats, elsewhere: Floats, factor: float) -> Bools:
    """Which weeks lie far below all their neighbours, allowing for decline all around them."""
    before_last, last, following, after_next = _neighbours(weekly)
    decline = np.fmin(np.fmin(elsewhere, _growth(last, before_last)), 1)
    expected = np.fmin.reduce([last * decline, before_last, following, after_next])
    # A series' first week has none to fall from.
    has_fallen = np.fmin(last, before_last) > 0
    return has_fallen & (factor * weekly < expected - _counting_noise(expected))


def _mend(weekly: Floats, missed: Bools) -> Floats:
    """Make gaps of the missed weeks, except where the next week caught up: those two share."""
    _, last, following, after_next = _neighbours(weekly)
    weeks, places = np.nonzero(missed & (following > CATCH_UP * np.fmax(last, after_next)))
    mended = np.where(missed, np.nan, weekly)
    mended[weeks, places] = mended[weeks + 1, places] = (weekly + following)[weeks, places] / 2
    return mended


def _neighbours(weekly: Floats) -> list[Floats]:
    """The two weeks before each week, and the two after it."""
    padded = np.pad(weekly, ((2, 2), (0, 0)), constant_values=np.nan)
    return [padded[shift : shift + len(weekly)] for shift in (0, 1, 3, 4)]


def _counting_noise(expected: Floats) -> Floats:
    return 3 * np.sqrt(np.maximum(expected, 0) + 1)


def _growth(now: Floats, before: Floats) -> Floats:
    return (np.maximum(now, 0) + 5) / (np.maximum(before, 0) + 5)


def _growth_elsewhere(weekly: Floats) -> Floats:
    """Each week's growth as a geometric mean over the other places; 1 where there is none."""
    _, last, _, _ = _neighbours(weekly)
    return in_blocks(_mean_growth_of_others, weekly, last, axis=0)


def _mean_growth_of_others(now: Floats, before: Floats) -> Floats:
    logs = np.log(_growth(now, before))
    known, filled = ~np.isnan(logs), np.nan_to_num(logs)
    others = known.sum(axis=1, keepdims=True) - known
    return np.exp((filled.sum(axis=1, keepdims=True) - filled) / np.maximum(others, 1))
