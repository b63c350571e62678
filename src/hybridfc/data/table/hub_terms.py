"""The hub that a user's table goes to, which decides its weeks and its unit."""

from dataclasses import dataclass

from hybridfc.core.facts import Unit
from hybridfc.hubs.clone import read_hub
from hybridfc.hubs.task import HubTask, is_same_target, weekly_tasks
from hybridfc.system.folders import user_path


@dataclass(frozen=True)
class HubTerms:
    """The weekday that ends a target's weeks, and its unit; None for what no hub settles."""

    week_end: int | None = None
    unit: Unit | None = None


def hub_tasks(hub: str | None) -> list[HubTask]:
    """The weekly targets of the hub in a folder, if one is given."""
    if hub is None:
        return []
    return list(weekly_tasks(read_hub(user_path(hub), complete=False)).values())


def hub_terms(tasks: list[HubTask], target: str | None) -> HubTerms:
    """Those of `target`; if the hub has no such target, what all of its targets share."""
    tasks = [task for task in tasks if is_same_target(task.target, target or "")] or tasks
    week_ends, units = {task.week_end for task in tasks}, {task.unit for task in tasks}
    return HubTerms(
        week_ends.pop() if len(week_ends) == 1 else None, units.pop() if len(units) == 1 else None
    )
