"""Weeks are named by their last day. An origin is the last observed week."""

from datetime import date, timedelta

import numpy as np

from hybridfc.core.arrays import Days, Floats

DAY = timedelta(days=1)
WEEK = timedelta(days=7)
YEAR_WEEKS = 365.25 / 7
SATURDAY = 5
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def reference_date(origin: date) -> date:
    """The hubs' name for a forecast: the end of the week at horizon 0."""
    return origin + WEEK


def target_end_date(origin: date, horizon: int) -> date:
    """The last day of the week forecast at `horizon`, which is `horizon + 1` steps ahead."""
    return origin + (horizon + 1) * WEEK


def week_end_on_or_before(day: date, week_end: int = SATURDAY) -> date:
    """The end of the newest week that is complete on `day`; Monday is weekday 0."""
    return day - ((day.weekday() - week_end) % 7) * DAY


def weeks_between(first: date, last: date) -> tuple[date, ...]:
    """Every seventh day from `first` up to and including `last`."""
    return tuple(first + week * WEEK for week in range((last - first).days // 7 + 1))


def weeks_since_new_year(days: Days) -> Floats:
    """Weeks from the nearest 1 January, between -26 and 26: the season and its holidays."""
    nearest_year = (days + np.timedelta64(183, "D")).astype("datetime64[Y]")
    weeks: Floats = (days - nearest_year.astype("datetime64[D]")).astype(np.float64) / 7
    return weeks
