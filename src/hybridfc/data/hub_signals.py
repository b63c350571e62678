"""A hub's observations as signals: the target, and the other targets beside it."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hybridfc.core.disease import OUTCOMES
from hybridfc.core.errors import InputError
from hybridfc.core.facts import Unit
from hybridfc.core.signal import Signal
from hybridfc.core.versions import Versions
from hybridfc.formats.tables.names import signal_named
from hybridfc.formats.us_places import NATION
from hybridfc.hubs import git
from hybridfc.hubs.clone import HubFiles, how_to_get_history
from hybridfc.hubs.observations import TargetData, read_target_data
from hybridfc.hubs.records import NotObservedError
from hybridfc.hubs.task import HubTask, weekly_tasks

log = logging.getLogger(__name__)

NO_VERSIONS = "The hub's target data has only one version: this backtest saw revised data."


@dataclass(frozen=True, eq=False)
class HubSignals:
    """Signals in the places `codes`, each in its own unit.

    Each is named after its stage, unless that name is taken: then it keeps the hub's name.

    Attributes:
        task: The target's task, with the weekday on which its observed weeks end.
        name: The target's signal.
    """

    task: HubTask
    codes: tuple[str, ...]
    name: str
    versions: Mapping[str, Versions]
    units: Mapping[str, Unit]
    truth: Signal
    caveats: tuple[str, ...]

    def every(self, days: int) -> dict[str, Versions]:
        """The daily or the weekly signals."""
        return {name: series for name, series in self.versions.items() if series.step == days}

    @property
    def leading(self) -> tuple[str, ...]:
        """The signals of earlier stages."""
        return tuple(
            name for name in OUTCOMES[: OUTCOMES.index(self.name)] if name in self.versions
        )


def read_signals(
    files: HubFiles, task: HubTask, *, nation: bool, further: bool, revised: bool
) -> HubSignals:
    """Read a target, and if asked the `further` signals, with `revised` ones before their time."""
    data = _read(files, task)
    codes = _places(task.locations, data, nation)
    own = data.in_places(codes)
    assert own is not None
    task = replace(task, week_end=_week_end(own, task))
    caveats = list(data.caveats)
    advice = how_to_get_history(files)
    if not data.has_versions:
        own = _as_if_never_revised(own)
        caveats.append(" ".join(filter(None, [NO_VERSIONS, advice])))
    elif advice and data.needs_history and git.has_history(files.folder):
        caveats.append(advice)
    name = _stage(task)
    versions, units = {name: own}, {}
    for other, series in _other_targets(files, task, codes) if further else ():
        key = other.target if _stage(other) in versions else _stage(other)
        versions[key], units[key] = series, other.unit
        if revised or not data.has_versions:
            versions[key] = _backdated(series, own)
        if data.has_versions and versions[key] is not series:
            caveats.append(
                f"Origins before {series.published.min()} saw revised data of {other.target!r}: "
                "its first version."
            )
    return HubSignals(
        task, codes, name, versions, units, data.truth(codes, task.week_end), tuple(caveats)
    )


def _stage(task: HubTask) -> str:
    """Emergency visits and consultations for ILI or ARI follow an infection as cases do."""
    return signal_named(task.target) or "cases"


def _read(files: HubFiles, task: HubTask) -> TargetData:
    return read_target_data(files.folder, files.observation_files(task.target), task)


def _places(listed: tuple[str, ...], data: TargetData, nation: bool) -> tuple[str, ...]:
    """The hub's places, with the nation last if it is wanted or all there is.

    A listed place counts even if it is never observed, which no origin could have known.
    """
    observed = {data.codes[place] for place in np.unique(data.versions.locations)}
    codes = set(listed) or observed
    parts = sorted(codes - {NATION})
    only_nation = observed & codes == {NATION}
    return (*parts, NATION) if NATION in codes and (nation or only_nation) else tuple(parts)


def _other_targets(
    files: HubFiles, task: HubTask, codes: tuple[str, ...]
) -> Iterator[tuple[HubTask, Versions]]:
    """Those that are observed in these places, in the same weeks."""
    for other in weekly_tasks(files.config).values():
        try:
            series = None if other.target == task.target else _read(files, other).in_places(codes)
        except NotObservedError:
            continue
        except InputError as error:
            log.warning("going on without the signal %r: %s", other.target, error)
            continue
        if series and _week_end(series, task) == task.week_end:
            yield other, series


def _week_end(series: Versions, task: HubTask) -> int:
    return int(series.dates[0].item().weekday()) if series.step == 7 else task.week_end


def _as_if_never_revised(series: Versions) -> Versions:
    """A week counts as published on its last day, and a day on the next."""
    return _published_on(series, series.dates + int(series.step == 1))


def _backdated(series: Versions, target: Versions) -> Versions:
    """The series with each date of its first version published when the target's was."""
    first_from_here_on = np.minimum.accumulate(target.published[::-1])[::-1]
    rows = np.searchsorted(target.dates, series.dates)
    with_target = np.append(first_from_here_on, series.published.max())[rows]
    is_earlier = (series.published == series.published.min()) & (with_target < series.published)
    if not is_earlier.any():
        return series
    return _published_on(series, np.where(is_earlier, with_target, series.published))


def _published_on(series: Versions, days: np.ndarray) -> Versions:
    return Versions.from_records(series.step, series.dates, series.locations, days, series.values)
