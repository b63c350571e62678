"""Dates, as people and spreadsheets spell them."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta

import numpy as np

from hybridfc.core.arrays import Days
from hybridfc.core.errors import InputError
from hybridfc.formats.tables import limits
from hybridfc.formats.tables.names import DATE, is_week
from hybridfc.formats.tables.options import DATE_ORDERS, ReadOptions
from hybridfc.formats.tables.table import MISSING, Cells, Table, quoted
from hybridfc.formats.tables.times import TIME, Moments, moment
from hybridfc.formats.tables.weeks import numbered_weeks, week_ends, week_label

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_THREE_NUMBERS = re.compile(r"x?(\d{1,4})[-/._ \u5e74] ?(\d\d?)[-/._ \u6708] ?(\d{1,4})[.\u65e5]?")
_EIGHT_DIGITS = re.compile(r"(\d{4})(\d\d)(\d\d)")
_ISO_WEEKDAY = re.compile(r"(\d{4})-?w(\d\d)-?([1-7])")
_EXCEL_SERIAL = re.compile(r"([2-6]\d{4})(?:[.,]\d+)?")
_DAY_MONTH = re.compile(r"(\d{1,4})[-/. ]*([a-z]{3,9})[-/., ]*(\d{1,4})")
_MONTH_DAY = re.compile(r"([a-z]{3,9})[-/. ]*(\d\d?)[-/., ]+(\d{2,4})")

_Error = Callable[[str, str], InputError]
_Readings = dict[str, date]
"""The date that a text is under each order of day, month and year that it allows."""


def parse_dates(table: Table, column: str, *, optional: bool = False) -> Days:
    """A column's dates as written, whatever the time; a numbered week is its last day.

    If `optional`, a missing date is NaT.
    """
    cells, found = _column_dates(table, column, optional)
    return np.array([found.get(text) for text in cells.values], dtype="datetime64[D]")[cells.codes]


def parse_moments(table: Table, column: str, *, optional: bool = False) -> Moments:
    """A column's dates with their times of day, in UTC, so that versions can be put in order."""
    cells, found = _column_dates(table, column, optional)
    moments: dict[str, date] = {}
    for text, day in found.items():
        try:
            moments[text] = _with_time(day, text)
        except ValueError as fault:
            raise table.error(cells.first_row(text), column, str(fault)) from None
    return np.array(list(map(moments.get, cells.values)), dtype="datetime64[us]")[cells.codes]


def header_dates(table: Table) -> dict[str, date]:
    """The columns that are named by a date or a week.

    Plain numbers are places' codes, unless they are a spreadsheet's days, one or seven apart, or
    weeks in a row.
    """
    texts = [text for text in table.header if _looks_like_date(text)]
    serials = [text for text in table.header if _EXCEL_SERIAL.fullmatch(text)]
    steps = set(np.diff([int(text[:5]) for text in serials]))
    if len(serials) > 3 and steps in ({1}, {7}) and not table.find(*DATE):
        texts += serials
    weeks = numbered_weeks(table.header)
    steps = set(np.abs(np.diff([53 * year + week for year, week in weeks.values()])))
    if not texts and len(weeks) > 3 and steps <= {1, 2} and not table.find(*DATE):
        texts = list(weeks)
    return _dates(
        table,
        texts,
        "",
        lambda text, cause: InputError(f"{table.name}, header: {quoted(text)} {cause}"),
    )


def is_date(text: str) -> bool:
    """Whether a text is a date in some order or a week's label, and more than a count of days."""
    return not _EXCEL_SERIAL.fullmatch(text) and bool(_readings(text) or week_label(text))


def _column_dates(table: Table, column: str, optional: bool) -> tuple[Cells, dict[str, date]]:
    cells = table.cells(column)
    texts = [text for text in cells.values if not (optional and text.casefold() in MISSING)]
    return cells, _dates(
        table, texts, column, lambda text, cause: table.error(cells.first_row(text), column, cause)
    )


def _dates(table: Table, texts: Sequence[str], column: str, error: _Error) -> dict[str, date]:
    weeks = numbered_weeks(texts, column)
    others = [text for text in texts if text not in weeks]
    if is_week(column) and (odd := [text for text in others if not _readings(text)]):
        advice = "write 2024-01-20 or 2024-W03, or a week's number beside a column `year`"
        raise error(odd[0], f"is not a date or a week of a year; {advice}")
    days = _settle(others, table.options, error)
    found = days | week_ends(weeks, table, error)
    return {text: found[text] for text in texts}


def _with_time(day: date, text: str) -> date:
    if time := TIME.search(text):
        return moment(day, time)
    fraction = float(text.replace(",", ".")) % 1 if _EXCEL_SERIAL.fullmatch(text) else 0
    return datetime(day.year, day.month, day.day) + timedelta(fraction)


def _looks_like_date(text: str) -> bool:
    return is_date(text) or bool(_THREE_NUMBERS.fullmatch(text))


def _settle(texts: Sequence[str], options: ReadOptions, error: _Error) -> dict[str, date]:
    """Read all texts in the one order that fits them all."""
    readings = {text: _readings(text) for text in texts}
    orders = [options.date_order] if options.date_order else list(DATE_ORDERS)
    for text, dates in readings.items():
        if not dates:
            raise error(text, "is not a date; write it as YYYY-MM-DD")
        if not any(order in dates for order in orders):
            raise error(text, f"is not in the order of the other dates ({' or '.join(orders)})")
        orders = [order for order in orders if order in dates]
    orders = _without_unlikely_years(list(readings.values()), orders)
    for text, dates in readings.items():
        choices = sorted({dates[order] for order in orders})
        if len(choices) > 1:
            either = " or ".join(map(str, choices))
            advice = options.advise(f"; set {options.spell('date_order', *orders)}")
            raise error(text, f"may be {either}{advice}")
        if not limits.FIRST_DATE <= choices[0] <= limits.LAST_DATE:
            raise error(text, f"is outside the limits, {limits.FIRST_DATE} to {limits.LAST_DATE}")
    return {text: dates[orders[0]] for text, dates in readings.items()}


def _without_unlikely_years(readings: Sequence[_Readings], orders: list[str]) -> list[str]:
    """Of 04/07/20, the year is first or last. Days taken for years would scatter over decades."""
    if "ymd" not in orders or len(orders) == 1 or not readings:
        return orders
    years = {order: len({dates[order].year for dates in readings}) for order in orders}
    return [order for order in orders if years[order] == min(years.values())]


def _readings(text: str) -> _Readings:
    if len(text) > 80:
        return {}
    if len(text) == 10 and text[4] == text[7] == "-":
        with suppress(ValueError):
            return dict.fromkeys(DATE_ORDERS, date.fromisoformat(text))
    text = TIME.sub("", _WEEKDAY.sub("", " ".join(text.casefold().split())))
    numbers = _THREE_NUMBERS.fullmatch(text)
    if numbers and len(numbers[1]) <= 2:
        first, second, third = numbers.groups()
        candidates = {
            "dmy": _date(third, second, first),
            "mdy": _date(third, first, second),
            "ymd": _date(first, second, third),
        }
        return {order: day for order, day in candidates.items() if day}
    day = _date(*numbers.groups()) if numbers else _plain_date(text)
    return dict.fromkeys(DATE_ORDERS, day) if day else {}


def _plain_date(text: str) -> date | None:
    """A spelling that leaves no doubt about the order."""
    if parts := _EIGHT_DIGITS.fullmatch(text):
        return _date(*parts.groups())
    if parts := _EXCEL_SERIAL.fullmatch(text):
        return _EXCEL_DAY_ZERO + timedelta(int(parts[1]))
    if parts := _ISO_WEEKDAY.fullmatch(text):
        with suppress(ValueError):
            return date.fromisocalendar(int(parts[1]), int(parts[2]), int(parts[3]))
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b(?: of)?", "", text)
    if parts := _DAY_MONTH.fullmatch(text):
        year, day = (parts[1], parts[3]) if len(parts[1]) == 4 else (parts[3], parts[1])
        return _date(year, _month_number(parts[2]), day)
    if parts := _MONTH_DAY.fullmatch(text):
        return _date(parts[3], _month_number(parts[1]), parts[2])
    return None


def _month_number(word: str) -> str:
    return str(next((at + 1 for at, month in enumerate(_MONTHS) if month.startswith(word)), 0))


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    # As in POSIX, 69 is 1969 and 68 is 2068.
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None
