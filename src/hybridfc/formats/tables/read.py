"""The one path by which users' tables are read, whatever their format."""

from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from hybridfc.core.errors import InputError
from hybridfc.formats.tables.delimited import read_delimited
from hybridfc.formats.tables.encoding import decode
from hybridfc.formats.tables.layout import require_shape, tidy
from hybridfc.formats.tables.options import DETECT, ReadOptions
from hybridfc.formats.tables.parquet import PARQUET, read_parquet
from hybridfc.formats.tables.table import Table, cell_text, one_array
from hybridfc.formats.tables.unzip import ZIP, read_bytes
from hybridfc.formats.tables.workbook import read_workbook, typed_or_text
from hybridfc.system.folders import user_path

Source: TypeAlias = str | Path | pd.DataFrame

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(source: Source, options: ReadOptions = DETECT) -> Table:
    """Read CSV, TSV, Excel or parquet, gzipped or not, or a DataFrame.

    The format is told from the content. Cells are trimmed, and titles and empty rows left out.
    """
    if isinstance(source, pd.DataFrame):
        return tidy(_read_frame(source, options))
    return read_content(str(source), read_bytes(user_path(str(source))), options)


def read_content(name: str, content: bytes, options: ReadOptions) -> Table:
    """Like `read_table`, for the unzipped bytes of a file that messages call `name`."""
    if content.startswith(PARQUET):
        return tidy(_read_parquet(name, content, options))
    if content.startswith((ZIP, _OLD_EXCEL)):
        return tidy(read_workbook(name, content, options))
    return tidy(read_delimited(name, decode(name, content, options), options))


def _read_parquet(name: str, content: bytes, options: ReadOptions) -> Table:
    return from_arrow(name, read_parquet(name, content), options)


def from_arrow(name: str, table: pa.Table, options: ReadOptions, first_row: int = 1) -> Table:
    """The rows of a parquet file from `first_row` on, as they are stored."""
    try:
        kept = [at for at, field in enumerate(table.schema) if "__index_level_" not in field.name]
        header = tuple(table.field(at).name for at in kept)
        arrays = tuple(_plain(table.column(at)) for at in kept)
    except (pa.ArrowException, ValueError) as error:
        raise InputError(f"{name} holds text that is not UTF-8, or too much of it") from error
    return Table(name, header, arrays, first_row + np.arange(table.num_rows), options)


def _plain(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    array = one_array(column) if isinstance(column, pa.ChunkedArray) else column
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if pa.types.is_string_view(array.type) or pa.types.is_binary(array.type):
        return array.cast(pa.large_string())
    return array


def _read_frame(frame: pd.DataFrame, options: ReadOptions) -> Table:
    name = "the DataFrame"
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True, names=[n or "" for n in frame.index.names])
    require_shape(name, *frame.shape)
    header = tuple(cell_text(column) for column in frame.columns)
    arrays = tuple(_read_series(frame.iloc[:, at]) for at in range(len(header)))
    return Table(name, header, arrays, 1 + np.arange(len(frame)), options)


def _read_series(series: pd.Series) -> pa.Array:
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.end_time
    try:
        return _plain(pa.array(series, from_pandas=True))
    except (pa.ArrowException, OverflowError):
        return typed_or_text(series.astype(object).where(series.notna(), "").tolist())
