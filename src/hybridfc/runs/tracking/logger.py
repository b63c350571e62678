"""What every logger shares."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hybridfc.backtest.result import Result
from hybridfc.core.dataset import Dataset
from hybridfc.system.stream import Lines, Stream

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Heading:
    """What is known of a run as it starts. `group` is the name of its sweep, if any."""

    name: str
    kind: str
    settings: Mapping[str, Any]
    out: Path
    group: str | None = None
    notes: str = ""

    @classmethod
    def of_backtest(
        cls, name: str, dataset: Dataset, settings: Mapping[str, Any], out: Path, group: str | None
    ) -> "Heading":
        """With the data's label and caveats as its notes."""
        notes = " ".join([f"{dataset.label}.", *dataset.caveats])
        return cls(name, "backtest", settings, out, group, notes)


class BacktestStream(Stream, ABC):
    """One that also takes the finished backtest, in place of its logger's `record`."""

    @abstractmethod
    def conclude(self, result: Result, table: pd.DataFrame, out: Path) -> None:
        """Send all that is known only at the end."""


class Logger:
    """Records nothing beyond the run's folder. A subclass overrides `record` and `open_stream`."""

    def log(
        self,
        result: Result,
        table: pd.DataFrame,
        out: Path,
        group: str | None = None,
        stream: Stream | None = None,
    ) -> None:
        """Record a run whose files are already in `out`. A failure is only a warning."""
        try:
            if isinstance(stream, BacktestStream):
                stream.conclude(result, table, out)
            else:
                self.record(result, table, out, group)
        except Exception as error:
            log.warning("Logging failed, but the run is complete in %s: %s", out, _cause(error))

    def record(self, result: Result, table: pd.DataFrame, out: Path, group: str | None) -> None:
        """Send the run and its score table on. `group` is the name of its sweep, if any."""

    @property
    def streams(self) -> bool:
        """Whether it follows a run, which then needs its folder from the start."""
        return type(self).open_stream is not Logger.open_stream

    def open_stream(self, heading: Heading) -> Stream:  # noqa: ARG002
        """Start to follow a run."""
        return Stream()


class SafeStream(Stream):
    """A logger's stream, whose failures are one warning and never end the run."""

    def __init__(self, logger: Logger, heading: Heading) -> None:
        self.inner, self._failed = Stream(), False
        with self._guarded():
            self.inner = logger.open_stream(heading)

    def point(self, axis: str, position: float, values: Mapping[str, object]) -> None:
        with self._guarded():
            self.inner.point(axis, position, values)

    def chart(self, key: str, title: str, axis: str, lines: Lines) -> None:
        with self._guarded():
            self.inner.chart(key, title, axis, lines)

    def close(self) -> None:
        with self._guarded():
            self.inner.close()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not self._failed:
                log.warning("Logging failed, but the run goes on: %s", _cause(error))
            self._failed = True


def _cause(error: Exception) -> str:
    return " ".join(str(error).split()) or type(error).__name__
