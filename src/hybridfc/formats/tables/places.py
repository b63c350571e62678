"""Places in a table, and matching them with those of another."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from hybridfc.core.arrays import Ints
from hybridfc.core.errors import InputError, require
from hybridfc.formats.tables import limits
from hybridfc.formats.tables.names import COUNTRY, name_key
from hybridfc.formats.tables.table import Cells, Table, quoted
from hybridfc.formats.us_places import normalise_places, us_code


def parse_places(table: Table, column: str) -> Cells:
    """A column's places: FIPS text for US places, and any other as it is first spelled."""
    cells = table.cells(column)
    require_place_count(table.name, len(cells.values))
    for text in cells.values:
        if fault := place_fault(text):
            raise table.error(cells.first_row(text), column, fault)
    country = table.options.country
    if country == "auto" and name_key(column) in map(name_key, COUNTRY):
        country = "other"
    return cells.renamed(place_codes(cells.values, country))


def header_places(table: Table, columns: Sequence[str]) -> Cells:
    """The place that names each of these columns."""
    require_place_count(table.name, len(columns))
    for column in columns:
        if fault := place_fault(column):
            raise InputError(f"{table.name}, header: {quoted(column)} {fault}")
    return Cells(np.arange(len(columns)), ()).renamed(place_codes(columns, table.options.country))


def place_codes(texts: Sequence[str], country: str) -> list[str]:
    """The code of each text. Spellings that differ in letter case or spacing are one place."""
    first_spelling: dict[str, str] = {}
    return [
        first_spelling.setdefault(_spelling(code), code)
        for code in normalise_places(texts, country)
    ]


def place_fault(text: str) -> str | None:
    """Why a text cannot name a place. Places end up in CSV files, which spreadsheets open."""
    if not text:
        return "names no place"
    if len(text) > limits.MAX_PLACE_NAME:
        return f"is longer than {limits.MAX_PLACE_NAME} characters, the limit for a place"
    if text[0] in "=+-@" or re.search(r"[\x00-\x1f]", text):
        return "cannot name a place: it starts like a spreadsheet formula, or is not one line"
    return None


def require_place_count(name: str, count: int) -> None:
    """Refuse a table of too many places."""
    require(
        count <= limits.MAX_PLACES,
        f"{name} has {count:,} places; the limit is {limits.MAX_PLACES:,}",
    )


def positions(codes: Sequence[str], known: Sequence[str]) -> Ints:
    """Where each code stands among `known`, or -1. Its exact spelling goes first."""
    exact = {code: at for at, code in enumerate(known)}
    found = np.array([exact.get(code, -1) for code in codes], dtype=np.int64)
    if (found < 0).any():
        # A file of one country alone, such as DE, looks like one of a US state.
        loose = {place_key(us_code(code) or code): at for code, at in exact.items()}
        loose |= {place_key(code): at for code, at in exact.items()}
        for at in np.flatnonzero(found < 0).tolist():
            found[at] = loose.get(place_key(codes[at]), -1)
    return found


@lru_cache(maxsize=8192)
def _spelling(code: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", code).casefold().split())


@lru_cache(maxsize=8192)
def place_key(code: str) -> str:
    """What the spellings of one place share, such as "El Paso" and "el-paso", or "06" and "6"."""
    words = re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", _spelling(code))
    return re.sub(r"^0*(\d+)(?:\.0+)?$", r"\1", words)
