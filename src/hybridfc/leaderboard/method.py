"""A submission's method.yaml: what made its forecasts (Srivastava et al. 2021)."""

import json
from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, fields
from hashlib import sha256
from pathlib import Path
from typing import Any

import yaml

from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import InputError, about, require, require_choice
from hybridfc.formats.tables.unzip import read_bytes
from hybridfc.system.atomic import write_text

METHOD_FILE = "method.yaml"
FORMAT = 1
AUTOMATED, HUMAN_EXPERT = KINDS = ("automated", "human-expert")
DESCRIPTIONS = ("preprocessing", "model", "learning_strategy")
MAX_BYTES = 200_000
MAX_NAME = 100


@dataclass(frozen=True)
class Method:
    """Two submissions are of one method only if they agree in all but their name and authors.

    Attributes:
        kind: "automated" if one fixed program made every forecast, and otherwise "human-expert".
        task: The data set that was forecast.
        cutoff_days: Days from an origin to the last release that was used, if not the task's own.
    """

    name: str
    kind: str
    task: str
    preprocessing: str
    model: str
    learning_strategy: str
    hyperparameters: Mapping[str, Any]
    cutoff_days: int | None = None
    authors: str | None = None

    def __post_init__(self) -> None:
        require_choice("kind", self.kind, KINDS)
        for key in ("name", "task", *DESCRIPTIONS):
            value = getattr(self, key)
            require(isinstance(value, str) and value.strip(), f"{key} must be text, and not empty")
        require(
            self.name.isprintable() and len(self.name) <= MAX_NAME,
            f"name must be one line of at most {MAX_NAME} visible characters",
        )
        require(
            isinstance(self.hyperparameters, Mapping),
            "hyperparameters must be a mapping; write {} if there are none",
        )
        require(
            self.cutoff_days is None or (type(self.cutoff_days) is int and self.cutoff_days >= 0),
            "cutoff_days must be a whole number, and not negative",
        )
        require(isinstance(self.authors, str | None), "authors must be one text")

    @property
    def identifier(self) -> str:
        """A short digest that changes with any setting."""
        described = self._stated() | {"name": "", "authors": ""}
        return sha256(yaml.safe_dump(described).encode()).hexdigest()[:6]

    def _stated(self) -> dict[str, Any]:
        # Unset keys are left out, so that a new one changes no earlier method's identifier.
        return {key: value for key, value in asdict(self).items() if value is not None}

    def write(self, folder: Path) -> None:
        """Write the folder's method.yaml."""
        # JSON has no aliases, which `read_method` refuses.
        plain = json.loads(json.dumps({"format": FORMAT, **self._stated()}, default=str))
        write_text(folder / METHOD_FILE, yaml.safe_dump(plain, sort_keys=False, allow_unicode=True))


def kind_of_team(dataset: Dataset, team: str) -> str:
    """A hub's teams change their methods as they go, so they count as human experts."""
    return AUTOMATED if team in (dataset.hub_baseline, *dataset.automated_teams) else HUMAN_EXPERT


def read_method(folder: Path) -> Method:
    """Read the method.yaml of a submission, which may come from anybody."""
    path = folder / METHOD_FILE
    require(folder.is_dir(), f"{folder} is not a folder; a submission or a run is one")
    require(path.exists(), f"{folder} has no {METHOD_FILE}, which describes a submission's method")
    content = read_bytes(path)
    with about(path):
        return _to_method(_parse(content))


def _parse(content: bytes) -> object:
    require(len(content) <= MAX_BYTES, f"it is larger than {MAX_BYTES:,} bytes")
    try:
        # A few nested aliases can stand for gigabytes.
        for event in yaml.parse(content, yaml.SafeLoader):
            if isinstance(event, yaml.AliasEvent):
                raise InputError(f"write out the alias *{event.anchor}")
        return yaml.safe_load(content)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}{error.problem}") from error
    except yaml.reader.ReaderError as error:
        raise InputError(f"byte {error.position} is not plain text; save it as UTF-8") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not valid YAML: {error}") from error


def _to_method(stated: object) -> Method:
    if not isinstance(stated, dict):
        raise InputError("it must hold lines of the form KEY: VALUE")
    version = stated.pop("format", FORMAT)
    require(
        str(version) == str(FORMAT), f"format is {version!r}; this hybridfc reads format {FORMAT}"
    )
    keys = [field.name for field in fields(Method)]
    for key in stated:
        require(key in keys, f"there is no key {key!r}; the keys are {', '.join(keys)}")
    required = [field.name for field in fields(Method) if field.default is MISSING]
    absent = [key for key in required if key not in stated]
    require(not absent, f"it lacks {', '.join(absent)}")
    return Method(**stated)
