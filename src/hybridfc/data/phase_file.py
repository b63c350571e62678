"""A user's table of phases, for phase-informed BMA."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hybridfc.ensemble.phases import PHASES, PhaseLabels
from hybridfc.formats.tables.dates import parse_dates, parse_moments
from hybridfc.formats.tables.options import ReadOptions
from hybridfc.formats.tables.places import parse_places
from hybridfc.formats.tables.read import read_table
from hybridfc.formats.tables.table import Table
from hybridfc.formats.tables.times import is_latest_of_its_day

log = logging.getLogger(__name__)


def read_phases(path: str | None, read: Mapping[str, Any] | None = None) -> PhaseLabels | None:
    """Read the columns `date` and `phase`, and perhaps `location` and `as_of`; None if no path.

    A label is used from its date on, and not before its `as_of`. `read` holds the fields of
    `ReadOptions`.
    """
    if path is None:
        return None
    given = {name: value for name, value in (read or {}).items() if value is not None}
    table = read_table(Path(path), ReadOptions(**given, prefix="model.phases.read."))
    dates = known = parse_dates(
        table, table.require("date", "week_end", "target_end_date", "start")
    )
    if as_of := table.find("as_of"):
        moments = parse_moments(table, as_of)
        known = np.maximum(dates, moments.astype("datetime64[D]"))
    else:
        log.warning("%s has no as_of column: labels made in hindsight flatter a backtest", path)
    place = table.find("location", "fips", "place")
    if place is None:
        _refuse_unread_columns(table)
    locations = (
        parse_places(table, place).expand().astype(str) if place else np.full(len(table), "")
    )
    if as_of:
        kept = is_latest_of_its_day(moments, locations, dates)
        table, locations, dates, known = table.take(kept), locations[kept], dates[kept], known[kept]
    labels = PhaseLabels(locations, dates, known, _parse_phases(table))
    _refuse_conflicts(table, labels)
    return labels


def _parse_phases(table: Table) -> np.ndarray:
    column = table.require("phase")
    cells = table.cells(column)
    for text in cells.values:
        if text.casefold() not in PHASES:
            raise table.error(cells.first_row(text), column, f"is none of {', '.join(PHASES)}")
    return np.array([text.casefold() for text in cells.values])[cells.codes]


def _refuse_unread_columns(table: Table) -> None:
    """Labels without a place hold for all, so a place column of another name must not pass."""
    if len(table.header) > 2 + bool(table.find("as_of")):
        table.require("location")


def _refuse_conflicts(table: Table, labels: PhaseLabels) -> None:
    first_row: dict[tuple[object, ...], int] = {}
    keys = zip(labels.locations.tolist(), labels.dates.tolist(), labels.known.tolist(), strict=True)
    for row, key in enumerate(keys):
        first = first_row.setdefault(key, row)
        if labels.phases[first] != labels.phases[row]:
            raise table.error(row, table.require("phase"), f"contradicts {table.position(first)}")
