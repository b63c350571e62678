"""What a data set declares about itself, and every model may know."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from hybridfc.core.calendar import SATURDAY
from hybridfc.core.disease import Disease
from hybridfc.core.errors import require, require_choice

Unit = Literal["count", "rate", "proportion", "percent"]
Hemisphere = Literal["north", "south"]

# The highest value of each unit, and the value that stands for one event per person or visit.
CEILINGS: Mapping[Unit, float] = {
    "count": math.inf,
    "rate": math.inf,
    "proportion": 1.0,
    "percent": 100.0,
}
WHOLES: Mapping[Unit, float] = {"rate": 100_000.0, "proportion": 1.0, "percent": 100.0}
MAX_HORIZONS = 52


@dataclass(frozen=True)
class Facts:
    """The forecasting task.

    Attributes:
        signal: The signal to forecast. Mechanistic models know `cases`, `admissions` and `deaths`.
        target: Its name in forecast files, such as "wk inc flu hosp".
        leading: Signals that move before it, as cases do before deaths.
        auxiliary: Long series of a like epidemic, in any unit, to train on.
        prior: The published model that correctors start from, if there is one.
        unit: The forecast signal's. Models get the others as effective counts, of any scale.
        horizons: How many weeks are forecast.
        week_end: The weekday on which weeks end; Monday is 0.
        hemisphere: That of all places; None leaves it to each one's latitude.
        signal_units: Those of further signals. One that is not listed has the forecast signal's.
    """

    signal: str
    target: str
    leading: tuple[str, ...] = ()
    auxiliary: tuple[str, ...] = ()
    prior: str | None = None
    disease: Disease = field(default_factory=Disease)
    unit: Unit = "count"
    horizons: int = 4
    week_end: int = SATURDAY
    hemisphere: Hemisphere | None = None
    signal_units: Mapping[str, Unit] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        require_choice("data.unit", self.unit, get_args(Unit))
        for name, unit in self.signal_units.items():
            require_choice(f"the unit of the signal {name}", unit, get_args(Unit))
        if self.hemisphere is not None:
            require_choice("data.hemisphere", self.hemisphere, get_args(Hemisphere))
        require(
            1 <= self.horizons <= MAX_HORIZONS,
            f"data.horizons must be between 1 and {MAX_HORIZONS}",
        )

    def unit_of(self, signal: str) -> Unit:
        """The unit in which the data gives a signal."""
        return self.unit if signal == self.signal else self.signal_units.get(signal, self.unit)
