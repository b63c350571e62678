"""Users' paths, and where downloads, parsed data and results are kept."""

import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path


def user_path(text: str | Path) -> Path:
    """A path in which `~` is the home folder even if no shell has seen it.

    `Path.expanduser` would raise for a name such as Excel's `~$cases.xlsx`.
    """
    return Path(os.path.expanduser(text))  # noqa: PTH111


def _folder(variable: str, default_name: str) -> Path:
    chosen = os.environ.get(variable)
    return user_path(chosen) if chosen else user_cache_path("hybridfc") / default_name


def download_folder() -> Path:
    """The download cache. A complete one is never written to."""
    return _folder("HYBRIDFC_DATA", "data")


def kernel_folder() -> Path:
    """Where numba keeps compiled code, which it would otherwise put in the installed package."""
    return _folder("NUMBA_CACHE_DIR", "numba")


def store_folder() -> Path:
    """The store of forecasts, and of all else that can be made again."""
    return _folder("HYBRIDFC_STORE", "store")


def mark_used(path: Path) -> None:
    """Pruning removes the least recently used first. A store may be read-only."""
    with suppress(OSError):
        os.utime(path)
