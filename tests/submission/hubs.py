"""A small hub that takes every output type, and a file that it accepts."""

import json
from datetime import UTC, datetime
from itertools import product

import pandas as pd

from hybridfc.hubs.clone import read_hub
from hybridfc.submission.validating.validation import Validator

ROUND = "2021-01-09"
NAME = f"{ROUND}-team-model.csv"
ENDS = ["2021-01-02", "2021-01-09", "2021-01-16", "2021-01-23", "2021-01-30"]
OPEN = datetime(2021, 1, 6, 12, tzinfo=UTC)
COLUMNS = [
    *("reference_date", "target", "horizon", "target_end_date", "location"),
    *("output_type", "output_type_id", "value"),
]
VALIDATIONS = """\
default:
  validate_model_data:
    dates:
      fn: opt_check_tbl_horizon_timediff
      args: {t0_colname: reference_date, t1_colname: target_end_date}
    people:
      fn: opt_check_tbl_counts_lt_popn
      args:
        targets: !expr list(target = 'wk inc cases')
"""


def choices(required=None, optional=None):
    return {"required": required, "optional": optional}


def output(ids=None, *, required=False, kind="double", **bounds):
    value = {"type": kind, "minimum": 0, **bounds}
    return {"output_type_id": {"required": ids}, "is_required": required, "value": value}


def sampling(compound=("reference_date", "target", "location"), fewest=2, most=3):
    rules = {"type": "character", "max_length": 4, "compound_taskid_set": list(compound)}
    return {
        "output_type_id_params": rules
        | {"min_samples_per_task": fewest, "max_samples_per_task": most},
        "is_required": False,
        "value": {"type": "integer", "minimum": 0},
    }


def model_task(target, outputs, units="count", **task_ids):
    usual = {
        "reference_date": choices(optional=["2021-01-02", ROUND]),
        "target": choices(optional=[target]),
        "horizon": choices([0, 1], [-1, 2]),
        "target_end_date": choices(optional=ENDS),
        "location": choices(optional=["US", "01", "06"]),
    }
    about = {"target_id": target, "target_keys": {"target": target}, "time_unit": "week"}
    about["target_units"] = units
    task_ids = {name: values for name, values in (usual | task_ids).items() if values}
    return {"task_ids": task_ids, "output_type": outputs, "target_metadata": [about]}


def weekly_round(*tasks, **settings):
    return {
        "round_id_from_variable": True,
        "round_id": "reference_date",
        "model_tasks": list(tasks),
        "submissions_due": {"relative_to": "reference_date", "start": -6, "end": -3},
    } | settings


def usual_round():
    cases = {
        "quantile": output([0.1, 0.15, 0.5, 0.9], required=True),
        "mean": output(),
        "median": output(),
        "cdf": output([5, 20, 100], maximum=1),
        "sample": sampling(),
    }
    peak = {"pmf": output(["2021-01-16", "2021-01-23"], maximum=1)}
    return weekly_round(
        model_task("wk inc cases", cases),
        model_task("peak week", peak, horizon=choices(), target_end_date=choices()),
        model_task("wk inc deaths", {"sample": sampling()}),
    )


def write_hub(folder, *rounds, version=6, validations=VALIDATIONS, **settings):
    tasks = {
        "schema_version": f"https://example.org/v{version}.0.0/tasks-schema.json",
        "rounds": list(rounds) or [usual_round()],
        "derived_task_ids": ["target_end_date"],
    }
    schema = {"required": ["team_name"], "properties": {"team_name": {"type": "string"}}}
    files = {
        "hub-config/tasks.json": json.dumps(tasks | settings),
        "hub-config/admin.json": '{"file_format": ["csv", "parquet"], "timezone": "US/Eastern"}',
        "hub-config/validations.yml": validations,
        "hub-config/model-metadata-schema.json": json.dumps(schema),
        "auxiliary-data/locations.csv": "location,population\nUS,90000\n01,1000\n06,8000\n",
        "model-metadata/team-model.yml": "team_name: A team",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def good_rows():
    rows = []
    for place, horizon in product(["01", "06"], [0, 1]):
        task = [ROUND, "wk inc cases", str(horizon), ENDS[horizon + 1], place]
        outputs = {
            "quantile": {"0.1": "1", "0.15": "2.5", "0.5": "10", "0.9": "30"},
            "mean": {"": "12"},
            "median": {"": "10"},
            "cdf": {"5": "0.2", "20": "0.7", "100": "1"},
            "sample": {f"{place}a": "4", f"{place}b": "17"},
        }
        rows += [[*task, kind, *cell] for kind, cells in outputs.items() for cell in cells.items()]
    peak = [ROUND, "peak week", "", "", "01", "pmf"]
    rows += [[*peak, "2021-01-16", "0.3"], [*peak, "2021-01-23", "0.7"]]
    return pd.DataFrame(rows, columns=COLUMNS)


def submit(hub, rows, name=NAME, folder="model-output/team-model"):
    path = hub / folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    rows.to_csv(path, index=False)
    return path


def findings(hub, path, now=OPEN, strict=False):
    return Validator(hub and read_hub(hub), strict, now).check_file(path)


def errors(hub, path, **options):
    return {finding.check for finding in findings(hub, path, **options) if finding.is_error}


def changed(rows, query, **cells):
    rows = rows.copy()
    assert rows.eval(query).any()
    for column, cell in cells.items():
        rows.loc[rows.eval(query), column] = cell
    return rows
