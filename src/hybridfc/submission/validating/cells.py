"""A submission's cells as a hub sees them: as text, with nothing repaired."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hybridfc.core.arrays import Ints
from hybridfc.core.errors import InputError, require
from hybridfc.formats.tables.delimited import read_plain_csv
from hybridfc.formats.tables.parquet import read_parquet
from hybridfc.formats.tables.unzip import read_bytes
from hybridfc.hubs.config import MISSING
from hybridfc.hubs.hubverse import ISO_DATE
from hybridfc.submission.findings import some

_NUMBER = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"


@dataclass(frozen=True, eq=False)
class SubmissionCells:
    """`text` is indexed by row number. A CSV file has no `stored_types`."""

    text: pd.DataFrame
    stored_types: Mapping[str, pa.DataType]


def read_cells(path: Path, ending: str) -> SubmissionCells:
    """A CSV, parquet or Arrow file, which may be gzipped."""
    content = read_bytes(path)
    if ending == "csv":
        return csv_cells(path.name, content)
    read = read_parquet if ending == "parquet" else _read_arrow
    return stored_cells(path.name, read(path.name, content))


def stored_cells(name: str, table: pa.Table) -> SubmissionCells:
    """The cells of a table whose columns have types."""
    stored = dict(zip(table.column_names, table.schema.types, strict=True))
    return SubmissionCells(_as_text(name, table, np.arange(len(table)) + 1), stored)


def csv_cells(name: str, content: bytes) -> SubmissionCells:
    """The cells of CSV text, by line."""
    table = read_plain_csv(name, content)
    return SubmissionCells(
        _as_text(name, pa.table(list(table.arrays), list(table.header)), table.lines), {}
    )


def _read_arrow(name: str, content: bytes) -> pa.Table:
    try:
        table = pa.ipc.open_file(pa.BufferReader(content)).read_all()
        table.validate(full=True)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"cannot read the Arrow file {name}: it is damaged") from error
    return table


def _as_text(name: str, table: pa.Table, rows: Ints) -> pd.DataFrame:
    repeated = [column for column, count in Counter(table.column_names).items() if count > 1]
    require("" not in repeated, f"{name} has columns without a name; the header must be line 1")
    require(not repeated, f"{name} has more than one column {some(repeated)}")
    try:
        columns = [column.cast(pa.string()).fill_null(MISSING) for column in table.columns]
    except pa.ArrowException as error:
        raise InputError(f"{name} has a column of neither text, numbers nor dates") from error
    return pa.table(columns, table.column_names).to_pandas().set_axis(rows)


def numbers(cells: pd.Series) -> pd.Series:
    """The cells as finite numbers, NaN where they are none. Hubs allow a number to be padded."""
    text = pc.utf8_trim(pa.array(cells, pa.large_string()), " \t")
    text = pc.if_else(pc.match_substring_regex(text, f"^{_NUMBER}$"), text, None)
    values = text.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return pd.Series(np.where(np.isfinite(values), values, np.nan), cells.index)


def days(cells: pd.Series) -> pd.Series:
    """ISO dates as days since 1970, NaN where a cell is not one."""
    iso = cells.where(cells.str.fullmatch(ISO_DATE))
    dates = pd.to_datetime(iso, format="%Y-%m-%d", errors="coerce").dt.as_unit("s")
    return (dates - pd.Timestamp(0).as_unit("s")).dt.days.astype(float)
