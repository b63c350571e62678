"""How a hub's rounds, deadlines and horizons relate to origins, which are last observed weeks."""

from dataclasses import dataclass
from datetime import date

from hybridfc.core.calendar import DAY, WEEK


@dataclass(frozen=True)
class HubCalendar:
    """The defaults are those of the CDC's hubs.

    Attributes:
        round_days: From an origin to the date that names its round.
        deadline_days: From an origin to the day on which forecasts are due.
        first_horizon: The hub's number for the week after the origin.
    """

    round_days: int = 7
    deadline_days: int = 4
    first_horizon: int = 0

    def round(self, origin: date) -> date:
        """The date of the round whose last observed week is `origin`."""
        return origin + self.round_days * DAY

    def origin(self, round_date: date) -> date:
        """The last observed week of a round."""
        return round_date - self.round_days * DAY

    def deadline(self, round_date: date) -> date:
        """The last day whose data a round's forecasts may use."""
        return self.origin(round_date) + self.deadline_days * DAY

    def horizon(self, own_horizon: int) -> int:
        """The hub's number for one of our horizons, of which 0 follows the origin."""
        return own_horizon + self.first_horizon

    def end_date(self, round_date: date, horizon: int) -> date:
        """The last day of the week that the hub calls `horizon`."""
        return self.origin(round_date) + (horizon - self.first_horizon + 1) * WEEK

    def file_dates(self, origin: date) -> tuple[date, ...]:
        """The dates, in order, that a file from `origin` may bear: legacy ones may be early."""
        return tuple(self.round(origin) - days * DAY for days in reversed(range(7)))
