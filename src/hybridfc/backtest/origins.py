"""Which origins are forecast, and which earlier ones a model learns from."""

from datetime import date

from hybridfc.core.archive import Archive
from hybridfc.core.calendar import WEEK, WEEKDAYS, weeks_between
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import InputError, require


def select_origins(
    dataset: Dataset, first: date | None = None, last: date | None = None, every: int = 1
) -> tuple[date, ...]:
    """The task's origins from `first` to `last`, and any other round or reported week in them.

    Within the task's span its own origins hold, with their breaks, unless the range lies wholly
    inside a break.
    """
    require(every >= 1, "origins.every must be at least 1")
    for origin in filter(None, (first, last)):
        check_origin(dataset, origin)
    own = dataset.origins
    first = first or min(own[0], last or own[0])
    last = last or max(own[-1], first)
    require(first <= last, f"origins.first ({first}) is after origins.last ({last})")
    weeks = weeks_between(first, last)
    reported = [
        week for week in weeks if week in dataset.rounds or dataset.archive.has_report(week)
    ]
    chosen = {week for week in weeks if week in own}
    chosen |= {week for week in reported if not chosen or not own[0] <= week <= own[-1]}
    return tuple(sorted(chosen or weeks))[::every]


def check_origin(dataset: Dataset, origin: date) -> None:
    """Refuse an origin that does not end a week, or that no snapshot could have been taken for."""
    archive = dataset.archive
    weekday = archive.facts.week_end
    require(
        origin.weekday() == weekday,
        f"origin {origin} is a {WEEKDAYS[origin.weekday()]}; "
        f"the weeks of {dataset.name} end on {WEEKDAYS[weekday]}",
    )
    observed = archive.latest()
    # A hub's round goes ahead when releases are missed, and so may any week after the data.
    weeks = weeks_between(observed.start, max((observed.end + WEEK, *dataset.rounds)))
    possible = [week for week in weeks if not archive.is_hindcast(week)]
    if origin not in possible:
        span = f"from {possible[0]} to {possible[-1]}" if possible else "on no date"
        raise InputError(f"origin {origin} is outside {dataset.name}, which has origins {span}")


def earlier_origins(archive: Archive, origin: date, count: int, earliest: date) -> tuple[date, ...]:
    """Up to `count` origins before `origin` whose own week was reported in time, oldest first."""
    found: list[date] = []
    while len(found) < count and (origin := origin - WEEK) >= earliest:
        if archive.has_report(origin):
            found.append(origin)
    return tuple(reversed(found))
