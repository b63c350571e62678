"""Whole commands, each in a new process with its imports, as a user waits for them."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, TemporaryFile

import psutil

from experiments.benchmarks.memory import Cost
from experiments.benchmarks.timing import Figure, show
from experiments.tasks import task

SAMPLE_SECONDS = 0.1
RUNS = 3


def cost_of(arguments: list[str], store: Path, kernels: Path | None = None) -> Cost:
    """Time on the clock, and the most memory that a command and its workers held at once."""
    environment = {key: value for key, value in os.environ.items() if "_NUM_THREADS" not in key}
    environment["HYBRIDFC_STORE"] = str(store)
    if kernels:
        environment["NUMBA_CACHE_DIR"] = str(kernels)
    command = [sys.executable, "-m", "hybridfc", *arguments]
    start, peak = time.perf_counter(), 0
    with TemporaryFile("w+") as output:
        process = psutil.Popen(command, env=environment, stdout=output, stderr=subprocess.STDOUT)
        while process.returncode is None:
            with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
                process.wait(SAMPLE_SECONDS)
            with suppress(psutil.NoSuchProcess):
                tree = (process, *process.children(recursive=True))
                peak = max(peak, sum(each.memory_info().rss for each in tree))
        seconds = time.perf_counter() - start
        if process.returncode:
            output.seek(0)
            raise RuntimeError(f"hybridfc {' '.join(arguments)} failed:\n{output.read()}")
    return Cost(seconds, peak / 1e9)


def repeated(what: str, arguments: list[str]) -> Figure:
    """The median processor time and its range over runs that each start from an empty store."""
    seconds, gigabytes = [], []
    for _ in range(RUNS):
        with TemporaryDirectory() as folder:
            before = _seconds_of_children()
            gigabytes.append(cost_of(arguments, Path(folder)).gigabytes)
            seconds.append(_seconds_of_children() - before)
    spread = f"{median(seconds):.1f} s ({min(seconds):.1f} to {max(seconds):.1f})"
    return Figure(what, f"{spread}, {max(gigabytes):.1f} GB")


def _seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def measure() -> list[Figure]:
    """On one core, with the downloads in place. `HYBRIDFC_HUB` names a clone of FluSight's hub."""
    hub = os.environ["HYBRIDFC_HUB"]
    with TemporaryDirectory() as name:
        folder = Path(name)
        week = ["forecast", *task("flusight"), "executor=serial", f"out={folder / 'week'}"]
        pretrained, hybrid = (
            [*week, f"experiment={each}", "origin=2025-01-04", "model_id=Team-Model"]
            for each in ("pretrained", "hybrid")
        )
        demo = [
            "train",
            "experiment=deepgleam_quantile",
            "executor=serial",
            f"out={folder / 'run'}",
        ]
        submission = str(folder / "week" / "2025-01-11-Team-Model.csv")
        return [
            repeated("The demo, `make run`", demo),
            repeated("A FluSight forecast by `pretrained`", pretrained),
            repeated("The same by `hybrid`", hybrid),
            repeated("Validating it", ["validate", submission, "--hub", hub]),
            repeated("Scoring it", ["score", submission, "--truth", hub]),
        ]


if __name__ == "__main__":
    show(measure())
