"""A table that is split into the files of a folder, as Arrow and the hubverse do it."""

import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from hybridfc.core.errors import require
from hybridfc.formats.tables.layout import require_shape
from hybridfc.formats.tables.options import DETECT, ReadOptions
from hybridfc.formats.tables.read import read_table
from hybridfc.formats.tables.table import Table

ENDING = re.compile(r"(\.(gz|snappy|zstd))?\.(csv|tsv|parquet|pqt|xlsx?|ods)(\.gz)?$", re.I)


def table_files(folder: Path) -> list[Path]:
    """The tables anywhere below a folder, apart from hidden files and Excel's lock files."""
    found = sorted(
        file
        for file in folder.rglob("*")
        if ENDING.search(file.name)
        and file.is_file()
        and not any(part[0] in ".~" for part in file.relative_to(folder).parts)
    )
    require(found, f"{folder} holds no CSV, Excel or parquet file")
    return found


def read_dataset(path: Path, options: ReadOptions = DETECT) -> Table:
    """A file, or all files of a folder. A sub-folder named COLUMN=VALUE adds that column."""
    if not path.is_dir():
        return read_table(path, options)
    parts = [with_partitions(read_table(file, options), file, path) for file in table_files(path)]
    first = parts[0]
    for part in parts:
        require(
            sorted(part.header) == sorted(first.header),
            f"{part.name} does not have the columns of {first.name}",
        )
    rows = sum(map(len, parts))
    require_shape(str(path), rows, len(first.header))
    arrays = tuple(_joined(parts, column) for column in first.header)
    return Table(str(path), first.header, arrays, 1 + np.arange(rows), options)


def with_partitions(table: Table, file: Path, root: Path) -> Table:
    """Add the columns that a partitioned data set keeps in its folders' names."""
    for folder in file.relative_to(root).parts[:-1]:
        column, is_partition, value = map(unquote, folder.partition("="))
        if is_partition and not table.find(column):
            cells = pa.repeat(value, len(table))
            table = replace(table, header=(*table.header, column), arrays=(*table.arrays, cells))
    return table


def _joined(parts: list[Table], column: str) -> pa.Array:
    arrays = [part.array(column) for part in parts]
    if len({array.type for array in arrays}) > 1:
        arrays = [pa.array(part.text(column), pa.large_string()) for part in parts]
    return pa.concat_arrays(arrays)
