"""What a data set declares about itself, and every model may know."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from hybridfc.core.calendar import SATURDAY
from hybridfc.core.disease import Disease
from hybridfc.core.errors import require, require_choice

Unit = Literal["count", "rate", "proportion", "percent"]
Hemisphere = Literal["north", "south"]


@dataclass(frozen=True)
class Facts:
    """The forecasting task.

    Attributes:
        signal: The signal to forecast. Mechanistic models know `cases`, `admissions` and `deaths`.
        target: Its name in forecast files, such as "wk inc flu hosp".
        leading: Signals that move before it, as cases do before deaths.
        auxiliary: Long series of a like epidemic, in any unit, to train on.
        prior: The published model that correctors start from, if there is one.
        unit: Models always see counts: the backtest converts the other units there and back.
        horizons: How many weeks are forecast.
        week_end: The weekday on which weeks end; Monday is 0.
        hemisphere: Of the places whose latitude is unknown; None if the data does not say.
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

    def __post_init__(self) -> None:
        require_choice("data.unit", self.unit, get_args(Unit))
        if self.hemisphere is not None:
            require_choice("data.hemisphere", self.hemisphere, get_args(Hemisphere))
        require(1 <= self.horizons <= 52, "data.horizons must be between 1 and 52")
