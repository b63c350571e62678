"""Fuzz a reader with atheris: `python -m experiments.fuzz table|date|number|hub SECONDS`.

It needs `pip install atheris`. Any outcome but a result or an `InputError` is a fault. The tests
run the same functions.
"""

import json
import logging
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from hybridfc.core.errors import InputError
from hybridfc.data.table.dataset import table_dataset
from hybridfc.formats.tables.dates import parse_dates, parse_moments
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.table import Table
from hybridfc.hubs.clone import read_hub
from hybridfc.hubs.task import weekly_tasks
from hybridfc.report.inspection import Inspection

# What the bytes from 128 on stand for, as a fuzzer would take long to spell these.
WORDS = (
    *("2021-01-02", "2020-W53", "202053", "0001-01-01", "9999-12-31", "1900-01-01", "2199-12-31"),
    *("1/2/21", "44219", "Jan", "T23:59", " 24:00", ":60", " PM", "+14:00", "-99:99", " EST"),
    *(" Europe/Berlin", "Z", "-9999", "<5", "1,234", "1e308", "1e-320", "99999999999999999999"),
    *("inf", "NA", "%", "\u00b2", "\u0663", "\u2212", "\u017f", "\u0130", "\u00a0", "date", "week"),
    *("year", "as_of", "percent", "per 100k", "cum_cases", "target", "week_start", "Total", "53"),
    *("null", "true", "[]", "{}", "[1,999999999999]", "[-5]", "NaN", "1e999", '["9999-12-31"]'),
    " wk ahead inc case",
)
TABLES = (
    "location,date,as_of,value\nA,2021-01-02,2021-01-03 10:00Z,1\nA,2021-01-09,2021-01-10,2",
    "region,year,mmwr_week,percent\nA,2020,53,1.5\nA,2021,1,2\nB,2021,1,X",
    "date,A,B\n2021-01-02,1,2\n2021-01-09,3,4",
    "place,2021-W01,2021-W02\nA,1,2\nB,3,4",
)
_ROUND = {"required": None, "optional": ["2021-01-09"]}
_NUMBER = {"type": "double", "minimum": 0}
_SAMPLES = {"type": "integer", "min_samples_per_task": 1, "max_samples_per_task": 9}
_TASK = {
    "task_ids": {"reference_date": _ROUND, "horizon": {"optional": [0, 1]}},
    "output_type": {
        "quantile": {"output_type_id": {"required": [0.5]}, "value": _NUMBER},
        "sample": {"output_type_id_params": _SAMPLES, "value": _NUMBER},
    },
    "target_metadata": [{"target_id": "wk inc case", "target_units": "count"}],
}
_BLOCK = {
    "round_id_from_variable": True,
    "round_id": "reference_date",
    "model_tasks": [_TASK],
    "submissions_due": {"relative_to": "reference_date", "start": -6, "end": -3},
}
_GROUP = {"targets": ["1 wk ahead inc case"], "locations": ["01"], "quantiles": [0.5]}
HUBS = (
    {
        "hub-config/tasks.json": {"schema_version": "v5", "rounds": [_BLOCK]},
        "hub-config/admin.json": {"timezone": "UTC", "file_format": ["csv"], "repository": {}},
    },
    {"project-config.json": {"target_groups": [_GROUP], "forecast_dates": ["2021-01-04"]}},
    {
        "project-config.json": {
            "target_variables": ["inc case"],
            "horizon": {"values": [1, 2]},
            "launch_date": "2021-02-08",
        }
    },
)


def read_as_table(data: bytes, folder: Path) -> object:
    """The first byte picks a table to edit, or else the rest is the file."""
    content = data[1:]
    if data and data[0] < 192:
        rows = [line.split(",") for line in TABLES[data[0] % len(TABLES)].split("\n")]
        for place, text in _edits(data):
            rows[place // len(rows[0]) % len(rows)][place % len(rows[0])] = text
        content = "\n".join(map(",".join, rows)).encode()
    (folder / "table").write_bytes(content)
    return str(Inspection(table_dataset(folder / "table")))


def read_as_dates(data: bytes, _: Path) -> object:
    """Cells are parted by bars."""
    table = _column("week", data)
    return parse_dates(table, "week"), parse_moments(table, "week")


def read_as_numbers(data: bytes, _: Path) -> object:
    """Cells are parted by bars."""
    return parse_numbers(_column("value", data), "value")


def read_as_hub(data: bytes, folder: Path) -> object:
    """The first byte picks a configuration to edit."""
    number = data[0] % len(HUBS) if data else 0
    files, hub = json.loads(json.dumps(HUBS[number])), folder / f"hub-{number}"
    for place, text in _edits(data):
        entries = list(_entries(files))
        node, key = entries[place % len(entries)]
        node[key] = text
        with suppress(ValueError):
            node[key] = json.loads(text)
    for name, content in files.items():
        (hub / name).parent.mkdir(parents=True, exist_ok=True)
        (hub / name).write_text(json.dumps(content), encoding="utf-8")
    tasks = weekly_tasks(read_hub(hub, complete=False)).values()
    return [(task.origins, task.weeks_ahead) for task in tasks], read_hub(hub)


READERS: dict[str, Callable[[bytes, Path], object]] = {
    "table": read_as_table,
    "date": read_as_dates,
    "number": read_as_numbers,
    "hub": read_as_hub,
}


def _spelt(data: bytes) -> str:
    return "".join(chr(byte) if byte < 128 else WORDS[(byte - 128) % len(WORDS)] for byte in data)


def _column(name: str, data: bytes) -> Table:
    cells = [cell.strip() for cell in _spelt(data).split("|")]
    return Table("cells", (name,), (pa.array(cells),), np.arange(len(cells)))


def _edits(data: bytes) -> list[tuple[int, str]]:
    """Between bars, a byte that picks a place, and what to write there."""
    return [(edit[0], _spelt(edit[1:])) for edit in data[1:].split(b"|") if edit]


def _entries(node: object) -> Iterator[tuple[Any, object]]:
    if isinstance(node, dict | list):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            yield node, key
            yield from _entries(value)


def main(reader: str, seconds: str) -> None:
    """Stop at the first fault, whose input atheris saves."""
    import atheris

    logging.disable()
    warnings.simplefilter("error", RuntimeWarning)
    for name, module in list(sys.modules.items()):
        if name.startswith(("hybridfc.formats", "hybridfc.data.table", "hybridfc.hubs")):
            for member in vars(module).values():
                if isinstance(member, type(main)) and member.__module__ == name:
                    atheris.instrument_func(member)
    with tempfile.TemporaryDirectory() as folder:

        def run(data: bytes) -> None:
            with suppress(InputError):
                READERS[reader](data, Path(folder))

        limits = [f"-max_total_time={seconds}", "-timeout=20", "-max_len=40", "-len_control=0"]
        atheris.Setup([reader, *limits], run)
        atheris.Fuzz()


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in READERS:
        sys.exit(__doc__)
    main(*sys.argv[1:])
