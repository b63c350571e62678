"""A study's journal, which survives a kill and a full disk, and the problem that it is for."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import optuna
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock, JournalStorage

from hybridfc.backtest.outage import OutageError
from hybridfc.core.errors import HybridfcError, InputError, require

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


def hold_to_problem(folder: Path, problem: Mapping[str, Any], added: Collection[str]) -> None:
    """Record what a new study is for, and refuse to go on with a study of anything else.

    Args:
        folder: The study's.
        problem: Plain values. Its settings are by dotted path.
        added: The paths that the command adds. Any other new setting came with a later release.
    """
    study = open_study(folder)
    if not study.get_trials(deepcopy=False):
        for name, value in {"format": FORMAT_VERSION, **problem}.items():
            study.set_user_attr(name, value)
        return
    began = study.user_attrs
    found = began.get("format")
    require(
        found == FORMAT_VERSION, f"{folder / JOURNAL} has format {found}; it needs a newer hybridfc"
    )
    for name, value in problem.items():
        if name == SETTINGS:
            difference = _changed_setting(began[name], value, added)
        else:
            difference = name if began[name] != value else None
        if difference:
            raise InputError(
                f"the study in {folder} differs in its {difference}; choose another out"
            )


def _changed_setting(
    then: Mapping[str, Any], now: Mapping[str, Any], added: Collection[str]
) -> str | None:
    for path, value in then.items():
        if path not in now or now[path] != value:
            return f"settings: {path} was {value!r}"
    for path in now:
        if path not in then and any(f"{path}.".startswith(f"{each}.") for each in added):
            return f"settings: it had no {path}"
    return None
