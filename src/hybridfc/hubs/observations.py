"""Every version of a target's observations, joined from all the hub's files that hold it."""

import hashlib
import heapq
import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Bools, Days
from hybridfc.core.calendar import DAY
from hybridfc.core.errors import InputError, require
from hybridfc.core.signal import Signal
from hybridfc.core.versions import Versions
from hybridfc.formats.tables.partitions import table_files
from hybridfc.formats.tables.table import listed
from hybridfc.formats.tables.unzip import read_bytes
from hybridfc.formats.us_places import NATION
from hybridfc.hubs import git
from hybridfc.hubs.records import NotObservedError
from hybridfc.hubs.releases import Release, ReleaseReader, cell_keys
from hybridfc.hubs.task import HubTask
from hybridfc.system.parse_cache import Arrays, cached, pack_versions, unpack_versions

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class TargetData:
    """Daily or weekly observations in the places `codes`, with what they leave to be desired.

    Attributes:
        retracted: The records of `versions` whose date and place the last version has dropped,
            old years aside. They were published, but are no outcome.
        needs_history: Whether some file does not date its own versions.
        has_versions: Whether anything was published after the first release.
    """

    codes: tuple[str, ...]
    versions: Versions
    retracted: Bools
    caveats: tuple[str, ...]
    needs_history: bool
    has_versions: bool

    def truth(self, codes: Sequence[str], week_end: int) -> Signal:
        """The last version by week, in the places `codes`."""
        values = np.where(self.retracted, np.nan, self.versions.values)
        latest = replace(self.versions, values=values).latest(len(self.codes))
        assert latest is not None
        padded = np.pad(latest.values, ((0, 0), (0, 1)), constant_values=np.nan)
        latest = replace(
            latest, values=padded[:, pd.Index(self.codes).get_indexer(pd.Index(codes))]
        )
        return latest if latest.step == 7 else latest.weekly_totals(week_end)

    def in_places(self, codes: Sequence[str]) -> Versions | None:
        """The versions with `codes` as their places; None if none of those is observed."""
        places = pd.Index(codes).get_indexer(pd.Index(self.codes))[self.versions.locations]
        kept, old = places >= 0, self.versions
        if not kept.any():
            return None
        new = Versions.from_records(
            old.step, old.dates[kept], places[kept], old.published[kept], old.values[kept]
        )
        return replace(new, releases=old.releases)


def read_target_data(hub: Path, files: Sequence[Path], task: HubTask) -> TargetData:
    """Read a target from its files and their histories. What is read is kept in the store."""
    if not files:
        raise NotObservedError(
            f"{hub} has no observations of {task.target!r}, such as target-data/time-series.csv"
        )
    histories = {path: _history(hub, path) for path in files}
    checksums = [
        f"{file} {hashlib.sha256(read_bytes(file)).hexdigest()}"
        for path in files
        for file in (table_files(path) if path.is_dir() else [path])
    ]
    # The rounds are of no account here, and some hubs gain one each week.
    arrays = cached("hub", partial(_parse, hub, histories, replace(task, rounds=())), checksums)
    if faults := arrays["faults"].tolist():
        more = f" (and {len(faults) - 1} more such faults)" if len(faults) > 1 else ""
        log.warning("%s; what cannot be read is a gap%s", faults[0], more)
    return TargetData(
        codes=tuple(arrays["codes"].tolist()),
        versions=unpack_versions(arrays),
        retracted=arrays["retracted"],
        caveats=tuple(arrays["caveats"].tolist()),
        needs_history=bool(arrays["needs_history"]),
        has_versions=bool(arrays["has_versions"]),
    )


def _history(hub: Path, path: Path) -> list[git.Revision]:
    if not git.has_history(hub) or path.is_dir():
        return []
    try:
        return git.revisions(hub, path)
    except git.GitError as error:
        log.warning("going on without the history of %s: %s", path, error)
        return []


def _parse(hub: Path, histories: Mapping[Path, list[git.Revision]], task: HubTask) -> Arrays:
    reader = ReleaseReader(hub, task)
    files, errors = [], []
    for path, history in histories.items():
        if len(history) > 200:
            log.info("reading %d versions of %s, once", len(history), path.name)
        try:
            files.append(reader.read(path, history))
        except InputError as error:
            errors.append(error)
    if not files:
        raise errors[0]
    reader.faults += [str(error) for error in errors if not isinstance(error, NotObservedError)]
    releases, last = _changes(_in_order(files))
    where = next(iter(histories))
    require(
        any(release.newest > date.min for release in releases),
        f"{where} has no observation of {task.target!r}",
    )
    dates, places, values = (
        np.concatenate([getattr(release, name) for release in releases])
        for name in ("dates", "places", "values")
    )
    days = np.array([release.day for release in releases], "datetime64[D]")
    published = np.repeat(days, [len(release.dates) for release in releases])
    step, kept = _step(dates)
    if not kept.all():
        reader.faults.append(f"{where}: {dates[~kept][0]} is not the end of a week")
    require(
        step == 7 or task.unit == "count",
        f"{where}: the dates of {task.target!r} fall on several weekdays, and only counts add up",
    )
    versions = Versions.from_records(step, dates[kept], places[kept], published[kept], values[kept])
    seen = [reader.codes[place] for place in np.unique(versions.locations)]
    others = sorted({*seen} - {*task.locations, NATION}) if task.locations else []
    require(
        not task.locations or {*seen} & {*task.locations},
        f"{where} has none of the hub's places, only {listed(seen)}",
    )
    caveats = []
    if others:
        caveats.append(
            f"Places that the hub takes no forecasts for are left out: {listed(others)}."
        )
    if reader.conflicts:
        caveats.append(
            f"Where one version of the hub's target data has two values for a place and week, "
            f"the later row is used: {reader.conflicts} in all."
        )
    return {
        **pack_versions(replace(versions, releases=np.unique(days))),
        "codes": np.array(reader.codes),
        "caveats": np.array(caveats, str),
        "retracted": _retracted(versions, last),
        "needs_history": np.array(reader.needs_history),
        "has_versions": np.array(reader.has_versions and len(np.unique(versions.published)) > 1),
        "faults": np.array(list(dict.fromkeys(reader.faults)), str),
    }


def _in_order(files: Sequence[Iterator[Release]]) -> Iterator[Release]:
    """The releases of all files by day, without those that are behind another file's.

    Each has its day. The working tree's copy of a file comes last, the day after its newest date.
    """
    tagged = (_with_file(number, releases) for number, releases in enumerate(files))
    newest, last_day = [date.min] * len(files), date.min
    for day, file, release in heapq.merge(*tagged, key=lambda entry: entry[:2]):
        others = max(newest[:file] + newest[file + 1 :], default=date.min)
        if release.newest < others or (release.is_estimate and release.newest == others):
            continue
        if release.day is None and (release.newest > max(newest) or last_day == date.min):
            last_day = max(last_day, release.newest + DAY)
        elif release.day is not None:
            last_day = day
        newest[file] = max(newest[file], release.newest)
        yield replace(release, day=last_day)


def _with_file(file: int, releases: Iterable[Release]) -> Iterator[tuple[date, int, Release]]:
    return ((release.day or date.max, file, release) for release in releases)


def _changes(releases: Iterable[Release]) -> tuple[list[Release], Release]:
    """Each release less what the one before it held, as most rows repeat; and the last, whole."""
    changes = []
    known, known_values = pd.Index([], dtype=np.int64), np.array([np.nan])
    for release in releases:
        cells = pd.Index(cell_keys(release.dates, release.places))
        new = known_values[known.get_indexer(cells)] != release.values
        known, known_values = cells, np.append(release.values, np.nan)
        changes.append(
            Release(release.day, release.dates[new], release.places[new], release.values[new])
        )
    return changes, release


def _retracted(versions: Versions, last: Release) -> Bools:
    if not last.is_whole or not len(last.dates):
        return np.zeros(len(versions.dates), dtype=bool)
    held = np.isin(
        cell_keys(versions.dates, versions.locations), cell_keys(last.dates, last.places)
    )
    return ~held & (versions.dates >= last.dates.min())


def _step(dates: Days) -> tuple[int, Bools]:
    """Seven if most dates fall on one weekday, with the rows that do; else one, with all rows."""
    weekdays = np.bincount(np.unique(dates).astype(np.int64) % 7)
    if 2 * weekdays.max() <= weekdays.sum():
        return 1, np.ones(len(dates), dtype=bool)
    return 7, dates.astype(np.int64) % 7 == weekdays.argmax()
