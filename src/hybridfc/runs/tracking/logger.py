"""What every logger shares."""

import logging
from pathlib import Path

import pandas as pd

from hybridfc.backtest.result import Result

log = logging.getLogger(__name__)


class Logger:
    """Records nothing beyond the run's folder. A subclass overrides `record`."""

    def log(self, result: Result, table: pd.DataFrame, out: Path, group: str | None = None) -> None:
        """Record a run whose files are already in `out`. A failure is only a warning."""
        try:
            self.record(result, table, out, group)
        except Exception as error:
            cause = " ".join(str(error).split()) or type(error).__name__
            log.warning("Logging failed, but the run is complete in %s: %s", out, cause)

    def record(self, result: Result, table: pd.DataFrame, out: Path, group: str | None) -> None:
        """Send the run and its score table on. `group` is the name of its sweep, if any."""
