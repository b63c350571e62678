"""The targets that follow from a weekly one, by the names that hubs give them."""

from enum import Enum, auto

ADMISSIONS = "wk inc flu hosp"
RATE_CHANGE = "wk flu hosp rate change"


class Derivation(Enum):
    """How a target follows from its weekly one."""

    RATE_CHANGE = auto()
    PEAK_SIZE = auto()
    PEAK_WEEK = auto()


def derived_targets(weekly: str) -> dict[str, Derivation]:
    """Those of "wk inc flu hosp" include "peak inc flu hosp" and "peak week inc flu hosp"."""
    measure = weekly.removeprefix("wk ")
    changes = {RATE_CHANGE: Derivation.RATE_CHANGE} if weekly == ADMISSIONS else {}
    return changes | {
        f"peak {measure}": Derivation.PEAK_SIZE,
        peak_week_target(weekly): Derivation.PEAK_WEEK,
    }


def peak_week_target(weekly: str) -> str:
    """The one whose categories are the weeks of the season."""
    return f"peak week {weekly.removeprefix('wk ')}"


def weekly_target(name: str) -> str:
    """The target that `name` follows from; `name` itself if it follows from none."""
    if name == RATE_CHANGE:
        return ADMISSIONS
    measure = name.removeprefix("peak week ").removeprefix("peak ")
    return f"wk {measure}" if measure != name and measure.startswith("inc ") else measure


def derivation_of(name: str) -> Derivation | None:
    """None for a target that is forecast from observations of its own."""
    return derived_targets(weekly_target(name)).get(name)
