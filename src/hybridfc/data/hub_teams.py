"""Teams' submissions to a hubverse hub, and to FluSight in the seasons before it became one."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from hybridfc.core.calendar import DAY
from hybridfc.core.dataset import ForecastReader
from hybridfc.core.errors import InputError
from hybridfc.core.forecast import Forecast
from hybridfc.data import downloads
from hybridfc.data.hub_files import HubFiles
from hybridfc.data.sources import LEGACY_FLUSIGHT
from hybridfc.formats.forecasts.tidy import read_rows, to_forecasts
from hybridfc.formats.tables.options import NO_OPTIONS
from hybridfc.formats.tables.read import read_table
from hybridfc.hubs.task import HubTask


@dataclass(frozen=True, eq=False)
class HubTeam:
    """One model's files. `earlier` answers for the origins that the hub has no file for."""

    hub: HubFiles
    model_id: str
    task: HubTask
    codes: tuple[str, ...]
    earlier: ForecastReader | None = None

    def __call__(self, origin: date) -> Forecast | None:
        """The forecast from `origin`, if the model made one."""
        path = self.hub.submission(self.model_id, round_days(origin, self.task))
        if path is not None:
            return _read(path, origin, self.task, self.codes)
        return self.earlier(origin) if self.earlier else None


@dataclass(frozen=True, eq=False)
class LegacyFluSightTeam:
    """One model's files of 2022 and early 2023, each dated on the Monday after its origin."""

    model_id: str
    task: HubTask
    codes: tuple[str, ...]

    def __call__(self, origin: date) -> Forecast | None:
        """The forecast from `origin`, if the model made one."""
        path = f"data-forecasts/{self.model_id}/{origin + 2 * DAY}-{self.model_id}.csv"
        if LEGACY_FLUSIGHT.checksum(path) is None:
            return None
        downloads.read(LEGACY_FLUSIGHT, path)
        return _read(downloads.cached_path(LEGACY_FLUSIGHT, path), origin, self.task, self.codes)


def round_days(origin: date, task: HubTask) -> tuple[date, ...]:
    """The dates of the rounds whose newest observed week is `origin`."""
    first = origin if task.counts_from_one else origin + DAY
    return tuple(first + day * DAY for day in range(7))


def _read(path: Path, origin: date, task: HubTask, codes: tuple[str, ...]) -> Forecast | None:
    rows = read_rows(read_table(path, NO_OPTIONS))
    try:
        return to_forecasts(rows, task.target, codes, task.weeks_ahead).get(origin)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
