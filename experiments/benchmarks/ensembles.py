"""BMA, PI-BMA and their ablation for one origin of every US county, with the members stored."""

import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from multiprocessing import get_context

import numpy as np

from experiments.benchmarks.memory import peak_gigabytes
from experiments.benchmarks.timing import Figure, show
from experiments.tasks import Task
from hybridfc.ensemble.ablation import ablate

ORIGIN = date(2022, 1, 15)


def run_once(name: str) -> list[Figure]:
    """Processor time from a loaded data set; checking and reading the store are included."""
    experiment = Task("covid_counties").experiment(name)
    model, backtest = experiment.model, experiment.backtest
    start = time.process_time()
    snapshot = backtest.snapshot(model, ORIGIN)
    read = time.process_time()
    model.forecast(snapshot, np.random.default_rng(0))
    combined = time.process_time()
    ablate(model, snapshot, experiment.dataset.truth.outcomes((ORIGIN,), 4)[0])
    ablated = time.process_time()
    gigabytes = peak_gigabytes()
    what = f"`{name}`, one origin, 3,142 counties"
    seconds = f"{combined - start:.1f} s, {read - start:.1f} s of it to find and read the members"
    return [
        Figure(what, seconds),
        Figure(f"{what}: all 63 subsets", f"{ablated - combined:.0f} s"),
        Figure(f"{what}: peak memory", f"{gigabytes:.1f} GB"),
    ]


def fill_store() -> None:
    """Run the members, if they are not stored, and compile the kernels."""
    experiment = Task("covid_counties").experiment("pi_bma")
    snapshot = experiment.backtest.snapshot(experiment.model, ORIGIN)
    experiment.model.forecast(snapshot, np.random.default_rng(0))
    experiment.executor.close()


def measure() -> list[Figure]:
    """Each in a new process, so that nothing is in memory already."""
    with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool:
        pool.submit(fill_store).result()
        return [figure for figures in pool.map(run_once, ("bma", "pi_bma")) for figure in figures]


if __name__ == "__main__":
    show(measure())
