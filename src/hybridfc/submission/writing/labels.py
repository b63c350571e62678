"""That data goes to a hub only as what it is: in its own unit, of its own signal and disease."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from hybridfc.config.experiment import Experiment
from hybridfc.core.calendar import WEEK
from hybridfc.core.errors import InputError, require
from hybridfc.core.facts import Unit
from hybridfc.core.snapshot import Snapshot
from hybridfc.data.diseases import disease_named
from hybridfc.formats.tables.names import signal_named
from hybridfc.formats.tables.places import positions
from hybridfc.hubs.clone import ClonedHub
from hybridfc.hubs.config import Hub, unit_of
from hybridfc.hubs.task import is_same_target, weekly_tasks
from hybridfc.report.wording import number

COMPARED_WEEKS = 8
# Sources and versions of one signal differ by less than this factor, and units by more.
LARGEST_DIFFERENCE = 3.0


def check_label(
    experiment: Experiment, snapshot: Snapshot, name: str, hub: Hub | None
) -> list[str]:
    """Refuse to call the data `name` if it is something else. Returns what is merely doubtful."""
    facts, data = snapshot.facts, experiment.settings["data"]
    tasks = weekly_tasks(hub) if hub else {}
    is_own, is_renamed = "path" in data, not is_same_target(name, facts.target)
    advice = f"to forecast it from the hub's own data, use data=hub 'targets=[{name}]'"

    def require_same(what: str, ours: str | None, theirs: str | None, setting: str) -> None:
        how = f"if the data is of {theirs}, set data.{setting}" if is_own else advice
        require(
            not (ours and theirs) or ours == theirs,
            f"the {what} of {name!r} is {theirs}, and that of the data is {ours}; {how}",
        )

    named_unit: Unit | None = unit_of(name) if is_renamed and unit_of(name) != "count" else None
    unit = tasks[name].unit if name in tasks else named_unit
    # Before 0.2.0 there was no percent, so tables of percentages were declared as rates.
    is_percent_as_rate = is_own and (facts.unit, unit) == ("rate", "percent")
    require_same("unit", facts.unit, None if is_percent_as_rate else unit, f"unit={unit}")
    if is_renamed or is_own:
        signal = None if experiment.dataset.signal_is_assumed else _measure(facts.signal)
        # Models know visits only as cases, so a table may well declare them so.
        if not (is_own and (signal, _measure(name)) == ("cases", "visits")):
            require_same("signal", signal, _measure(name), f"signal={_measure(name)}")
    if is_renamed:
        require_same("disease", disease_named(facts.target), disease_named(name), "target")
        require(
            not (facts.target in tasks and name in tasks and "hub" in data),
            f"the data is the hub's {facts.target!r}, not its {name!r}; {advice}",
        )
    doubts = ["The data's rates are sent as percentages; if they are, set data.unit=percent."]
    own_doubts = _beside_hubs_own(snapshot, name, hub) if is_own and hub else []
    return [*doubts * is_percent_as_rate, *own_doubts]


def _measure(name: str) -> str | None:
    return "visits" if "visit" in name.casefold() else signal_named(name)


def _beside_hubs_own(snapshot: Snapshot, name: str, hub: Hub) -> Iterator[str]:
    """A table may be declared as anything, but should look like the hub's observations."""
    found = None
    with suppress(InputError):
        found = ClonedHub(hub.folder).truth(name) if hub.folder else None
    if found is None or found[1].end.weekday() != snapshot.origin.weekday():
        return
    codes, truth = found
    places = positions(snapshot.places.codes, codes)
    first = snapshot.origin - (COMPARED_WEEKS - 1) * WEEK
    theirs = truth.between(first, snapshot.origin)[:, places]
    ours = snapshot.weekly(weeks=COMPARED_WEEKS)
    shared = (places >= 0) & (ours > 0) & (theirs > 0)
    ratio = float(np.median(ours[shared] / theirs[shared])) if shared.any() else 1.0
    if not 1 / LARGEST_DIFFERENCE < ratio < LARGEST_DIFFERENCE:
        yield f"Is it {name!r}? The data is {number(ratio)} times the hub's observations."
