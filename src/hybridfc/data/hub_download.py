"""The FluSight hub without a clone: each file is downloaded when it is needed."""

import logging
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.errors import HybridfcError, InputError, require
from hybridfc.core.forecast import Forecast
from hybridfc.data import downloads
from hybridfc.data.network import NotPublishedError, download
from hybridfc.data.sources import FLUSIGHT, LEGACY_FLUSIGHT
from hybridfc.hubs.clone import ClonedHub, HubFiles, read_hub
from hybridfc.hubs.config import Hub
from hybridfc.hubs.hubverse import ADMIN, TARGET_DATA_CONFIG, TASKS
from hybridfc.hubs.places import LOCATIONS
from hybridfc.hubs.task import HubTask
from hybridfc.hubs.teams import read_team_file
from hybridfc.system.atomic import write_bytes, write_text
from hybridfc.system.folders import mark_used, store_folder, user_path

FLUSIGHT_TARGET = "wk inc flu hosp"
TIME_SERIES = "target-data/time-series"
LATEST_FILES = {
    FLUSIGHT_TARGET: "target-data/target-hospital-admissions.csv",
    "wk inc flu prop ed visits": "target-data/target-ed-visits-prop.csv",
}
SIDE_FILES = (
    ADMIN,
    TARGET_DATA_CONFIG,
    LOCATIONS,
    "hub-config/model-metadata-schema.json",
    "hub-config/validations.yml",
)
# If the manifest lists any of a model's files, it lists all of them up to this round.
LAST_LISTED_ROUND = date(2025, 5, 31)
MANY_FILES = 50

log = logging.getLogger(__name__)


def open_hub(hub: str | None, ref: str | None = None, later: Sequence[str] = ()) -> HubFiles:
    """A clone, or else the FluSight hub at the branch or commit `ref` (None: the pinned commit).

    A download also offers the models `later`, which may be too new for the manifest.
    """
    if hub is None:
        require(
            ref is None or re.fullmatch(r"\w[\w.-]{0,99}", ref, re.ASCII),
            f"data.ref is {ref!r}; it must name a branch or a commit, such as main",
        )
        return DownloadedHub(ref or FLUSIGHT.commit, tuple(later))
    require(ref is None, "data.ref chooses what to download; leave it out with a clone in data.hub")
    folder = user_path(hub).absolute()
    require(folder.is_dir(), f"data.hub: there is no folder {hub}")
    return ClonedHub(folder)


def hub_folder(hub: str | None, ref: str | None = None) -> Path:
    """The local folder with a hub's configuration, given the settings `data.hub` and `data.ref`."""
    return open_hub(hub, ref).folder


def advise_cloning(data: Mapping[str, Any], origins: Sequence[date]) -> None:
    """Warn if reading all teams of the data set with these settings takes many downloads."""
    if "ref" in data and data.get("hub") is None:
        count = DownloadedHub(data["ref"] or FLUSIGHT.commit).files_to_fetch(origins)
        if count > MANY_FILES:
            log.warning(
                "Without a clone this downloads up to %d files, from a service that throttles "
                "them. It is quicker to run `git clone https://github.com/%s` and give its folder "
                "as data.hub.",
                count,
                FLUSIGHT.repository,
            )


@dataclass(frozen=True, eq=False)
class LegacyFluSightTeam:
    """One model's files of 2022 and early 2023, each dated on the Monday after its origin."""

    model_id: str
    task: HubTask
    codes: tuple[str, ...]

    def __call__(self, origin: date) -> Forecast | None:
        """The forecast from `origin`, if the model made one."""
        path = f"data-forecasts/{self.model_id}/{origin + 2 * DAY}-{self.model_id}.csv"
        if LEGACY_FLUSIGHT.checksum(path) is None:
            return None
        downloads.read(LEGACY_FLUSIGHT, path)
        file = downloads.cached_path(LEGACY_FLUSIGHT, path)
        return read_team_file(file, origin, self.task, self.codes)


@dataclass(frozen=True, eq=False)
class DownloadedHub:
    """The hub at a branch or commit.

    The pinned commit's files go to the download cache. Those of any other `ref` may change, so
    they go to the store and are fetched anew, except submissions to rounds that had closed.
    """

    ref: str
    later_models: tuple[str, ...] = ()

    @cached_property
    def folder(self) -> Path:
        """The folder that holds `hub-config` and `auxiliary-data`."""
        if not self._is_pinned:
            if self._current(TASKS) is None:
                raise InputError(f"data.ref: {FLUSIGHT.repository} has no {self.ref!r}")
            for path in SIDE_FILES:
                self._current(path)
            return self._root
        for path in (TASKS, *SIDE_FILES):
            if FLUSIGHT.checksum(path) or downloads.if_available(partial(_pinned, path), path):
                _write_if_changed(self._root / path, downloads.read(FLUSIGHT, path))
        return self._root

    @cached_property
    def config(self) -> Hub:
        """The hub's configuration."""
        return read_hub(self.folder, complete=False)

    def observation_files(self, target: str) -> list[Path]:
        """The time series, and on a branch the target's other file, which is at times ahead."""
        other = None if self._is_pinned else LATEST_FILES.get(target)
        latest = downloads.if_available(partial(self._current, other), other) if other else None
        return [self._time_series, *filter(None, [latest])]

    @cached_property
    def _time_series(self) -> Path:
        path = self._table(TIME_SERIES)
        if path is None:
            raise InputError(f"{FLUSIGHT.repository} has no {TIME_SERIES} at {self.ref}")
        return path

    def model_ids(self) -> tuple[str, ...]:
        """The models that the manifest names, since a server's folders cannot be listed."""
        return tuple(dict.fromkeys([*FLUSIGHT.folders("model-output"), *self.later_models]))

    def submission(self, model_id: str, days: tuple[date, ...]) -> Path | None:
        """A model's file for the one of `days` that is a round."""
        day = next((day for day in days if self.config.find_round(str(day))), None)
        stem = day and self._stem(model_id, day)
        return self._table(stem, closed=day + WEEK) if day and stem else None

    def files_to_fetch(self, origins: Sequence[date]) -> int:
        """How many of all teams' files from these origins have not been asked for yet."""
        rounds = [origin + WEEK for origin in origins if self.config.find_round(str(origin + WEEK))]
        stems = (self._stem(model, day) for model in self.model_ids() for day in rounds)
        paths = (f"{stem}.csv" for stem in stems if stem)
        places = (
            downloads.cached_path(FLUSIGHT, p) if self._is_pinned else self._root / p for p in paths
        )
        return sum(not (place.exists() or _absence_note(place).exists()) for place in places)

    def _stem(self, model_id: str, day: date) -> str | None:
        """A submission's path without its ending, unless it is known that there is none."""
        if day <= LAST_LISTED_ROUND and model_id not in FLUSIGHT.folders("model-output"):
            return None
        folder = f"model-output/{model_id}"
        stem, listed = f"{folder}/{day}-{model_id}", FLUSIGHT.files(folder)
        if self._is_pinned and listed and day <= LAST_LISTED_ROUND and f"{stem}.csv" not in listed:
            return None
        return stem

    @property
    def _is_pinned(self) -> bool:
        return self.ref == FLUSIGHT.commit

    @property
    def _root(self) -> Path:
        return store_folder() / "hubs" / FLUSIGHT.repository / self.ref

    def _table(self, stem: str, closed: date = date.max) -> Path | None:
        paths = [f"{stem}.csv", f"{stem}.parquet"]
        if self._is_pinned:
            paths.sort(key=lambda path: not downloads.cached_path(FLUSIGHT, path).exists())
            return next(filter(None, map(_pinned, paths)), None)
        return next(filter(None, (self._current(path, closed) for path in paths)), None)

    def _current(self, path: str, closed: date = date.max) -> Path | None:
        location = self._root / path
        if _written_after(location, closed):
            mark_used(location)
            return location
        if _written_after(_absence_note(location), closed):
            return None
        try:
            content = download(FLUSIGHT.repository, self.ref, path)
        except NotPublishedError:
            location.unlink(missing_ok=True)
            if closed < date.today():
                write_text(_absence_note(location), "")
            return None
        write_bytes(location, content)
        return location


def _pinned(path: str) -> Path | None:
    """A file in the download cache, which also notes the files that the commit lacks."""
    location = downloads.cached_path(FLUSIGHT, path)
    if _absence_note(location).exists() and not location.exists():
        return None
    try:
        downloads.read(FLUSIGHT, path)
    except NotPublishedError:
        if FLUSIGHT.checksum(path):
            raise
        # A run cannot do without the observations, so the next one should ask for them again.
        if not path.startswith(TIME_SERIES):
            with suppress(HybridfcError):
                write_text(_absence_note(location), "")
        return None
    return location


def _absence_note(location: Path) -> Path:
    return location.with_name(f"{location.name}.absent")


def _written_after(path: Path, day: date) -> bool:
    return path.exists() and date.fromtimestamp(path.stat().st_mtime) > day


def _write_if_changed(path: Path, content: bytes) -> None:
    if not path.exists() or path.read_bytes() != content:
        write_bytes(path, content)
    mark_used(path)
