"""Building objects from their settings, with a plain message for a wrong one."""

import inspect
import math
import re
from collections.abc import Mapping
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from hybridfc.config.compose import describe
from hybridfc.core.errors import HybridfcError, InputError, require

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def resolve(config: DictConfig) -> dict[str, Any]:
    """The configuration as plain values."""
    try:
        settings: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} must be given") from error
    except OmegaConfBaseException as error:
        raise InputError(describe(error)) from error
    return settings


def option(settings: Mapping[str, Any], path: str, kind: object) -> Any:  # noqa: ANN401
    """The value at a dotted path, which must be of a `kind` such as `int` or `str | None`."""
    value: Any = settings
    for key in path.split("."):
        require(isinstance(value, Mapping) and key in value, f"{path} must be given")
        value = value[key]
    return _typed(value, kind, path)


def build(settings: Mapping[str, Any], key: str) -> Any:  # noqa: ANN401
    """Instantiate `settings[key]`."""
    node = settings.get(key)
    require(isinstance(node, Mapping) and "_target_" in node, f"{key} needs a _target_")
    try:
        return instantiate(_checked(node, key), _convert_="all")
    except InstantiationException as error:
        if isinstance(error.__cause__, HybridfcError):
            raise error.__cause__ from None
        if isinstance(error.__cause__, TypeError | ValueError | OSError):
            raise InputError(f"{key}: {error.__cause__}") from error
        raise


def modules_of(node: object) -> list[str]:
    """The modules that building a node of the settings would import."""
    if not isinstance(node, Mapping):
        return []
    own = [str(node["_target_"]).rpartition(".")[0]] if "_target_" in node else []
    return [*own, *(module for value in node.values() for module in modules_of(value))]


def _checked(node: object, path: str) -> object:
    """The node with each scalar checked against its parameter's annotation."""
    if not isinstance(node, Mapping):
        return node
    hints = _parameter_types(str(node["_target_"]), path) if "_target_" in node else {}
    return {
        name: _typed(_checked(value, f"{path}.{name}"), hints.get(name), f"{path}.{name}")
        for name, value in node.items()
    }


def _parameter_types(target: str, path: str) -> dict[str, Any]:
    try:
        definition = get_object(target)
    except (ImportError, ValueError) as error:
        cause = error.__cause__ or error
        raise InputError(f"{path}: cannot import {target}: {cause}".split("\n")[0]) from error
    try:
        return get_type_hints(definition.__init__ if inspect.isclass(definition) else definition)
    except (NameError, TypeError):
        return {}


def _typed(value: object, hint: object, path: str) -> object:
    kinds = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    require(not (isinstance(value, float) and math.isnan(value)), f"{path} must not be NaN")
    if not set(kinds) <= {*_KINDS, NoneType} or type(value) in kinds:
        return value
    if type(value) is int and float in kinds:
        return float(value)
    if type(value) in (int, float) and str in kinds:
        return str(value)
    expected = " or ".join(_KINDS.get(kind, "null") for kind in kinds)
    sweep = "; a sweep needs -m" if re.fullmatch(r"[\d.]+(,[\d.]+)+", str(value)) else ""
    raise InputError(f"{path} is {value!r}; it must be {expected}{sweep}")
