"""What a hub's configuration says about a target that is forecast week by week."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from hybridfc.core.calendar import SATURDAY, WEEK
from hybridfc.core.errors import InputError
from hybridfc.core.facts import Unit
from hybridfc.formats.tables.limits import FIRST_DATE, LAST_DATE
from hybridfc.formats.tables.places import place_key
from hybridfc.formats.tables.table import listed
from hybridfc.hubs.calendar import HubCalendar
from hybridfc.hubs.config import FixedWindow, Hub, ModelTask, RelativeWindow, Round, Target, unit_of
from hybridfc.hubs.layouts import reporting_days

USUAL_HORIZONS = (0, 1, 2, 3)
END_COLUMNS = ("target_end_date", "target_date")
USUAL_TASK_IDS = {"target", "horizon", "location", *END_COLUMNS}


@dataclass(frozen=True)
class HubTask:
    """One weekly target, over all the rounds that have it.

    Attributes:
        horizons: The hub's own numbers, which may start at -1, 0 or 1.
        locations: The places that the hub takes; none if it does not list them.
        rounds: The dates that name its rounds.
        date_column: The target data's column of dates, if the hub declares it.
        strata: Further columns that tell tasks apart, such as an age group.
        week_end: The weekday on which weeks end, from Monday as 0.
        due_days: From a round's date to the end of its submission window, if it has one.
        reporting_days: From the end of a week to its publication, if that delays the origin.
    """

    target: str
    unit: Unit = "count"
    horizons: tuple[int, ...] = USUAL_HORIZONS
    locations: tuple[str, ...] = ()
    rounds: tuple[date, ...] = ()
    date_column: str | None = None
    strata: tuple[str, ...] = ()
    week_end: int = SATURDAY
    due_days: int | None = None
    reporting_days: int = 0

    @property
    def calendar(self) -> HubCalendar:
        """Horizon 0 is the newest week that can have been published on the round's date.

        That week is the origin, unless it ends on that very date and is itself to be forecast.
        """
        weekday = self.rounds[-1].weekday() if self.rounds else self.week_end
        days = (weekday - self.week_end - self.reporting_days) % 7 + self.reporting_days
        # A window that is still open at the next round is for late files, and is no deadline.
        due = self.due_days if self.due_days is not None and self.due_days < WEEK.days else None
        if days or (min(self.horizons) >= 1 and (due or 0) >= 0):
            return HubCalendar(days, max(days + min(due or 0, 0), 0), first_horizon=1)
        return HubCalendar() if due is None else HubCalendar(7, max(7 + min(due, 0), 0))

    @property
    def weeks_ahead(self) -> int:
        """How many weeks after the origin are forecast."""
        return max(max(self.horizons) - self.calendar.first_horizon + 1, 1)

    @property
    def origins(self) -> tuple[date, ...]:
        """The last observed week of each round."""
        calendar = self.calendar
        return tuple(map(calendar.origin, self.rounds))


def weekly_tasks(hub: Hub) -> dict[str, HubTask]:
    """The hub's numeric, weekly targets by name."""
    entries: dict[str, list[tuple[Round, ModelTask, Target]]] = {}
    for block in sorted(hub.rounds, key=lambda block: max(block.ids, default="")):
        for task in block.tasks:
            for target in task.targets:
                if target.is_weekly_number:
                    name = target.keys.get("target", target.name)
                    entries.setdefault(name, []).append((block, task, target))
    return {name: _join(hub, name, found) for name, found in entries.items()}


def calendar_of(hub: Hub) -> HubCalendar:
    """That of the hub's first weekly target, whose rounds the others share."""
    return next((task.calendar for task in weekly_tasks(hub).values()), HubCalendar())


def find_task(hub: Hub, target: str | None, option: str = "data.target") -> HubTask:
    """The task of `target`, or with None the hub's only one.

    A hub that declares no weekly target is taken to forecast four weeks.
    """
    tasks = weekly_tasks(hub)
    if target is None and len(tasks) == 1:
        return next(iter(tasks.values()))
    if target is not None and not tasks:
        return HubTask(target, unit_of(target), date_column=hub.date_column)
    for name, task in tasks.items():
        if target is not None and is_same_target(name, target):
            return tasks.get(target, task)
    given = "must be given" if target is None else f"is {target!r}"
    offered = listed(tasks) or "none"
    raise InputError(f"{option} {given}; the weekly targets of {hub.folder} are: {offered}")


def is_same_target(one: str, other: str) -> bool:
    """Legacy hubs call `inc case` what their files, once read, call `wk inc case`."""
    return one.casefold().removeprefix("wk ") == other.casefold().removeprefix("wk ")


def _join(hub: Hub, name: str, entries: list[tuple[Round, ModelTask, Target]]) -> HubTask:
    """Where blocks of rounds disagree, the newest has its way."""

    def values(*columns: str) -> list[str]:
        tasks = [task for _, task, _ in reversed(entries)]
        cells = (cell for task in tasks for c in columns for cell in task.choices(c).permitted)
        return list(dict.fromkeys(filter(None, cells)))

    newest, _, target = entries[-1]
    rounds = _dates(day for block, task, _ in entries for day in block.ids_of(task))
    ends = _dates(values(*END_COLUMNS))
    if not ends and not hub.is_legacy and newest.id_column == "reference_date":
        ends = rounds
    try:
        horizons = tuple(sorted(map(int, values("horizon"))))
    except ValueError:
        raise InputError(f"{hub.folder}: the horizons of {name!r} must be whole numbers") from None
    # MetroCast once wrote `El Paso`, and now writes names such as `denver`.
    places: dict[str, str] = {}
    for code in values("location"):
        places.setdefault(place_key(code), code)
    columns = {column for _, task, _ in entries for column in task.task_ids}
    round_columns = {block.id_column for block, _, _ in entries}
    return HubTask(
        target=name,
        unit=target.unit,
        horizons=horizons or USUAL_HORIZONS,
        locations=tuple(places.values()),
        rounds=rounds,
        date_column=hub.date_column,
        strata=tuple(sorted(columns - USUAL_TASK_IDS - round_columns - {hub.date_column})),
        week_end=ends[-1].weekday() if ends else SATURDAY,
        due_days=_due_days(newest, rounds),
        reporting_days=reporting_days(hub.folder, name) if hub.folder else 0,
    )


def _due_days(block: Round, rounds: tuple[date, ...]) -> int | None:
    if isinstance(block.window, RelativeWindow) and block.window.column == block.id_column:
        return block.window.end
    if isinstance(block.window, FixedWindow) and len(block.ids) == 1 and rounds:
        return (block.window.end - rounds[-1]).days
    return None


def _dates(texts: Iterable[str]) -> tuple[date, ...]:
    days = set()
    for text in texts:
        with suppress(ValueError):
            days.add(date.fromisoformat(text))
    return tuple(sorted(day for day in days if FIRST_DATE <= day <= LAST_DATE))
