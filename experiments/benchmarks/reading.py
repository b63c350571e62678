"""Reading users' files beside pandas, which checks nothing."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from experiments.benchmarks.timing import Figure, best_time, show
from hybridfc.data.hub_download import hub_folder
from hybridfc.data.table.dataset import table_dataset
from hybridfc.formats.forecasts.tidy import forecast_files, read_forecasts

COUNTIES, WEEKS, FILES = 3142, 90, 100


def county_table(path: Path) -> None:
    """Write a long table of simulated counts, each published the day after its week."""
    codes = [f"{state}{county:03}" for state in range(15, 42) for county in range(1, 250, 2)]
    weeks = pd.date_range("2020-07-04", periods=WEEKS, freq="7D")
    table = pd.MultiIndex.from_product([codes[:COUNTIES], weeks]).to_frame(
        index=False, name=["location", "date"]
    )
    table["as_of"] = table["date"] + pd.Timedelta(days=1)
    table["value"] = np.random.default_rng(0).poisson(200, len(table))
    table.to_csv(path, index=False)


def measure() -> list[Figure]:
    """The hub's figures need a clone of it in HYBRIDFC_HUB."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "counties.csv.gz")
        county_table(path)
        ours = best_time(lambda: table_dataset(path))
        peer = best_time(lambda: pd.read_csv(path, dtype={"location": str}, parse_dates=[1, 2]))
        what = f"`data=table` from a CSV file of {COUNTIES * WEEKS:,} rows"
        figures = [Figure(what, f"{ours:.2f} s", f"`pandas.read_csv` alone: {peer:.2f} s")]
        if clone := os.environ.get("HYBRIDFC_HUB"):
            figures += _on_hub(hub_folder(clone))
    return figures


def _on_hub(hub: Path) -> list[Figure]:
    files = [file for file in forecast_files([hub]) if file.suffix == ".parquet"][:FILES]
    ours = best_time(lambda: [read_forecasts(file) for file in files], 1) / len(files)
    peer = best_time(lambda: [pd.read_parquet(file) for file in files], 1) / len(files)
    return [
        Figure(
            "Reading one parquet submission",
            f"{1000 * ours:.1f} ms",
            f"`pandas.read_parquet` alone: {1000 * peer:.1f} ms",
        ),
    ]


if __name__ == "__main__":
    show(measure())
