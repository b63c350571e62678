"""The targets, levels and calendar of the hubs from before the hubverse."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.formats.us_populations import population_limits

COLUMNS = ("forecast_date", "target", "target_end_date", "location", "type", "quantile", "value")
TARGET_NAME = re.compile(r"(0|-?[1-9][0-9]{0,2}) ((?:wk|day) ahead .+)")
LONGEST_NAME_PART = 14
_ALL_LEVELS = tuple(HUB_LEVELS.tolist())
_CASE_LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)


@dataclass(frozen=True)
class LegacyTarget:
    """How far ahead an outcome may be forecast, at which levels, and whether for counties."""

    steps: range
    levels: tuple[float, ...] = _ALL_LEVELS
    takes_counties: bool = False


TARGETS = {
    "wk ahead inc death": LegacyTarget(range(1, 21)),
    "wk ahead cum death": LegacyTarget(range(1, 21)),
    "wk ahead inc case": LegacyTarget(range(1, 9), _CASE_LEVELS, takes_counties=True),
    "day ahead inc hosp": LegacyTarget(range(131)),
    "wk ahead inc flu hosp": LegacyTarget(range(1, 5)),
}


@dataclass(frozen=True, eq=False)
class LegacyRules:
    """What a legacy hub takes. The defaults are those of the COVID-19 Forecast Hub.

    Attributes:
        populations: Of each place that the hub takes, infinite if unknown; None for US places.
        further_columns: Those that a file may have beside `COLUMNS`.
    """

    targets: Mapping[str, LegacyTarget] = field(default_factory=TARGETS.copy)
    populations: Mapping[str, float] | None = None
    further_columns: tuple[str, ...] = ()

    def find_target(self, name: str) -> LegacyTarget | None:
        """The rules of a target such as "2 wk ahead inc death", if the hub has it."""
        match = TARGET_NAME.fullmatch(name)
        target = self.targets.get(match[2]) if match else None
        return target if match and target and int(match[1]) in target.steps else None

    def population_limits(self, locations: pd.Series) -> pd.Series:
        """What the values of each place stay below; NaN for one that the hub does not take."""
        if self.populations is None:
            return population_limits(locations)
        return locations.map(self.populations).astype(float)


def round_of(forecast_date: date) -> date:
    """The Monday on which a forecast is due: from Tuesday on, the next one."""
    return forecast_date + -forecast_date.weekday() % 7 * DAY


def end_date(forecast_date: date, name: str) -> date:
    """When a target ends. Week 1 ends on the Saturday after the round."""
    steps, unit, _ = name.split(" ", 2)
    if unit == "day":
        return forecast_date + int(steps) * DAY
    return round_of(forecast_date) - 2 * DAY + int(steps) * WEEK
