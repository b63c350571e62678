"""Whole commands, each in a new process with its imports, as a user waits for them."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import psutil

from experiments.benchmarks.memory import Cost
from experiments.benchmarks.timing import Figure, show
from experiments.tasks import task

SAMPLE_SECONDS = 0.1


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


def measure(every: int = 1, name: str = "deepgleam_quantile") -> list[Figure]:
    """Each backtest starts from an empty store, with the downloads in place."""
    with TemporaryDirectory() as folder:
        train = ["train", f"experiment={name}", f"origins.every={every}"]
        train.append(f"out={Path(folder, 'out')}")
        helping = min(cost_of(["--help"], Path(folder)).seconds for _ in range(3))
        demo = cost_of(train, Path(folder, "demo"))
        cold, warm = (
            cost_of([*train, "data=covid_deaths"], Path(folder, "real")) for _ in range(2)
        )
        out = train[-1]
        slowest_head = cost_of(
            ["train", "experiment=deepgleam_sgnht", "data=covid_deaths", out], Path(folder, "real")
        )
        season = ["train", "experiment=hybrid", *task("flusight"), "origins.first=2024-11-16", out]
        hybrid = cost_of(season, Path(folder, "season"))
    what = f"`{name}` on `covid_deaths`"
    return [
        Figure("`hybridfc --help`", f"{helping:.2f} s", target="≤ 0.5 s"),
        Figure("The demo (`make run`)", str(demo), target="≤ 60 s, ≤ 3 GB"),
        Figure(f"{what}, empty store", str(cold), target="≤ 300 s, ≤ 3 GB"),
        Figure(f"{what}, run again", str(warm)),
        Figure(
            "`deepgleam_sgnht`, the slowest head, on `covid_deaths`",
            str(slowest_head),
            target="≤ 1200 s, ≤ 4 GB",
        ),
        Figure("`hybrid` on FluSight 2024-25, empty store", str(hybrid), target="≤ 900 s, ≤ 4 GB"),
    ]


if __name__ == "__main__":
    show(measure())
