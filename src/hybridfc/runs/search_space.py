"""A search space, and its YAML file."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from optuna import Trial
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from yaml import YAMLError

from hybridfc.config.compose import CIRCUMSTANCES, describe, quoted
from hybridfc.config.experiment import parse_day
from hybridfc.core.errors import InputError, require, require_choice
from hybridfc.evaluation.summary import COMPARED

FORMAT_VERSION = 1
KEYS = ("format", "metric", "split", "parameters")
BOUNDS = ("low", "high", "log", "step")
# Trials must be scored on the same task.
FIXED = ("data", "origins", "name", *CIRCUMSTANCES)


@dataclass(frozen=True)
class SearchSpace:
    """Options to vary, a metric to lower, and the first origin that is held out."""

    parameters: Mapping[str, BaseDistribution]
    metric: str
    split: date | None

    def described(self) -> dict[str, object]:
        """The parameters as plain values, which no release of Optuna can change."""
        described: dict[str, object] = {}
        for key, span in self.parameters.items():
            if isinstance(span, CategoricalDistribution):
                described[key] = list(span.choices)
            else:
                bounds = {name: getattr(span, name) for name in BOUNDS}
                described[key] = bounds | {"whole": isinstance(span, IntDistribution)}
        return described

    def suggest(self, trial: Trial) -> dict[str, object]:
        """A trial's value for each option."""
        values: dict[str, object] = {}
        for key, span in self.parameters.items():
            if isinstance(span, CategoricalDistribution):
                values[key] = trial.suggest_categorical(key, span.choices)
            elif isinstance(span, IntDistribution):
                values[key] = trial.suggest_int(
                    key, span.low, span.high, step=span.step, log=span.log
                )
            elif isinstance(span, FloatDistribution):
                values[key] = trial.suggest_float(
                    key, span.low, span.high, step=span.step, log=span.log
                )
        return values


def read_search_space(path: Path) -> SearchSpace:
    """Read and check a file."""
    require(path.is_file(), f"{path}: no such file")
    try:
        return _search_space(OmegaConf.to_container(OmegaConf.load(path)))
    except (InputError, OmegaConfBaseException, YAMLError, OSError, ValueError) as error:
        raise InputError(f"{path}: {describe(error)}") from error


def as_overrides(values: Mapping[str, object]) -> list[str]:
    """A trial's values as options of the command line."""
    return [f"{key}={_spelled(value)}" for key, value in values.items()]


def _spelled(value: object) -> str:
    if not isinstance(value, str):
        return json.dumps(value)
    return value if value.isidentifier() else quoted(value)


def _search_space(content: object) -> SearchSpace:
    if not isinstance(content, dict) or not isinstance(content.get("parameters"), dict):
        raise InputError("it needs `parameters:`, with a range or a list for each option")
    for key in content:
        require_choice("a key", key, KEYS)
    require(content["parameters"], "`parameters` is empty")
    require_choice("format", content.get("format", FORMAT_VERSION), (FORMAT_VERSION,))
    metric = content.get("metric", "wis")
    require_choice("metric", metric, COMPARED)
    parameters = {
        str(key): _distribution(str(key), value) for key, value in content["parameters"].items()
    }
    return SearchSpace(parameters, metric, parse_day(content.get("split"), "split"))


def _distribution(key: str, given: object) -> BaseDistribution:
    require(key.lstrip("+").split(".")[0] not in FIXED, f"{key} cannot be tuned")
    if isinstance(given, list):
        is_plain = all(not isinstance(choice, list | dict) for choice in given)
        require(given and is_plain, f"{key} needs a list of single values")
        return CategoricalDistribution(given)
    bounds: dict[str, Any] = given if isinstance(given, dict) else {}
    require(
        {"low", "high"} <= bounds.keys() <= set(BOUNDS),
        f"{key} needs a list of choices, or `low` and `high` with an optional `log` or `step`",
    )
    numbers = [value for name, value in bounds.items() if name != "log"]
    require(
        all(type(number) in (int, float) and math.isfinite(number) for number in numbers),
        f"the bounds of {key} must be numbers",
    )
    require_choice(f"{key}.log", bounds.get("log", False), (True, False))
    is_whole = all(isinstance(number, int) for number in numbers)
    try:
        return IntDistribution(**bounds) if is_whole else FloatDistribution(**bounds)
    except ValueError as error:
        raise InputError(f"{key}: {error}") from error
