"""CSV, TSV and their kin."""

import csv
import io
import logging
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from hybridfc.core.errors import InputError, require
from hybridfc.formats.tables import limits
from hybridfc.formats.tables.layout import HEAD_ROWS, extent, find_header, require_shape
from hybridfc.formats.tables.options import DELIMITERS, ReadOptions
from hybridfc.formats.tables.table import Table, one_array

log = logging.getLogger(__name__)

_HEAD_CHARACTERS = 2_000_000
_PADDED_QUOTE = re.compile(r'" +(?=[,;\t|]|$)', re.MULTILINE)


@dataclass(frozen=True)
class _TextRow:
    line: int
    last_line: int
    cells: list[str]


def read_delimited(name: str, text: str, options: ReadOptions) -> Table:
    """Find the delimiter and the header of a text, and read its cells."""
    if '" ' in text:
        text = _PADDED_QUOTE.sub('"', text)
    head = "\n".join(text[:_HEAD_CHARACTERS].split("\n", HEAD_ROWS)[:HEAD_ROWS])
    named = DELIMITERS.get(options.delimiter or "")
    delimiter = named if named and named in head else _find_delimiter(head)
    rows = list(_rows(name, head, delimiter, strict=False))
    header = rows[find_header(name, [row.cells for row in rows])]
    require_shape(name, text.count("\n"), len(header.cells))
    body = "".join(text.split("\n", header.last_line)[header.last_line :])
    padded = ' "' in body and re.search(rf'[\n{delimiter}] +"', f"\n{body}")
    arrays = None if padded else _read_regular(body, delimiter, len(header.cells))
    if arrays is None:
        arrays, lines = _read_irregular(name, text, delimiter, header)
    else:
        lines = header.last_line + 1 + np.arange(len(arrays[0]))
    return Table(name, tuple(header.cells), arrays, lines, options, delimiter)


def read_plain_csv(name: str, content: bytes) -> Table:
    """Read as the hubs do: UTF-8, commas, a header first, and nothing mended."""
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: the text is not UTF-8") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    rows = (row for row in _rows(name, text, ",", strict=False, trim=False) if row.cells)
    header = next(rows, None)
    if header is None:
        raise InputError(f"{name} is empty")
    width = len(header.cells)
    require_shape(name, text.count("\n"), width)
    body = "".join(text.split("\n", header.last_line)[header.last_line :])
    arrays = None if "\n\n" in text else _read_regular(body, ",", width, missing=("", "NA"))
    if arrays is not None:
        lines = header.last_line + 1 + np.arange(len(arrays[0]))
        return Table(name, tuple(header.cells), arrays, lines, delimiter=",")
    starts = []
    for row in rows:
        require(len(row.cells) == width, _ragged(name, row, width))
        starts.append(row.line)
    require(starts, f"{name} has no rows below its header")
    try:
        arrays = _parse(body, ",", width, ("", "NA"), keep_empty_lines=False)
    except pa.ArrowException:
        arrays = None
    if arrays is None or len(arrays[0]) != len(starts):
        raise InputError(f"{name} is not valid CSV: check its quotation marks")
    return Table(name, tuple(header.cells), arrays, np.array(starts), delimiter=",")


def _find_delimiter(head: str) -> str:
    """The character that splits the most rows evenly. Commas come last: numbers hold them too."""

    def even_rows(delimiter: str) -> int:
        try:
            rows = csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True)
            widths = Counter(len(row) for row in islice(rows, HEAD_ROWS) if len(row) > 1)
        except csv.Error:
            return 0
        return max(widths.values(), default=0)

    return max((mark for mark in DELIMITERS.values() if mark in head), key=even_rows, default=",")


def _rows(
    name: str, text: str, delimiter: str, *, strict: bool, trim: bool = True
) -> Iterator[_TextRow]:
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=trim, strict=strict
    )
    line = 1
    try:
        for cells in reader:
            yield _TextRow(line, reader.line_num, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {line}: a quotation mark is not closed, or a cell is far too long"
        ) from None


def _parse(
    body: str, delimiter: str, width: int, missing: tuple[str, ...], *, keep_empty_lines: bool
) -> tuple[pa.Array, ...]:
    columns = [str(number) for number in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(body.encode(errors="replace")),
        arrow_csv.ReadOptions(column_names=columns, use_threads=False, block_size=2**30),
        arrow_csv.ParseOptions(
            delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=not keep_empty_lines
        ),
        arrow_csv.ConvertOptions(
            column_types=dict.fromkeys(columns, pa.string()),
            null_values=list(missing),
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        ),
    )
    return tuple(map(one_array, table.columns))


def _read_regular(
    body: str, delimiter: str, width: int, missing: tuple[str, ...] = ()
) -> tuple[pa.Array, ...] | None:
    """The fast way, for a text with one whole row on each line; None for any other."""
    try:
        arrays = _parse(body, delimiter, width, missing, keep_empty_lines=True)
    except pa.ArrowException:
        return None
    lines = body.count("\n") + (not body.endswith("\n"))
    return arrays if len(arrays[0]) == lines and body.count('"') % 2 == 0 else None


def _read_irregular(
    name: str, text: str, delimiter: str, header: _TextRow
) -> tuple[tuple[pa.Array, ...], np.ndarray]:
    width = len(header.cells)
    require(
        text.count("\n") * width <= limits.MAX_UNTIDY_CELLS,
        f"{name} has uneven rows, padded quotes or line breaks within cells; such a file may have "
        f"at most {limits.MAX_UNTIDY_CELLS:,} cells",
    )
    rows, lines, short = [], [], []
    for row in _rows(name, text, delimiter, strict=True):
        if row.line <= header.line or not extent(row.cells):
            continue
        if extent(row.cells) > width:
            raise InputError(_ragged(name, row, width))
        if 1 < len(row.cells) < extent(header.cells):
            short.append(row)
        rows.append(row.cells[:width] + [""] * (width - len(row.cells)))
        lines.append(row.line)
    if short:
        log.warning(
            "%s; the last cells of %d such rows count as empty",
            _ragged(name, short[0], width),
            len(short),
        )
    arrays = (pa.array([row[number] for row in rows], pa.string()) for number in range(width))
    return tuple(arrays), np.array(lines, dtype=np.int64)


def _ragged(name: str, row: _TextRow, width: int) -> str:
    return f"{name}, line {row.line}: {len(row.cells)} cells, where the header has {width}"
