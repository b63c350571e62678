"""The targets, levels and calendar of the COVID-19 Forecast Hub, and of FluSight until 2023."""

import re
from dataclasses import dataclass
from datetime import date

from hybridfc.core.calendar import DAY, WEEK, week_end_on_or_before
from hybridfc.core.levels import HUB_LEVELS

COLUMNS = ("forecast_date", "target", "target_end_date", "location", "type", "quantile", "value")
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


def find_target(name: str) -> LegacyTarget | None:
    """The rules of a target such as "2 wk ahead inc death", if the format has it."""
    match = re.fullmatch(r"(0|[1-9][0-9]{0,2}) (.+)", name)
    target = TARGETS.get(match[2]) if match else None
    return target if match and target and int(match[1]) in target.steps else None


def end_date(forecast_date: date, name: str) -> date:
    """When a target ends. From Tuesday on, week 1 is the week after that of the forecast."""
    steps, unit, _ = name.split(" ", 2)
    if unit == "day":
        return forecast_date + int(steps) * DAY
    return week_end_on_or_before(forecast_date + 4 * DAY) + int(steps) * WEEK
