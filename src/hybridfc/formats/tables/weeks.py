"""Numbered weeks: the MMWR's, from Sunday to Saturday, and ISO's, from Monday to Sunday."""

import logging
import re
from calendar import SATURDAY, SUNDAY
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date

import pyarrow as pa
from epiweeks import Week, Year

from hybridfc.core.errors import InputError
from hybridfc.formats.tables import names
from hybridfc.formats.tables.table import Table

log = logging.getLogger(__name__)

YearAndWeek = tuple[int, int]

# epiweeks' names of the calendars, by the weekday that ends their weeks.
SYSTEMS = {SATURDAY: "cdc", SUNDAY: "iso"}
CALENDARS = {SATURDAY: "MMWR", SUNDAY: "ISO"}
_SIGNS = {SUNDAY: r"^iso(?:week|year|wk)|(?:week|year)iso|^kw$|woche", SATURDAY: r"mmwr|cdcweek"}
# Weaker: the WHO's epidemiological weeks are ISO's. The others are Delphi's and FluView's columns.
_AMERICAN = r"^epi(?:week|wk)|^timetype$|^regiontype$"

_YEAR, _WEEK, _GAP = r"(?P<year>(?:19|2[01])\d\d)", r"(?P<week>\d\d?)", r"[-_/.,: ]{0,2}"
_WORD = r"(?:mmwr ?|iso ?|epi ?)?(?:[eck]?w|wk|week)"
_LABELS = [f"{_YEAR}{_GAP}{_WORD}{_GAP}{_WEEK}", f"{_WORD}{_GAP}{_WEEK}[-_/., ]+{_YEAR}"]
_NUMBERS = [rf"{_YEAR}(?P<week>\d\d)", f"{_YEAR}[-_/ ]{_WEEK}", f"{_WEEK}[-/]{_YEAR}"]


def week_label(text: str) -> YearAndWeek | None:
    """The week that a text such as "2024-W03" or "week 3, 2024" names."""
    return _parsed(text, _LABELS)


def numbered_weeks(texts: Sequence[str], column: str = "") -> dict[str, YearAndWeek]:
    """The weeks among a column's texts.

    "202403" and "2024-03" may be months, unless the column's name or a thirteenth says otherwise.
    """
    weeks = {text: week for text in texts if (week := _parsed(text, _LABELS + _NUMBERS))}
    if names.is_week(column) or any(number > 12 for _, number in weeks.values()):
        return weeks
    return {text: week for text, week in weeks.items() if week_label(text)}


def week_ends(
    weeks: dict[str, YearAndWeek], table: Table, error: Callable[[str, str], InputError]
) -> dict[str, date]:
    """The last day of each of a table's weeks, in the calendar that it or its options settle."""
    if not weeks:
        return {}
    weekday = _calendar(weeks, table)
    if weekday is None:
        option = table.options.week_end_option
        advice = table.options.advise(f"; set {option}=saturday or {option}=sunday")
        raise error(next(iter(weeks)), f"may be an MMWR week or an ISO week{advice}")
    for text, week in weeks.items():
        if not _exists(week, weekday):
            raise error(text, f"is no week of the {CALENDARS[weekday]} year {week[0]}")
    log.info("%s: the weeks are read as %s weeks", table.name, CALENDARS[weekday])
    return {text: Week(*week, SYSTEMS[weekday]).enddate() for text, week in weeks.items()}


def with_year_in_week(table: Table) -> Table:
    """The table with a column of week numbers, if it has one and one of years, as "2024-03"."""
    year = table.find(*names.YEAR)
    for at, column in enumerate(table.header):
        if year is None or column == year or not names.is_week(column):
            continue
        weeks = table.cells(column)
        numbers = [
            re.fullmatch(f"(?:{_WORD}{_GAP})?{_WEEK}", _whole(text)) for text in weeks.values
        ]
        if 2 * sum(map(bool, numbers)) > len(numbers):
            texts = [
                found["week"] if found else text
                for found, text in zip(numbers, weeks.values, strict=True)
            ]
            years = table.cells(year)
            years = years.renamed(map(_whole, years.values))
            joined = pa.array(years.expand() + "-" + weeks.renamed(texts).expand(), pa.string())
            return replace(table, arrays=(*table.arrays[:at], joined, *table.arrays[at + 1 :]))
    return table


def _whole(text: str) -> str:
    """In lower case, and without the ".0" that pandas writes in a column with gaps."""
    return text.casefold().removesuffix(".0")


def _parsed(text: str, patterns: Sequence[str]) -> YearAndWeek | None:
    for pattern in patterns:
        if (found := re.fullmatch(pattern, _whole(text))) and 1 <= int(found["week"]) <= 53:
            return int(found["year"]), int(found["week"])
    return None


def _calendar(weeks: dict[str, YearAndWeek], table: Table) -> int | None:
    """The weekday that ends the weeks, by the first sign that speaks for one calendar alone."""
    found = set(weeks.values())
    words = [*map(names.name_key, table.header), names.name_key(next(iter(weeks)))]
    signs: list[Collection[int | None]] = [
        [day for day, sign in _SIGNS.items() if any(re.search(sign, word) for word in words)],
        [day for day in SYSTEMS if all(_exists(week, day) for week in found)],
        [table.options.week_end],
        [day for day in SYSTEMS if not _skips_a_last_week(found, day)],
        [SATURDAY for word in words if re.search(_AMERICAN, word)],
        [table.options.hub_week_end],
        [SUNDAY] if all(map(week_label, weeks)) else [],
    ]
    return next(
        (day for days in signs if len(set(days)) == 1 for day in days if day in SYSTEMS), None
    )


def _exists(week: YearAndWeek, weekday: int) -> bool:
    return week[1] <= 52 or Year(week[0], SYSTEMS[weekday]).totalweeks() == 53


def _skips_a_last_week(weeks: set[YearAndWeek], weekday: int) -> bool:
    """Whether the weeks go from 52 to 1 in a year to which that calendar gives 53."""
    turns = [year for year, number in weeks if number == 52 and (year + 1, 1) in weeks]
    return any((year, 53) not in weeks and _exists((year, 53), weekday) for year in turns)
