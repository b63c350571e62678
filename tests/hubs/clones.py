"""Small hubs of each kind, as they stood on any day."""

import json
import os
import subprocess
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from hybridfc.core.calendar import DAY, WEEK, weeks_between
from tests.data.hubs import write

SATURDAYS = weeks_between(date(2024, 9, 7), date(2025, 1, 25))
FIRST_RELEASE = 12
LEVELS = [0.025, 0.25, 0.5, 0.75, 0.975]


def git(folder, *arguments, stdin=None):
    unconfigured = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    command = ["git", "-C", str(folder), *map(str, arguments)]
    subprocess.run(
        command, input=stdin, env=os.environ | unconfigured, check=True, capture_output=True
    )


def commit_all(folder, commits):
    """Make a repository of `commits`, which are pairs of a time in UTC and the files' new texts."""
    folder.mkdir(parents=True, exist_ok=True)
    stream = ""
    for when, files in commits:
        seconds = int(pd.Timestamp(when, tz="UTC").timestamp())
        stream += f"commit refs/heads/main\ncommitter hub <> {seconds} -0800\ndata 0\n"
        for path, text in files.items():
            stream += f"M 100644 inline {path}\ndata {len(text.encode())}\n{text}\n"
    git(folder, "init", "--initial-branch=main")
    git(folder, "fast-import", stdin=stream.encode())
    git(folder, "reset", "--hard")


def final(week, place):
    """The last version of any target in the place with this number."""
    return round((place + 1) * (700 + 300 * np.sin(week.toordinal() / 40)) / 14) * 14


def version(weeks, places, scale=1.0):
    """One release, whose newest week is half of what it will be."""
    rows = [
        (week, code, scale * final(week, number) / (2 if week == weeks[-1] else 1))
        for week in weeks
        for number, code in enumerate(places)
    ]
    return pd.DataFrame(rows, columns=["date", "location", "value"])


def model_task(target, units, places, rounds, horizons=(0, 1, 2, 3), column="reference_date"):
    ends = weeks_between(rounds[0] - 2 * WEEK, rounds[-1] + 4 * WEEK)
    ids = {
        column: list(map(str, rounds)),
        "target": [target],
        "horizon": list(horizons),
        "location": list(places),
        "target_end_date": [str(end - (column == "origin_date") * 3 * DAY) for end in ends],
    }
    quantile = {"output_type_id": {"required": LEVELS}, "value": {"type": "double", "minimum": 0}}
    return {
        "task_ids": {name: {"required": None, "optional": values} for name, values in ids.items()},
        "output_type": {"quantile": quantile},
        "target_metadata": [
            {
                "target_id": target,
                "target_keys": {"target": target},
                "target_units": units,
                "time_unit": "week",
                "is_step_ahead": True,
            }
        ],
    }


def configure(folder, *blocks, column="reference_date", due=-3):
    window = {"relative_to": column, "start": -6, "end": due}
    rounds = [
        {
            "round_id": column,
            "round_id_from_variable": True,
            "model_tasks": tasks,
            "submissions_due": window,
        }
        for tasks in blocks
    ]
    admin = {"name": folder.name, "timezone": "UTC", "file_format": ["csv"]}
    admin["repository"] = {"owner": "owner", "name": "hub"}
    write(folder / "hub-config/admin.json", json.dumps(admin))
    tasks = {"schema_version": "/v5.0.0/", "rounds": rounds}
    write(folder / "hub-config/tasks.json", json.dumps(tasks))


def releases(delay, until, weeks=SATURDAYS):
    """Each day of publication up to `until`, with the weeks that it holds."""
    ends = range(FIRST_RELEASE, len(weeks))
    days = ((weeks[end] + delay * DAY, weeks[: end + 1]) for end in ends)
    return [(day, held) for day, held in days if day <= until]


def time_series(target, places, published, scale=1.0):
    versions = (version(weeks, places, scale).assign(as_of=day) for day, weeks in published)
    return pd.concat(versions).assign(target=target).rename(columns={"value": "observation"})


def csv(frame):
    return frame.to_csv(index=False, lineterminator="\n")


STATES, COUNTRIES = ("01", "06"), ("DE", "GB-ENG")
ROUNDS = tuple(week + WEEK for week in SATURDAYS[FIRST_RELEASE:])


def rsv(folder, until=date.max):
    """Versions by `as_of`. Emergency visits are published from the sixth round on."""
    targets = {"wk inc rsv hosp": "count", "wk inc rsv prop ed visits": "proportion"}
    configure(folder, [model_task(*target, STATES, ROUNDS) for target in targets.items()])
    published = releases(4, until)
    parts = [time_series("wk inc rsv hosp", STATES, published)]
    if published[5:]:
        parts.append(time_series("wk inc rsv prop ed visits", STATES, published[5:], 1e-5))
    write(folder / "target-data/time-series.csv", pd.concat(parts))


def flusight(folder, until=date.max):
    """A time series named after Saturdays that lacks versions, and a file that has them in git."""
    target = "wk inc flu hosp"
    name = "target-data/target-hospital-admissions.csv"
    published = releases(4, until)
    commit_all(folder, [(day, {name: csv(version(weeks, STATES))}) for day, weeks in published])
    some = [(weeks[-1], weeks) for _, weeks in published[::3]]
    write(folder / "target-data/time-series.csv", time_series(target, STATES, some))
    configure(folder, [model_task(target, "count", STATES, ROUNDS)])


def metrocast(folder, until=date.max):
    """Percents that come ten days late, in two blocks of rounds with other places and horizons."""
    target, old, new = "Flu ED visits pct", ("El Paso",), ("el-paso", "denver", "georgia")
    first = [
        model_task(target, "percentage", old, ROUNDS[:2], (-1, 0, 1, 2, 3, 4)),
        model_task("ILI ED visits", "count", ("NYC",), ROUNDS[:2]),
    ]
    configure(folder, first, [model_task(target, "percentage", new, ROUNDS[2:])], due=333)
    published = releases(10, until)
    parts = [
        time_series(target, old, published[:1], 1e-3),
        time_series(target, new, published[1:], 1e-3),
        time_series("ILI ED visits", ("NYC",), releases(3, until)),
    ]
    write(folder / "target-data/time-series.csv", pd.concat(parts))
    write(folder / "auxiliary-data/locations.csv", "location,population\ndenver,3000000\n")


def respicast(folder, until=date.max):
    """Rates in git, for weeks that end on Sunday and come out on Friday; rounds on Wednesday."""
    sundays, targets = tuple(week + DAY for week in SATURDAYS), {"ILI": 1, "ARI": 3}

    def files(weeks):
        return {
            f"target-data/latest-{name}_incidence.csv": csv(
                version(weeks, COUNTRIES, scale).rename(columns={"date": "truth_date"})
            )
            for name, scale in targets.items()
        }

    commit_all(folder, [(day, files(weeks)) for day, weeks in releases(5, until, sundays)])
    rounds = [week + 10 * DAY for week in sundays[FIRST_RELEASE:]]
    tasks = [
        model_task(
            f"{name} incidence", "per 100,000", COUNTRIES, rounds, range(-1, 5), "origin_date"
        )
        for name in targets
    ]
    configure(folder, tasks, column="origin_date", due=0)


def europe(folder, until=date.max):
    """Daily counts in git, and the configuration of a legacy hub."""

    def files(weeks):
        days = _by_day(version(weeks, COUNTRIES, 1 / 7))
        name = "data-truth/JHU/truth_JHU-Incident {}.csv"
        return {
            name.format("Cases"): csv(days.eval("value = 9 * value")),
            name.format("Deaths"): csv(days),
        }

    commit_all(folder, [(day, files(weeks)) for day, weeks in releases(2, until)])
    config = {
        "target_variables": ["inc case", "inc death"],
        "horizon": {"values": [0, 1, 2, 3, 4]},
        "launch_date": str(SATURDAYS[FIRST_RELEASE] + 2 * DAY),
        "forecast_type": {"quantiles": LEVELS},
    }
    write(folder / "project-config.json", json.dumps(config))
    write(folder / "data-locations/locations_eu.csv", "location,population\nDE,8e7\nGB-ENG,5e7\n")


def _by_day(weekly):
    days = (weekly.assign(date=[end - age * DAY for end in weekly.date]) for age in range(7))
    return pd.concat(days)


@dataclass(frozen=True)
class Kind:
    """A kind of hub, and one of its origins with that origin's round and deadline."""

    build: object
    target: str
    origin: date
    round: date
    deadline: date

    def options(self, folder: Path):
        return ["data=hub", f"data.hub={folder}", f"data.target={self.target}"]


SATURDAY, SUNDAY, MONDAY = date(2024, 12, 28), date(2024, 12, 29), date(2024, 12, 30)
KINDS = {
    "rsv": Kind(rsv, "wk inc rsv hosp", SATURDAY, date(2025, 1, 4), date(2025, 1, 1)),
    "flusight": Kind(flusight, "wk inc flu hosp", SATURDAY, date(2025, 1, 4), date(2025, 1, 1)),
    "metrocast": Kind(metrocast, "Flu ED visits pct", SATURDAY, date(2025, 1, 4), date(2025, 1, 1)),
    "respicast": Kind(respicast, "ILI incidence", SUNDAY, date(2025, 1, 8), date(2025, 1, 8)),
    "europe": Kind(europe, "inc death", SATURDAY, MONDAY, MONDAY),
}
