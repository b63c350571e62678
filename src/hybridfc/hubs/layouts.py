"""Finding a hub's files by the patterns in `layouts.yaml`."""

import glob
import re
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import yaml

from hybridfc.core.errors import require
from hybridfc.formats.tables.partitions import ENDING

_LAYOUTS = yaml.safe_load(files("hybridfc.hubs").joinpath("layouts.yaml").read_bytes())


@dataclass(frozen=True)
class _ObservationFile:
    path: str
    targets: str = ""
    reporting_days: int = 0

    def find(self, hub: Path, target: str) -> Path | None:
        if not re.search(self.targets, target.casefold()):
            return None
        pattern = self.path.format(target=glob.escape(re.sub(r"[ /\\]", "_", target)))
        found = sorted(p for p in hub.glob(pattern) if p.is_dir() or ENDING.search(p.name))
        found = [path for path in found if _stem(path) == _stem(found[0])]
        names = " and ".join(path.name for path in found)
        require(len(found) <= 1, f"{(hub / pattern).parent} holds {names}; keep one")
        return found[0] if found else None


_OBSERVATIONS = tuple(_ObservationFile(**entry) for entry in _LAYOUTS["observations"])


def observation_files(hub: Path, target: str) -> list[Path]:
    """The files, or partitioned folders, that may hold observations of a target."""
    return [path for entry in _OBSERVATIONS if (path := entry.find(hub, target))]


def reporting_days(hub: Path, target: str) -> int:
    """The days after its end on which the hub publishes a week, if its layout says."""
    late = (entry for entry in _OBSERVATIONS if entry.reporting_days)
    return next((entry.reporting_days for entry in late if entry.find(hub, target)), 0)


def place_files(hub: Path) -> list[Path]:
    """The hub's lists of places, the most trusted first."""
    return [path for pattern in _LAYOUTS["places"] for path in sorted(hub.glob(pattern))]


def _stem(path: Path) -> str:
    return ENDING.sub("", path.name)
