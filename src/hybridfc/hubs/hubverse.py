"""Reading `hub-config/tasks.json` and `admin.json`, in versions 2 to 6 of the hubverse schemas."""

import math
import re
from collections import defaultdict
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from hybridfc.core.errors import require
from hybridfc.formats.forecasts.rows import OUTPUT_TYPES
from hybridfc.hubs.config import (
    MISSING,
    Choices,
    FixedWindow,
    Hub,
    ModelTask,
    OutputType,
    RelativeWindow,
    Round,
    SampleRules,
    Target,
    unit_of,
)
from hybridfc.hubs.config_node import ConfigNode

TASKS = "hub-config/tasks.json"
ADMIN = "hub-config/admin.json"
TARGET_DATA_CONFIG = "hub-config/target-data.json"
FILE_FORMATS = ("csv", "parquet", "arrow")
ISO_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_OUTPUTS = f"a mapping of some of {', '.join(OUTPUT_TYPES)}"
_R_TYPES = {bool: "logical", int: "integer", float: "double", str: "character"}


def read_hubverse_hub(folder: Path, *, complete: bool) -> Hub:
    """The configuration of the hub at `folder`. Unless `complete`, any of it may be missing."""
    require(
        not complete or (folder / TASKS).is_file(),
        f"{folder} is not a hubverse hub: it has no {TASKS}",
    )
    tasks, admin, target_data = (
        ConfigNode.read(folder / name, optional=not complete or name == TARGET_DATA_CONFIG)
        for name in (TASKS, ADMIN, TARGET_DATA_CONFIG)
    )
    if complete:
        _require_complete(tasks, admin)
    return Hub(
        folder=folder,
        repository=_repository(admin),
        timezone=_timezone(admin["timezone"]) if complete else ZoneInfo("UTC"),
        output_folder=admin["model_output_dir"].get(str, "model-output"),
        rounds=tuple(_round(node, tasks, admin) for node in tasks["rounds"].items()),
        column_types=_column_types(tasks),
        name=admin["name"].get(str, folder.name),
        date_column=target_data["date_col"].get(str, "") or None,
    )


def _require_complete(tasks: ConfigNode, admin: ConfigNode) -> None:
    """Refuse a configuration that lacks what a submission is checked against."""
    if re.search(r"/v[01]\.", tasks["schema_version"].expect(str)):
        tasks["schema_version"].refuse("version 2 or later")
    for node in _at_least_one(tasks["rounds"]):
        for task in _at_least_one(node["model_tasks"]):
            if not task["output_type"].entries():
                task["output_type"].refuse(_OUTPUTS)
        node["round_id_from_variable"].expect(bool)
        node["submissions_due"].expect(dict)
        _at_least_one(node["file_format"] if node["file_format"].items() else admin["file_format"])
    ids = [id_ for node in tasks["rounds"].items() for id_ in _round(node, tasks, admin).ids]
    if len(set(ids)) < len(ids):
        tasks["rounds"].refuse("rounds with distinct ids")


def _at_least_one(node: ConfigNode) -> list[ConfigNode]:
    return node.items() or node.refuse("a list that is not empty")


def _one_of(node: ConfigNode, choices: tuple[str, ...]) -> str:
    return node.value if node.value in choices else node.refuse(f"one of {', '.join(choices)}")


def _repository(admin: ConfigNode) -> str:
    """OWNER/NAME, which hubs state in parts or as an address, under several keys."""
    parts = admin["repository"]
    if not isinstance(parts.value, dict):
        address = admin["repository_url"].get(str, "")
    else:
        address = parts["url"].get(str, "/".join(parts[p].get(str, "") for p in ("owner", "name")))
    return "/".join(address.rstrip("/").split("/")[-2:])


def _timezone(node: ConfigNode) -> ZoneInfo:
    try:
        return ZoneInfo(node.expect(str))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        node.refuse("a time zone such as America/New_York")


def _round(node: ConfigNode, tasks_file: ConfigNode, admin: ConfigNode) -> Round:
    tasks = tuple(_model_task(task) for task in _at_least_one(node["model_tasks"]))
    columns = tuple(dict.fromkeys(column for task in tasks for column in task.task_ids))
    if node["round_id_from_variable"].get(bool, node["round_id"].value in columns):
        id_column = _one_of(node["round_id"], columns)
        values = (value for task in tasks for value in task.choices(id_column).permitted)
        ids = tuple(value for value in dict.fromkeys(values) if value != MISSING)
    else:
        id_column, ids = None, (node["round_id"].expect(str),)
    derived = node["derived_task_ids"].texts() or tasks_file["derived_task_ids"].texts()
    formats = node["file_format"].items() or admin["file_format"].items()
    due = node["submissions_due"]
    return Round(
        ids=ids or node["round_id"].refuse("a column that has values"),
        id_column=id_column,
        tasks=tasks,
        derived=derived,
        formats=tuple(_one_of(name, FILE_FORMATS) for name in formats),
        window=None if due.value is None else _window(due, columns),
    )


def _window(node: ConfigNode, columns: tuple[str, ...]) -> FixedWindow | RelativeWindow:
    if node["relative_to"].value is None:
        return FixedWindow(node["start"].day(), node["end"].day())
    column = _one_of(node["relative_to"], columns)
    return RelativeWindow(column, node["start"].steps(), node["end"].steps())


def _model_task(node: ConfigNode) -> ModelTask:
    task_ids = {name: _choices(entry) for name, entry in node["task_ids"].entries().items()}
    outputs = node["output_type"].entries()
    if not task_ids:
        node["task_ids"].refuse("a mapping that is not empty")
    if not set(outputs) <= set(OUTPUT_TYPES):
        node["output_type"].refuse(_OUTPUTS)
    return ModelTask(
        task_ids=task_ids,
        output_types={
            name: _output_type(entry, tuple(task_ids)) for name, entry in outputs.items()
        },
        targets=tuple(_target(entry, set(task_ids)) for entry in node["target_metadata"].items()),
    )


def _target(node: ConfigNode, columns: set[str]) -> Target:
    keys = {
        column: _text(_at_least_one(entry)[0])
        for column, entry in node["target_keys"].entries().items()
    }
    if not set(keys) <= columns:
        node["target_keys"].refuse("a mapping of task columns")
    time_unit = node["time_unit"].get(str, "") or None
    is_number = node["target_type"].get(str, "continuous") in ("continuous", "discrete")
    return Target(
        name=node["target_id"].expect(str),
        keys=keys,
        time_unit=time_unit,
        unit=unit_of(node["target_units"].get(str, "")),
        is_weekly_number=is_number
        and node["is_step_ahead"].get(bool, True)
        and time_unit in (None, "week"),
    )


def _output_type(node: ConfigNode, columns: tuple[str, ...]) -> OutputType:
    ids, sampling, value = node["output_type_id"], node["output_type_id_params"], node["value"]
    choices = _choices(ids)
    # Until version 4, a type was required if any of its ids was, or if its sampling said so.
    required_before_v4 = sampling["is_required"].get(bool, bool(choices.required))
    return OutputType(
        ids=choices,
        is_required=node["is_required"].get(bool, required_before_v4),
        is_integer=_one_of(value["type"], ("double", "numeric", "integer")) == "integer",
        minimum=value["minimum"].number(-math.inf),
        maximum=value["maximum"].number(math.inf),
        samples=None if sampling.value is None else _sample_rules(sampling, columns),
    )


def _sample_rules(node: ConfigNode, columns: tuple[str, ...]) -> SampleRules:
    compound = node["compound_taskid_set"]
    named = tuple(_one_of(item, columns) for item in compound.items())
    fewest, most = (node[f"{end}_samples_per_task"].expect(int) for end in ("min", "max"))
    if not 1 <= fewest <= most:
        node["min_samples_per_task"].refuse("between 1 and max_samples_per_task")
    return SampleRules(
        fewest=fewest,
        most=most,
        compound=columns if compound.value is None else named,
        integer_ids=_one_of(node["type"], ("character", "integer")) == "integer",
        longest_id=node["max_length"].number(math.inf),
    )


def _choices(node: ConfigNode) -> Choices:
    required, optional = (
        tuple(dict.fromkeys(_text(item) for item in node[key].items()))
        for key in ("required", "optional")
    )
    return Choices(required, tuple(value for value in optional if value not in required))


def _text(node: ConfigNode) -> str:
    if node.value in (None, "NA"):
        return MISSING
    if type(node.value) not in _R_TYPES:
        node.refuse("a number or text")
    if isinstance(node.value, float):
        return np.format_float_positional(node.value, trim="-")
    return str(node.value).lower() if isinstance(node.value, bool) else str(node.value)


def _column_types(tasks_file: ConfigNode) -> dict[str, str]:
    """One type per column for the whole hub: the simplest that holds its values in all rounds."""
    seen: defaultdict[str, set[str]] = defaultdict(set, output_type=set())
    for task in (t for found in tasks_file["rounds"].items() for t in found["model_tasks"].items()):
        for column, choices in task["task_ids"].entries().items():
            seen[column] |= _types_of(choices)
        for output in task["output_type"].entries().values():
            seen["output_type_id"] |= _types_of(output["output_type_id"])
            seen["output_type_id"] |= set(output["output_type_id_params"]["type"].texts())
            seen["value"].add("integer" if output["value"]["type"].value == "integer" else "double")
    types = {column: _simplest(kinds) for column, kinds in seen.items()}
    declared = tasks_file["output_type_id_datatype"]
    if declared.value not in (None, "auto"):
        types["output_type_id"] = _one_of(declared, ("Date", *_R_TYPES.values()))
    return types


def _types_of(choices: ConfigNode) -> set[str]:
    return {
        "Date" if re.fullmatch(ISO_DATE, str(item.value)) else _R_TYPES[type(item.value)]
        for item in (*choices["required"].items(), *choices["optional"].items())
        if _text(item) != MISSING
    }


def _simplest(kinds: set[str]) -> str:
    if len(kinds) == 1:
        return next(iter(kinds))
    return "double" if kinds == {"integer", "double"} else "character"
