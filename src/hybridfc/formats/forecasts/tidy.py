"""Any team's forecast files as one tidy table, and that table as forecasts.

The table has the hubverse's columns and `issued`, the day that its file is dated. Text columns are
categorical, with "" for a missing cell; `horizon` is NaN for a target that has none.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from hybridfc.core.errors import InputError, require
from hybridfc.core.forecast import Forecast
from hybridfc.formats.forecasts.dense import OriginRows, to_forecast
from hybridfc.formats.forecasts.epibench import is_epibench, read_epibench
from hybridfc.formats.forecasts.hubverse import is_hubverse, read_hubverse
from hybridfc.formats.forecasts.legacy import is_legacy, read_legacy
from hybridfc.formats.forecasts.output import SCHEMA
from hybridfc.formats.forecasts.rows import Rows
from hybridfc.formats.tables.layout import tidy
from hybridfc.formats.tables.options import DETECT, ReadOptions
from hybridfc.formats.tables.parquet import read_parquet
from hybridfc.formats.tables.partitions import ENDING, table_files
from hybridfc.formats.tables.places import positions
from hybridfc.formats.tables.read import Source, from_arrow, read_table
from hybridfc.formats.tables.table import Cells, Table, listed
from hybridfc.formats.tables.unzip import read_bytes

RUN_FORECASTS = "forecasts.parquet"
OUTPUT_FOLDERS = ("model-output", "data-processed", "data-forecasts")
LARGE_RUN_BYTES = 2**22
_FORMATS = ((is_legacy, read_legacy), (is_hubverse, read_hubverse), (is_epibench, read_epibench))


def read_forecasts(source: Source, options: ReadOptions = DETECT) -> pd.DataFrame:
    """Read one hubverse, legacy or EpiBench file. Its name gives `model_id`, if no column does."""
    model_id = "model" if isinstance(source, pd.DataFrame) else _model_of(Path(source))
    return read_rows(read_table(source, options)).to_frame(model_id)


def read_in_pieces(source: Source, options: ReadOptions = DETECT) -> Iterator[pd.DataFrame]:
    """Like `read_forecasts`, but a large run comes origin by origin: at once it takes gigabytes."""
    table = None if isinstance(source, pd.DataFrame) else _large_run(Path(source))
    if table is None:
        yield read_forecasts(source, options)
        return
    days = table["reference_date"].to_numpy()
    for first, end in pairwise([0, *(np.flatnonzero(days[1:] != days[:-1]) + 1), len(days)]):
        piece = from_arrow(str(source), table[first:end], options, first + 1)
        yield read_rows(tidy(piece)).to_frame("model")


def _large_run(path: Path) -> pa.Table | None:
    if path.suffix != ".parquet" or not path.is_file() or path.stat().st_size < LARGE_RUN_BYTES:
        return None
    table = read_parquet(str(path), read_bytes(path))
    if table.schema != SCHEMA:
        return None
    days = table["reference_date"].to_numpy()
    return table if np.all(days[1:] >= days[:-1]) else None


def read_rows(table: Table) -> Rows:
    """A table of any of the formats, without the cost of a DataFrame."""
    for recognises, read in _FORMATS:
        if recognises(table):
            return read(table)
    raise InputError(
        f"{table.name} is not a hubverse, legacy or EpiBench forecast file: it has the columns "
        f"{listed(table.header)}, and needs reference_date, horizon, location and value at least"
    )


def forecast_files(paths: Iterable[Path]) -> list[Path]:
    """The files themselves, and of each folder a run's forecasts or else all tables below it."""
    files: list[Path] = []
    for path in paths:
        inside = (path / name for name in (RUN_FORECASTS, *OUTPUT_FOLDERS))
        root = next(filter(Path.exists, inside), path)
        files.extend(table_files(root) if root.is_dir() else [root])
    return list(dict.fromkeys(files))


def _model_of(path: Path) -> str:
    """Hubs put a date before the model's name, and EpiBench a day's number after it."""
    stem = ENDING.sub("", path.name)
    if dated := re.fullmatch(r"\d{4}-\d\d-\d\d-(.+)", stem):
        return dated[1]
    return re.sub(r"(?<=.)_\d{2,4}$", "", stem)


def to_forecasts(
    table: pd.DataFrame | Rows, target: str | None, locations: tuple[str, ...], horizons: int
) -> dict[date, Forecast]:
    """One model's forecasts of a target (None: its only one), by origin.

    Other places, horizon -1 and later horizons are left out. Quantiles come before samples, and
    those before medians and means.
    """
    rows = table if isinstance(table, Rows) else Rows.from_frame(table)
    kinds, targets, ids = rows.output_type, rows.target, rows.output_type_id
    # NumPy is several times as fast on day numbers as on dates. A missing date is the lowest one.
    end, issued = rows.target_end_date.astype(np.int64), rows.issued.astype(np.int64)
    lead = (rows.target_end_date - rows.reference_date).astype(np.int64)
    place = positions(rows.location.values, locations)[rows.location.codes]
    keep = kinds.where(lambda kind: kind not in ("pmf", "cdf")) & (lead >= 0)
    if target is None:
        names = [targets.values[code] for code in np.unique(targets.codes[keep])]
        require(len(names) <= 1, f"the forecasts have several targets: {listed(names)}")
    else:
        keep &= targets.where(lambda name: name.casefold() in (target.casefold(), ""))
    keep &= (lead < 7 * horizons) & (place >= 0) & ~np.isnan(rows.value)
    step = np.where(keep, lead, 0) // 7
    origins = end - 7 * (step + 1)
    forecasts = {}
    for day in sorted(pd.unique(origins[keep]).tolist()):
        used = np.flatnonzero(keep & (origins == day))
        used = used[issued[used] == issued[used].max()]
        entries = OriginRows(
            place=place[used],
            step=step[used],
            kind=Cells(kinds.codes[used], kinds.values),
            identifier=Cells(ids.codes[used], ids.values),
            value=rows.value[used],
        )
        origin = np.datetime64(day, "D").item()
        forecasts[origin] = to_forecast(entries, origin, locations, horizons)
    return forecasts
