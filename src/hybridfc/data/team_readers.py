"""What all readers of teams' forecasts share: memory, and doing without a bad file."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache

from hybridfc.core.dataset import ForecastReader
from hybridfc.core.errors import InputError, require
from hybridfc.core.forecast import Forecast
from hybridfc.data.network import DownloadError

log = logging.getLogger(__name__)


@dataclass(eq=False)
class OptionalReader:
    """Forecasts that a run can do without. Of failed downloads, it warns only once."""

    read: ForecastReader
    what: str
    warned: bool = False

    def __call__(self, origin: date) -> Forecast | None:
        try:
            return self.read(origin)
        except DownloadError as error:
            if not self.warned:
                log.warning("going on without %s: %s", self.what, error)
            self.warned = True
        except InputError as error:
            log.warning("leaving out one of the %s: %s", self.what, error)
        return None


def team_readers(
    teams: Mapping[str, ForecastReader], prior: str | None
) -> dict[str, ForecastReader]:
    """A data set's readers. Only the prior's files are needed; the rest are for comparison."""
    require(
        prior is None or prior in teams,
        f"data.prior is {prior!r}; the data has forecasts of: {', '.join(sorted(teams)) or 'none'}",
    )
    return {
        name: cache(read if name == prior else OptionalReader(read, f"forecasts of {name}"))
        for name, read in teams.items()
    }
