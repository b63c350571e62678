"""The weeks among which a season's peak is sought."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date

import numpy as np

from hybridfc.core.calendar import WEEK, YEAR_WEEKS, week_end_on_or_before, weeks_between

Season = tuple[date, ...]
# Listed weeks that are further apart than this belong to different seasons.
LONGEST_BREAK = 8 * WEEK
# FluSight's weeks of 2024-25, which stand for a northern winter where no hub lists any.
USUAL_FIRST_WEEK, USUAL_WEEKS = date(2024, 11, 23), 28


def listed_weeks(ids: Iterable[str]) -> Season:
    """The dates among the categories of a peak's week, in order."""
    weeks = set()
    for text in ids:
        with suppress(ValueError):
            weeks.add(date.fromisoformat(text))
    return tuple(sorted(weeks))


def usual_weeks(week_end: int, *, southern: bool = False) -> Season:
    """One winter's weeks, for `nearest_season`."""
    first = week_end_on_or_before(USUAL_FIRST_WEEK + 26 * southern * WEEK, week_end)
    return weeks_between(first, first + (USUAL_WEEKS - 1) * WEEK)


def nearest_season(day: date, listed: Season) -> Season:
    """The listed weeks of the season nearest to `day`, moved to its year if they are another's."""
    breaks = [at for at in range(1, len(listed)) if listed[at] - listed[at - 1] > LONGEST_BREAK]
    seasons = [listed[a:b] for a, b in zip([0, *breaks], [*breaks, None], strict=True)]
    years = np.array([(day - season[len(season) // 2]) / WEEK / YEAR_WEEKS for season in seasons])
    nearest = int(np.abs(years).argmin())
    shift = round(round(years[nearest]) * YEAR_WEEKS) * WEEK
    return tuple(week + shift for week in seasons[nearest])
