"""The store's size, and making it smaller."""

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hybridfc.core.errors import HybridfcError
from hybridfc.data.sources import FLUSIGHT
from hybridfc.system.atomic import PARTIAL_PREFIX

FORECASTS = "forecasts"
PARSED = "parsed data"
HUBS = "hub downloads"
LEFTOVERS = "leftovers"
KINDS = (FORECASTS, PARSED, HUBS, LEFTOVERS)
PATTERNS = {
    "forecasts-v*/??/*.npz": FORECASTS,
    "parsed/v[0-9]*/*.npz": PARSED,
    "digests-v*/??/*.txt": PARSED,
}
SECTION = re.compile(r"(forecasts|digests)-v\d+|parsed")
# A younger partial file may still have a writer.
ABANDONED_SECONDS = 600
SECONDS_PER_DAY = 86_400


@dataclass(frozen=True)
class StoredFile:
    """A file of the store. `age` is the seconds since it was last used."""

    path: Path
    kind: str
    size: int
    age: float


def list_entries(folder: Path) -> list[StoredFile]:
    """The store's own files, the most recently used first. Any others are not its business."""
    now, entries = time.time(), []
    for path, kind in _files(folder):
        with suppress(FileNotFoundError):
            status = path.stat()
            listed_as = LEFTOVERS if path.name.startswith(PARTIAL_PREFIX) else kind
            entries.append(StoredFile(path, listed_as, status.st_size, now - status.st_mtime))
    return sorted(entries, key=lambda entry: entry.age)


def _files(folder: Path) -> Iterator[tuple[Path, str]]:
    for pattern, kind in PATTERNS.items():
        for path in folder.glob(pattern):
            if SECTION.fullmatch(path.relative_to(folder).parts[0]):
                yield path, kind
    hub = folder / "hubs" / FLUSIGHT.repository
    # A user may keep a clone under the same name.
    if not (hub / ".git").exists():
        yield from ((path, HUBS) for path in hub.glob("*/**/*") if path.is_file())


def choose_for_pruning(entries: Sequence[StoredFile], days: float, size: float) -> list[StoredFile]:
    """Leftovers, what has lain unused for `days`, and the oldest past `size` bytes."""
    chosen, total = [], 0
    for entry in entries:
        if entry.kind == LEFTOVERS:
            is_unwanted = entry.age > ABANDONED_SECONDS
        else:
            total += entry.size
            is_unwanted = total > size or entry.age >= days * SECONDS_PER_DAY
        if is_unwanted:
            chosen.append(entry)
    return chosen


def remove(entries: Sequence[StoredFile]) -> None:
    """Delete entries. Each is made again when a run next needs it."""
    for entry in entries:
        try:
            entry.path.unlink(missing_ok=True)
        except OSError as error:
            raise HybridfcError(f"cannot remove {entry.path}: {error.strerror}") from error
