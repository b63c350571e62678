"""From observations to versions of daily or weekly incidence."""

import logging
from calendar import MONDAY
from dataclasses import dataclass, replace

import numpy as np

from hybridfc.core.arrays import Days, Floats, Ints
from hybridfc.core.calendar import SATURDAY, WEEKDAYS
from hybridfc.core.errors import InputError, require
from hybridfc.core.versions import Versions
from hybridfc.data.table.observations import Observations
from hybridfc.formats.tables import limits

log = logging.getLogger(__name__)

_THURSDAY = 3


@dataclass(frozen=True, eq=False)
class TableSeries:
    """One signal. `totals` are the running totals at the ends of weeks, if it came as such."""

    week_end: int
    versioned: bool
    daily: Versions | None = None
    weekly: Versions | None = None
    totals: Versions | None = None


@dataclass(frozen=True, eq=False)
class _Reports:
    dates: Days
    places: Ints
    published: Days
    values: Floats

    def versions(self, step: int) -> Versions | None:
        if np.isnan(self.values).all():
            return None
        return Versions.from_records(step, self.dates, self.places, self.published, self.values)

    def take(self, keep: np.ndarray) -> "_Reports":
        return _Reports(*(column[keep] for column in vars(self).values()))


def weekdays(dates: Days) -> Ints:
    """Monday is 0. NumPy counts days from a Thursday."""
    return (dates.astype(np.int64) + _THURSDAY) % 7


def to_series(found: Observations, places: Ints, *, cumulative: bool, zeros: bool) -> TableSeries:
    """Index observations, given the position of each of their places; -1 leaves a place out.

    With `zeros`, a place that lacks a row for a date had no events then.
    """
    name, options = found.table.name, found.table.options
    step = _step(found, cumulative)
    if step == 7:
        found = _dated_by_week_end(found)
        week_end = int(weekdays(found.dates[:1])[0])
    else:
        choices = (options.hub_week_end, options.week_end, SATURDAY)
        week_end = next(day for day in choices if day is not None)
    _require_room(found, step)
    versioned = found.published is not None and found.published.min() < found.published.max()
    found = _without_early_reports(found)
    published = found.published if versioned and found.published is not None else found.dates
    records = _Reports(found.dates, places[found.places.codes], published, found.values)
    records = records.take(records.places >= 0)
    if cumulative:
        require(not zeros, f"{name} holds running totals, for which an absent row cannot be zero")
        totals = records.take(weekdays(records.dates) == week_end)
        weekly = _increments(totals, 7).versions(7) if len(totals.dates) else None
        require(weekly, f"{name} has no totals of two {WEEKDAYS[week_end]}s in a row")
        daily = _increments(records, 1).versions(1) if step == 1 else None
        return TableSeries(week_end, versioned, daily, weekly, totals.versions(7))
    versions = (_with_zeros(records, step, versioned) if zeros else records).versions(step)
    require(versions, f"{name} has no values")
    if step == 1:
        return TableSeries(week_end, versioned, daily=versions)
    return TableSeries(week_end, versioned, weekly=versions)


def _step(found: Observations, cumulative: bool) -> int:
    days = np.unique(found.dates)
    gaps = np.diff(days).astype(np.int64)
    if not len(gaps) or (not np.any(gaps % 7) and gaps.min() == 7):
        return 7
    if np.median(gaps) <= (5 if cumulative else 1):
        return 1
    require(
        np.median(gaps) <= 7,
        f"{found.table.name} must be daily or weekly, but its dates are about "
        f"{np.median(gaps):.0f} days apart",
    )
    weekday = weekdays(found.dates)
    usual = int(np.bincount(weekday).argmax())
    record = int(np.argmax(weekday != usual))
    raise InputError(
        f"{found.position(record)}: {found.dates[record]} is a {WEEKDAYS[weekday[record]]}, but "
        f"the table is not daily and most of its dates are {WEEKDAYS[usual]}s"
    )


def _dated_by_week_end(found: Observations) -> Observations:
    """Move each week's date to its last day, and then to the nearest end of the wanted weeks.

    A date that may be any day of its week belongs to the wanted week that holds it.
    """
    options, weekday = found.table.options, int(weekdays(found.dates[:1])[0])
    wanted = [day for day in (options.week_end, options.hub_week_end) if day is not None]
    if found.day_of_week is None:
        days = (wanted[0] - weekday) % 7 if wanted else 0
    else:
        days = 6 if found.day_of_week == "first" else 0
    own, name = (weekday + days) % 7, found.table.name
    if days:
        log.info(
            "%s: each %s stands for the week that ends on the %s after it",
            name,
            WEEKDAYS[weekday],
            WEEKDAYS[own],
        )
    elif weekday == MONDAY and not (wanted or found.day_of_week):
        log.warning(
            "%s: each Monday is taken to end its week; if it begins it, set %s=sunday",
            name,
            options.week_end_option,
        )
    if wanted and wanted[-1] != own:
        days += (wanted[-1] - own + 3) % 7 - 3
        log.warning(
            "%s: its weeks end on %s; each is taken for the nearest week that ends on %s",
            name,
            WEEKDAYS[own],
            WEEKDAYS[wanted[-1]],
        )
    return replace(found, dates=found.dates + np.timedelta64(days, "D"))


def _require_room(found: Observations, step: int) -> None:
    first, last = found.dates.min(), found.dates.max()
    days = int((last - first).astype(np.int64))
    require(
        (days // step + 1) * len(found.places.values) <= limits.MAX_OBSERVATIONS,
        f"{found.table.name}: {len(found.places.values):,} places from {first} to {last} are more "
        f"than {limits.MAX_OBSERVATIONS:,} observations, which is the limit",
    )
    distinct = np.unique(found.dates)
    for gap in np.flatnonzero(np.diff(distinct) > np.timedelta64(366, "D"))[:1]:
        log.warning(
            "%s has no date between %s and %s; is a year mistyped?",
            found.table.name,
            distinct[gap],
            distinct[gap + 1],
        )


def _without_early_reports(found: Observations) -> Observations:
    """A value that was published before its week had ended is not that week's."""
    if found.published is None or not (early := found.published < found.dates).any():
        return found
    first = int(np.argmax(early))
    fault = (
        f"{found.position(first)}: published on {found.published[first]}, "
        f"before its period ended on {found.dates[first]}"
    )
    require(not early.all(), f"{fault}, like every other row")
    log.warning("%s; %d such partial values are left out", fault, early.sum())
    return found.take(~early)


def _increments(totals: _Reports, step: int) -> _Reports:
    """Differences of running totals. One changes whenever either of its two totals is revised."""
    releases, release = np.unique(totals.published, return_inverse=True)
    start, width = totals.dates.min(), int(totals.places.max()) + 1
    cells = (totals.dates - start).astype(np.int64) // step * width + totals.places
    keys = cells * len(releases) + release
    order, period = np.argsort(keys), width * len(releases)
    keys, values = keys[order], totals.values[order]

    def known_total(wanted: Ints) -> Floats:
        at = np.searchsorted(keys, wanted, side="right") - 1
        same_cell = (at >= 0) & (keys[at] // len(releases) == wanted // len(releases))
        return np.where(same_cell, values[at], np.nan)

    events = np.union1d(keys, keys + period)
    return _Reports(
        dates=start + (events // period * step).astype("timedelta64[D]"),
        places=events // len(releases) % width,
        published=releases[events % len(releases)],
        values=known_total(events) - known_total(events - period),
    )


def _with_zeros(records: _Reports, step: int, versioned: bool) -> _Reports:
    """Add a zero for each absent row, published with the first release that reaches its date."""
    start, places = records.dates.min(), np.unique(records.places)
    period = (records.dates - start).astype(np.int64) // step
    dates = start + (step * np.arange(period.max() + 1)).astype("timedelta64[D]")
    first = dates
    if versioned:
        first = np.full(len(dates), records.published.max())
        np.minimum.at(first, period, records.published)
        first = np.minimum.accumulate(first[::-1])[::-1]
    absent = np.ones((len(dates), len(places)), dtype=bool)
    on_time = records.published <= first[period]
    absent[period[on_time], np.searchsorted(places, records.places[on_time])] = False
    row, column = np.nonzero(absent)
    zeros = _Reports(dates[row], places[column], first[row], np.zeros(len(row)))
    return _Reports(*map(np.append, vars(records).values(), vars(zeros).values()))


def with_total(versions: Versions, parts: Ints, total: int) -> Versions:
    """Add a place that is the sum of others in every version, and a gap where one of them is."""
    kept = np.isin(versions.locations, parts)
    if not kept.any() or total in versions.locations:
        return versions
    dates, places = versions.dates[kept], versions.locations[kept]
    values, published = versions.values[kept], versions.published[kept]
    revises = np.append(False, (dates[1:] == dates[:-1]) & (places[1:] == places[:-1]))
    amounts = np.column_stack([np.nan_to_num(values), ~np.isnan(values)])
    changes = amounts - revises[:, None] * np.roll(amounts, 1, axis=0)
    order = np.lexsort((published, dates))
    dates, published = dates[order], published[order]
    # Each date is summed on its own, so that no later value leaves a rounding error in it.
    by_date = np.split(changes[order], np.flatnonzero(dates[1:] != dates[:-1]) + 1)
    sums, counts = np.concatenate([part.cumsum(axis=0) for part in by_date]).T
    last = np.append((dates[1:] != dates[:-1]) | (published[1:] != published[:-1]), True)
    joined = Versions.from_records(
        versions.step,
        np.append(versions.dates, dates[last]),
        np.append(versions.locations, np.full(last.sum(), total)),
        np.append(versions.published, published[last]),
        np.append(versions.values, np.where(counts == len(parts), sums, np.nan)[last]),
    )
    return replace(joined, releases=versions.releases)
