"""The FluSight hub without a clone: each file is downloaded when it is needed."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from pathlib import Path

from hybridfc.core.calendar import WEEK
from hybridfc.core.errors import HybridfcError, InputError
from hybridfc.data import downloads
from hybridfc.data.network import NotPublishedError, download
from hybridfc.data.sources import FLUSIGHT
from hybridfc.hubs.task import ADMIN, LOCATIONS, TARGET_DATA_CONFIG, TASKS, read_hub_task
from hybridfc.system.atomic import atomic_path, write_text
from hybridfc.system.folders import mark_used, store_folder

FLUSIGHT_TARGET = "wk inc flu hosp"
TIME_SERIES = "target-data/time-series"
SIDE_FILES = (
    ADMIN,
    TARGET_DATA_CONFIG,
    LOCATIONS,
    "hub-config/model-metadata-schema.json",
    "hub-config/validations.yml",
)
# If the manifest lists any of a model's files, it lists all of them up to this round.
LAST_LISTED_ROUND = date(2025, 5, 31)


@dataclass(frozen=True, eq=False)
class DownloadedHub:
    """The hub at a branch or commit.

    The pinned commit's files go to the download cache. Those of any other `ref` may change, so
    they go to the store and are fetched anew, except submissions to rounds that had closed.
    """

    ref: str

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

    def target_data(self) -> Path:
        """The file of observations."""
        path = self._table(TIME_SERIES)
        if path is None:
            raise InputError(f"{FLUSIGHT.repository} has no {TIME_SERIES} at {self.ref}")
        return path

    def model_ids(self) -> tuple[str, ...]:
        """The models that the manifest names, since a server's folders cannot be listed."""
        return FLUSIGHT.folders("model-output")

    def submission(self, model_id: str, days: tuple[date, ...]) -> Path | None:
        """A model's file for the one of `days` that is a round."""
        day = next((day for day in days if day in self._rounds), None)
        if day is None:
            return None
        folder = f"model-output/{model_id}"
        stem, listed = f"{folder}/{day}-{model_id}", FLUSIGHT.files(folder)
        if self._is_pinned and listed and day <= LAST_LISTED_ROUND and f"{stem}.csv" not in listed:
            return None
        return self._table(stem, closed=day + WEEK)

    @cached_property
    def _rounds(self) -> tuple[date, ...]:
        return read_hub_task(self.folder, FLUSIGHT_TARGET).rounds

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
        with atomic_path(location) as unfinished:
            unfinished.write_bytes(content)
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
        with atomic_path(path) as unfinished:
            unfinished.write_bytes(content)
    mark_used(path)
