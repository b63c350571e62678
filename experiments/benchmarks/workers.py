"""A neural backtest with two workers against one, each in a new process and an empty store."""

import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from experiments.benchmarks.timing import Figure, show
from hybridfc.backtest.engine import Backtest
from hybridfc.backtest.store import Store
from hybridfc.config.build import modules_of
from hybridfc.config.experiment import Experiment
from hybridfc.core.arrays import Floats

NAME, DATA = "deepgleam_quantile", "covid_deaths"
REPEATS = 2


@dataclass(frozen=True, eq=False)
class Timed:
    """Seconds on the clock: to load the libraries and the data, and then to backtest."""

    loading: float
    backtest: float
    quantiles: Floats


def backtest(workers: int) -> Timed:
    """The steps of `Experiment.forecasts`, with the clock read between them."""
    start = time.perf_counter()
    options = [f"experiment={NAME}", f"data={DATA}", f"executor.workers={workers}"]
    experiment = Experiment.from_overrides(options)
    with TemporaryDirectory() as folder, closing(experiment.executor) as executor:
        executor.prepare(modules_of(experiment.settings["model"]))
        model, origins = experiment.model, experiment.origins
        engine = Backtest(experiment.dataset, store=Store(Path(folder)), executor=executor)
        loaded = time.perf_counter()
        quantiles = engine.run(model, origins).quantiles()
        return Timed(loaded - start, time.perf_counter() - loaded, quantiles)


def measure() -> list[Figure]:
    """The faster of two runs of each, taken in turns."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        runs = list(pool.map(backtest, [1, 2] * REPEATS))
    one, two = (min(runs[at::2], key=lambda run: run.loading + run.backtest) for at in (0, 1))
    same = all(np.array_equal(run.quantiles, one.quantiles, equal_nan=True) for run in runs)
    whole_one, whole_two = (run.loading + run.backtest for run in (one, two))
    return [
        Figure(
            f"`{NAME}` on `{DATA}`, {len(one.quantiles)} origins, two workers",
            f"{two.backtest:.0f} s, {one.backtest / two.backtest:.2f} times as fast, "
            f"{'the same' if same else 'OTHER'} forecasts",
            f"one worker: {one.backtest:.0f} s",
        ),
        Figure(
            "The same with the loading of libraries and data",
            f"{whole_two:.0f} s, {whole_one / whole_two:.2f} times as fast",
            f"one worker: {whole_one:.0f} s",
        ),
    ]


if __name__ == "__main__":
    show(measure())
