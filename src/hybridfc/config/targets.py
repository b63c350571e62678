"""The option `targets`, and what the data's hub says about those that are derived."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from hybridfc.core.errors import require
from hybridfc.core.facts import Facts
from hybridfc.core.places import Places
from hybridfc.core.seasons import northness
from hybridfc.data.hub_download import hub_folder
from hybridfc.hubs.clone import read_hub
from hybridfc.hubs.config import Hub
from hybridfc.targets.derived import peak_week_target
from hybridfc.targets.season import Season, listed_weeks, usual_weeks

ALL = "all"


def chosen_targets(option: object, offered: Collection[str]) -> list[str]:
    """The offered targets that the option names, in their order: all, one, or a list."""
    names = list(offered) if option in (ALL, [ALL]) else option
    names = [names] if isinstance(names, str) else names
    require(isinstance(names, list) and names, "targets must be all, or a list such as [A,B]")
    assert isinstance(names, list)
    for name in names:
        require(
            isinstance(name, str) and name in offered,
            f"targets: there is no {name!r}; choose among {', '.join(map(repr, offered))}",
        )
    return [name for name in offered if name in names]


def hub_of_data(settings: Mapping[str, Any]) -> Hub | None:
    """The hub that the data comes from, if it does."""
    data = settings["data"]
    if "hub" not in data:
        return None
    folder, ref = (None if data.get(key) is None else str(data[key]) for key in ("hub", "ref"))
    return read_hub(hub_folder(folder, ref))


def peak_weeks(hub: Hub | None, weekly: str, places: Places, facts: Facts) -> Season:
    """The weeks among which a hub seeks the peak of a target, or else a usual winter's."""
    listed = listed_weeks(hub.categories(peak_week_target(weekly))) if hub else ()
    southern = bool(np.median(northness(places, facts)) < 0)
    return listed or usual_weeks(facts.week_end, southern=southern)
