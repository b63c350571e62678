"""A round's file that is already there: new rows replace those of their own targets only."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from hybridfc.core.errors import InputError, require
from hybridfc.submission.findings import some
from hybridfc.submission.validating.cells import numbers, read_cells, stored_cells
from hybridfc.submission.writing.form import Form
from hybridfc.submission.writing.tables import joined, typed
from hybridfc.targets.derived import weekly_target


@dataclass(frozen=True, eq=False)
class Merge:
    """`table` is the file to be. The others are text, with the target of each row as the index."""

    table: pa.Table
    new: pd.DataFrame
    kept: pd.DataFrame
    replaced: pd.DataFrame

    @classmethod
    def of(cls, path: Path, table: pa.Table, form: Form) -> "Merge":
        """Refuses a file whose rows could not all be kept."""
        new = stored_cells(path.name, table).text
        try:
            old = read_cells(path, form.ending).text if path.is_file() else new[:0]
            require(set(old) == set(new), f"its columns are {some(old.columns)}")
            new, old = (rows.set_axis(form.targets_of(rows)) for rows in (new, old))
            is_replaced = old.index.isin(new.index)
            kept = old[~is_replaced]
            whole = joined([typed(kept, table.schema), table]) if len(kept) else table
        except InputError as error:
            raise InputError(
                f"{path} is there already, and cannot be added to: {error}. "
                "Move it away, or choose another out"
            ) from error
        return cls(whole, new, kept, old[is_replaced])

    @property
    def changes_forecasts(self) -> bool:
        """Whether any target that the file held gets other values."""
        again = self.new[self.new.index.isin(self.replaced.index)]
        before, after = (np.sort(numbers(rows["value"])) for rows in (self.replaced, again))
        return not np.array_equal(before, after)

    def cautions(self) -> Iterator[str]:
        """What is kept from the earlier file, and what is not."""
        kept, new = self.kept.index.unique(), self.new.index.unique()
        if len(kept):
            yield f"The file keeps its earlier rows of {some(kept)}."
        if stale := [name for name in kept if weekly_target(name) in new]:
            yield f"{some(stale)} came from the forecast that is replaced: set targets=all."
        for target in self.replaced.index.unique():
            for column in self.new.columns.intersection(["output_type", "horizon", "location"]):
                before, after = (set(t.loc[[target], column]) for t in (self.replaced, self.new))
                if lost := sorted(before - after):
                    yield f"The new rows of {target!r} lack the earlier {column} {some(lost)}."
