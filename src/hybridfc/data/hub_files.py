"""Where a hubverse hub's files are: in a clone, or downloaded as they are needed."""

import re
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Protocol

from hybridfc.core.errors import InputError, require
from hybridfc.data.hub_download import DownloadedHub
from hybridfc.data.sources import FLUSIGHT
from hybridfc.hubs.task import ADMIN, read_json
from hybridfc.system.folders import user_path


class HubFiles(Protocol):
    """A hub's files on this machine."""

    @property
    def folder(self) -> Path:
        """The folder that holds `hub-config` and `auxiliary-data`."""

    def target_data(self) -> Path:
        """The file, or the partitioned folder, of observations."""

    def model_ids(self) -> tuple[str, ...]:
        """The models whose output can be asked for."""

    def submission(self, model_id: str, days: tuple[date, ...]) -> Path | None:
        """A model's last file that is dated on one of `days`, which are in order."""


def open_hub(hub: str | None, ref: str | None = None) -> HubFiles:
    """A clone, or else the FluSight hub at the branch or commit `ref` (None: the pinned commit)."""
    if hub is None:
        require(
            ref is None or re.fullmatch(r"\w[\w.-]{0,99}", ref, re.ASCII),
            f"data.ref is {ref!r}; it must name a branch or a commit, such as main",
        )
        return DownloadedHub(ref or FLUSIGHT.commit)
    require(ref is None, "data.ref chooses what to download; leave it out with a clone in data.hub")
    folder = user_path(hub).absolute()
    require(folder.is_dir(), f"data.hub: there is no folder {hub}")
    require((folder / "target-data").is_dir(), f"data.hub: {hub} has no folder target-data")
    return ClonedHub(folder)


def hub_folder(hub: str | None, ref: str | None = None) -> Path:
    """The local folder with a hub's configuration, given the settings `data.hub` and `data.ref`."""
    return open_hub(hub, ref).folder


@dataclass(frozen=True, eq=False)
class ClonedHub:
    """A hub in a folder."""

    folder: Path
    _submissions: dict[str, dict[str, Path]] = field(default_factory=dict, repr=False)

    def target_data(self) -> Path:
        patterns = ("time-series", "time-series.*", "*-hospital-admissions.csv")
        for pattern in patterns:
            found = sorted((self.folder / "target-data").glob(pattern))
            if tables := [path for path in found if path.suffix not in (".md", ".json")]:
                names = " and ".join(path.name for path in tables)
                require(len(tables) == 1, f"{tables[0].parent} holds {names}; keep one")
                return tables[0]
        raise InputError(f"{self.folder} has no target-data/time-series, as CSV or parquet")

    def model_ids(self) -> tuple[str, ...]:
        return tuple(sorted(folder.name for folder in self._model_output.glob("[!.]*/")))

    def submission(self, model_id: str, days: tuple[date, ...]) -> Path | None:
        if model_id not in self._submissions:
            files = sorted((self._model_output / model_id).glob("[0-9]*"))
            tables = [file for file in files if {".csv", ".parquet"} & set(file.suffixes)]
            self._submissions[model_id] = {file.name[:10]: file for file in tables}
        dated = self._submissions[model_id]
        return next((dated[str(day)] for day in reversed(days) if str(day) in dated), None)

    @cached_property
    def _model_output(self) -> Path:
        admin = read_json(self.folder / ADMIN)
        return self.folder / str(admin.get("model_output_dir", "model-output"))
