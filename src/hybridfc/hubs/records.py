"""One table of a hub's observations as records. A user cannot mend a hub: a bad cell is a gap."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from hybridfc.core.arrays import Bools, Days, Floats
from hybridfc.core.errors import InputError, require
from hybridfc.formats.tables import names
from hybridfc.formats.tables.dates import parse_dates, parse_moments
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.places import parse_places
from hybridfc.formats.tables.table import Cells, Table, listed
from hybridfc.formats.tables.times import is_latest_of_its_day
from hybridfc.hubs.task import HubTask, is_same_target

DATE_COLUMNS = ("target_end_date", "date", "week_end_date", "week_ending_date", "truth_date")

_ColumnParser = Callable[[Table, str], object]


class NotObservedError(InputError):
    """A hub's files hold other targets only."""


@dataclass(frozen=True, eq=False)
class Records:
    """Each row's date, place, value and `as_of`, if there is one. `faults` name the bad cells."""

    dates: Days
    places: Cells
    values: Floats
    as_of: Days | None
    faults: Sequence[str]

    def repeats(self, other: "Records") -> bool:
        """Whether both have the same rows."""
        return (
            np.array_equal(self.values, other.values, equal_nan=True)
            and np.array_equal(self.dates, other.dates)
            and np.array_equal(self.places.expand(), other.places.expand())
        )


def read_records(table: Table, task: HubTask) -> Records:
    """The rows of one target. Those that cannot be dated or placed are left out."""
    table = _rows_of(table, task)
    declared = (task.date_column,) if task.date_column else ()
    day, place = table.require(*declared, *DATE_COLUMNS), table.require(*names.LOCATION)
    value, as_of = table.require("observation", "value"), table.find("as_of")
    if as_of and table.array(as_of).null_count == len(table):
        as_of = None

    def parse(table: Table) -> Records:
        moments = parse_moments(table, as_of) if as_of else None
        dates, places = parse_dates(table, day), parse_places(table, place)
        numbers = numbers_or_gaps(table, value, faults)
        if moments is None:
            return Records(dates, places, numbers, None, faults)
        kept = is_latest_of_its_day(moments, dates, places.codes)
        places, days = Cells(places.codes[kept], places.values), moments.astype("datetime64[D]")
        return Records(dates[kept], places, numbers[kept], days[kept], faults)

    faults: list[str] = []
    with suppress(InputError):
        return parse(table)
    keys: dict[str | None, _ColumnParser] = {
        day: parse_dates,
        place: parse_places,
        as_of: parse_moments,
    }
    for column, parser in keys.items():
        if column:
            table = table.take(sound_rows(table, column, parser, faults))
            require(len(table), faults[0] if faults else f"{table.name} has no rows")
    return parse(table)


def numbers_or_gaps(table: Table, column: str, faults: list[str]) -> Floats:
    """A column's numbers, with NaN for the cells that hold none, of which `faults` is told."""
    with suppress(InputError):
        return parse_numbers(table, column, faults.append)
    sound = sound_rows(table, column, _numbers_with_points, faults)
    numbers = np.full(len(table), np.nan)
    if sound.any():
        numbers[sound] = parse_numbers(table.take(sound), column, faults.append)
    return numbers


def _numbers_with_points(table: Table, column: str) -> Floats:
    """Alone, a cell such as 1,5 can be read; among a hub's other numbers it cannot."""
    require(not any("," in text for text in table.cells(column).values), "a comma")
    return parse_numbers(table, column, lambda _: None)


def _rows_of(table: Table, task: HubTask) -> Table:
    if column := table.find("target", "target_id"):
        targets, key = table.cells(column), names.name_key(task.target)
        rows = targets.where(lambda t: names.name_key(t) == key or is_same_target(t, task.target))
        if not rows.any():
            raise NotObservedError(
                f"{table.name} has no observation of {task.target!r}, "
                f"only of {listed(targets.values)}"
            )
        table = table.take(rows)
    for stratum in filter(None, map(table.find, task.strata)):
        require(
            len(table.cells(stratum).values) <= 1,
            f"{table.name} splits {task.target!r} by {stratum}; "
            "pick out one series and use data=table",
        )
    return table


def sound_rows(table: Table, column: str, parse: _ColumnParser, faults: list[str]) -> Bools:
    """The rows whose cell can be parsed. Adds a sentence to `faults` if there are others."""

    def refused(texts: Sequence[str]) -> list[str]:
        cells, lines = (pa.array(texts, pa.string()),), table.lines[: len(texts)]
        try:
            parse(replace(table, header=(column,), arrays=cells, lines=lines), column)
        except InputError:
            half = len(texts) // 2
            return refused(texts[:half]) + refused(texts[half:]) if half else list(texts)
        return []

    cells = table.cells(column)
    bad = cells.where(set(refused(cells.values)).__contains__)
    if bad.any():
        faults.append(str(table.error(int(bad.argmax()), column, "cannot be read")))
    return ~bad
