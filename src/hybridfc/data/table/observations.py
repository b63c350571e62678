"""A long or wide table as one record per place, date and day of publication."""

import logging
from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hybridfc.core.arrays import Bools, Days, Floats, Ints
from hybridfc.core.errors import InputError, require
from hybridfc.data.table.columns import (
    Columns,
    as_of_column,
    date_column,
    holds,
    holds_weeks,
    place_column,
    spare_columns,
    value_column,
)
from hybridfc.formats.tables import names
from hybridfc.formats.tables.dates import header_dates, parse_dates, parse_moments
from hybridfc.formats.tables.layout import is_unnamed
from hybridfc.formats.tables.numbers import parse_number_columns, parse_numbers
from hybridfc.formats.tables.options import DUPLICATES
from hybridfc.formats.tables.places import header_places, parse_places
from hybridfc.formats.tables.table import Cells, Table, cell_text, listed, quoted
from hybridfc.formats.tables.times import is_latest_of_its_day
from hybridfc.formats.tables.weeks import numbered_weeks, with_year_in_week

log = logging.getLogger(__name__)

ONLY_PLACE = "all"


@dataclass(frozen=True, eq=False)
class Observations:
    """Values as a table gives them, with each one's row in that table.

    `published` is None if the table has no versions. A wide table has no `value_name`, or no
    `date_name`. `day_of_week` says which day of a week names it, if the table shows that.
    """

    table: Table
    rows: Ints
    places: Cells
    dates: Days
    published: Days | None
    values: Floats
    date_name: str = ""
    value_name: str = ""
    day_of_week: Literal["first", "last"] | None = None

    def take(self, keep: Bools | Ints) -> "Observations":
        """Some of the records."""
        return replace(
            self,
            rows=self.rows[keep],
            places=Cells(self.places.codes[keep], self.places.values),
            dates=self.dates[keep],
            published=None if self.published is None else self.published[keep],
            values=self.values[keep],
        )

    def position(self, record: int) -> str:
        """The file and the line of a record."""
        return f"{self.table.name}, {self.table.position(int(self.rows[record]))}"


def read_observations(table: Table, columns: Columns, signal: str | None = None) -> Observations:
    """Read a long table, or one with a column per date or per place."""
    if columns.date is None and len(header_dates(table)) > 1:
        found = _read_date_columns(table, columns)
    elif day := date_column(table := with_year_in_week(table), columns):
        named = "last" if holds_weeks(table, day) else names.day_of_week_named(day)
        found = replace(_read_date_rows(table, columns, day, signal), day_of_week=named)
    else:
        raise columns.missing(table, "date")
    require(not np.isnan(found.values).all(), f"{table.name} has no values")
    return _last_of_each_day(_without_duplicates(found, columns))


def _read_date_columns(table: Table, columns: Columns) -> Observations:
    dates = header_dates(table)
    _require_distinct(table, set(dates))
    as_of = as_of_column(table, columns)
    spare = spare_columns(table, {*dates, as_of})
    place = place_column(table, columns)
    if place is None and (len(spare) > 1 or (table.header[0] in dates and not spare)):
        raise columns.missing(table, "location")
    place = place or (spare[0] if spare else table.header[0])
    _note_layout(table, "a column per date", spare, places=place, versions=as_of)
    places = parse_places(table, place)
    rows = np.repeat(np.arange(len(table)), len(dates))
    return Observations(
        table=table,
        rows=rows,
        places=Cells(places.codes[rows], places.values),
        dates=np.tile(np.array(list(dates.values()), dtype="datetime64[D]"), len(table)),
        published=parse_moments(table, as_of)[rows] if as_of else None,
        values=parse_number_columns(table, list(dates)).ravel(),
        day_of_week="last" if numbered_weeks(list(dates)) else None,
    )


def _read_date_rows(table: Table, columns: Columns, day: str, signal: str | None) -> Observations:
    as_of = as_of_column(table, columns)
    as_of = None if as_of == day else as_of
    place = place_column(table, columns)
    value = value_column(table, columns, signal)
    spare = spare_columns(table, {day, as_of, place, value, table.find(*names.TARGET)})
    dates, published = parse_dates(table, day), parse_moments(table, as_of) if as_of else None
    if place is None and len(np.unique(dates)) < len(dates):
        words = [column for column in spare if holds(table, column) == "text"]
        if len(words) > 1:
            raise columns.missing(table, "location")
        place = next(iter(words), None)
    numeric = [column for column in spare if holds(table, column) == "numbers"]
    if place is None and value is None and numeric:
        spare = [column for column in spare if column not in numeric]
        _note_layout(table, "a column per place", spare, dates=day, versions=as_of)
        return _read_place_columns(table, numeric, day, dates, published)
    if value is None:
        if len(numeric) != 1 or _names_another_signal(numeric[0], signal):
            raise columns.missing(table, "value")
        value = numeric[0]
    _note_layout(
        table, "a row per value", spare, places=place, dates=day, values=value, versions=as_of
    )
    return Observations(
        table=table,
        rows=np.arange(len(table)),
        places=parse_places(table, place) if place else Cells.repeated(ONLY_PLACE, len(table)),
        dates=dates,
        published=published,
        values=parse_numbers(table, value),
        date_name=day,
        value_name=value,
    )


def _read_place_columns(
    table: Table, columns: list[str], day: str, dates: Days, published: Days | None
) -> Observations:
    _require_distinct(table, set(columns))
    places = header_places(table, columns)
    rows = np.repeat(np.arange(len(table)), len(columns))
    return Observations(
        table=table,
        rows=rows,
        places=Cells(np.tile(places.codes, len(table)), places.values),
        dates=dates[rows],
        published=None if published is None else published[rows],
        values=parse_number_columns(table, columns).ravel(),
        date_name=day,
    )


def _require_distinct(table: Table, used: set[str]) -> None:
    for column, count in Counter(table.header).items():
        if column in used:
            require(count == 1, f"{table.name} has more than one column {quoted(column)}")
            require(not is_unnamed(column), f"{table.name} has a column of numbers with no name")


def _names_another_signal(column: str, signal: str | None) -> bool:
    return signal in names.SIGNALS and names.signal_named(column) not in (None, signal)


def _note_layout(table: Table, shape: str, spare: list[str], **roles: str | None) -> None:
    named = (f"{role} in {quoted(column)}" for role, column in roles.items() if column)
    log.debug("%s: read as %s, with %s", table.name, shape, ", ".join(named))
    if unused := [column for column in spare if column not in roles.values()]:
        # A further signal may come from one of these, so the note is of this series alone.
        value = roles.get("values")
        series = f"the series in {quoted(value)}" if value else "this series"
        log.info("%s: %s does not use %s", table.name, series, listed(unused))


def _last_of_each_day(found: Observations) -> Observations:
    if found.published is None:
        return found
    latest = is_latest_of_its_day(found.published, found.places.codes, found.dates)
    return replace(found, published=found.published.astype("datetime64[D]")).take(latest)


def _without_duplicates(found: Observations, columns: Columns) -> Observations:
    keys = [found.dates.astype(np.int64), found.places.codes]
    if found.published is not None:
        keys.append(found.published.astype(np.int64))
    order = np.lexsort(keys)
    repeats = np.append(False, np.all([np.diff(key[order]) == 0 for key in keys], axis=0))
    if not repeats.any():
        return found
    found, starts = found.take(order), np.flatnonzero(~repeats)
    rule = found.table.options.duplicates
    if rule == "sum":
        return replace(found.take(starts), values=np.add.reduceat(found.values, starts))
    if rule is None:
        _refuse_conflicts(found, repeats, columns)
        first = found.position(int(np.argmax(repeats)))
        log.warning("%s: repeats a value; %d such repeats count once", first, repeats.sum())
    return found.take(np.append(starts[1:], len(order)) - 1 if rule == "last" else starts)


def _refuse_conflicts(found: Observations, repeats: Bools, columns: Columns) -> None:
    table, values = found.table, found.values
    differs = ~np.isclose(values, np.roll(values, 1), rtol=0, atol=0, equal_nan=True)
    for record in np.flatnonzero(repeats & differs)[:1]:
        earlier, later = int(found.rows[record - 1]), int(found.rows[record])
        place = found.places.values[found.places.codes[record]]
        both = " and ".join(cell_text(value) or "nothing" for value in values[[record - 1, record]])
        advice = f"set {table.options.spell('duplicates', *DUPLICATES)}"
        apart = [
            column
            for column in spare_columns(table, {found.value_name, found.date_name})
            if table.array(column)[earlier] != table.array(column)[later]
        ]
        if not found.value_name or place == ONLY_PLACE:
            advice += f", or {columns.spell('location')} if a column holds the places"
        elif apart:
            advice += (
                f"; they differ in {quoted(apart[0])}, so perhaps {columns.spell('location')}, "
                f"{columns.spell('as_of')} or {columns.spell_filter(apart[0])}"
            )
        raise InputError(
            f"{found.position(record)}: a conflicting duplicate of {table.position(earlier)}, with "
            f"{both} for {quoted(place)} on {found.dates[record]}; {advice}"
        )
