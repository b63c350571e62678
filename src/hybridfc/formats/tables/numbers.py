"""Numbers, with decimal points or commas and any separator of thousands."""

import logging
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hybridfc.core.arrays import Bools, Floats
from hybridfc.core.errors import InputError
from hybridfc.formats.tables.marks import are_codes, is_mark
from hybridfc.formats.tables.options import DECIMALS
from hybridfc.formats.tables.table import MISSING, Table, is_text, listed, quoted

log = logging.getLogger(__name__)

Warn = Callable[[str], object]

LARGEST = 1e100
_EITHER_WAY = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    mark = f"[{thousands}'\u2019 \u00a0\u2009\u202f]"
    # The second grouping is India's: 12,34,567.
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d\d)+{mark}\d{{3}}"
    digits = rf"(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+\u2212-]?(?:{digits})(?:[eE][+-]?\d+)?(?:\s?%)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def parse_numbers(table: Table, column: str, warn: Warn = log.warning) -> Floats:
    """A column's numbers; NaN where missing, or marked as "<5" or -9999, which `warn` is told."""
    return parse_number_columns(table, [column], warn)[:, 0]


def parse_number_columns(table: Table, columns: Sequence[str], warn: Warn = log.warning) -> Floats:
    """`[row, column]`. The columns share one decimal mark, which any of their cells may show."""
    marked = np.zeros((len(table), len(columns)), dtype=bool)
    numbers = np.empty((len(table), len(columns)))
    written = []
    for at, column in enumerate(columns):
        array = table.array(column)
        if pa.types.is_integer(array.type) or pa.types.is_float64(array.type):
            numbers[:, at] = array.to_numpy(zero_copy_only=False)
        else:
            written.append(at)
    if written:
        texts = [columns[at] for at in written]
        if (plain := _parse_plain(table, texts)) is None:
            numbers[:, written], marked[:, written] = _parse_local(table, texts)
        else:
            numbers[:, written] = plain
    for row, at in np.argwhere(np.abs(numbers) > LARGEST)[:1]:
        raise table.error(int(row), columns[at], "is too large a number")
    if numbers.size and (marked := marked | are_codes(numbers)).any():
        warn(_about_marks(table, columns, marked))
    return np.where(marked, np.nan, numbers)


def _about_marks(table: Table, columns: Sequence[str], marked: Bools) -> str:
    texts = dict.fromkeys(
        text
        for at in np.flatnonzero(marked.any(axis=0)).tolist()
        for text in table.take(marked[:, at]).cells(columns[at]).values
    )
    row, at = np.argwhere(marked)[0]
    return (
        f"{table.name}, {table.position(row)}, column {quoted(columns[at])}: marks for suppressed "
        f"or missing values ({listed(texts)}) count as gaps, not as numbers or zeros: "
        f"{marked.sum():,} in all"
    )


def is_number(text: str) -> bool:
    """Whether a text is a number with either decimal mark."""
    return any(grammar.fullmatch(text) for grammar in _GRAMMARS.values())


def _parse_plain(table: Table, columns: Sequence[str]) -> Floats | None:
    """The fast way, for numbers as programs write them; None if any is otherwise or ambiguous."""
    arrays = [table.array(column) for column in columns]
    if not all(map(is_text, arrays)):
        return None
    texts = pa.concat_arrays([array.cast(pa.large_string()) for array in arrays])
    with suppress(pa.ArrowInvalid):
        blank = pc.is_in(texts, pa.array(["", "NA"], texts.type))
        numbers = pc.if_else(blank, None, texts).cast(pa.float64())
        pointed = texts.filter(pc.match_substring(texts, "."))[:1000]
        if not len(pointed) or not pc.all(pc.match_substring_regex(pointed, _EITHER_WAY)).as_py():
            return numbers.to_numpy(zero_copy_only=False).reshape(len(columns), -1).T
    return None


def _parse_local(table: Table, columns: Sequence[str]) -> tuple[Floats, Bools]:
    """The numbers, and which cells hold marks."""
    cells = {column: table.cells(column) for column in columns}
    homes = {text: column for column in reversed(columns) for text in cells[column].values}

    def error(text: str, cause: str) -> InputError:
        return table.error(cells[homes[text]].first_row(text), homes[text], cause)

    texts = [text for text in homes if is_number(text)]
    marks = {text for text in homes.keys() - texts if text.casefold() not in MISSING}
    for text in filter(marks.__contains__, homes):
        if not is_mark(text):
            raise error(text, "is not a number")
    decimal = _decimal_mark(table, texts)
    if decimal is None:
        advice = f"; name the decimal mark with {table.options.spell('decimal', *DECIMALS)}"
        raise error(
            next(text for text in texts if re.match(_EITHER_WAY, text)),
            f"may have decimals or thousands{table.options.advise(advice)}",
        )
    for text in texts:
        if not _GRAMMARS[decimal].fullmatch(text):
            raise error(text, f"does not fit the decimal mark {decimal!r} of the other numbers")
    values = {text: _number(text, decimal) for text in texts}
    numbers = np.column_stack(
        [
            np.array([values.get(text, np.nan) for text in column.values])[column.codes]
            for column in cells.values()
        ]
    )
    return numbers, np.column_stack([column.where(marks.__contains__) for column in cells.values()])


def _decimal_mark(table: Table, texts: Sequence[str]) -> str | None:
    """The mark that the numbers show, an option names or the file makes plain; else None."""
    fitting = {
        mark: sum(bool(grammar.fullmatch(text)) for text in texts)
        for mark, grammar in _GRAMMARS.items()
    }
    unclear = [text for text in texts if re.match(_EITHER_WAY, text)]
    if fitting["."] != fitting[","] or not unclear:
        return max(fitting, key=fitting.__getitem__)
    if table.options.decimal:
        return DECIMALS[table.options.decimal]
    marks = {text[-4] for text in unclear}
    if len(marks) > 1:
        return None
    grouped = _look_grouped(texts, unclear)
    if marks == {"."}:
        if table.delimiter == ";":
            return "," if grouped else None
        return None if grouped and table.delimiter else "."
    if not grouped and table.delimiter == ",":
        advice = f"; if they are decimal, set {table.options.spell('decimal', 'comma')}"
        log.warning(
            "%s: commas as in %s were read as separating thousands%s",
            table.name,
            quoted(unclear[0]),
            table.options.advise(advice),
        )
    return "." if grouped or table.delimiter == "," else None


def _look_grouped(texts: Sequence[str], unclear: Sequence[str]) -> bool:
    """Whether small whole numbers stand beside numbers that never have fewer than three digits.

    Fixed decimals would leave no whole numbers, and free ones would drop their final zeros.
    """
    whole = [len(text.lstrip("0")) for text in texts if text.isdigit()]
    always_three = len(unclear) >= 30 or any(text.endswith("0") for text in unclear)
    return always_three and 1 <= max(whole, default=0) <= 3


def _number(text: str, decimal: str) -> float:
    digits = re.sub(rf"[^\deE+{decimal}-]", "", text.replace("\u2212", "-"))
    return float(digits.replace(",", ".")) / (100 if text.endswith("%") else 1)
