"""Finding the phases in another process, while the command does the rest.

Loading their kernels takes a second, and compiling them, on a machine's first run, several.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager
from datetime import date
from functools import partial

import numpy as np

from hybridfc.backtest.workers import start_pool
from hybridfc.core.arrays import Bools
from hybridfc.core.signal import Signal
from hybridfc.system.loading import collector_paused

Masks = dict[str, Bools]


@contextmanager
def phase_worker() -> Iterator[Executor]:
    """A process that starts on the kernels at once."""
    pool = start_pool(1)
    try:
        pool.submit(_masks, Signal(date(2000, 1, 1), 7, np.ones((4, 2))), (), 1)
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def start_phases(
    worker: Executor | None, truth: Signal, origins: tuple[date, ...], horizons: int
) -> Callable[[], Masks]:
    """A function that waits for `phase_masks`. Without a worker that lives, it does the work."""
    here = partial(_masks, truth, origins, horizons)
    try:
        future = worker.submit(here) if worker else None
    except BrokenExecutor:
        future = None
    return lambda: here() if future is None or future.exception() else future.result()


def _masks(truth: Signal, origins: tuple[date, ...], horizons: int) -> Masks:
    with collector_paused():
        from hybridfc.evaluation.by_phase import phase_masks

        return phase_masks(truth, origins, horizons)
