"""What every logger shares."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hybridfc.backtest.result import Result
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


class Logger:
    """Records nothing beyond the run's folder. A subclass overrides `record` and `open_stream`."""

    def log(self, result: Result, table: pd.DataFrame, out: Path, group: str | None = None) -> None:
        """Record a run whose files are already in `out`. A failure is only a warning."""
        try:
            self.record(result, table, out, group)
        except Exception as error:
            log.warning("Logging failed, but the run is complete in %s: %s", out, _cause(error))

    def record(self, result: Result, table: pd.DataFrame, out: Path, group: str | None) -> None:
        """Send the run and its score table on. `group` is the name of its sweep, if any."""

    def open_stream(self, heading: Heading) -> Stream:  # noqa: ARG002
        """Start to follow a run."""
        return Stream()


class SafeStream(Stream):
    """A logger's stream, whose failures are one warning and never end the run."""

    def __init__(self, logger: Logger, heading: Heading) -> None:
        self._stream, self._failed = Stream(), False
        with self._guarded():
            self._stream = logger.open_stream(heading)

    def point(self, axis: str, position: float, values: Mapping[str, float]) -> None:
        with self._guarded():
            self._stream.point(axis, position, values)

    def chart(self, key: str, title: str, axis: str, lines: Lines) -> None:
        with self._guarded():
            self._stream.chart(key, title, axis, lines)

    def close(self) -> None:
        with self._guarded():
            self._stream.close()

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
