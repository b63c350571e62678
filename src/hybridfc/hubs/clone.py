"""A hub's files on this machine."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Protocol

from hybridfc.core.errors import require
from hybridfc.core.signal import Signal
from hybridfc.hubs import git
from hybridfc.hubs.config import Hub
from hybridfc.hubs.hubverse import TASKS, read_hubverse_hub
from hybridfc.hubs.layouts import observation_files
from hybridfc.hubs.legacy import PROJECT_CONFIG, read_legacy_hub
from hybridfc.hubs.observations import read_target_data
from hybridfc.hubs.records import NotObservedError
from hybridfc.hubs.task import find_task, is_same_target, weekly_tasks


class HubFiles(Protocol):
    """A clone, or the files of a hub that are downloaded as they are needed."""

    @property
    def folder(self) -> Path:
        """The folder that holds the configuration and the list of places."""

    @property
    def config(self) -> Hub:
        """The configuration, in which what forecasting can do without may be missing."""

    def observation_files(self, target: str) -> list[Path]:
        """The files, or partitioned folders, that may hold a target's observations."""

    def model_ids(self) -> tuple[str, ...]:
        """The models whose output can be asked for."""

    def submission(self, model_id: str, days: tuple[date, ...]) -> Path | None:
        """A model's last file that is dated on one of `days`, which are in order."""


def is_hub(folder: Path) -> bool:
    """Whether a folder has a hub's configuration or observations."""
    return any((folder / name).exists() for name in (TASKS, PROJECT_CONFIG, "target-data"))


def read_hub(folder: Path, *, complete: bool = True) -> Hub:
    """The configuration of a hub of either kind. Validation needs a `complete` one."""
    if (folder / PROJECT_CONFIG).is_file() and not (folder / TASKS).is_file():
        return read_legacy_hub(folder)
    return read_hubverse_hub(folder, complete=complete)


@dataclass(frozen=True, eq=False)
class ClonedHub:
    """A hub in a folder."""

    folder: Path
    _submissions: dict[str, dict[str, Path]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        require(
            is_hub(self.folder),
            f"{self.folder} is not a hub: it has no folder target-data, "
            f"no {TASKS} and no {PROJECT_CONFIG}",
        )

    @cached_property
    def config(self) -> Hub:
        return read_hub(self.folder, complete=False)

    def observation_files(self, target: str) -> list[Path]:
        return observation_files(self.folder, target)

    def model_ids(self) -> tuple[str, ...]:
        folders = (self.folder / self.config.output_folder).glob("[!.]*/")
        return tuple(sorted(folder.name for folder in folders))

    def submission(self, model_id: str, days: tuple[date, ...]) -> Path | None:
        if model_id not in self._submissions:
            files = self.config.submissions(model_id)
            self._submissions[model_id] = {file.name[:10]: file for file in files}
        dated = self._submissions[model_id]
        return next((dated[str(day)] for day in reversed(days) if str(day) in dated), None)

    def truth(self, target: str) -> tuple[tuple[str, ...], Signal] | None:
        """All places, the nation too, and the last version of a weekly target, if it has one."""
        tasks = weekly_tasks(self.config)
        if target and tasks and not any(is_same_target(name, target) for name in tasks):
            return None
        task = find_task(self.config, target or None, option="--target")
        try:
            data = read_target_data(self.folder, self.observation_files(task.target), task)
        except NotObservedError:
            return None
        return data.codes, data.truth(data.codes, task.week_end)


def how_to_get_history(files: HubFiles) -> str | None:
    """Advice for a copy of a hub that lacks all or part of git's history."""
    if not git.has_history(files.folder):
        repository = files.config.repository
        is_known = re.fullmatch(r"[\w.-]+/[\w.-]+", repository)
        command = f"git clone https://github.com/{repository}" if is_known else "git clone"
        return (
            "This copy of the hub has no git history, which may hold further versions: "
            f"get it with `{command}`, and give that folder as data.hub."
        )
    if git.is_partial(files.folder):
        return "The clone is partial: for earlier versions, clone the hub again without `--filter`."
    with suppress(git.GitError):
        if git.is_shallow(files.folder):
            return "The clone is shallow: for earlier versions, run `git fetch --unshallow` in it."
    return None
