"""Whether a file has the hub's columns, with the hub's types, and is of one round."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd
import pyarrow as pa

from hybridfc.hubs.config import MISSING
from hybridfc.submission.findings import Finding, quote, some
from hybridfc.submission.validating.cells import SubmissionCells, days

ARROW_TYPES = {
    "character": pa.string(),
    "double": pa.float64(),
    "integer": pa.int32(),
    "logical": pa.bool_(),
    "Date": pa.date32(),
}


def check_names(cells: pd.DataFrame, expected: Sequence[str]) -> Iterator[Finding]:
    """The file has these columns and no others, in any order."""
    wanted = f"expected exactly {', '.join(expected)}"
    if absent := [column for column in expected if column not in cells]:
        yield Finding("column_names", f"the file lacks {some(absent)}; {wanted}")
    if extra := [column or "(no name)" for column in cells if column not in expected]:
        yield Finding("column_names", f"the file has {some(extra)}; {wanted}")


def check_types(cells: SubmissionCells, types: Mapping[str, str]) -> Iterator[Finding]:
    """Stored columns have the hub's types, and the text of a CSV file converts to them."""
    for column, text in cells.text.items():
        if column in types and cells.stored_types:
            yield from _check_stored(column, cells.stored_types[column], ARROW_TYPES[types[column]])
        elif types.get(column) == "Date":
            yield from check_dates(text[text != MISSING])
        elif types.get(column) == "integer":
            wrong = text[~text.str.fullmatch(r"[ \t]*(-?[0-9]+)?[ \t]*")]
            if len(wrong):
                message = f"{column} is {some(wrong)}; expected an integer without a decimal point"
                yield Finding.at("column_types", wrong, message)


def check_dates(text: pd.Series) -> Iterator[Finding]:
    """Every cell is a date in ISO form."""
    if len(wrong := text[days(text).isna()]):
        message = f"{text.name} is {some(wrong)}; expected a date like 2024-11-23"
        yield Finding.at("column_types", wrong, message)


def _check_stored(column: str, stored: pa.DataType, expected: pa.DataType) -> Iterator[Finding]:
    if expected == (pa.string() if stored == pa.large_string() else stored):
        return
    # R, in which hubs validate, does not tell one width of number from another.
    is_tolerated = any(
        kind(stored) and kind(expected) for kind in (pa.types.is_integer, pa.types.is_floating)
    )
    message = f"{column} is stored as {stored}; expected {expected}"
    yield Finding("column_types", message, is_error=not is_tolerated)


def check_one_round(text: pd.Series, round_id: str) -> Iterator[Finding]:
    """The round's column holds the file's round, and no other."""
    if len(wrong := text[text != round_id]):
        message = f"{text.name} is {some(wrong)}; expected the file's round, {quote(round_id)}"
        yield Finding.at("one_round", wrong, message)
