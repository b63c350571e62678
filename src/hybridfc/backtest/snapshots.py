"""What each origin could see, and its digest."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from hybridfc.core.archive import Archive
from hybridfc.core.errors import HybridfcError
from hybridfc.system.atomic import write_text
from hybridfc.system.fingerprints import fingerprint
from hybridfc.system.folders import mark_used

FORMAT_VERSION = 1
# From this many places on, building a snapshot only to digest it costs more than a stored result.
MANY_PLACES = 500


class Snapshots:
    """Snapshots without inputs. Digests of large ones are remembered in the store's `folder`."""

    def __init__(self, archive: Archive, folder: Path) -> None:
        self.snapshot = lru_cache(maxsize=1)(archive.as_of)
        self._archive = archive
        self._folder = folder / f"digests-v{FORMAT_VERSION}"
        self._digests: dict[date, str] = {}

    def digest(self, origin: date) -> str:
        """It depends on the origin's snapshot alone."""
        if origin not in self._digests:
            is_large = len(self._archive.places) >= MANY_PLACES
            self._digests[origin] = (
                self._remembered(origin) if is_large else fingerprint(self.snapshot(origin))
            )
        return self._digests[origin]

    @cached_property
    def _archive_digest(self) -> str:
        # A copy starts without the archive's memo of past snapshots.
        return fingerprint([replace(self._archive), fingerprint, np.__version__])

    def _remembered(self, origin: date) -> str:
        key = fingerprint([self._archive_digest, origin])
        path = self._folder / key[:2] / f"{key}.txt"
        with suppress(OSError, ValueError):
            if re.fullmatch("[0-9a-f]{32}", digest := path.read_text(encoding="ascii")):
                mark_used(path)
                return digest
        digest = fingerprint(self.snapshot(origin))
        with suppress(HybridfcError):
            write_text(path, digest)
        return digest
