"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from hybridfc.core.errors import InputError, require
from hybridfc.formats.tables import limits
from hybridfc.formats.tables.layout import HEAD_ROWS, find_header, require_shape
from hybridfc.formats.tables.options import ReadOptions
from hybridfc.formats.tables.table import Table, cell_text, listed
from hybridfc.formats.tables.unzip import ZIP, ZIP_ERRORS, require_size

_CELL_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^>]*(?<!/)>""")


def read_workbook(name: str, content: bytes, options: ReadOptions) -> Table:
    """The table on the chosen sheet, or on the only one that holds a table."""
    try:
        _check_size(name, content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheet = workbook.get_sheet_by_name(_choose_sheet(name, workbook, options))
        rows = sheet.to_python(skip_empty_area=False)
    except (CalamineError, *ZIP_ERRORS) as error:
        raise InputError(f"cannot read the workbook {name}: {error}") from error
    top = find_header(name, [[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]])
    require_shape(name, len(rows), len(rows[top]))
    body = rows[top + 1 :]
    arrays = tuple(typed_or_text([row[at] for row in body]) for at in range(len(rows[top])))
    header = tuple(cell_text(cell) for cell in rows[top])
    return Table(name, header, arrays, top + 2 + np.arange(len(body)), options)


def typed_or_text(cells: Sequence[object]) -> pa.Array:
    """A column of numbers if it holds nothing else; otherwise one of text."""
    if all(cell == "" or type(cell) in (int, float) for cell in cells):
        return pa.array([None if cell == "" else cell for cell in cells], pa.float64())
    return pa.array([_text(cell) for cell in cells], pa.string())


def _text(cell: object) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat().removesuffix("T00:00:00")
    text = cell_text(cell)
    # An exponent shows that the point in a number such as 1.234 does not separate thousands.
    return f"{text}e0" if isinstance(cell, float) and text[-4:-3] == "." else text


def _check_size(name: str, content: bytes) -> None:
    """Sheets are read into a full grid, which one stray cell far away would make huge."""
    require_size(name, len(content), limits.MAX_WORKBOOK_BYTES)
    if not content.startswith(ZIP):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        require_size(name, sum(member.file_size for member in members), limits.MAX_WORKBOOK_BYTES)
        for member in members:
            if "worksheets/" in member.filename:
                require(
                    _grid_size(archive.read(member)) <= limits.MAX_UNTIDY_CELLS,
                    f"a sheet of {name} spans more than {limits.MAX_UNTIDY_CELLS:,} cells, "
                    "which is the limit; delete stray cells, or save it as CSV",
                )


def _grid_size(sheet: bytes) -> int:
    letters, rows = set(), 0
    for address in _CELL_ADDRESS.finditer(sheet):
        letters.add(address[1].upper())
        rows = max(rows, int(address[2]))
    columns = 0
    for letter in max(letters, key=lambda column: (len(column), column), default=b""):
        columns = 26 * columns + letter - ord("A") + 1
    return rows * columns


def _choose_sheet(name: str, workbook: CalamineWorkbook, options: ReadOptions) -> str:
    if options.sheet is not None and len(workbook.sheet_names) > 1:
        named = [s for s in workbook.sheet_names if s.casefold() == str(options.sheet).casefold()]
        require(
            named, f"{name} has no sheet {options.sheet!r}, only {listed(workbook.sheet_names)}"
        )
        return named[0]
    tables = [
        sheet.name
        for sheet in workbook.sheets_metadata
        if sheet.visible == SheetVisibleEnum.Visible
        and workbook.get_sheet_by_name(sheet.name).width > 1
    ]
    require(tables, f"{name} has no sheet with a table")
    require(
        len(tables) == 1,
        f"{name} has the sheets {listed(tables)}"
        + options.advise(f"; choose one with {options.spell('sheet', 'NAME')}"),
    )
    return tables[0]
