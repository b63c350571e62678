"""The folder that a run's files go to."""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from hybridfc.backtest.pruning import ABANDONED_SECONDS
from hybridfc.core.errors import HybridfcError, InputError, require
from hybridfc.runs.record import CONFIG, RECORD, is_saved_config, recorded_files
from hybridfc.system.atomic import PARTIAL_PREFIX
from hybridfc.system.folders import user_path

OUTPUTS = "outputs"
STAGING_PREFIX = f"{PARTIAL_PREFIX}run-"


def check_destination(out: str | None) -> Path | None:
    """Refuse, before any work, an `out` that cannot be written. Nothing is created."""
    require(out != "", "out is empty; name a folder, or leave it out")
    path = user_path(out or OUTPUTS)
    try:
        existing = next(each for each in (path, *path.absolute().parents) if os.path.lexists(each))
        require(existing.is_dir(), f"cannot write into {path}: {existing} is not a folder")
        tempfile.TemporaryFile(dir=existing).close()
        is_foreign = (path / CONFIG).exists() and not is_saved_config(path / CONFIG)
    except OSError as error:
        raise InputError(f"cannot write into {path}: {error.strerror}") from error
    require(not (out and is_foreign), f"{path / CONFIG} is not a run's; choose another out")
    return path if out else None


def new_folder(name: str) -> Path:
    """Create a folder in outputs/ that no other run has."""
    safe_name = re.sub(r"[^\w.-]+", "_", name)[:80]
    stem = f"{datetime.now():%Y-%m-%d_%H-%M-%S}_{safe_name}"
    with _writing(Path(OUTPUTS)):
        for number in count(1):
            path = Path(OUTPUTS, stem if number == 1 else f"{stem}_{number}")
            with suppress(FileExistsError):
                path.mkdir(parents=True)
                break
    return path


@contextmanager
def replacing_run(out: Path) -> Iterator[Path]:
    """Yield an empty folder whose files replace those of an earlier run in `out`.

    If they cannot all be written, the earlier run stays whole. Other files are left alone.
    """
    with _writing(out):
        out.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(out)
        staging = Path(tempfile.mkdtemp(prefix=STAGING_PREFIX, dir=out))
    try:
        yield staging
        with _writing(out):
            _move_in(staging, out)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _remove_abandoned(out: Path) -> None:
    """Another run may be writing to the same folder, as the last workers of a study do."""
    for staging in out.glob(f"{STAGING_PREFIX}*"):
        with suppress(OSError):
            if time.time() - staging.stat().st_mtime > ABANDONED_SECONDS:
                shutil.rmtree(staging)


def _move_in(staging: Path, out: Path) -> None:
    earlier = recorded_files(out)
    # The record goes first and comes back last, so a folder that has one is complete.
    for path in (out / RECORD, *earlier):
        path.unlink(missing_ok=True)
    for path in [*recorded_files(staging), staging / RECORD]:
        target = out / path.relative_to(staging)
        target.parent.mkdir(exist_ok=True)
        path.replace(target)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise HybridfcError(f"cannot write into {folder}: {error.strerror or error}") from error
