"""A hub's target data: every version of the weekly observations of one target."""

import hashlib
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Days
from hybridfc.core.errors import require
from hybridfc.core.versions import Versions
from hybridfc.formats.forecasts.tidy import forecast_files
from hybridfc.formats.tables import names
from hybridfc.formats.tables.dates import parse_dates
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.options import NO_OPTIONS
from hybridfc.formats.tables.partitions import read_dataset
from hybridfc.formats.tables.places import parse_places, positions
from hybridfc.formats.tables.table import Table, listed
from hybridfc.formats.tables.unzip import read_bytes
from hybridfc.formats.us_places import NATION
from hybridfc.hubs.task import HubTask
from hybridfc.system.parse_cache import Arrays, cached, pack_versions, unpack_versions

DATE_COLUMNS = ("target_end_date", "date", "week_end_date", "week_ending_date", "truth_date")
RELEASE_DELAY = np.timedelta64(4, "D")
NO_VERSIONS = "The hub's target data has only one version: this backtest saw revised data."


@dataclass(frozen=True, eq=False)
class TargetData:
    """Observations in the places `codes`. `caveats` say what the file left to be desired."""

    codes: tuple[str, ...]
    versions: Versions
    caveats: tuple[str, ...]


def read_target_data(path: Path, task: HubTask, *, nation: bool) -> TargetData:
    """Read a file or a partitioned folder. `nation` keeps the US, as the last place."""
    checksums = [
        f"{file.relative_to(path)} {hashlib.sha256(read_bytes(file)).hexdigest()}"
        for file in forecast_files([path])
    ]
    arrays = cached("hub", partial(_parse, path, task, nation), checksums)
    codes = tuple(arrays["codes"].tolist())
    return TargetData(codes, unpack_versions(arrays), tuple(arrays["caveats"].tolist()))


def _parse(path: Path, task: HubTask, nation: bool) -> Arrays:
    records = _records(read_dataset(path, NO_OPTIONS), task)
    require(records["value"].notna().any(), f"{path} has no observation of {task.target!r}")
    observed = sorted(records["location"].unique())
    codes = _places(path, observed, task, nation)
    records = records[records["location"].isin(codes)].sort_values("as_of", kind="stable")
    distinct = records.drop_duplicates(keep="last")
    records = distinct.drop_duplicates(["date", "location", "as_of"], keep="last")
    days, released = (records[name].to_numpy("datetime64[D]") for name in ("date", "as_of"))
    require(
        not np.any((days - days[0]).astype(np.int64) % 7),
        f"{path}: the dates of {task.target!r} fall on several weekdays; use data=table for days",
    )
    caveats = []
    if others := sorted({*observed} - {*codes, NATION}):
        caveats.append(
            f"Places that the hub takes no forecasts for are left out: {listed(others)}."
        )
    if records["as_of"].nunique() <= 1:
        released = days
        caveats.append(NO_VERSIONS)
    if conflicts := len(distinct) - len(records):
        caveats.append(
            f"Where one version of the hub's target data has two values for a place and week, "
            f"the later row is used: {conflicts} in all."
        )
    locations = pd.Index(codes).get_indexer(records["location"])
    versions = Versions.from_records(
        7, days, locations, _release_days(days, released), records["value"].to_numpy()
    )
    return {**pack_versions(versions), "codes": np.array(codes), "caveats": np.array(caveats, str)}


def _release_days(days: Days, as_of: Days) -> Days:
    """Date a version that is named after its newest week, as FluSight's were, four days later."""
    newest = pd.Series(days).groupby(as_of).transform("max").to_numpy("datetime64[D]")
    return np.where(as_of == newest, as_of + RELEASE_DELAY, as_of)


def _records(table: Table, task: HubTask) -> pd.DataFrame:
    if target := table.find("target", "target_id"):
        targets, key = table.cells(target), names.name_key(task.target)
        rows = targets.where(lambda name: names.name_key(name) == key)
        require(
            rows.any(),
            f"{table.name} has no observation of {task.target!r}, only of {listed(targets.values)}",
        )
        table = table.take(rows)
    elif "admissions" in Path(table.name).name:
        require(
            names.signal_named(task.target) == "admissions",
            f"{table.name} holds admissions, and the hub has no time-series of {task.target!r}",
        )
    for stratum in filter(None, map(table.find, task.strata)):
        require(
            len(table.cells(stratum).values) <= 1,
            f"{table.name} splits {task.target!r} by {stratum}; "
            "pick out one series and use data=table",
        )
    declared = (task.date_column,) if task.date_column else ()
    days = parse_dates(table, table.require(*declared, *DATE_COLUMNS))
    as_of = table.find("as_of")
    return pd.DataFrame(
        {
            "date": days,
            "location": parse_places(table, table.require(*names.LOCATION)).expand(),
            "as_of": parse_dates(table, as_of) if as_of else np.full_like(days, "NaT"),
            "value": parse_numbers(table, table.require("observation", "value")),
        }
    )


def _places(path: Path, observed: list[str], task: HubTask, nation: bool) -> list[str]:
    """The observed places that the hub takes forecasts for."""
    taken = positions(observed, task.locations) >= 0
    codes = [code for code, ok in zip(observed, taken, strict=True) if ok or not task.locations]
    require(codes, f"{path} has none of the hub's places, only {listed(observed)}")
    parts = [code for code in codes if code != NATION]
    return [*parts, NATION] if NATION in codes and (nation or not parts) else parts
