"""Finding the table among the rows of a sheet or a text file."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hybridfc.core.arrays import Bools, Ints
from hybridfc.core.errors import InputError, require
from hybridfc.formats.tables import limits
from hybridfc.formats.tables.dates import is_date
from hybridfc.formats.tables.names import KNOWN, TOTAL, name_key
from hybridfc.formats.tables.numbers import is_number
from hybridfc.formats.tables.table import Table, cell_text, is_text, quoted

log = logging.getLogger(__name__)

HEAD_ROWS = 60


def require_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large."""
    require(
        columns <= limits.MAX_COLUMNS,
        f"{name} has {columns:,} columns; the limit is {limits.MAX_COLUMNS:,}",
    )
    require(rows <= limits.MAX_ROWS, f"{name} has {rows:,} rows; the limit is {limits.MAX_ROWS:,}")
    require(
        rows * columns <= limits.MAX_CELLS,
        f"{name} has {rows * columns:,} cells; the limit is {limits.MAX_CELLS:,}",
    )


def extent(row: Sequence[str]) -> int:
    """The number of cells up to the last one that is not empty."""
    return next((end for end in range(len(row), 0, -1) if row[end - 1].strip()), 0)


def find_header(name: str, head: Sequence[Sequence[str]]) -> int:
    """Which of the first rows names the columns.

    A title is narrower than the table. Of the rows that are wide enough, the header is the one
    with the most familiar names, or else the first.
    """
    filled = {number: sum(bool(cell.strip()) for cell in row) for number, row in enumerate(head)}
    rows = [number for number, count in filled.items() if count > 1]
    if not rows:
        raise InputError(
            f"{name} has only one column" if any(filled.values()) else f"{name} is empty"
        )
    usual = median_low(filled[number] for number in rows)
    wide = [number for number in rows if filled[number] >= usual - 1]
    uncommented = [number for number in wide if not head[number][0].lstrip().startswith("#")]

    def familiar_names(number: int) -> int:
        return len(KNOWN.intersection(map(name_key, head[number][:30])))

    best = max(wide, key=familiar_names)
    first = (uncommented or wide)[0]
    header = best if familiar_names(best) > max(familiar_names(first), 1) else _widest(head, first)
    if above := sum(filled[number] > 0 for number in range(header)):
        log.info("%s: skipped what stands above the header (lines: %d)", name, above)
    return header


def _widest(head: Sequence[Sequence[str]], first: int) -> int:
    """Pass over a title that is just one cell narrower than all that follows it."""
    later = [number for number in range(first + 1, len(head)) if extent(head[number]) > 1]
    if later and min(extent(head[number]) for number in later) > len(head[first]):
        return later[0]
    return first


def tidy(table: Table) -> Table:
    """Trim the cells, and leave out empty rows and columns, repeated headers and footnotes."""
    arrays = [pc.utf8_trim_whitespace(array) if is_text(array) else array for array in table.arrays]
    header = [" ".join(column.split()) for column in table.header]
    filled = [_filled(array) for array in arrays]
    kept = [number for number, column in enumerate(header) if column or filled[number].any()]
    require(kept, f"{table.name} is empty")
    table = replace(
        table,
        header=tuple(header[number] or unnamed(number) for number in kept),
        arrays=tuple(arrays[number] for number in kept),
    )
    counts = np.sum([filled[number] for number in kept], axis=0)
    keep = (counts > 0) & ~_repeats_header(table)
    keep &= ~_footnotes(table, counts, filled[kept[0]])
    require(keep.any(), f"{table.name} has no rows below its header")
    return table.take(keep)


def unnamed(position: int) -> str:
    """What a column without a name is called."""
    return f"Unnamed: {position}"


def is_unnamed(column: str) -> bool:
    """Whether a column had no name, in the file or when pandas read it."""
    return column.startswith("Unnamed: ")


def _filled(array: pa.Array) -> Bools:
    if is_text(array):
        return pc.binary_length(array).to_numpy(zero_copy_only=False) > 0
    if not array.null_count and not pa.types.is_floating(array.type):
        return np.ones(len(array), dtype=bool)
    return ~array.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)


def _repeats_header(table: Table) -> Bools:
    """Files that were joined end to end repeat their header."""
    repeats = np.ones(len(table), dtype=bool)
    for column, array in zip(table.header, table.arrays, strict=True):
        if not is_text(array) or not repeats.any():
            return np.zeros(len(table), dtype=bool)
        name = "" if is_unnamed(column) else column
        repeats &= pc.fill_null(pc.equal(array, name), False).to_numpy(zero_copy_only=False)
    return repeats


def _footnotes(table: Table, counts: Ints, first_filled: Bools) -> Bools:
    """A last row of totals, and rows below the data with a remark in the first column alone."""
    notes = np.zeros(len(table), dtype=bool)
    full = np.flatnonzero(counts > 1)
    if not len(full) or not is_text(table.arrays[0]):
        return notes

    def first_cell(row: int) -> str:
        return cell_text(table.arrays[0][int(row)].as_py())

    last = full[-1]
    if len(full) > 1 and name_key(first_cell(last)) in TOTAL:
        # Where the rows are places, a total with all its cells is one more place.
        notes[last] = counts[last] < counts[full[:-1]].min() or is_date(first_cell(full[-2]))
    for row in last + np.flatnonzero(first_filled[last:] & (counts[last:] == 1))[:HEAD_ROWS]:
        text, above = first_cell(row), first_cell(last)
        is_code = text.isupper() and above.isupper() and len(text) == len(above)
        notes[row] = not (is_code or is_date(text) or is_number(text))
    for row in np.flatnonzero(notes).tolist():
        where = f"{table.name}, {table.position(row)}"
        log.warning("%s: skipped %s, which is below the data", where, quoted(first_cell(row)))
    return notes
