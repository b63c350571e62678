"""What every benchmark shares."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """One row of the page on speed. `peer` names it and gives its figure, if there is one."""

    what: str
    ours: str
    peer: str = ""


def best_time(
    work: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.process_time
) -> float:
    """The least seconds that `work` takes after one warm-up; by default of processor time."""
    work()
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def show(figures: list[Figure]) -> None:
    """Print a benchmark's figures."""
    for figure in figures:
        print(" | ".join(filter(None, (figure.what, figure.ours, figure.peer))))
