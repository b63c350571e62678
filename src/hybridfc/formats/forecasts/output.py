"""Forecasts as hubverse tables."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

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


def forecast_rows(forecast: Forecast, model_id: str, target: str) -> pa.Table:
    """A row per place, horizon and level that was forecast. A point is the 0.5 quantile."""
    place, horizon, level = np.nonzero(~np.isnan(forecast.quantiles))
    reference = np.datetime64(reference_date(forecast.origin), "D")
    columns = [
        pa.repeat(model_id, len(place)),
        np.full(len(place), reference),
        pa.repeat(target, len(place)),
        horizon.astype(np.int32),
        reference + (7 * horizon).astype("timedelta64[D]"),
        pa.array(forecast.locations, pa.string()).take(place),
        pa.repeat("quantile", len(place)),
        pa.array([level_text(level) for level in forecast.levels]).take(level),
        forecast.quantiles[place, horizon, level],
    ]
    return pa.table(columns, schema=SCHEMA)


def history_frame(history: History, model_id: str, target: str) -> pd.DataFrame:
    """The rows of every origin as a DataFrame."""
    tables = [forecast_rows(forecast, model_id, target) for forecast in history.forecasts]
    return pa.concat_tables([SCHEMA.empty_table(), *tables]).to_pandas(date_as_object=False)


def write_forecasts(path: Path, history: History, model_id: str, target: str) -> None:
    """Write a parquet file one origin at a time, since counties make millions of rows."""
    repeating = [name for name in SCHEMA.names if name != "value"]
    with (
        atomic_path(path) as partial,
        pq.ParquetWriter(partial, SCHEMA, use_dictionary=repeating) as writer,
    ):
        for forecast in history.forecasts:
            if not forecast.is_missing:
                writer.write_table(forecast_rows(forecast, model_id, target))
