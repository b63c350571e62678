"""One origin of every US county for the six members of the UVA ensemble, on two cores."""

import os
import subprocess
import sys
import time
from datetime import date

import numpy as np

from experiments.benchmarks.memory import Cost, peak_gigabytes
from experiments.benchmarks.timing import Figure, show
from experiments.tasks import task
from hybridfc.config.experiment import Experiment

MEMBERS = ("ar", "ar_spatial", "arima", "enkf", "lstm", "seir")
ORIGIN = date(2022, 1, 15)
CHILD = "from experiments.benchmarks.county_origin import forecast_once; forecast_once()"


def forecast_once() -> None:
    """Read the data and run each member, without the store. Print the peak memory."""
    snapshot = Experiment.from_overrides(task("covid_counties")).dataset.archive.as_of(ORIGIN)
    for name in MEMBERS:
        model = Experiment.from_overrides([f"experiment={name}"]).model
        model.for_data(snapshot.facts, snapshot.places).forecast(snapshot, np.random.default_rng(0))
    print(peak_gigabytes())


def run_in_new_process() -> Cost:
    """Seconds on the clock, imports included, and gigabytes at the peak."""
    start = time.perf_counter()
    environment = {**os.environ, "NUMBA_NUM_THREADS": "2"}
    gigabytes = subprocess.check_output([sys.executable, "-c", CHILD], env=environment)
    return Cost(time.perf_counter() - start, float(gigabytes))


def measure() -> list[Figure]:
    """The second of two runs: the first compiles the kernels and parses the data, if need be."""
    run_in_new_process()
    cost = run_in_new_process()
    what = "The six UVA members, one origin, 3,142 counties"
    return [
        Figure(f"{what}: wall time", f"{cost.seconds:.0f} s"),
        Figure(f"{what}: peak memory", f"{cost.gigabytes:.1f} GB"),
    ]


if __name__ == "__main__":
    show(measure())
