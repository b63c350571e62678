"""Reading `project-config.json`, with which hubs before the hubverse described themselves."""

import math
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from hybridfc.core.calendar import WEEK, weeks_between
from hybridfc.core.levels import HUB_LEVELS, level_text
from hybridfc.formats.forecasts.tidy import OUTPUT_FOLDERS
from hybridfc.formats.tables.limits import MAX_STEPS
from hybridfc.hubs.config import Choices, Hub, ModelTask, OutputType, RelativeWindow, Round, Target
from hybridfc.hubs.config_node import ConfigNode
from hybridfc.hubs.legacy_format import TARGET_NAME, LegacyRules, LegacyTarget
from hybridfc.hubs.places import populations

PROJECT_CONFIG = "project-config.json"
ROUND_COLUMN = "forecast_date"

_TargetRules = tuple[str, LegacyTarget, tuple[str, ...]]
"""A target's name without its horizon, its rules, and its places if they are listed."""


def read_legacy_hub(folder: Path) -> Hub:
    """A legacy hub in the hubverse's terms: "1 wk ahead inc case" is `inc case` at horizon 1."""
    config = ConfigNode.read(folder / PROJECT_CONFIG)
    entries = [*_listed_targets(config), *_named_targets(config)]
    tasks = tuple(_task(*entry) for entry in entries if entry[0].startswith("wk ahead inc "))
    if not tasks:
        config.refuse("a mapping with weekly targets, in target_groups or target_variables")
    url = config["hub_repository_name"].get(str, "") or config["repo_url"].get(str, "")
    repository = "/".join(url.rstrip("/").split("/")[-2:])
    people = populations(folder)
    codes = [code for _, _, locations in entries for code in locations] or list(people)
    rules = LegacyRules(
        targets={name: target for name, target, _ in entries},
        populations={code: people.get(code, math.inf) for code in codes} or None,
        further_columns=("scenario_id",) if config["target_variables"].items() else (),
    )
    outputs = next((name for name in OUTPUT_FOLDERS if (folder / name).is_dir()), "data-processed")
    window = RelativeWindow(ROUND_COLUMN, -6, 0)
    return Hub(
        folder=folder,
        repository=repository,
        timezone=ZoneInfo("UTC"),
        output_folder=config["forecast_folder_name"].get(str, outputs),
        rounds=(Round(_round_ids(config), ROUND_COLUMN, tasks, (), ("csv",), window),),
        column_types={},
        name=config["shortname"].get(str, "") or repository.rpartition("/")[2] or folder.name,
        legacy=rules,
    )


def _round_ids(config: ConfigNode) -> tuple[str, ...]:
    """A hub that gives only its first round has had one each week since."""
    days = tuple(item.day() for item in config["forecast_dates"].items())
    if not days:
        launch = config["launch_date"]
        first = date(2020, 3, 16) if launch.value is None else launch.day()
        days = weeks_between(first, date.today() + 4 * WEEK)
    return tuple(map(str, days))


def _listed_targets(config: ConfigNode) -> Iterator[_TargetRules]:
    """The American hubs list each target with its horizon."""
    for group in config["target_groups"].items():
        steps: dict[str, list[int]] = {}
        for match in filter(None, map(TARGET_NAME.fullmatch, group["targets"].texts())):
            if int(match[1][:9]) > MAX_STEPS:
                group["targets"].refuse(f"at most {MAX_STEPS} steps ahead")
            steps.setdefault(match[2], []).append(int(match[1]))
        for name, ahead in steps.items():
            yield _entry(name, ahead, group["quantiles"], group["locations"].texts())


def _named_targets(config: ConfigNode) -> Iterator[_TargetRules]:
    """The European hub lists targets and horizons apart, and has its places' codes elsewhere."""
    ahead = [item.steps() for item in config["horizon"]["values"].items()] or [1, 2, 3, 4]
    for name in config["target_variables"].texts():
        yield _entry(f"wk ahead {name}", ahead, config["forecast_type"]["quantiles"], ())


def _entry(
    name: str, ahead: list[int], levels: ConfigNode, locations: tuple[str, ...]
) -> _TargetRules:
    numbers = tuple(item.number(0.5) for item in levels.items()) or tuple(HUB_LEVELS.tolist())
    takes_counties = not locations or any(len(code) == 5 for code in locations)
    return name, LegacyTarget(range(min(ahead), max(ahead) + 1), numbers, takes_counties), locations


def _task(name: str, rules: LegacyTarget, locations: tuple[str, ...]) -> ModelTask:
    target = name.removeprefix("wk ahead ")
    return ModelTask(
        task_ids={
            "target": Choices(optional=(target,)),
            "horizon": Choices(optional=tuple(str(step) for step in rules.steps if step >= 1)),
            "location": Choices(optional=locations),
        },
        output_types={
            "quantile": OutputType(Choices(required=tuple(map(level_text, rules.levels)))),
            "median": OutputType(Choices()),
        },
        targets=(Target(target, {"target": target}, "week"),),
    )
