"""Composing a configuration from the shipped groups and a user's overrides."""

import logging
import re
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hydra import initialize_config_module
from hydra._internal.hydra import Hydra
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from hybridfc.core.errors import InputError, require

log = logging.getLogger(__name__)

CONFIG_MODULE = "hybridfc.conf"
# Where a run happens, as opposed to what it computes.
CIRCUMSTANCES = ("executor", "logger", "out")
# What only a run's folder and its logger use.
REPORTING = ("ablation", "baseline", "logger", "sums")
# What shapes only the targets that are derived from a run's forecasts.
DERIVING = ("peaks", "targets")
# What takes effect only where a model refers to it, as in `head: ${head}`.
MODEL_PARTS = ("cleaning", "head", "trainer")


def compose_config(
    overrides: Sequence[str], config_name: str = "config", folder: Path | None = None
) -> DictConfig:
    """Compose one run. `folder` holds further groups of the user's own, laid out like `conf/`."""
    for override in overrides:
        require(
            not is_for_hydra(override), f"{override}: options of Hydra itself are for sweeps (-m)"
        )
    overrides = [*map(as_single_value, overrides), *search_path(folder)]
    with own_hydra() as hydra:
        config = hydra.compose_config(config_name, overrides, RunMode.RUN, from_shell=False)
    with open_dict(config):
        choices = config.pop("hydra").runtime.choices
        if config.get("name") in (None, ""):
            config.name = choices.get("experiment") or choices.get("model") or "model"
    if "model" in config:
        _warn_of_unused_parts(config, overrides)
    return config


def _warn_of_unused_parts(config: DictConfig, overrides: Sequence[str]) -> None:
    """Not an error, since a sweep gives one option to models of several kinds."""
    unused = () if config.get("targets") else DERIVING
    used = OmegaConf.masked_copy(config, [str(key) for key in config if key not in unused])
    for part in sorted(set(map(top_key, overrides)).intersection(MODEL_PARTS)):
        if not re.search(rf"\$\{{\.*{part}[.}}]", OmegaConf.to_yaml(used)):
            log.warning("The option %s has no effect on %s", part, config.name)


def compose_saved(settings: Mapping[str, Any], overrides: Sequence[str]) -> DictConfig:
    """Compose from an earlier run's resolved settings, with the default circumstances."""
    kept = {key: value for key, value in settings.items() if key not in CIRCUMSTANCES}
    defaults = ["_self_", {"executor": "processes"}, {"logger": "local"}]
    ConfigStore.instance().store("saved_run", {**kept, "defaults": defaults, "out": None})
    return compose_config(overrides, "saved_run")


@contextmanager
def own_hydra() -> Iterator[Hydra]:
    """Hydra on the shipped groups, with plain errors, leaving an application's own undisturbed."""
    application = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        with initialize_config_module(CONFIG_MODULE, job_name="hybridfc", version_base="1.3"):
            hydra = GlobalHydra.instance().hydra
            assert hydra is not None
            yield hydra
    except (HydraException, OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
        raise InputError(describe(error)) from error
    finally:
        GlobalHydra.instance().hydra = application


def search_path(folder: Path | None) -> list[str]:
    """The override, if any, that adds a user's own groups. Their modules become importable."""
    if folder is None:
        return []
    require(folder.is_dir(), f"{folder}: no such folder")
    make_importable(folder)
    return [f"hydra.searchpath=[{quoted(f'file://{folder.resolve()}')}]"]


def make_importable(folder: Path) -> None:
    """Let a `_target_` name a module in a user's folder of groups, or beside that folder."""
    for place in map(str, (folder.resolve(), folder.resolve().parent)):
        if place not in sys.path:
            sys.path.append(place)


def top_key(override: str) -> str:
    """The top-level key that an override changes: `baseline` for `model@baseline=ar`."""
    return override.partition("=")[0].lstrip("+~").rpartition("@")[2].partition(".")[0]


def refuse_unused(overrides: Iterable[str], unused: Collection[str], reason: str) -> None:
    """Refuse options that would be accepted and then have no effect."""
    for override in overrides:
        require(top_key(override) not in unused, f"{override.partition('=')[0]} {reason}")


def is_for_hydra(override: str) -> bool:
    """Whether an override configures Hydra, not the run."""
    return override.lstrip("+~").startswith(("hydra.", "hydra/"))


def quoted(text: str) -> str:
    """Text as one literal value of an override."""
    return QuotedString(text, Quote.single).with_quotes()


def is_sweep(override: str) -> bool:
    """Whether an override lists several values."""
    try:
        return OverridesParser.create().parse_override(override).is_sweep_override()
    except HydraException:
        return False


def as_single_value(override: str) -> str:
    """Quote a value that Hydra's grammar would refuse, split or take for a number, as paths are."""
    key, equals, value = override.partition("=")
    is_option = key.startswith("~") or (key and equals)
    require(is_option, f"{override!r} is not an option of the form KEY=VALUE")
    if not equals:
        return override
    # A Windows share's path starts with what Hydra takes for one escaped backslash.
    if value.startswith("\\\\"):
        return f"{key}={quoted(value)}"
    try:
        parsed = OverridesParser.create().parse_override(override)
    except HydraException:
        return f"{key}={quoted(value)}"
    is_text = key in ("name", "out") and not isinstance(parsed.value(), str | QuotedString | None)
    return f"{key}={quoted(value)}" if is_text or parsed.is_sweep_override() else override


def describe(error: Exception) -> str:
    """One line from Hydra's several."""
    text = str(error).strip()
    if isinstance(error, MissingConfigException) and error.options:
        group, _, choice = str(error.missing_cfg_file).rpartition("/")
        return f"there is no {group} {choice!r}; choose one of {', '.join(error.options)}"
    if unknown := re.match(r"Could not override '(.+?)'\.\s+(To append|No match)", text):
        return f"there is no option {unknown[1]!r}; --cfg lists the options"
    text = re.split(r"\n\n|\nSee https|\n\s+full_key", text)[0]
    if not text and isinstance(error.__cause__, Exception):
        return describe(error.__cause__)
    return " ".join(text.split())
