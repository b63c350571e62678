"""What a hub's configuration says about one target."""

import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from hybridfc.core.errors import InputError, require
from hybridfc.core.facts import Unit
from hybridfc.formats.tables.table import listed
from hybridfc.formats.tables.unzip import read_bytes

TASKS = "hub-config/tasks.json"
ADMIN = "hub-config/admin.json"
TARGET_DATA_CONFIG = "hub-config/target-data.json"
LOCATIONS = "auxiliary-data/locations.csv"
USUAL_HORIZONS = (0, 1, 2, 3)
USUAL_TASK_IDS = {"target", "horizon", "location", "target_end_date", "target_date"}


@dataclass(frozen=True)
class HubTask:
    """A target that is forecast week by week.

    Attributes:
        horizons: The hub's own numbers, which may start at -1, 0 or 1.
        locations: The places that the hub takes; none if it does not list them.
        rounds: The dates that name its rounds.
        date_column: The target data's column of dates, if the hub declares it.
        strata: Further columns that tell tasks apart, such as an age group.
    """

    target: str
    unit: Unit = "count"
    horizons: tuple[int, ...] = USUAL_HORIZONS
    locations: tuple[str, ...] = ()
    rounds: tuple[date, ...] = ()
    date_column: str | None = None
    strata: tuple[str, ...] = ()

    @property
    def counts_from_one(self) -> bool:
        """Whether the first week ahead is horizon 1, so that a round's own week is observed."""
        return min(self.horizons) >= 1

    @property
    def weeks_ahead(self) -> int:
        """How many unobserved weeks are forecast."""
        return max(max(self.horizons) + (not self.counts_from_one), 1)


@dataclass(frozen=True)
class _Entry:
    """One of the `model_tasks` of one round: its task ids, their values, and its target's units."""

    ids: dict[str, list[Any]]
    rounds: list[str]
    units: str


def read_json(path: Path) -> dict[str, Any]:
    """A configuration file's object; an empty one if there is no such file."""
    if not path.is_file():
        return {}
    try:
        content = json.loads(read_bytes(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from error
    require(isinstance(content, dict), f"{path} must hold a JSON object")
    return content


def read_hub_task(hub: Path, target: str | None) -> HubTask:
    """Join the rounds that have `target` (None: the hub's only numeric, weekly target).

    A hub that declares no such target is taken to forecast four weeks of counts.
    """
    date_column = read_json(hub / TARGET_DATA_CONFIG).get("date_col")
    try:
        by_target = _entries_by_target(read_json(hub / TASKS))
        if target is None and len(by_target) == 1:
            target = next(iter(by_target))
        if target is None or (by_target and target not in by_target):
            given = "must be given" if target is None else f"is {target!r}"
            offered = listed(by_target) or "none"
            raise InputError(f"data.target {given}; the weekly targets of {hub} are: {offered}")
        entries = by_target.get(target, [])
        columns = {column for entry in entries for column in entry.ids}
        return HubTask(
            target=target,
            unit=_unit(entries[-1].units if entries else target),
            horizons=tuple(sorted(map(int, _values(entries, "horizon")))) or USUAL_HORIZONS,
            locations=tuple(map(str, _values(entries, "location"))),
            rounds=_dates({day for entry in entries for day in entry.rounds}),
            date_column=None if date_column is None else str(date_column),
            strata=tuple(sorted(columns - USUAL_TASK_IDS - {date_column})),
        )
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError) as error:
        raise InputError(f"{hub / TASKS} does not follow the hubverse schema: {error!r}") from error


def _entries_by_target(configuration: dict[str, Any]) -> dict[str, list[_Entry]]:
    entries: dict[str, list[_Entry]] = {}
    for hub_round in configuration.get("rounds", ()):
        for task in hub_round["model_tasks"]:
            ids = {
                column: [*(values.get("required") or ()), *(values.get("optional") or ())]
                for column, values in task["task_ids"].items()
            }
            rounds = ids.pop(hub_round["round_id"], [hub_round["round_id"]])
            for about in filter(_is_weekly_number, task.get("target_metadata", ())):
                name = (about.get("target_keys") or {}).get("target") or about["target_id"]
                entry = _Entry(ids, rounds, about.get("target_units", ""))
                entries.setdefault(name, []).append(entry)
    return entries


def _is_weekly_number(about: dict[str, Any]) -> bool:
    numeric = about.get("target_type", "continuous") in ("continuous", "discrete")
    return numeric and about.get("is_step_ahead", True) and about.get("time_unit", "week") == "week"


def _values(entries: list[_Entry], column: str) -> list[Any]:
    return list(dict.fromkeys(value for entry in entries for value in entry.ids.get(column, ())))


def _dates(round_ids: set[str]) -> tuple[date, ...]:
    try:
        return tuple(sorted(map(date.fromisoformat, round_ids)))
    except ValueError:
        return ()


def _unit(described: str) -> Unit:
    words = described.casefold()
    if "prop" in words or "fraction" in words:
        return "proportion"
    return "rate" if any(word in words for word in ("rate", " per ", "percent")) else "count"
