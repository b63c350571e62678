"""Reading the forecast signal and the further ones."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from hybridfc.core.arrays import Ints
from hybridfc.core.errors import InputError, require
from hybridfc.core.facts import Unit
from hybridfc.core.places import Places
from hybridfc.data.table.caveats import looks_cumulative
from hybridfc.data.table.columns import Columns, select_rows
from hybridfc.data.table.geography import locate
from hybridfc.data.table.observations import Observations, read_observations
from hybridfc.data.table.series import TableSeries, to_series
from hybridfc.data.table.units import in_unit
from hybridfc.formats.tables import names
from hybridfc.formats.tables.read import Source, read_table
from hybridfc.formats.tables.table import Table, listed, quoted

log = logging.getLogger(__name__)

_Settings = TypeVar("_Settings")
_NOT_OPTIONS = ("prefix", "week_end", "hub_week_end")


@dataclass(frozen=True)
class Counting:
    """How a table counts. If `cumulative` is None, the name of the column of values tells."""

    cumulative: bool | None = None
    zeros: bool = False
    unit: Unit = "count"


@dataclass(frozen=True, eq=False)
class FurtherSignal:
    """A column of the main table, or another table."""

    path: Source | None = None
    column: str | None = None
    cumulative: bool | None = None


def settings_from(kind: type[_Settings], option: str, given: object) -> _Settings:
    """A group of options, refusing names that it does not have."""
    known = [field.name for field in fields(kind) if field.name not in _NOT_OPTIONS]  # type: ignore[arg-type]
    if not isinstance(given, Mapping):
        raise InputError(f"{option} takes the options {', '.join(known)}")
    for name in given:
        require(name in known, f"{option} has no option {name!r}, only {', '.join(known)}")
    return kind(**given)


def targets_of(table: Table) -> tuple[str, ...]:
    """The texts in the column that says what each row counts, if there is one."""
    column = table.find(*names.TARGET)
    return table.cells(column).values if column else ()


def rows_of_target(table: Table, target: str | None, signal: str | None) -> Table:
    """The rows of one target, if the table holds several."""
    targets = targets_of(table)
    if len(targets) <= 1:
        return table
    if target is None or target.casefold() not in map(str.casefold, targets):
        fitting = [
            text for text in targets if signal and signal in (text, names.signal_named(text))
        ]
        require(
            len(fitting) == 1,
            f"{table.name} holds {listed(targets)}; choose one with data.target",
        )
        target = fitting[0]
    return select_rows(table, {table.require(*names.TARGET): target})


def read_series(found: Observations, places: Ints, counting: Counting, option: str) -> TableSeries:
    """Index a signal, and warn if it seems to be cumulative without saying so in `option`."""
    cumulative = counting.cumulative
    if cumulative is None:
        label = " ".join([found.value_name, *targets_of(found.table)]).casefold()
        cumulative = bool(re.search(r"(?<![a-z])cum|cumul", label))
        if cumulative:
            log.info("%s: %s is read as running totals", found.table.name, quoted(label))
    series = to_series(found, places, cumulative=cumulative, zeros=counting.zeros)
    versions = series.daily or series.weekly
    if counting.cumulative is None and not cumulative and versions is not None:
        latest = versions.latest(int(np.max(places)) + 1)
        if latest is not None and looks_cumulative(latest.values):
            log.warning(
                "%s: the values hardly ever fall, but were read as new events; if they are "
                "running totals set %s=true, and otherwise false",
                found.table.name,
                option,
            )
    return series


def read_further(
    name: str, given: object, main: Table, columns: Columns, places: Places, counting: Counting
) -> tuple[TableSeries, Unit]:
    """Read one entry of `data.signals`: a column's name, a table, or a `FurtherSignal`."""
    option = f"data.signals.{name}"
    if isinstance(given, Mapping):
        signal = settings_from(FurtherSignal, option, given)
    elif isinstance(given, str) and not Path(given).is_file() and main.find(given):
        signal = FurtherSignal(column=given)
    else:
        signal = FurtherSignal(path=given)
    if signal.path is None:
        table, columns = main, replace(columns, value=signal.column)
        cumulative = counting.cumulative if signal.cumulative is None else signal.cumulative
    else:
        table, cumulative = read_table(signal.path, main.options), signal.cumulative
        columns = replace(columns.found_in(table), value=signal.column)
    found = read_observations(rows_of_target(table, name, name), columns, name)
    found, unit = in_unit(found, counting.unit, None, f"data.signal_units.{name}")
    counting, at = replace(counting, cumulative=cumulative), locate(table, found.places, places)
    return read_series(found, at, counting, f"{option}.cumulative"), unit
