"""A table as it was read: named columns whose rows remember where they came from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hybridfc.core.arrays import Bools, Ints
from hybridfc.core.errors import InputError
from hybridfc.formats.tables.names import name_key
from hybridfc.formats.tables.options import DETECT, ReadOptions

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "nat", "<na>", "null", "none", "."})


def quoted(text: str) -> str:
    """A user's text for a message: short, and on one line."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def listed(texts: Iterable[str], most: int = 8) -> str:
    """The first few of a user's texts, for a message."""
    texts = list(texts)
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(map(quoted, texts[:most])) + more


def is_text(array: pa.Array) -> bool:
    """Whether a column holds text, and not numbers or dates."""
    return bool(pa.types.is_string(array.type) or pa.types.is_large_string(array.type))


def one_array(column: pa.ChunkedArray) -> pa.Array:
    """A column in one piece, without a copy if it already is."""
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


@dataclass(frozen=True, eq=False)
class Cells:
    """A column of text as its distinct `values` and each row's position among them."""

    codes: Ints
    values: tuple[str, ...]

    @classmethod
    def repeated(cls, text: str, rows: int) -> "Cells":
        """The same text in every row."""
        return cls(np.zeros(rows, dtype=np.int64), (text,))

    def expand(self) -> NDArray[np.object_]:
        """Each row's text."""
        return np.array(self.values, dtype=object)[self.codes]

    def renamed(self, texts: Iterable[str]) -> "Cells":
        """The column with one new text for each of its values; equal ones merge."""
        merged: dict[str, int] = {}
        moved = np.array([merged.setdefault(text, len(merged)) for text in texts], dtype=np.int64)
        return Cells(moved[self.codes], tuple(merged))

    def where(self, test: Callable[[str], object]) -> Bools:
        """The rows whose text passes a test."""
        return np.array([bool(test(text)) for text in self.values], dtype=bool)[self.codes]

    def first_row(self, text: str) -> int:
        """The first row that holds a text."""
        return int(np.argmax(self.codes == self.values.index(text)))


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of text, or of the types that a parquet file or a DataFrame gave them.

    Attributes:
        name: The file, for messages.
        lines: Where each row stands in the file, from 1.
        delimiter: The character between the cells of a text file; "" for other files.
    """

    name: str
    header: tuple[str, ...]
    arrays: tuple[pa.Array, ...]
    lines: Ints
    options: ReadOptions = DETECT
    delimiter: str = ""

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {column: position for position, column in enumerate(self.header)}

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        columns: dict[str, list[str]] = {}
        for column in self.header:
            columns.setdefault(name_key(column), []).append(column)
        return columns

    def find(self, *names: str) -> str | None:
        """The column with the first of these names, whatever its letter case and punctuation."""
        for name in names:
            match self._by_key.get(name_key(name), []):
                case [column]:
                    return column
                case [_, *_] as columns if columns.count(name) == 1:
                    return name
                case [_, *_]:
                    raise InputError(f"{self.name} has more than one column {quoted(name)}")
        return None

    def require(self, *names: str) -> str:
        """Like `find`, but the column must be there."""
        column = self.find(*names)
        if column is None:
            raise InputError(
                f"{self.name} has no column {quoted(names[0])}, only {listed(self.header)}"
            )
        return column

    def array(self, column: str) -> pa.Array:
        """A column as it is stored."""
        return self.arrays[self._positions[column]]

    def cells(self, column: str, rows: int | None = None) -> Cells:
        """A column, or its first `rows`, as text, with "" for an empty cell."""
        try:
            encoded = pc.dictionary_encode(self.array(column)[:rows], null_encoding="encode")
            texts = [cell_text(value) for value in encoded.dictionary.to_pylist()]
        except (pa.ArrowException, ValueError, OverflowError):
            raise InputError(
                f"{self.name}: column {quoted(column)} holds no plain text, numbers or dates"
            ) from None
        return Cells(encoded.indices.to_numpy().astype(np.int64), ()).renamed(texts)

    def text(self, column: str) -> NDArray[np.object_]:
        """Each row's text."""
        return self.cells(column).expand()

    def take(self, keep: Bools) -> "Table":
        """Some of the rows."""
        if keep.all():
            return self
        mask = pa.array(keep)
        arrays = tuple(array.filter(mask) for array in self.arrays)
        return replace(self, arrays=arrays, lines=self.lines[keep])

    def position(self, row: int) -> str:
        """Where a row stands in the file."""
        return f"{'line' if self.delimiter else 'row'} {self.lines[row]}"

    def error(self, row: int, column: str, cause: str) -> InputError:
        """An error that points at a cell; `cause` continues a sentence about its text."""
        text = cell_text(self.array(column)[row].as_py())
        return InputError(
            f"{self.name}, {self.position(row)}, column {quoted(column)}: "
            f"{quoted(text) if text else 'the empty cell'} {cause}"
        )


def cell_text(value: object) -> str:
    """A typed cell as text. Whole numbers have no decimals."""
    if isinstance(value, float):
        return "" if np.isnan(value) else repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)
