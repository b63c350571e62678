"""The last version of a table's observations, to look outcomes up in."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Days, Floats
from hybridfc.core.calendar import WEEKDAYS
from hybridfc.core.errors import InputError, require
from hybridfc.core.signal import Signal
from hybridfc.core.versions import Versions
from hybridfc.data.table.columns import select_rows
from hybridfc.data.table.observations import read_observations
from hybridfc.data.table.series import TableSeries, weekdays
from hybridfc.data.table.signals import Counting, read_series, targets_of
from hybridfc.data.table.units import SHARES, in_unit
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.formats.tables import names
from hybridfc.formats.tables.places import positions
from hybridfc.formats.tables.table import Table, listed, quoted


@dataclass(frozen=True, eq=False)
class ObservedSeries:
    """One signal in the places `codes`."""

    name: str
    codes: tuple[str, ...]
    series: TableSeries

    def at(self, target: str, locations: pd.Series, days: Days) -> Floats:
        """The day, the week or the running total that `target` asks for; NaN where unknown."""
        place = positions(locations.tolist(), self.codes)
        ends_on = set(weekdays(days[~np.isnat(days)]))
        if {"cum", "cumulative"} & set(target.split()):
            return _pick(self._totals, place, days)
        if target.startswith("day ") or (len(ends_on) > 2 and not target.startswith("wk ")):
            return _pick(self._daily, place, days)
        week = sum(_pick(self._daily, place, days - np.timedelta64(age, "D")) for age in range(7))
        if self._daily is None:
            for weekday in ends_on - {self.series.week_end}:
                raise InputError(
                    f"the weeks of {self.name} end on {WEEKDAYS[self.series.week_end]}, and those "
                    f"of the forecasts on {WEEKDAYS[weekday]}; if its dates are not the weeks' "
                    f"last days, set --week-end={WEEKDAYS[weekday].lower()}",
                )
        return np.where(np.isnan(week), _pick(self._weekly, place, days), week)

    @cached_property
    def _daily(self) -> Signal | None:
        return self._latest(self.series.daily)

    @cached_property
    def _weekly(self) -> Signal | None:
        return self._latest(self.series.weekly)

    @cached_property
    def _totals(self) -> Signal | None:
        return self._latest(self.series.totals)

    def _latest(self, versions: Versions | None) -> Signal | None:
        return versions.latest(len(self.codes)) if versions else None


def _pick(signal: Signal | None, place: np.ndarray, days: Days) -> Floats:
    if signal is None:
        return np.full(len(days), np.nan)
    row = np.searchsorted(signal.dates, days).clip(max=len(signal.values) - 1)
    return np.where((signal.dates[row] == days) & (place >= 0), signal.values[row, place], np.nan)


@dataclass(frozen=True, eq=False)
class SignalTruth:
    """Weekly observations by the name of their target, as a hub or a data set has them."""

    read: Callable[[str], tuple[tuple[str, ...], Signal] | None]

    def at(self, target: str, _: list[str], places: pd.Series, days: Days) -> Floats | None:
        """The outcomes of a target, if it has been observed."""
        if (found := self.read(target)) is None:
            return None
        codes, signal = found
        return _pick(signal, positions(places.tolist(), codes), days)


@dataclass(eq=False)
class TruthTable:
    """A table of observations in any layout that `data=table` reads."""

    table: Table
    options: ScoreOptions
    _read: dict[str, ObservedSeries] = field(default_factory=dict)
    _assumed: str | None = None

    def at(
        self, target: str, candidates: list[str], places: pd.Series, days: Days
    ) -> Floats | None:
        """The outcomes of one of a file's targets, which are `candidates`, if the table has it."""
        observed = self._fitting(target, candidates)
        return None if observed is None else observed.at(target, places, days)

    def _fitting(self, target: str, candidates: list[str]) -> ObservedSeries | None:
        labels = targets_of(self.table)
        fitting = [label for label in labels if label.casefold() == target.casefold()]
        fitting += [label for label in labels if _measure(label) == _measure(target)]
        if fitting:
            return self._observed(fitting[0], target)
        # A column that holds hubs' targets has the last word; one of plain words is a hint.
        if any(re.match("(wk|day) ", label) for label in labels) and target:
            return None
        if len(labels) > 1:
            signal = names.signal_named(target)
            fitting = [label for label in labels if signal and names.signal_named(label) == signal]
            return self._observed(fitting[0], target) if len(fitting) == 1 else None
        return self._observed("", target) if self._stands_for(target, candidates) else None

    def _stands_for(self, target: str, candidates: list[str]) -> bool:
        """A table that does not name its target may be the truth of only one."""
        if self.options.target or not target:
            return True
        if self._assumed is None:
            hint = names.signal_named(" ".join([*self.table.header, *targets_of(self.table)]))
            hint = hint or names.signal_named(Path(self.table.name).name)
            measures = {
                _measure(name) for name in candidates if hint in (None, names.signal_named(name))
            }
            require(
                measures or hint is None,
                f"{self.table.name} seems to hold {hint}, and the forecasts are of "
                f"{listed(candidates)}; to score them against it, add --target {quoted(target)}",
            )
            require(
                len(measures) == 1,
                f"{self.table.name} does not say which of {listed(candidates)} it is the truth of; "
                f"name it, as in --target {quoted(target)}",
            )
            self._assumed = measures.pop()
        return _measure(target) == self._assumed

    def _observed(self, label: str, target: str) -> ObservedSeries:
        """The rows of one label, as proportions or percents if the target's name asks for those."""
        if label not in self._read:
            options = self.options
            table = replace(
                self.table, options=replace(self.table.options, week_end=options.week_end)
            )
            if label:
                table = select_rows(table, {table.require(*names.TARGET): label})
            found = read_observations(table, options.columns, self._signal())
            if (unit := names.unit_named(target)) in SHARES:
                found, _ = in_unit(found, "count", unit, None)
            codes = found.places.values
            counting = Counting(options.cumulative)
            series = read_series(found, np.arange(len(codes)), counting, "--cumulative")
            self._read[label] = ObservedSeries(table.name, codes, series)
        return self._read[label]

    def _signal(self) -> str | None:
        return names.signal_named(self.options.target or "")


def _measure(target: str) -> str:
    """What is counted, whether by day or week, as new events or in total."""
    return re.sub(r"^(?:wk|day) (?:inc|cum) ", "", target.casefold())
