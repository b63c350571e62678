"""A tidy table's rows of one target and output type, as one row per forecast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Bools, Floats
from hybridfc.core.errors import InputError, require
from hybridfc.formats.tables import limits


@dataclass(frozen=True, eq=False)
class TaskValues:
    """`values[task, id]`, NaN where not given. `keys` has the columns that tell tasks apart.

    `ids` are levels, categories or thresholds. Samples are numbered within each task.
    """

    keys: pd.DataFrame
    ids: tuple[str, ...]
    values: Floats

    def take(self, keep: Bools) -> "TaskValues":
        """Some of the tasks."""
        return TaskValues(self.keys[keep], self.ids, self.values[keep])


def to_tasks(rows: pd.DataFrame, output_type: str) -> TaskValues:
    """Gather each forecast's values. Rows may repeat, but not disagree."""
    names = [name for name in rows.columns if name not in ("output_type_id", "value")]
    task = rows.groupby(names, sort=False, observed=True, dropna=False).ngroup().to_numpy()
    slot, ids = pd.factorize(rows["output_type_id"])
    if output_type == "sample":
        pairs, pair = np.unique(task * len(ids) + slot, return_inverse=True)
        slot = pair - np.searchsorted(pairs, task * len(ids))
        ids = range(slot.max() + 1)
    first = np.unique(task, return_index=True)[1]
    require(len(first) * len(ids) <= limits.MAX_CELLS, "it has too many levels or categories")
    given = rows["value"].to_numpy()
    values = np.full((len(first), len(ids)), np.nan)
    values[task, slot] = given
    for row in np.flatnonzero(values[task, slot] != given)[:1]:
        twice = rows.iloc[row]
        raise InputError(
            f"two values of the {output_type} {twice['output_type_id']!r} for "
            f"{twice['location']!r}, {twice['target']!r}, horizon {twice['horizon']:g}"
        )
    return TaskValues(rows.iloc[first][names].reset_index(drop=True), tuple(map(str, ids)), values)
