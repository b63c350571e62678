"""A study's journal, which survives a kill and a full disk, and the problem that it is for."""

import os
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import optuna
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock, JournalStorage

from hybridfc.backtest.outage import OutageError
from hybridfc.core.errors import HybridfcError, InputError, require
from hybridfc.system.moved import current_path

FORMAT_VERSION = 1
JOURNAL = "study.journal"
SETTINGS = "settings"


class _MendingLock(JournalFileOpenLock):
    """Its holder drops a half-written last line, to which Optuna would append for good.

    Optuna's default lock is a link, and a killed holder's is never broken if its path is relative.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(str(path))
        self._path = path

    def acquire(self) -> bool:
        super().acquire()
        try:
            with self._path.open("rb+") as journal:
                journal.seek(max(journal.seek(0, os.SEEK_END) - 1, 0))
                if journal.read() not in (b"", b"\n"):
                    journal.truncate(self._path.read_bytes().rfind(b"\n") + 1)
        except BaseException:
            self.release()
            raise
        return True


class _Journal(JournalFileBackend):
    def __init__(self, path: Path) -> None:
        super().__init__(str(path), _MendingLock(path))
        self._path = path

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        try:
            super().append_logs(logs)
        except OSError as error:
            raise OutageError(f"cannot write {self._path}: {error.strerror}") from error


def open_study(folder: Path) -> optuna.Study:
    """The study in a folder, or a new one."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        storage = JournalStorage(_Journal(folder / JOURNAL))
        return optuna.create_study(storage=storage, study_name="hybridfc", load_if_exists=True)
    except (OSError, ValueError, KeyError) as error:
        raise HybridfcError(f"cannot use {folder / JOURNAL}: {error}") from error


def hold_to_problem(folder: Path, problem: Mapping[str, Any]) -> None:
    """Record what a new study is for, and refuse to go on with a study of anything else.

    `problem` holds plain values, and its settings by dotted path.
    """
    study, release = open_study(folder), version("hybridfc")
    if not study.get_trials(deepcopy=False):
        for name, value in {"format": FORMAT_VERSION, "release": release, **problem}.items():
            study.set_user_attr(name, value)
        return
    began = study.user_attrs
    found = began.get("format")
    require(
        found == FORMAT_VERSION, f"{folder / JOURNAL} has format {found}; it needs a newer hybridfc"
    )
    for name, value in problem.items():
        if name == SETTINGS:
            difference = _changed_setting(began[name], value, began["release"] != release)
        else:
            difference = name if began[name] != value else None
        if difference:
            raise InputError(
                f"the study in {folder} differs in its {difference}; choose another out"
            )


def _changed_setting(
    then: Mapping[str, Any], now: Mapping[str, Any], is_upgraded: bool
) -> str | None:
    for path, value in then.items():
        spelled_today = current_path(value) if path.endswith("_target_") else value
        if path not in now or now[path] not in (value, spelled_today):
            return f"settings: {path} was {value!r}"
    for path in now:
        # A later release may give a class a new setting. A new member or weight is the user's.
        if path not in then and not (is_upgraded and _is_option(path, then)):
            return f"settings: it had no {path}"
    return None


def _is_option(path: str, then: Mapping[str, Any]) -> bool:
    """Whether the nearest node above `path` that the study knew is the root or builds a class."""
    parent = path.rpartition(".")[0]
    if parent and not any(f"{known}.".startswith(f"{parent}.") for known in then):
        return _is_option(parent, then)
    return not parent or f"{parent}._target_" in then
