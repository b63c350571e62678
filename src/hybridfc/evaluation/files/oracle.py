"""A hub's oracle output: what a model that knew the future would have submitted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridfc.core.errors import InputError
from hybridfc.formats.tables.dates import parse_dates, parse_moments
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.places import parse_places
from hybridfc.formats.tables.table import Table

_DATES = ("target_end_date", "date", "target_date", "reference_date")
_NO_KEYS = ("as_of", "output_type", "output_type_id", "oracle_value")


@dataclass(frozen=True, eq=False)
class Oracle:
    """The newest observation of each task, with the columns that the hub tells tasks apart by."""

    name: str
    rows: pd.DataFrame

    def has(self, target: str) -> bool:
        """Whether any row is about a target."""
        return "target" not in self.rows or bool((self.rows["target"] == target).any())

    def values(self, keys: pd.DataFrame) -> np.ndarray:
        """The observed number of each task, or NaN."""
        numeric = self.rows[~self.rows["output_type"].isin(["pmf", "cdf"])]
        return self._look_up(numeric, keys, "oracle_value").to_numpy(dtype=np.float64)

    def categories(self, keys: pd.DataFrame) -> np.ndarray:
        """The observed category of each task, or ""."""
        happened = self.rows[(self.rows["output_type"] == "pmf") & (self.rows["oracle_value"] == 1)]
        return self._look_up(happened, keys, "output_type_id").fillna("").to_numpy(dtype=object)

    def _look_up(self, rows: pd.DataFrame, keys: pd.DataFrame, column: str) -> pd.Series:
        if "target" in rows:
            rows = rows[rows["target"] == keys["target"].iloc[0]]
        # A column that a target leaves empty, often the horizon, does not tell its tasks apart.
        shared = [n for n in rows if n in keys and n not in _NO_KEYS and rows[n].notna().any()]
        if not shared:
            return pd.Series(np.nan, index=keys.index, dtype=object)
        if "as_of" in rows:
            newest = rows.groupby(shared, dropna=False)["as_of"].transform("max")
            rows = rows[(rows["as_of"] == newest) | newest.isna()]
        rows = rows[[*shared, column]].drop_duplicates()
        for _, twice in rows[rows.duplicated(shared)].head(1).iterrows():
            task = ", ".join(f"{name} {twice[name]}" for name in shared)
            raise InputError(f"{self.name} has two observations for {task}")
        wanted = keys[shared].astype(rows[shared].dtypes.to_dict())
        return wanted.merge(rows, on=shared, how="left")[column]


def read_oracle(table: Table) -> Oracle:
    """Read a table with the column `oracle_value`."""
    columns: dict[str, object] = {"output_type": "mean", "output_type_id": None}
    for column in table.header:
        name = "_".join(column.casefold().split())
        if name == "as_of":
            columns[name] = parse_moments(table, column, optional=True)
        elif name in _DATES:
            name = "target_end_date" if name in _DATES[:3] else name
            columns[name] = parse_dates(table, column, optional=True).astype("datetime64[s]")
        elif name in ("oracle_value", "horizon"):
            columns[name] = parse_numbers(table, column)
        elif name == "location":
            columns[name] = pd.Series(parse_places(table, column).expand(), dtype=object)
        else:
            cells = table.cells(column)
            texts = pd.Series(cells.expand(), dtype=object)
            columns[name] = texts.mask(cells.where(lambda text: text in ("", "NA")))
    return Oracle(table.name, pd.DataFrame(columns))
