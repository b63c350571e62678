"""Which signal a model's infections are fitted to, and that signal's days."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Bools, Floats
from hybridfc.core.blocks import EVERYWHERE
from hybridfc.core.forecast import Drop
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning, centred_mean
from hybridfc.features.nowcast import backfill_factors

# A leading signal is of use where it was reported within this many weeks.
FRESH_WEEKS = 3
# A place that has been silent for longer gets no forecast.
SILENT_WEEKS = 8
# A leading signal is compared with the forecast one over so many weeks, at leads of up to so many.
COMPARED_WEEKS, LONGEST_LEAD, FEWEST_CHANGES = 26, 3, 4
# Assumed: a change of the logarithm over two weeks that is too small to matter.
SLIGHT_CHANGE = 0.1


def leading_signal(snapshot: Snapshot) -> str | None:
    """The leading signal that comes soonest, of those that are still reported and not noise."""
    facts = snapshot.facts
    fresh = (name for name in facts.leading if is_fresh(snapshot, name).any())
    useful = [name for name in fresh if _mismatch(snapshot, name) <= 1]
    return min(useful, key=lambda name: facts.disease.outcome(name).delay_days, default=None)


def _mismatch(snapshot: Snapshot, signal: str) -> float:
    """How badly a signal's changes foretell the forecast signal's, at the lead that suits it best.

    It is the median error, over that of foretelling no change; 0 if too few weeks tell.
    """
    target, leading = (_changes(snapshot, name) for name in (snapshot.facts.signal, signal))
    ratios = []
    for lead in range(LONGEST_LEAD + 1):
        errors = np.abs(target[lead:] - leading[: len(leading) - lead])
        if (known := np.isfinite(errors)).sum() >= FEWEST_CHANGES:
            unaided = np.median(np.abs(target[lead:][known])) + SLIGHT_CHANGE
            ratios.append(float(np.median(errors[known]) / unaided))
    return min(ratios, default=0.0)


def _changes(snapshot: Snapshot, signal: str) -> Floats:
    """Of the logarithm over two weeks, `[week, location]`; NaN where a value is not positive."""
    values = snapshot.weekly(signal, COMPARED_WEEKS)
    logs = np.log(np.where(values > 0, values, np.nan))
    return logs[2:] - logs[:-2]


def is_fresh(snapshot: Snapshot, signal: str) -> Bools:
    """Which places have counted something lately."""
    return np.nansum(np.maximum(snapshot.weekly(signal, FRESH_WEEKS), 0), axis=0) > 0


def with_best_driver(snapshot: Snapshot, project: Callable[[str], Floats]) -> Floats:
    """`project(driver)`, `[..., location, horizon]`, on the leading signal where a place has it."""
    leading = leading_signal(snapshot)
    if leading is None:
        return project(snapshot.facts.signal)
    led = is_fresh(snapshot, leading)[:, None]
    values = project(leading)
    return values if led.all() else np.where(led, values, project(snapshot.facts.signal))


def drop_silent(
    snapshot: Snapshot, quantiles: Floats, weeks: int = SILENT_WEEKS
) -> tuple[Drop, ...]:
    """Blank the quantiles of places that have stopped reporting, and say so."""
    silent = np.isnan(snapshot.weekly(weeks=weeks)).all(axis=0)
    quantiles[silent] = np.nan
    reason = f"no report in the last {weeks} weeks"
    return tuple(Drop(snapshot.places.codes[place], reason) for place in np.flatnonzero(silent))


@dataclass(frozen=True, eq=False)
class SmoothDays:
    """Cleaned counts `[day, location]` without gaps. `last_day` counts from the origin."""

    counts: Floats
    last_day: int

    @classmethod
    def of(cls, snapshot: Snapshot, signal: str, weeks: int, cleaning: Cleaning) -> "SmoothDays":
        """`weeks` weeks that end with the last day whose smoothing window is complete."""
        spare = SILENT_WEEKS + cleaning.smoothing_days // 14 + 1
        counts = np.maximum(np.nan_to_num(cleaning.daily(snapshot, signal, weeks + spare)), 0)
        last_days = np.arange(len(counts)) + 1 - 7 * (weeks + spare)
        raw = np.concatenate(
            [snapshot.daily(signal, SILENT_WEEKS), snapshot.days_after_origin(signal)]
        )
        reporting = np.isfinite(raw).sum(axis=1)
        stale = int(np.argmax(2 * reporting[::-1] >= reporting.max()))
        end = len(counts) - stale - cleaning.smoothing_days // 2
        if signal == snapshot.facts.signal:
            factors = backfill_factors(snapshot, weeks + spare)
            by_day = factors[np.minimum(np.arange(len(counts)) // 7, len(factors) - 1)]
            counts *= centred_mean(by_day, cleaning.smoothing_days)
        return cls(counts[end - 7 * weeks : end], int(last_days[end - 1]))

    def weeks_earlier(self, weeks: int, places: slice = EVERYWHERE) -> "SmoothDays":
        """The days as they stood for an earlier origin."""
        return SmoothDays(self.counts[: len(self.counts) - 7 * weeks, places], self.last_day)


def weekly_sums(days: Floats, first_day: int, horizons: int) -> Floats:
    """`[..., horizon]` totals of `[day, ...]` values. `first_day` counts from the origin."""
    ahead = days[1 - first_day :][: 7 * horizons]
    return np.moveaxis(ahead.reshape(horizons, 7, *ahead.shape[1:]).sum(axis=1), 0, -1)


def unless_unobserved(snapshot: Snapshot, hindcasts: Floats) -> Floats:
    """Blank the hindcasts `[origin, location, horizon]` of weeks that a place did not report.

    Their origins are the weeks before the snapshot's. Gaps were filled from later weeks, so such
    a hindcast would have seen its own outcome.
    """
    unobserved = np.isnan(snapshot.weekly(weeks=len(hindcasts) + 1)[:-1])
    return np.where(unobserved[..., None], np.nan, hindcasts)
