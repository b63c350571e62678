"""The real-time point forecasts that EpiBench collected, and the first reports that they reveal."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import DAY, WEEK, reference_date, week_end_on_or_before
from hybridfc.core.forecast import Forecast
from hybridfc.core.levels import MEDIAN_ONLY
from hybridfc.core.signal import Signal
from hybridfc.data import downloads
from hybridfc.data.sources import EPIBENCH
from hybridfc.formats.forecasts.epibench import DAY_ZERO, read_epibench
from hybridfc.formats.forecasts.rows import ONE_WEEK
from hybridfc.formats.tables.options import ReadOptions
from hybridfc.formats.tables.places import positions
from hybridfc.formats.tables.read import read_content
from hybridfc.formats.us_places import NATION
from hybridfc.system.parse_cache import Arrays, cached

FORECASTS = "formatted-forecasts/US-COVID"
HORIZONS = 4
US_PLACES = ReadOptions(country="us", prefix="")
HUB_PREFIX = "FH_"
# Folder names spell the hyphen of TEAM-MODEL as an underscore: the first one, but for these teams.
TEAMS_WITH_UNDERSCORES = (
    "Columbia_UNC",
    "Google_Harvard",
    "IEM_MED",
    "IQVIA_ACOE",
    "JHU_CSSE",
    "JHU_IDD",
    "JHU_UNC_GAS",
    "MIT_CritData",
    "MIT_ISOLAT",
    "RPI_UW",
    "UCSD_NEU",
)


@dataclass(frozen=True, eq=False)
class EpiBenchTeam:
    """One model's folder. EpiBench has no row for the nation, so that is the sum of the places."""

    folder: str
    codes: tuple[str, ...]

    def __call__(self, origin: date) -> Forecast | None:
        """The forecast from `origin`, if the model made one."""
        if origin not in self._paths:
            return None
        points = self._points(origin)
        if np.isnan(points).all():
            return None
        return Forecast(origin, self.codes, MEDIAN_ONLY, points[..., None])

    def last_observed_weeks(self) -> Signal:
        """Each week as it was first reported, if this is the hub's flat baseline."""
        parse = partial(_first_points, self.folder, self.codes)
        checksums = [EPIBENCH.checksum(path) for path in self._paths.values()]
        return Signal(min(self._paths), 7, cached("first-reports", parse, checksums)["weeks"])

    def first_points(self) -> Floats:
        """`[origin, location]`: each week's forecast of the next; NaN where there is none."""
        downloads.fetch(EPIBENCH, list(self._paths.values()), "first reports")
        first, last = min(self._paths), max(self._paths)
        weeks = np.full(((last - first) // WEEK + 1, len(self.codes)), np.nan)
        for origin in self._paths:
            weeks[(origin - first) // WEEK] = self._points(origin)[:, 0]
        return weeks

    @cached_property
    def _paths(self) -> dict[date, str]:
        """The last file of each origin: the Saturday within the Tuesday to Monday of its issue."""
        issued = {_issue_day(path): path for path in EPIBENCH.files(self.folder)}
        return {week_end_on_or_before(day + 4 * DAY): issued[day] for day in sorted(issued)}

    def _points(self, origin: date) -> Floats:
        """`[location, horizon]`."""
        path = self._paths[origin]
        rows = read_epibench(read_content(path, downloads.read(EPIBENCH, path), US_PLACES))
        horizon = (rows.target_end_date - np.datetime64(reference_date(origin))) / ONE_WEEK
        wanted = np.isin(horizon, np.arange(HORIZONS))
        # The last row is for the places that the file lacks.
        values = np.full((len(rows.location.values) + 1, HORIZONS), np.nan)
        values[rows.location.codes[wanted], horizon[wanted].astype(int)] = rows.value[wanted]
        points = values[positions(self.codes, rows.location.values)]
        if self.codes[-1] == NATION:
            complete = ~np.isnan(points[:-1]).any(axis=0)
            points[-1] = np.where(complete, np.nansum(values, axis=0), np.nan)
        return points


def _first_points(folder: str, codes: tuple[str, ...]) -> Arrays:
    return {"weeks": EpiBenchTeam(folder, codes).first_points()}


def epibench_teams(task: str, codes: Sequence[str]) -> dict[str, EpiBenchTeam]:
    """The models of a task, such as `state-death`, under the names that the hub gave them."""
    return {
        _model_id(name): EpiBenchTeam(f"{FORECASTS}/{task}/{name}", tuple(codes))
        for name in EPIBENCH.folders(f"{FORECASTS}/{task}")
    }


def _model_id(folder_name: str) -> str:
    if not folder_name.startswith(HUB_PREFIX):
        return folder_name
    name = folder_name.removeprefix(HUB_PREFIX)
    team = next(filter(name.startswith, TEAMS_WITH_UNDERSCORES), name.split("_")[0])
    return f"{team}-{name[len(team) + 1 :]}"


def _issue_day(path: str) -> date:
    number = int(path.removesuffix(".csv").rpartition("_")[2])
    return date.fromisoformat(str(DAY_ZERO + np.timedelta64(number, "D")))
