"""A submission's rows as typed tables: making them, joining them, and writing them."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from hybridfc.core.errors import InputError
from hybridfc.hubs.config import MISSING
from hybridfc.submission.validating.cells import numbers

ID = "output_type_id"


def typed(rows: pd.DataFrame, schema: pa.Schema) -> pa.Table:
    """Rows of text or numbers in a hub's types."""
    columns = {}
    for column in schema:
        cells = rows[column.name]
        if not pd.api.types.is_numeric_dtype(cells):
            cells = cells.str.strip() if column.name == "value" else cells
            cells = pa.array(cells.mask(cells == MISSING), pa.string(), from_pandas=True)
        try:
            columns[column.name] = pa.chunked_array(pa.array(cells)).cast(column.type)
        except pa.ArrowException as error:
            raise InputError(f"{column.name} cannot be stored as {column.type}: {error}") from error
    return pa.table(columns, schema)


def joined(tables: Sequence[pa.Table]) -> pa.Table:
    """One table, in which samples that are numbered from 1 go on from those before them."""
    if len(tables) == 1 or ID not in tables[0].column_names:
        return pa.concat_tables(tables)
    parts, used = [], 0
    for table in tables:
        ids = table[ID].cast(pa.string()).to_pandas()
        is_sample = table["output_type"].to_pandas() == "sample"
        serial = numbers(ids[is_sample]).dropna().astype(int) + used
        if used:
            ids.loc[serial.index] = serial.astype(str)
        used = max(used, serial.max()) if len(serial) else used
        column = pa.array(ids, pa.string(), from_pandas=True).cast(table[ID].type)
        parts.append(table.set_column(table.column_names.index(ID), ID, column))
    return pa.concat_tables(parts)


def write_table(table: pa.Table, path: Path, ending: str) -> None:
    """In CSV, text is quoted only in a file that needs it, as for a comma or a place called NA."""
    if ending == "parquet":
        pq.write_table(table, path)
        return
    texts = (column.unique() for column in table.columns if pa.types.is_string(column.type))
    cells = {cell for text in texts for cell in text.to_pylist() if cell}
    needs_quotes = "NA" in cells or any(set(cell) & set(',"\r\n') for cell in cells)
    options = csv.WriteOptions(
        include_header=False, quoting_style="needed" if needs_quotes else "none"
    )
    with path.open("wb") as file:
        file.write(f"{','.join(table.column_names)}\n".encode())
        csv.write_csv(table, file, options)
