"""Writing tables that people will open in a spreadsheet."""

from math import isnan
from pathlib import Path

import pandas as pd

from hybridfc.system.atomic import atomic_path

FORMULA_START = r"^(?=\s*[=+\-@]|[\t\r])"
DIGITS = 7


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Write atomically. Text that a spreadsheet would run as a formula gets a leading quote."""
    text = table.select_dtypes(exclude="number").astype(object)
    # Formatting here is several times as fast as `float_format`.
    numbers = {
        name: [f"{value:.{DIGITS}g}" if not isnan(value) else "" for value in column.tolist()]
        for name, column in table.select_dtypes("floating").items()
    }
    safe = table.assign(**text.replace(FORMULA_START, "'", regex=True), **numbers)
    with atomic_path(path) as partial:
        safe.to_csv(partial, index=False, lineterminator="\n")
