"""The rows of a forecast file of any format, in the hubverse's terms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Days, Floats
from hybridfc.core.levels import level_text
from hybridfc.formats.tables.numbers import is_number
from hybridfc.formats.tables.table import MISSING, Cells, Table

OUTPUT_TYPES = ("quantile", "median", "mean", "sample", "pmf", "cdf")
ONE_WEEK = np.timedelta64(7, "D")


@dataclass(frozen=True, eq=False)
class Rows:
    """One entry per row in each column.

    Attributes:
        issued: The day that the file is dated; of two files for one week, the later counts.
        model_id: None if the file does not say.
        other_tasks: Further columns that tell forecasts apart, such as an age group.
    """

    reference_date: Days
    target: Cells
    horizon: Floats
    target_end_date: Days
    location: Cells
    output_type: Cells
    output_type_id: Cells
    value: Floats
    issued: Days
    model_id: Cells | None = None
    other_tasks: Mapping[str, Cells] = field(default_factory=dict)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Rows":
        """The rows of a tidy table, without its models and further tasks."""
        return cls(
            reference_date=_days(frame["reference_date"]),
            target=_cells(frame["target"]),
            horizon=frame["horizon"].to_numpy(dtype=np.float64),
            target_end_date=_days(frame["target_end_date"]),
            location=_cells(frame["location"]),
            output_type=_cells(frame["output_type"]),
            output_type_id=_cells(frame["output_type_id"]),
            value=frame["value"].to_numpy(dtype=np.float64),
            issued=_days(frame["issued"]) if "issued" in frame else np.zeros(len(frame), "M8[D]"),
        )

    def to_frame(self, model_id: str) -> pd.DataFrame:
        """The tidy table; `model_id` stands in if the file names no model."""
        columns: dict[str, Cells | np.ndarray] = {
            "model_id": self.model_id or Cells.repeated(model_id, len(self.value)),
            "reference_date": self.reference_date,
            "target": self.target,
            "horizon": self.horizon,
            "target_end_date": self.target_end_date,
            "location": self.location,
            **self.other_tasks,
            "output_type": self.output_type,
            "output_type_id": self.output_type_id,
            "value": self.value,
            "issued": self.issued,
        }
        return pd.DataFrame({name: _series(column) for name, column in columns.items()}, copy=False)


def _days(column: pd.Series) -> Days:
    return column.to_numpy().astype("datetime64[D]")


def _cells(column: pd.Series) -> Cells:
    values = column.array if column.dtype == "category" else pd.Categorical(column)
    texts = (*map(str, values.categories), "")
    return Cells(values.codes.astype(np.int64) % len(texts), texts)


def _series(column: Cells | np.ndarray) -> pd.Categorical | np.ndarray:
    if isinstance(column, Cells):
        return pd.Categorical.from_codes(column.codes, dtype=_dtype(column.values), validate=False)
    return column.astype("datetime64[s]") if column.dtype.kind == "M" else column


@lru_cache(maxsize=64)
def _dtype(categories: tuple[str, ...]) -> pd.CategoricalDtype:
    """A hub's files repeat the same categories, which pandas is slow to check."""
    return pd.CategoricalDtype(pd.Index(categories, dtype=object))


def parse_output_types(table: Table, column: str) -> Cells:
    """Each row's output type. A "point" is taken for a median."""
    cells = table.cells(column)
    kinds = ["median" if text.casefold() == "point" else text.casefold() for text in cells.values]
    for text, kind in zip(cells.values, kinds, strict=True):
        if kind not in OUTPUT_TYPES:
            raise table.error(
                cells.first_row(text), column, f"is none of {', '.join(OUTPUT_TYPES)}"
            )
    return cells.renamed(kinds)


def parse_output_ids(table: Table, column: str, output_types: Cells) -> Cells:
    """Each row's level, category or sample, as text. A level has one spelling; a point has none."""
    cells = table.cells(column)
    is_quantile = output_types.where(lambda kind: kind == "quantile")
    is_point = output_types.where(lambda kind: kind in ("median", "mean"))
    count = len(cells.values)
    marked = np.where(is_point, 2 * count, cells.codes + count * is_quantile)
    is_used = np.bincount(marked) > 0
    used, codes = np.flatnonzero(is_used).tolist(), (np.cumsum(is_used) - 1)[marked]
    texts = []
    for position, code in enumerate(used):
        text = cells.values[code % count]
        if code // count != 1:
            texts.append("" if code >= count or text.casefold() in MISSING - {"none"} else text)
        elif (level := _level(text)) is None:
            row = int(np.argmax(codes == position))
            raise table.error(row, column, "is not a quantile level between 0 and 1")
        else:
            texts.append(level)
    return Cells(codes, ()).renamed(texts)


@lru_cache(maxsize=1024)
def _level(text: str) -> str | None:
    try:
        level = float(text.replace(",", ".").removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        return None
    # Seven decimals also remove the noise of levels that were once single-precision.
    return level_text(round(level, 7)) if is_number(text) and 0 <= level <= 1 else None


def week_one_end(issued: Days) -> Days:
    """The legacy hubs' rule: the coming Saturday from a Sunday or Monday, else the one after."""
    return np.busday_offset(issued + np.timedelta64(5, "D"), 0, roll="forward", weekmask="Sat")
