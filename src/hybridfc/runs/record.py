"""What a run records so that it can be repeated: config.yaml and run.json."""

import json
import platform
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml

from hybridfc.backtest.plan import plan
from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import InputError, require
from hybridfc.hubs.config_node import ConfigNode
from hybridfc.runs.links import find_links
from hybridfc.system.atomic import write_text
from hybridfc.system.fingerprints import fingerprint
from hybridfc.system.learned import foreseen

FORMAT_VERSION = 2
CONFIG = "config.yaml"
RECORD = "run.json"
CONFIG_HEADER = "# The resolved settings of a hybridfc run."
# Named for people to read. The model's digest covers whatever its code imports.
LIBRARIES = (
    *("hybridfc", "lightgbm", "numba", "numpy", "pandas", "pytorch-lightning", "quantile-forest"),
    *("scikit-learn", "scipy", "torch", "torch-geometric"),
)


@dataclass(frozen=True)
class Provenance:
    """What a run's forecasts and scores depend on, beside its settings.

    Attributes:
        model: A digest of the model's code and settings, and of its inputs'.
        observations: A digest of what each origin could see.
        priors: A digest of each published input's forecasts at the run's origins.
        weights: The SHA-256 of each file of pretrained weights, with its last real week.
        saw_the_future: The origins that precede one of those weeks.
    """

    seed: int
    versions: dict[str, str]
    model: str
    observations: dict[str, str]
    priors: dict[str, str]
    truth: str
    weights: dict[str, str | None] = field(default_factory=dict)
    saw_the_future: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, experiment: Experiment) -> "Provenance":
        """That of an experiment as it would run now."""
        dataset, origins = experiment.dataset, experiment.origins
        root = plan(experiment.model, dataset.archive)
        return cls(
            seed=experiment.backtest.seed,
            versions={"python": platform.python_version()}
            | {library: version(library) for library in LIBRARIES},
            model=root.identity,
            observations={str(day): experiment.backtest.data_fingerprint(day) for day in origins},
            priors={team: fingerprint(dataset.published(team, origins)) for team in root.teams},
            truth=fingerprint(dataset.truth.outcomes(origins, dataset.archive.facts.horizons)),
            weights={
                part.digest: str(part.real_until) if part.real_until else None
                for part in root.learned
            },
            saw_the_future=list(map(str, foreseen(origins, root.learned))),
        )


@dataclass(frozen=True)
class RunRecord:
    """The content of run.json. Relative paths in the settings start from `working_folder`."""

    provenance: Provenance
    working_folder: str
    config_folder: str | None
    files: list[str]
    links: dict[str, str] = field(default_factory=dict)


def write_record(folder: Path, experiment: Experiment) -> None:
    """Add the settings and the record to a folder that holds a run's other files."""
    settings = yaml.safe_dump(experiment.settings, sort_keys=False, allow_unicode=True)
    write_text(folder / CONFIG, f"{CONFIG_HEADER} Format {FORMAT_VERSION}.\n{settings}")
    record = RunRecord(
        provenance=Provenance.of(experiment),
        working_folder=str(Path.cwd()),
        config_folder=str(experiment.folder.resolve()) if experiment.folder else None,
        files=sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file()),
        links=find_links(experiment.config),
    )
    text = json.dumps({"format": FORMAT_VERSION, **asdict(record)}, indent=2)
    write_text(folder / RECORD, text + "\n")


def read_record(folder: Path) -> RunRecord:
    """The record of the run in a folder."""
    path = folder / RECORD
    require(path.is_file(), f"{folder} is not the folder of a finished run: it has no {RECORD}")
    try:
        content = json.loads(path.read_bytes())
        found = content.pop("format")
        require(
            found in range(1, FORMAT_VERSION + 1),
            f"{path} has format {found}; it needs a newer hybridfc",
        )
        return RunRecord(Provenance(**content.pop("provenance")), **content)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {error}") from error


def read_settings(folder: Path) -> dict[str, Any]:
    """The resolved settings of the run in a folder."""
    return ConfigNode.read(folder / CONFIG).expect(dict)


def recorded_files(folder: Path) -> list[Path]:
    """The files that a folder's run wrote there, beside its record; none if it has no run."""
    try:
        paths = [folder / name for name in read_record(folder).files]
    except (InputError, TypeError):
        return []
    return [path for path in paths if path.parent.resolve().is_relative_to(folder.resolve())]


def is_saved_config(path: Path) -> bool:
    """Whether a run wrote this file."""
    return path.read_bytes().startswith(CONFIG_HEADER.encode())
