"""JHU's snapshots as the EpiBench repository stored them, joined into one versioned series."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from hybridfc.core.signal import Signal
from hybridfc.core.versions import Versions
from hybridfc.data import downloads
from hybridfc.data.jhu import JhuTable, read_jhu
from hybridfc.data.sources import EPIBENCH
from hybridfc.system.parse_cache import Arrays, cached, pack_versions, unpack_versions

SNAPSHOTS = "historical-data"
FILE_NAMES = {
    "cases": "time_series_covid19_confirmed_US.csv",
    "deaths": "time_series_covid19_deaths_US.csv",
}


def jhu_snapshot(signal: str, day: date) -> JhuTable:
    """The cases or deaths as they were published on `day`."""
    return read_jhu(downloads.read(EPIBENCH, _path(signal, day)))


def jhu_versions(signal: str, codes: Sequence[str]) -> Versions:
    """Every stored version of the daily cases or deaths in the places `codes`."""
    stored = map(date.fromisoformat, EPIBENCH.folders(SNAPSHOTS))
    days = sorted(day for day in stored if EPIBENCH.checksum(_path(signal, day)))
    checksums = [EPIBENCH.checksum(_path(signal, day)) for day in days]
    parse = partial(_parse_snapshots, signal, days, tuple(codes))
    return unpack_versions(cached(f"jhu-{signal}", parse, checksums))


def _parse_snapshots(signal: str, days: Sequence[date], codes: Sequence[str]) -> Arrays:
    downloads.fetch(EPIBENCH, [_path(signal, day) for day in days], f"JHU {signal}")
    snapshots = (jhu_snapshot(signal, day).incidence(codes) for day in days)
    return pack_versions(_changes(days, snapshots))


def _path(signal: str, day: date) -> str:
    return f"{SNAPSHOTS}/{day}/{FILE_NAMES[signal]}"


def _changes(days: Sequence[date], snapshots: Iterable[Signal]) -> Versions:
    """Index whole snapshots by their differences, so that they are never all in memory."""
    dates, locations, published, values = [], [], [], []
    previous: Signal | None = None
    for day, snapshot in zip(days, snapshots, strict=True):
        before = np.nan if previous is None else previous.between(snapshot.start, snapshot.end)
        rows, columns = np.nonzero(snapshot.values != before)
        dates.append(snapshot.dates[rows])
        locations.append(columns)
        published.append(np.full(len(rows), np.datetime64(day, "D")))
        values.append(snapshot.values[rows, columns])
        previous = snapshot
    versions = Versions.from_records(
        step=1,
        dates=np.concatenate(dates),
        locations=np.concatenate(locations),
        published=np.concatenate(published),
        values=np.concatenate(values),
    )
    return replace(versions, releases=np.array(days, dtype="datetime64[D]"))
