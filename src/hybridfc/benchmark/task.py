"""A task of the benchmark, which is one YAML file."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path

from hybridfc import conf
from hybridfc.config.compose import quoted
from hybridfc.config.experiment import parse_day
from hybridfc.core.errors import InputError, require
from hybridfc.evaluation.scores import SCALES
from hybridfc.hubs.config_node import ConfigNode
from hybridfc.system.folders import user_path

SUITE = ("flu23", "flu24", "flu25", "covid25", "eu-cases", "eu-deaths", "ili25", "ari25")
FORMAT_VERSION = 1


@dataclass(frozen=True)
class BenchmarkTask:
    """One target of one hub, over some origins.

    Attributes:
        name: That of its file.
        hub: The hub's repository on GitHub as OWNER/NAME, or just the name of its folder.
        first: The first origin; None for the data set's own.
        ensemble: The team to compare with; None for the hub's own ensemble.
        scale: "log" scores ln(x + 1), with negative values as zero.
        horizons: How many weeks after each origin are scored.
        data: The data set that opens the hub.
        options: Further overrides, such as "data.cutoff_days=3".
    """

    name: str
    hub: str
    target: str
    first: date | None = None
    last: date | None = None
    ensemble: str | None = None
    scale: str = "natural"
    horizons: int = 4
    data: str = "hub"
    options: tuple[str, ...] = ()

    def folder(self, hubs: Path) -> Path:
        """Where the hub's clone is among the others."""
        return hubs / self.hub.rstrip("/").rpartition("/")[2]

    def overrides(self, hubs: Path) -> list[str]:
        """The options with which `hybridfc train` makes the same forecasts."""
        return [
            f"data={self.data}",
            f"data.hub={quoted(str(self.folder(hubs)))}",
            f"data.target={quoted(self.target)}",
            f"origins.first={self.first or 'null'}",
            f"origins.last={self.last or 'null'}",
            *self.options,
        ]


def load_tasks(names: Sequence[str] = SUITE, config_dir: Path | None = None) -> list[BenchmarkTask]:
    """Tasks by their files' paths, or by name from `task/` in `config_dir` or in `conf/`."""
    folders = [folder / "task" for folder in (Path(conf.__file__).parent, config_dir) if folder]
    known = {path.stem: path for folder in folders for path in sorted(folder.glob("*.yaml"))}
    require(names, "tasks is empty; leave it out for the whole suite")
    paths = dict.fromkeys(known.get(name) or user_path(name) for name in names)
    for path in paths:
        require(
            path.is_file(),
            f"there is no task {str(path)!r}; choose from {', '.join(known)}, or name a YAML file",
        )
    require(len({path.stem for path in paths}) == len(paths), "two of the tasks have one name")
    return [_read(path) for path in paths]


def _read(path: Path) -> BenchmarkTask:
    node = ConfigNode.read(path)
    keys = [*(field.name for field in fields(BenchmarkTask) if field.name != "name"), "format"]
    for key in node.expect(dict):
        if key not in keys:
            raise InputError(f"{path}: a task has no key {key!r}, only {', '.join(keys)}")
    if node["format"].get(int, FORMAT_VERSION) != FORMAT_VERSION:
        node["format"].refuse(f"{FORMAT_VERSION}; a later one needs a later hybridfc")
    if node["scale"].get(str, SCALES[0]) not in SCALES:
        node["scale"].refuse(" or ".join(SCALES))
    if node["horizons"].get(int, 1) < 1:
        node["horizons"].refuse("at least 1")
    return BenchmarkTask(
        name=path.stem,
        hub=node["hub"].expect(str),
        target=node["target"].expect(str),
        first=parse_day(node["first"].value, f"{path}: first"),
        last=parse_day(node["last"].value, f"{path}: last"),
        ensemble=node["ensemble"].get(str, "") or None,
        scale=node["scale"].get(str, BenchmarkTask.scale),
        horizons=node["horizons"].get(int, BenchmarkTask.horizons),
        data=node["data"].get(str, BenchmarkTask.data),
        options=node["options"].texts(),
    )
