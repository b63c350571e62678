"""The cut-off and the origins that a user's data allows."""

from collections.abc import Collection
from datetime import date

import numpy as np

from hybridfc.core.archive import Archive
from hybridfc.core.calendar import weeks_between
from hybridfc.core.signal import Signal
from hybridfc.data.table.series import TableSeries, weekdays

USUAL_CUTOFF = 6
ORIGINS = 26
SHORTEST_HISTORY = 8


def default_cutoff(series: TableSeries) -> int:
    """Six days, or as long as it takes three weeks in four to be reported."""
    versions = series.weekly or series.daily
    if versions is None or not series.versioned:
        return 0
    ends = weekdays(versions.dates) == series.week_end
    weeks, starts = np.unique(versions.dates[ends], return_index=True)
    if not len(weeks):
        return USUAL_CUTOFF
    first = np.minimum.reduceat(versions.published[ends], starts)
    # The older weeks of a release say when the archive began or paused, not how slow reports are.
    newest = np.append(first[:-1] < first[1:], True)
    delays = (first - weeks)[newest].astype(np.int64)
    return max(USUAL_CUTOFF, int(np.quantile(delays, 0.75, method="lower")))


def default_origins(archive: Archive, truth: Signal, prior: Collection[date]) -> tuple[date, ...]:
    """The newest half year of reported weeks that have a past to learn from and all outcomes.

    A wish that no week meets is given up, so that a short table still has an origin.
    """
    weeks = weeks_between(truth.start, truth.end)
    observed = np.isfinite(truth.values).sum(axis=1) > 0
    history = dict(zip(weeks, observed.cumsum(), strict=True))
    future = {week: observed[at + 1 :][: archive.facts.horizons] for at, week in enumerate(weeks)}
    enough = max(SHORTEST_HISTORY, min(observed.sum() // 2, 52))
    chosen = [week for week, seen in zip(weeks, observed, strict=True) if seen]
    for wish in (
        lambda week: not archive.is_hindcast(week),
        archive.has_report,
        lambda week: future[week].any(),
        lambda week: history[week] >= min(SHORTEST_HISTORY, observed.sum() - 1),
        lambda week: week in prior,
        lambda week: len(future[week]) == archive.facts.horizons,
        lambda week: history[week] >= enough,
    ):
        chosen = [week for week in chosen if wish(week)] or chosen
    return tuple(chosen[-ORIGINS:])
