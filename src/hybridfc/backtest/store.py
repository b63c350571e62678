"""Forecasts on disk, one atomic file per key."""

import json
import logging
import zipfile
from dataclasses import astuple, dataclass, field
from datetime import date
from pathlib import Path

import numpy as np

from hybridfc.backtest.outage import OutageError
from hybridfc.core.errors import HybridfcError
from hybridfc.core.forecast import Drop, Forecast
from hybridfc.formats.tables.unzip import ZIP_ERRORS
from hybridfc.system.atomic import atomic_path
from hybridfc.system.folders import mark_used, store_folder

FORMAT_VERSION = 1
DIAGNOSTIC = "diagnostic."

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Store:
    """Entries are NumPy archives without pickles. Any number of runs may share a store."""

    folder: Path = field(default_factory=store_folder)

    def path(self, key: str) -> Path:
        """Where the entry lives."""
        return self.folder / f"forecasts-v{FORMAT_VERSION}" / key[:2] / f"{key}.npz"

    def holds(self, key: str) -> bool:
        """Whether the entry is there and passes its checksums."""
        try:
            with zipfile.ZipFile(self.path(key)) as entry:
                if entry.testzip() is None and "header.npy" in entry.namelist():
                    mark_used(self.path(key))
                    return True
        except (FileNotFoundError, NotADirectoryError):
            return False
        except ZIP_ERRORS:
            pass
        log.warning("%s is damaged and will be made again", self.path(key))
        return False

    def save(self, key: str, forecast: Forecast) -> None:
        """Write an entry."""
        header = {
            "version": FORMAT_VERSION,
            "origin": forecast.origin.isoformat(),
            "locations": forecast.locations,
            "drops": [astuple(drop) for drop in forecast.drops],
        }
        arrays: dict[str, np.ndarray] = {
            "header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8),
            "levels": forecast.levels,
            "quantiles": forecast.quantiles,
            **{DIAGNOSTIC + name: values for name, values in forecast.diagnostics.items()},
        }
        if forecast.trajectories is not None:
            arrays["trajectories"] = forecast.trajectories
        try:
            with atomic_path(self.path(key)) as partial:
                np.savez(partial, allow_pickle=False, **arrays)
        except HybridfcError as error:
            raise OutageError(
                f"{error}. Finished work is kept; HYBRIDFC_STORE names the store"
            ) from error

    def load(self, key: str) -> Forecast | None:
        """Read an entry that `holds` vouched for, unless it has been pruned or damaged since."""
        try:
            with np.load(self.path(key), allow_pickle=False) as entry:
                arrays = dict(entry)
        except ZIP_ERRORS:
            return None
        header = json.loads(arrays["header"].tobytes())
        return Forecast(
            origin=date.fromisoformat(header["origin"]),
            locations=tuple(header["locations"]),
            levels=arrays["levels"],
            quantiles=arrays["quantiles"],
            trajectories=arrays.get("trajectories"),
            diagnostics={
                name.removeprefix(DIAGNOSTIC): values
                for name, values in arrays.items()
                if name.startswith(DIAGNOSTIC)
            },
            drops=tuple(Drop(*drop) for drop in header["drops"]),
        )
