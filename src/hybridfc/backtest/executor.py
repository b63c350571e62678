"""Where jobs run."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from hybridfc.backtest.jobs import Job, JobResult


class Executor(ABC):
    """Runs independent jobs."""

    def prepare(self, modules: Sequence[str]) -> None:  # noqa: B027
        """Let workers import what the jobs will need, while the caller does the same."""

    @abstractmethod
    def run(self, jobs: Iterator[Job], count: int) -> Iterator[JobResult]:
        """Yield `count` outcomes in any order. Jobs are large: draw them as workers fall free."""

    def close(self) -> None:  # noqa: B027
        """Release the workers, abandoning what they are doing."""


class Serial(Executor):
    """One job after another, in this process."""

    def run(self, jobs: Iterator[Job], count: int) -> Iterator[JobResult]:  # noqa: ARG002
        return (job.run() for job in jobs)
