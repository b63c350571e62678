"""What validation finds, and how it is put into words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby, islice

import pandas as pd

SHOWN = 6
LONGEST_CELL = 60


@dataclass(frozen=True)
class Finding:
    """One fault. `rows` are lines of a CSV file, or count the rows of other files from 1."""

    check: str
    message: str
    rows: tuple[int, ...] = ()
    is_error: bool = True

    @classmethod
    def at(cls, check: str, rows: pd.DataFrame | pd.Series, message: str) -> "Finding":
        """An error in these rows of a submission."""
        return cls(check, message, tuple(sorted(rows.index.tolist())))

    @property
    def severity(self) -> str:
        """Either "error" or "warning"."""
        return "error" if self.is_error else "warning"

    def __str__(self) -> str:
        where = f" ({describe_rows(self.rows)})" if self.rows else ""
        return f"{self.severity} [{self.check}] {self.message}{where}"


def describe_rows(rows: tuple[int, ...]) -> str:
    """Ascending row numbers as ranges: "4 rows: 2-4, 9"."""
    runs = groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0])
    spans = []
    for _, run in islice(runs, SHOWN + 1):
        first, *others = (row for _, row in run)
        spans.append(f"{first}-{others[-1]}" if others else str(first))
    shown = ", ".join(spans[:SHOWN]) + (", ..." if len(spans) > SHOWN else "")
    return f"row {shown}" if len(rows) == 1 else f"{len(rows):,} rows: {shown}"


def quote(cell: str) -> str:
    """A cell, with padding and control characters made visible."""
    if not cell:
        return "NA"
    return repr(str(cell) if len(cell) <= LONGEST_CELL else f"{cell[:LONGEST_CELL]}...")


def some(cells: Iterable[str]) -> str:
    """The distinct cells, or the first few and the last of them."""
    distinct = list(dict.fromkeys(cells))
    if len(distinct) <= SHOWN:
        return ", ".join(map(quote, distinct))
    first = ", ".join(map(quote, distinct[: SHOWN - 2]))
    return f"{first} ... {quote(distinct[-1])} ({len(distinct):,} values)"


def describe_task(cells: Mapping[str, str] | pd.Series) -> str:
    """The cells that say what one row is about."""
    return ", ".join(f"{column} {quote(cell)}" for column, cell in cells.items() if cell)
