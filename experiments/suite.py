"""The suite's tasks for studies. `HYBRIDFC_HUBS` names the folder of the hubs' clones."""

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from hybridfc.benchmark.comparison import compare
from hybridfc.benchmark.task import SUITE, load_tasks
from hybridfc.config.experiment import Experiment
from hybridfc.core.dataset import Dataset


def run_suite(experiment: str, *overrides: str, tasks: Sequence[str] = SUITE) -> pd.DataFrame:
    """The rows of `hybridfc benchmark`, by task. Each hub is opened once."""
    rows = {}
    for task in load_tasks(tasks):
        options = [*task.overrides(Path(os.environ["HYBRIDFC_HUBS"])), *overrides]
        run = Experiment.from_overrides([f"experiment={experiment}", *options])
        run.dataset = _dataset(*(option for option in options if option.startswith("data")))
        rows[task.name] = compare(task, run.dataset, run.forecasts(tolerant=True))
    return pd.DataFrame.from_dict(rows, orient="index")


def geometric_mean(ratios: pd.Series) -> float:
    """The score of the suite."""
    return float(np.exp(np.log(ratios).mean()))


@cache
def _dataset(*options: str) -> Dataset:
    return Experiment.from_overrides(list(options)).dataset
