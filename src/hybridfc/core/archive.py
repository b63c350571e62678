"""All versions of a data set's observations. Only the backtest and scoring hold an archive."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import DAY, WEEK, weeks_between
from hybridfc.core.errors import TooLittleDataError, require
from hybridfc.core.facts import Facts
from hybridfc.core.places import Places
from hybridfc.core.signal import Signal
from hybridfc.core.snapshot import Snapshot
from hybridfc.core.versions import Versions

REPORT_LAGS = 4
REPORT_WEEKS = 156


@dataclass(frozen=True, eq=False)
class Archive:
    """Observations with the day on which each version was published.

    Attributes:
        daily: Daily signals by name.
        weekly: Weekly signals. A signal may be in both: weekly values fill in for missing days.
        cutoff_days: Days from an origin to the last publication that it may see. None stands for
            the first release after the origin, if it comes within six days.
    """

    places: Places
    facts: Facts
    daily: Mapping[str, Versions] = field(default_factory=dict)
    weekly: Mapping[str, Versions] = field(default_factory=dict)
    cutoff_days: int | None = 6
    _newest_weeks: dict[date, Floats] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        require(self._target_versions, f"the data has no signal {self.facts.signal!r}")
        require(
            self.cutoff_days is None or self.cutoff_days >= 0, "data.cutoff_days cannot be negative"
        )

    @property
    def _target_versions(self) -> list[Versions]:
        name = self.facts.signal
        return [series[name] for series in (self.daily, self.weekly) if name in series]

    @property
    def first_release(self) -> date:
        """The day on which the forecast signal was first published."""
        day: date = min(versions.releases[0] for versions in self._target_versions).item()
        return day

    def cutoff(self, origin: date) -> date:
        """The last day whose publications the origin may see."""
        if self.cutoff_days is not None:
            return origin + self.cutoff_days * DAY
        releases = np.concatenate([versions.releases for versions in self._target_versions])
        waits = (releases - np.datetime64(origin, "D")).astype(np.int64)
        return origin + int(waits[waits > 0].min(initial=6)) * DAY

    def is_hindcast(self, origin: date) -> bool:
        """Whether the origin precedes the first release, so that it sees later revisions."""
        return self.cutoff(origin) < self.first_release

    def has_report(self, origin: date) -> bool:
        """Whether the origin's snapshot holds the origin's own week for any place."""
        return bool(np.isfinite(self._newest(origin)[-1]).any())

    def latest(self) -> Signal:
        """The last version of the forecast signal, by week."""
        signal = self._by_week(self.facts.signal, date.max, date.min, date.max)
        if signal is None:
            raise TooLittleDataError("the data holds no complete week")
        return signal

    def as_of(self, origin: date) -> Snapshot:
        """All that was knowable for `origin`. A hindcast gets the first release, cut there."""
        day = self._visible_until(origin)
        last_day = origin if self.is_hindcast(origin) else origin + 6 * DAY
        names = sorted({*self.daily, *self.weekly})
        weeks = {name: self._by_week(name, day, date.min, origin) for name in names}
        days = {
            name: versions.as_of(day, len(self.places), date.min, last_day)
            for name, versions in self.daily.items()
        }
        target = weeks[self.facts.signal]
        if target is None:
            raise TooLittleDataError(f"no complete week had been published for origin {origin}")
        # That a signal will be published one day is foresight too.
        leading = tuple(name for name in self.facts.leading if weeks.get(name) is not None)
        return Snapshot(
            origin=origin,
            places=self.places,
            facts=replace(self.facts, leading=leading),
            weeks={name: signal for name, signal in weeks.items() if signal is not None},
            days={name: signal for name, signal in days.items() if signal is not None},
            reports=self._reports(max(target.start, origin - REPORT_WEEKS * WEEK), origin),
        )

    def _visible_until(self, origin: date) -> date:
        return max(self.cutoff(origin), self.first_release)

    def _by_week(self, name: str, day: date, first: date, last: date) -> Signal | None:
        """Weekly totals from the periods that end between `first` and `last`."""
        found = [
            series[name].as_of(day, len(self.places), first, last)
            for series in (self.daily, self.weekly)
            if name in series
        ]
        parts = [
            signal if signal.step == 7 else signal.weekly_totals(self.facts.week_end)
            for signal in found
            if signal is not None
        ]
        parts = [part for part in parts if len(part.values)]
        if len(parts) < 2:
            return parts[0] if parts else None
        start, end = min(part.start for part in parts), max(part.end for part in parts)
        summed, reported = (part.between(start, end) for part in parts)
        return Signal(start, 7, np.where(np.isnan(summed), reported, summed))

    def _newest(self, origin: date) -> Floats:
        """The last few weeks as that origin saw them: `[week, location]`."""
        if origin not in self._newest_weeks:
            first = origin - (REPORT_LAGS - 1) * WEEK
            day = self._visible_until(origin)
            signal = self._by_week(self.facts.signal, day, first - 6 * DAY, origin)
            self._newest_weeks[origin] = (
                np.full((REPORT_LAGS, len(self.places)), np.nan)
                if signal is None
                else signal.between(first, origin)
            )
        return self._newest_weeks[origin]

    def _reports(self, first: date, origin: date) -> Floats:
        origins = weeks_between(first, origin)
        reports = np.full((REPORT_LAGS, len(origins), len(self.places)), np.nan)
        for row, past in enumerate(origins):
            if not self.is_hindcast(past):
                lags = np.arange(min(REPORT_LAGS, row + 1))
                reports[lags, row - lags] = self._newest(past)[-1 - lags]
        return reports
