"""Opening the hub with the longest history in git: the European one, with its daily versions."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from experiments.benchmarks.timing import Figure, show
from hybridfc.benchmark.task import load_tasks
from hybridfc.config.experiment import Experiment


def _seconds_to_open(options: list[str]) -> float:
    """Processor time, with that of git."""
    start = sum(os.times()[:4])
    Experiment.from_overrides(options).dataset.archive.latest()
    return sum(os.times()[:4]) - start


def measure() -> list[Figure]:
    """HYBRIDFC_HUBS names the folder of the suite's clones."""
    (task,) = load_tasks(["eu-deaths"])
    options = task.overrides(Path(os.environ["HYBRIDFC_HUBS"]))
    with TemporaryDirectory() as store, patch.dict(os.environ, HYBRIDFC_STORE=store):
        first, again = (_seconds_to_open(options) for _ in range(2))
    return [
        Figure("Opening the European hub's cases and deaths, in all versions", f"{first:.0f} s"),
        Figure("Opening them again, from the store", f"{again:.1f} s"),
    ]


if __name__ == "__main__":
    show(measure())
