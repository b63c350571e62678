"""The treatment of reporting artefacts that all members share."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hybridfc.core.arrays import Floats, interpolate_gaps, known_mean
from hybridfc.core.errors import require, require_choice
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.artefacts import Artefacts, find_artefacts, judge
from hybridfc.features.dumps import mend_dumps


@dataclass(frozen=True)
class Cleaning:
    """How a model sees its observations. Scores always use the raw truth.

    Attributes:
        negatives: What a negative count becomes: "gap", "zero" or "keep".
        dump_factor: Only a week that departs from the course by this factor, and by more than
            noise, is mended. The rule "course" knows each place's noise, and begins at half of it.
            None keeps all weeks.
        smoothing_days: The window of the centred mean over days. Weekly totals are smoothed only
            by what exceeds seven days.
        rule: "course" mends what `find_artefacts` names. "neighbours" mends single weeks only, and
            is what a configuration without this key was made with.
    """

    negatives: str = "gap"
    dump_factor: float | None = 3.0
    smoothing_days: int = 7
    rule: str = "neighbours"

    def __post_init__(self) -> None:
        require_choice("cleaning.negatives", self.negatives, ("gap", "zero", "keep"))
        require(
            self.dump_factor is None or self.dump_factor > 1, "cleaning.dump_factor must exceed 1"
        )
        require(self.smoothing_days >= 1, "cleaning.smoothing_days must be at least 1")
        require_choice("cleaning.rule", self.rule, ("course", "neighbours"))

    def weekly(
        self, snapshot: Snapshot, name: str | None = None, weeks: int | None = None
    ) -> Floats:
        """`Snapshot.weekly`, cleaned. Gaps stay NaN."""
        cleaned = self._mended(snapshot, name, weeks)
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
        repaired = self._mended(snapshot, name, weeks)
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

    def artefacts(self, snapshot: Snapshot, name: str | None = None) -> Artefacts | None:
        """The detector's verdict on a signal; None if these settings do without it."""
        if self.dump_factor is None or self.rule != "course":
            return None
        return find_artefacts(snapshot, name, self.dump_factor / 2)

    def repair(self, weekly: Floats, noise: Floats | None = None) -> Floats:
        """Clean stretches of weeks, `[week, ..., location]`, each on its own; see `judge`."""
        if self.dump_factor is None:
            return self._without_negatives(weekly)
        if self.rule == "course":
            return self._without_negatives(judge(weekly, self.dump_factor / 2, noise).mended)
        stretches = weekly.reshape(len(weekly), -1, weekly.shape[-1]).swapaxes(0, 1)
        mended = [
            mend_dumps(self._without_negatives(each), each < 0, self.dump_factor)
            for each in stretches
        ]
        return np.stack(mended, axis=1).reshape(weekly.shape)

    def _mended(self, snapshot: Snapshot, name: str | None, weeks: int | None) -> Floats:
        weekly, found = snapshot.weekly(name, weeks), self.artefacts(snapshot, name)
        if found is None:
            return self.repair(weekly)
        judged = min(len(weekly), len(found.mended))
        weekly[-judged:] = found.mended[-judged:]
        return self._without_negatives(weekly)

    def _without_negatives(self, weekly: Floats) -> Floats:
        if self.negatives == "keep":
            return weekly.copy()
        return np.where(weekly < 0, np.nan if self.negatives == "gap" else 0.0, weekly)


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
