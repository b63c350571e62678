"""Times of day and time zones, as they follow a date."""

import re
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hybridfc.core.arrays import Bools

Moments = NDArray[np.datetime64]

TIME = re.compile(
    r"(?:(?:t|_|,?\s+)(?=\d\d?:)|(?<=\d)t(?=\d{4}))"
    r"(?P<hour>\d\d?):?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d+)?))?\s*"
    r"(?:(?P<half>[ap])\.?m\.?)?\s*"
    r"(?P<zone>[a-z]{1,5}|[a-z_]+(?:/[a-z_-]+)+)?\s*"
    r"(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?:\s*[\[(]?[a-z/_]+[\])]?)?)?$",
    re.IGNORECASE,
)
# Hours east of Greenwich. CST and BST are taken in their American and British senses.
_OFFSETS = {
    0: "z utc gmt wet",
    1: "bst west cet mez",
    2: "cest mesz eet",
    3: "eest",
    9: "jst",
    10: "aest",
    11: "aedt",
    -4: "edt",
    -5: "est cdt",
    -6: "cst mdt",
    -7: "mst pdt",
    -8: "pst akdt",
    -9: "akst",
    -10: "hst",
}
ZONES = {zone: hours for hours, zones in _OFFSETS.items() for zone in zones.split()}


def moment(day: date, time: re.Match[str]) -> datetime:
    """A match of TIME on a day, in UTC, which a time without a zone is taken to be in.

    Raises ValueError if there is no such time or zone.
    """
    hour, minute = int(time["hour"]), int(time["minute"])
    second = float((time["second"] or "0").replace(",", "."))
    if hour > 24 or minute > 59 or second >= 61:
        raise ValueError("has no valid time of day")
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"].casefold() == "p")
    clock = datetime(day.year, day.month, day.day)
    clock += timedelta(hours=hour, minutes=minute, seconds=second)
    return clock - _offset(clock, time)


def is_latest_of_its_day(moments: Moments, *keys: np.ndarray) -> Bools:
    """Which rows no later version on the same day replaces. `keys` say what a row is about.

    Cut-offs are days, so a version that was replaced on its own day is never seen.
    """
    days = moments.astype("datetime64[D]")
    if np.array_equal(days, moments):
        return np.ones(len(days), dtype=bool)
    latest = pd.Series(moments).groupby([days, *keys]).transform("max")
    return np.equal(latest.to_numpy(), moments)


def _offset(clock: datetime, time: re.Match[str]) -> timedelta:
    if time["sign"]:
        size = timedelta(hours=int(time["hours"]), minutes=int(time["minutes"] or 0))
        return size if time["sign"] == "+" else -size
    zone = time["zone"] or "utc"
    if zone.casefold() in ZONES:
        return timedelta(hours=ZONES[zone.casefold()])
    try:
        return ZoneInfo(zone).utcoffset(clock) or timedelta()
    except (KeyError, ValueError, OSError):
        raise ValueError("has an unknown time zone; write its offset, as in +05:30") from None
