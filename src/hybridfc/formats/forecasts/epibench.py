"""Point forecasts as EpiBench (Srivastava et al. 2021) keeps them: a column per target day."""

from pathlib import Path

import numpy as np

from hybridfc.formats.forecasts.rows import ONE_WEEK, Rows, week_one_end
from hybridfc.formats.tables.layout import is_unnamed
from hybridfc.formats.tables.numbers import parse_number_columns
from hybridfc.formats.tables.places import parse_places
from hybridfc.formats.tables.table import Cells, Table

DAY_ZERO = np.datetime64("2020-01-22")


def _columns(table: Table) -> list[str]:
    return [column for column in table.header if not is_unnamed(column) and column != "id"]


def is_epibench(table: Table) -> bool:
    """Whether a table has a place and then day numbers for its columns."""
    days = _columns(table)[1:]
    return bool(days) and all(day.isdecimal() and len(day) <= 4 for day in days)


def read_epibench(table: Table) -> Rows:
    """Read a file. Its first day is that of issue, and holds no forecast."""
    place, issue_day, *days = _columns(table)
    places = parse_places(table, place)
    rows = len(table) * len(days)
    issued = np.full(rows, DAY_ZERO + np.timedelta64(int(issue_day), "D"))
    end = np.tile(DAY_ZERO + np.array([int(day) for day in days], "timedelta64[D]"), len(table))
    reference = np.repeat(week_one_end(issued[:1]), rows)
    return Rows(
        reference_date=reference,
        target=Cells.repeated(_target(Path(table.name)), rows),
        horizon=np.floor((end - reference) / ONE_WEEK),
        target_end_date=end,
        location=Cells(np.repeat(places.codes, len(days)), places.values),
        output_type=Cells.repeated("median", rows),
        output_type_id=Cells.repeated("", rows),
        value=parse_number_columns(table, days).ravel(),
        issued=issued,
    )


def _target(path: Path) -> str:
    """Only the task's folder, such as state-death, says what a file forecasts."""
    outcome = path.absolute().parent.parent.name.rpartition("-")[2]
    return f"wk inc {outcome}" if outcome in ("case", "death") else ""
