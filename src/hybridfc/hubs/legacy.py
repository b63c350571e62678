"""Reading `project-config.json`, with which hubs before the hubverse described themselves."""

import re
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from hybridfc.core.calendar import WEEK, weeks_between
from hybridfc.core.levels import HUB_LEVELS, level_text
from hybridfc.hubs.config import Choices, Hub, ModelTask, OutputType, RelativeWindow, Round, Target
from hybridfc.hubs.config_node import ConfigNode
from hybridfc.hubs.layouts import legacy_forecast_folder

PROJECT_CONFIG = "project-config.json"
ROUND_COLUMN = "forecast_date"
_USUAL_HORIZONS = ("1", "2", "3", "4")


def read_legacy_hub(folder: Path) -> Hub:
    """A legacy hub in the hubverse's terms: "1 wk ahead inc case" is `inc case` at horizon 1."""
    config = ConfigNode.read(folder / PROJECT_CONFIG)
    tasks = _listed_tasks(config) or _named_tasks(config)
    if not tasks:
        config.refuse("a mapping with weekly targets, in target_groups or target_variables")
    url = config["hub_repository_name"].get(str, "") or config["repo_url"].get(str, "")
    repository = "/".join(url.rstrip("/").split("/")[-2:])
    window = RelativeWindow(ROUND_COLUMN, -6, 0)
    return Hub(
        folder=folder,
        repository=repository,
        timezone=ZoneInfo("UTC"),
        output_folder=config["forecast_folder_name"].get(str, legacy_forecast_folder(folder)),
        rounds=(Round(_round_ids(config), ROUND_COLUMN, tasks, (), ("csv",), window),),
        column_types={},
        name=config["shortname"].get(str, "") or repository.rpartition("/")[2] or folder.name,
        is_legacy=True,
    )


def _round_ids(config: ConfigNode) -> tuple[str, ...]:
    """A hub that gives only its first round has had one each week since."""
    days = tuple(item.day() for item in config["forecast_dates"].items())
    if not days:
        launch = config["launch_date"]
        first = date(2020, 3, 16) if launch.value is None else launch.day()
        days = weeks_between(first, date.today() + 4 * WEEK)
    return tuple(map(str, days))


def _listed_tasks(config: ConfigNode) -> tuple[ModelTask, ...]:
    """The American hubs list each target with its horizon."""
    tasks = []
    for group in config["target_groups"].items():
        horizons: dict[str, list[str]] = {}
        for name in group["targets"].texts():
            if weekly := re.fullmatch(r"([0-9]+) wk ahead (inc .+)", name):
                horizons.setdefault(weekly[2], []).append(weekly[1])
        tasks += [
            _task(target, tuple(steps), group["locations"].texts(), group["quantiles"])
            for target, steps in horizons.items()
        ]
    return tuple(tasks)


def _named_tasks(config: ConfigNode) -> tuple[ModelTask, ...]:
    """The European hub lists targets and horizons apart, and has its places' codes elsewhere."""
    steps = (item.expect(int) for item in config["horizon"]["values"].items())
    horizons = tuple(str(step) for step in steps if step >= 1) or _USUAL_HORIZONS
    levels = config["forecast_type"]["quantiles"]
    return tuple(_task(name, horizons, (), levels) for name in config["target_variables"].texts())


def _task(
    target: str, horizons: tuple[str, ...], locations: tuple[str, ...], levels: ConfigNode
) -> ModelTask:
    numbers = [item.number(0.5) for item in levels.items()] or HUB_LEVELS.tolist()
    return ModelTask(
        task_ids={
            "target": Choices(optional=(target,)),
            "horizon": Choices(optional=horizons),
            "location": Choices(optional=locations),
        },
        output_types={
            "quantile": OutputType(Choices(required=tuple(map(level_text, numbers)))),
            "median": OutputType(Choices()),
        },
        targets=(Target(target, {"target": target}, "week"),),
    )
