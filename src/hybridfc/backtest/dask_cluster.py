"""Jobs spread over a dask.distributed cluster."""

import logging
import pickle
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import is_dataclass
from itertools import islice
from typing import TYPE_CHECKING

from hybridfc.backtest.executor import Executor
from hybridfc.backtest.jobs import Job, JobResult
from hybridfc.backtest.outage import OutageError
from hybridfc.backtest.workers import run_remotely
from hybridfc.core.errors import InputError, require
from hybridfc.core.forecaster import Forecaster
from hybridfc.system.extras import require_extra
from hybridfc.system.fingerprints import code_fingerprint, library_versions

if TYPE_CHECKING:
    from distributed import Client

JOBS_PER_WORKER = 2

log = logging.getLogger(__name__)


class UnfitClusterError(OutageError, InputError):
    """The address, or what the workers have installed, is wrong."""


class DaskCluster(Executor):
    """Workers need this package, but neither the data nor the store.

    The scheduler gives a lost worker's jobs to the others.
    """

    def __init__(self, address: str, timeout_seconds: float = 30.0) -> None:
        require_extra("dask")
        require(timeout_seconds > 0, "executor.timeout_seconds must be above 0")
        self.address = address
        self.timeout_seconds = timeout_seconds
        self._client: Client | None = None

    def run(self, jobs: Iterator[Job], count: int) -> Iterator[JobResult]:  # noqa: ARG002
        import cloudpickle
        from distributed import CancelledError, KilledWorker, as_completed

        client = self._client = self._client or self._connect()
        running = as_completed(loop=client.loop)
        try:
            while True:
                room = JOBS_PER_WORKER * max(len(client.nthreads()), 1) - running.count()
                for job in islice(jobs, max(room, 0)):
                    # As bytes, so that Dask does not search a snapshot's arrays for its own types.
                    parcel = cloudpickle.dumps(job)
                    running.add(client.submit(_run, parcel, _code(job), key=f"forecast-{job.key}"))
                if running.is_empty():
                    return
                yield next(running).result()
        except KilledWorker as error:
            raise OutageError(
                "one job ended several Dask workers in turn; give them more memory and run again"
            ) from error
        except (CancelledError, OSError) as error:
            raise OutageError(
                f"lost the Dask scheduler at {self.address}; run again to resume"
            ) from error

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None

    def _connect(self) -> "Client":
        from distributed import Client

        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            client = Client(self.address, timeout=self.timeout_seconds, set_as_default=False)
        except (OSError, ValueError) as error:
            raise UnfitClusterError(f"no Dask scheduler answers at {self.address}") from error
        threads = client.nthreads()
        if not threads:
            log.warning("The Dask scheduler has no workers yet; waiting for one")
        elif max(threads.values()) > 1:
            log.warning("A Dask worker runs one job at a time: start more, with --nthreads 1")
        return client


def _code(job: Job) -> tuple[str, ...]:
    """What a worker brings to a job itself: the classes that it imports, and its libraries."""
    classes = [base for each in (Job, *_classes(job.model)) for base in _nearest_imported(each)]
    # A login node may have the CPU's build of the same release of torch.
    releases = (v.partition("+")[0] for each in classes for v in library_versions(each).values())
    return (*map(code_fingerprint, classes), *releases)


def _classes(value: object) -> Iterator[type]:
    """Those of a model and of its parts."""
    parts: Iterable[object] = ()
    if isinstance(value, Forecaster) or is_dataclass(type(value)):
        yield type(value)
        parts = getattr(value, "__dict__", {}).values()
    elif isinstance(value, Mapping):
        parts = value.values()
    elif isinstance(value, list | tuple):
        parts = value
    for part in parts:
        yield from _classes(part)


def _nearest_imported(kind: type) -> list[type]:
    """A class from a script, a notebook or a function travels by value, but not its bases."""
    module = sys.modules.get(kind.__module__)
    has_file = str(getattr(module, "__file__", "")).endswith(".py")
    if has_file and kind.__module__ != "__main__" and "<" not in kind.__qualname__:
        return [kind]
    return [each for base in kind.__bases__ for each in _nearest_imported(base)]


def _run(parcel: bytes, code: tuple[str, ...]) -> JobResult:
    try:
        job = pickle.loads(parcel)
    except (ImportError, AttributeError) as error:
        raise UnfitClusterError(f"a Dask worker lacks a model's code: {error}") from error
    # A result of other code would be stored under this code's key.
    if _code(job) != code:
        raise UnfitClusterError(
            "a Dask worker runs another version of hybridfc, of your model, of Python or of a "
            "numerical library; install the same and restart it"
        )
    return run_remotely(job)
