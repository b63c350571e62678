"""Forecasts as hubverse tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import reference_date
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.levels import level_text
from hybridfc.system.atomic import atomic_path

SCHEMA = pa.schema(
    {
        "model_id": pa.string(),
        "reference_date": pa.date32(),
        "target": pa.string(),
        "horizon": pa.int32(),
        "target_end_date": pa.date32(),
        "location": pa.string(),
        "output_type": pa.string(),
        "output_type_id": pa.string(),
        "value": pa.float64(),
    },
    metadata={"hybridfc.format": "1"},
)
FurtherRows = Mapping[date, Sequence[pa.Table]]
"""By origin, the rows of the targets that follow from a run's own."""


@dataclass(frozen=True)
class Output:
    """An output type, such as "pmf", with its ids."""

    type_name: str
    ids: tuple[str, ...]


def output_rows(
    model_id: str, target: str, origin: date, codes: tuple[str, ...], output: Output, values: Floats
) -> pa.Table:
    """A row per known value of `[location, horizon, id]`; of `[location, id]` without a horizon."""
    place, *steps, position = np.nonzero(~np.isnan(values))
    horizon = steps[0] if steps else np.zeros_like(place)
    timeless = np.full(len(place), not steps)
    reference = np.datetime64(reference_date(origin), "D")
    columns = [
        pa.repeat(model_id, len(place)),
        np.full(len(place), reference),
        pa.repeat(target, len(place)),
        pa.array(horizon.astype(np.int32), mask=timeless),
        pa.array(reference + (7 * horizon).astype("timedelta64[D]"), mask=timeless),
        pa.array(codes, pa.string()).take(place),
        pa.repeat(output.type_name, len(place)),
        pa.array(output.ids).take(position),
        values[place, *steps, position],
    ]
    return pa.table(columns, schema=SCHEMA)


def forecast_rows(forecast: Forecast, model_id: str, target: str) -> pa.Table:
    """A row per place, horizon and level that was forecast. A point is the 0.5 quantile."""
    levels = Output("quantile", tuple(map(level_text, forecast.levels)))
    return output_rows(
        model_id, target, forecast.origin, forecast.locations, levels, forecast.quantiles
    )


def history_frame(
    history: History, model_id: str, target: str, further: FurtherRows | None = None
) -> pd.DataFrame:
    """The rows of every origin as a DataFrame."""
    tables = _by_origin(history, model_id, target, further)
    return pa.concat_tables([SCHEMA.empty_table(), *tables]).to_pandas(date_as_object=False)


def write_forecasts(
    path: Path, history: History, model_id: str, target: str, further: FurtherRows | None = None
) -> None:
    """Write a parquet file one origin at a time, since counties make millions of rows."""
    repeating = [name for name in SCHEMA.names if name != "value"]
    with (
        atomic_path(path) as partial,
        pq.ParquetWriter(partial, SCHEMA, use_dictionary=repeating) as writer,
    ):
        for table in _by_origin(history, model_id, target, further):
            writer.write_table(table)


def _by_origin(
    history: History, model_id: str, target: str, further: FurtherRows | None
) -> Iterator[pa.Table]:
    for forecast in history.forecasts:
        if not forecast.is_missing:
            yield forecast_rows(forecast, model_id, target)
            yield from (further or {}).get(forecast.origin, ())
