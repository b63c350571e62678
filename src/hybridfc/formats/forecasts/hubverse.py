"""Hubverse model output."""

from dataclasses import fields, replace

import numpy as np

from hybridfc.core.arrays import Days, Floats
from hybridfc.formats.forecasts.rows import (
    ONE_WEEK,
    Rows,
    parse_output_ids,
    parse_output_types,
)
from hybridfc.formats.tables import names
from hybridfc.formats.tables.dates import parse_dates
from hybridfc.formats.tables.layout import is_unnamed
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.places import parse_places
from hybridfc.formats.tables.table import Cells, Table

_ROUND = ("reference_date", "origin_date", "forecast_date", "origin")
_END = ("target_end_date", "target_date", "date")
_LEVEL = ("output_type_id", "quantile", "quantile_level")
_LONGEST_HORIZON = 5000


def is_hubverse(table: Table) -> bool:
    """Whether a table has a date for the round and a horizon or a date for the target."""
    return bool(table.find(*_ROUND) and table.find("horizon", "output_type", *_END))


def read_hubverse(table: Table) -> Rows:
    """Read a submission, or a plainer table of points or quantiles with the same column names."""
    round_column = table.require(*_ROUND)
    issued = parse_dates(table, round_column)
    if round_column != table.find("reference_date", "origin_date"):
        # Only those two have an agreed way to count horizons.
        table.require(*_END)
    horizon, end = _horizons_and_ends(table, issued)
    reference = issued
    if round_column != table.find("reference_date"):
        reference = _next_week_end(issued, end)
        horizon = (end - reference) / ONE_WEEK
    output_type, output_type_id = _outputs(table)
    location, value = table.require(*names.LOCATION), table.require("value")
    target, model = table.find(*names.TARGET), table.find("model_id", "model")
    read = {round_column, location, value, target, model, table.find(*_END), table.find(*_LEVEL)}
    read |= {table.find(name) for name in ("horizon", "output_type", "type", "issued")}
    rows = Rows(
        reference_date=reference,
        target=table.cells(target) if target else Cells.repeated("", len(table)),
        horizon=horizon,
        target_end_date=end,
        location=parse_places(table, location),
        output_type=output_type,
        output_type_id=output_type_id,
        value=parse_numbers(table, value),
        issued=issued,
        model_id=table.cells(model) if model else None,
    )
    unread = [column for column in table.header if column not in read and not is_unnamed(column)]
    return _with_other_tasks(rows, {column: table.cells(column) for column in unread})


def _with_other_tasks(rows: Rows, others: dict[str, Cells]) -> Rows:
    """A further column names a task if it tells rows apart, or says one thing of them all."""
    if others and not rows.to_frame("").drop(columns="value").duplicated().any():
        others = {name: cells for name, cells in others.items() if len(cells.values) == 1}
    own = {field.name for field in fields(Rows)}
    return replace(rows, other_tasks={k: v for k, v in others.items() if k not in own})


def _horizons_and_ends(table: Table, issued: Days) -> tuple[Floats, Days]:
    """Either gives the other. Both are missing for a target such as a season's peak."""
    horizon = np.full(len(table), np.nan)
    if column := table.find("horizon"):
        horizon = parse_numbers(table, column)
        for row in np.flatnonzero((horizon % 1 > 0) | (np.abs(horizon) > _LONGEST_HORIZON))[:1]:
            raise table.error(int(row), column, "is not a whole number of weeks within reason")
    end = issued + (7 * horizon).astype("timedelta64[D]")
    if column := table.find(*_END):
        stated = parse_dates(table, column, optional=True)
        end = np.where(np.isnat(stated), end, stated)
        if not table.find("horizon"):
            horizon = np.floor((end - issued) / ONE_WEEK)
    return horizon, end


def _next_week_end(issued: Days, end: Days) -> Days:
    """A forecast made on a day has not seen the week that ends after it, which is horizon 0."""
    wait = np.where(np.isnat(end), 7, ((end - issued).astype(np.int64) - 1) % 7 + 1)
    return issued + wait.astype("timedelta64[D]")


def _outputs(table: Table) -> tuple[Cells, Cells]:
    kind, level = table.find("output_type", "type"), table.find(*_LEVEL)
    if kind:
        kinds = parse_output_types(table, kind)
    else:
        kinds = Cells.repeated("quantile" if level else "median", len(table))
    if level is None and set(kinds.values) <= {"median", "mean"}:
        return kinds, Cells.repeated("", len(table))
    return kinds, parse_output_ids(table, table.require(*_LEVEL), kinds)
