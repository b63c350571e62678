"""Jobs spread over the cores of this machine."""

import logging
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, as_completed
from concurrent.futures import Executor as Pool
from itertools import chain
from pickle import PicklingError

from hybridfc.backtest.executor import Executor
from hybridfc.backtest.jobs import Job, JobResult
from hybridfc.backtest.workers import import_all, run_on_one_thread, run_remotely, start_pool
from hybridfc.core.errors import require

# A worker takes about 500 MB and a few seconds to load its libraries.
MOST_DEFAULT_WORKERS = 4
WORTHWHILE_SECONDS = 12.0
# A shorter job is done before its snapshot has been sent.
SHORTEST_JOB_SECONDS = 0.1
# Enough to keep another process busy while this one runs a longer job.
JOBS_IN_HAND = 3

log = logging.getLogger(__name__)


class Processes(Executor):
    """This process and `workers - 1` others. If one of those dies, this one does the rest.

    It works too because it has its libraries loaded already. Given a number of `workers`, it starts
    the others at once; by default, when the pace of the first jobs shows that they would pay.
    """

    def __init__(self, workers: int | None = None) -> None:
        require(workers is None or workers >= 1, "executor.workers must be at least 1")
        self.workers = workers or _default_workers()
        self._eager = workers is not None
        self._pool: Pool | None = None

    def prepare(self, modules: Sequence[str]) -> None:
        if self._eager and self.workers > 1 and self._pool is None:
            self._pool = start_pool(self.workers - 1)
            for _ in range(self.workers - 1):
                self._pool.submit(import_all, modules)

    def run(self, jobs: Iterator[Job], count: int) -> Iterator[JobResult]:
        spent, done = 0.0, 0
        while self._pool is None and done < count:
            pays = self._eager or (done > 0 and _is_worthwhile(spent / done, count - done))
            if pays and self.workers > 1:
                self._pool = start_pool(self.workers - 1)
                break
            job, start = next(jobs), time.perf_counter()
            outcome = job.run()
            spent, done = spent + time.perf_counter() - start, done + 1
            yield outcome
        if self._pool is not None:
            yield from self._share(self._pool, jobs, count - done)

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)  # type: ignore[call-arg]
            self._pool = None

    def _share(self, pool: Pool, jobs: Iterator[Job], count: int) -> Iterator[JobResult]:
        unfinished: dict[str, Job] = {}
        lent: list[Future[JobResult]] = []

        def collect(future: Future[JobResult]) -> JobResult:
            lent.remove(future)
            del unfinished[future.result().key]
            return future.result()

        try:
            for drawn, job in enumerate(jobs):
                if self._may_lend(len(lent), count - drawn):
                    unfinished[job.key] = job
                    lent.append(pool.submit(run_remotely, job))
                else:
                    yield run_on_one_thread(job)
                yield from map(collect, [future for future in lent if future.done()])
            yield from map(collect, as_completed(list(lent)))
            return
        except BrokenExecutor:
            log.warning("A worker process was lost, perhaps for lack of memory; going on without")
        except PicklingError:
            log.warning("A model cannot be sent to worker processes; going on without")
        yield from map(collect, [each for each in lent if each.done() and not each.exception()])
        self.close()
        self.workers = 1
        yield from (job.run() for job in chain(unfinished.values(), jobs))

    def _may_lend(self, lent: int, waiting: int) -> bool:
        """Near the end, the others get no more than their share, so that all finish together."""
        each = min((lent + waiting) / self.workers, JOBS_IN_HAND)
        return lent + 1 <= each * (self.workers - 1)


def _default_workers() -> int:
    from loky import cpu_count

    return min(cpu_count(), MOST_DEFAULT_WORKERS)


def _is_worthwhile(seconds_per_job: float, remaining: int) -> bool:
    return (
        remaining > 1
        and seconds_per_job >= SHORTEST_JOB_SECONDS
        and seconds_per_job * remaining >= WORTHWHILE_SECONDS
    )
