"""What runs inside a worker process."""

import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import ExitStack, contextmanager
from importlib import import_module
from multiprocessing import parent_process
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from hybridfc.backtest.jobs import Job, JobResult
from hybridfc.core.errors import HybridfcError
from hybridfc.system.messages import show_messages

if TYPE_CHECKING:
    from loky import ProcessPoolExecutor

THREAD_VARIABLES = (
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

# Torch's generator and the libraries' thread limits belong to the whole process.
_one_job_at_a_time = threading.Lock()


def start_pool(workers: int) -> "ProcessPoolExecutor":
    """Processes of one thread each, which end with this one however it ends.

    Unlike the standard library's, loky's take classes from a notebook and need no `__main__` guard.
    """
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        workers,
        initializer=_prepare_worker,
        initargs=(os.getpid(),),
        # Loky would take the loading of torch for a leak, and restart the worker.
        env=dict.fromkeys(THREAD_VARIABLES, "1") | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"},
    )
    with _interrupts_held():
        pool.submit(int)  # The first call starts the processes.
    return pool


def run_side_by_side(calls: Sequence[Callable[[], object]], if_killed: str) -> None:
    """Give each call a process of its own. The first that fails ends them all."""
    pool = start_pool(len(calls))
    try:
        for finished in as_completed([pool.submit(call) for call in calls]):
            finished.result()
    except BrokenExecutor as error:
        raise HybridfcError(if_killed) from error
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Children inherit this, or Ctrl-C before `_prepare_worker` would print their tracebacks."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare_worker(parent: int) -> None:
    def exit_with_parent() -> None:
        # On Windows an orphan keeps its parent's id, but loky hands over a handle to wait on.
        if sys.platform == "win32" and (starter := parent_process()):
            starter.join()
        else:
            while os.getppid() == parent:
                time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
    show_messages()


def import_all(modules: Iterable[str]) -> None:
    """Import modules ahead of the jobs that need them."""
    for module in modules:
        import_module(module)


def run_on_one_thread(job: Job) -> JobResult:
    """Run a job beside other workers, whatever threads the process was started with."""
    with _one_job_at_a_time, ExitStack() as limits:
        # Numba keeps a count of its own. A model that uses it has imported it by now.
        if numba := sys.modules.get("numba"):
            limits.callback(numba.set_num_threads, numba.get_num_threads())
            numba.set_num_threads(1)
        limits.enter_context(threadpool_limits(1))
        return job.run()


def run_remotely(job: Job) -> JobResult:
    """Run a job on one thread, for an outcome that survives the way back."""
    outcome = run_on_one_thread(job)
    error = outcome.result
    if not isinstance(error, Exception):
        return outcome
    error.add_note("In a worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return JobResult(outcome.key, HybridfcError(f"{type(error).__name__}: {error}"))
    return outcome
