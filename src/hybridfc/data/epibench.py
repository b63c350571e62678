"""The real-time point forecasts that EpiBench collected, and the first reports that they reveal."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.csv

from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import DAY, WEEK, target_end_date, week_end_on_or_before
from hybridfc.core.forecast import Forecast
from hybridfc.core.levels import MEDIAN_ONLY
from hybridfc.core.signal import Signal
from hybridfc.data import downloads
from hybridfc.data.sources import EPIBENCH
from hybridfc.formats.forecasts.epibench import DAY_ZERO
from hybridfc.formats.us_places import NATION, us_code

FORECASTS = "formatted-forecasts/US-COVID"
HORIZONS = 4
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
        downloads.fetch(EPIBENCH, list(self._paths.values()), "first reports")
        first, last = min(self._paths), max(self._paths)
        weeks = np.full(((last - first) // WEEK + 1, len(self.codes)), np.nan)
        for origin in self._paths:
            weeks[(origin - first) // WEEK] = self._points(origin)[:, 0]
        return Signal(first, 7, weeks)

    @cached_property
    def _paths(self) -> dict[date, str]:
        """The last file of each origin: the Saturday within the Tuesday to Monday of its issue."""
        issued = {_issue_day(path): path for path in EPIBENCH.files(self.folder)}
        return {week_end_on_or_before(day + 4 * DAY): issued[day] for day in sorted(issued)}

    def _points(self, origin: date) -> Floats:
        """`[location, horizon]`. These files are checksummed, so they need no tolerant reading."""
        table = pyarrow.csv.read_csv(
            pa.BufferReader(downloads.read(EPIBENCH, self._paths[origin])),
            pyarrow.csv.ReadOptions(use_threads=False),
            convert_options=pyarrow.csv.ConvertOptions(column_types={"County": pa.string()}),
        )
        values = np.full((len(table) + 1, HORIZONS), np.nan)
        for horizon in range(HORIZONS):
            column = str((np.datetime64(target_end_date(origin, horizon)) - DAY_ZERO).astype(int))
            # The third column is the issue day's cumulative count, even on a Saturday.
            if column in table.column_names[3:]:
                position = table.column_names.index(column, 3)
                values[:-1, horizon] = table.column(position).cast(pa.float64()).to_numpy()
        values[np.isinf(values)] = np.nan
        places = table.column(1).to_pylist()
        if table.column_names[1] == "State":
            places = [us_code(name) for name in places]
        rows = {place: row for row, place in enumerate(places)}
        points = values[[rows.get(code, -1) for code in self.codes]]
        if self.codes[-1] == NATION:
            complete = ~np.isnan(points[:-1]).any(axis=0)
            points[-1] = np.where(complete, np.nansum(values, axis=0), np.nan)
        return points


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
