"""The versions that one of a hub's files holds: by its `as_of` column, or in git's history."""

import gzip
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Bools, Days, Floats, Ints
from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.errors import InputError
from hybridfc.formats.tables.options import NO_OPTIONS
from hybridfc.formats.tables.partitions import read_dataset
from hybridfc.formats.tables.places import positions
from hybridfc.formats.tables.read import read_content
from hybridfc.hubs import git
from hybridfc.hubs.records import NotObservedError, Records, read_records
from hybridfc.hubs.task import HubTask

# FluSight named its versions after their newest Saturday, and published them on Wednesday.
USUAL_RELEASE_DELAY = 4 * DAY


@dataclass(frozen=True, eq=False)
class Release:
    """One version of a file.

    Attributes:
        day: When it was published; None for the working tree's copy of a file without `as_of`.
        is_estimate: Whether the day was worked out from the newest week.
        is_whole: Whether it is a whole file. The rows of one `as_of` may be just the changes.
    """

    day: date | None
    dates: Days
    places: Ints
    values: Floats
    is_estimate: bool = False
    is_whole: bool = True

    @cached_property
    def newest(self) -> date:
        """The last date that has a value."""
        observed = self.dates[~np.isnan(self.values)]
        day: date = observed.max().item() if len(observed) else date.min
        return day


@dataclass(eq=False)
class ReleaseReader:
    """Reads the files of one task, and gathers what they have in common.

    Attributes:
        codes: The places that `Release.places` point to: the hub's own, then any others.
        faults: What could not be read.
        conflicts: How often one version had two values for a place and date.
        needs_history: Whether a file had no `as_of`.
        has_versions: Whether any one file has been published more than once.
    """

    hub: Path
    task: HubTask
    codes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    conflicts: int = 0
    needs_history: bool = False
    has_versions: bool = False

    def __post_init__(self) -> None:
        self.codes = list(self.task.locations)

    def read(self, path: Path, history: Sequence[git.Revision]) -> Iterator[Release]:
        """A file's versions, oldest first. Its history counts unless `as_of` tells them apart."""
        try:
            current = read_records(read_dataset(path, NO_OPTIONS), self.task)
        except InputError as error:
            readable = (
                () if isinstance(error, NotObservedError) else self._read(path, history[::-1])
            )
            if (newest := next(iter(readable), None)) is None:
                raise
            self.faults.append(str(error))
            current = newest[1]
        is_dated = current.as_of is not None and bool(np.ptp(current.as_of).astype(int))
        self.has_versions |= is_dated or len(history) > 1
        if current.as_of is not None and (is_dated or len(history) <= 1):
            return self._by_as_of(current, current.as_of)
        self.needs_history = True
        return self._from_history(path, history, current)

    def _by_as_of(self, records: Records, as_of: Days) -> Iterator[Release]:
        self.faults += records.faults
        for day, rows in sorted(pd.Series(as_of).groupby(as_of).indices.items()):
            named = pd.Timestamp(day).date()
            is_estimate = records.dates[rows].max().item() == named
            published = named + USUAL_RELEASE_DELAY if is_estimate else named
            release = self._release(records, published, rows)
            if len(release.dates):
                yield replace(release, is_estimate=is_estimate, is_whole=False)

    def _from_history(
        self, path: Path, history: Sequence[git.Revision], current: Records
    ) -> Iterator[Release]:
        records = None
        for day, records in self._read(path, history):
            self.faults += records.faults
            yield self._release(records, day, np.arange(len(records.dates)))
        if records is None or not current.repeats(records):
            self.faults += current.faults
            yield self._release(current, None, np.arange(len(current.dates)))

    def _read(self, path: Path, history: Sequence[git.Revision]) -> Iterator[tuple[date, Records]]:
        for revision, content in zip(history, git.contents(self.hub, history), strict=True):
            name = f"{path} as of {revision.day}"
            try:
                plain = gzip.decompress(content) if path.suffix == ".gz" else content
                yield revision.day, read_records(read_content(name, plain, NO_OPTIONS), self.task)
            except NotObservedError:
                continue
            except (InputError, OSError, EOFError) as error:
                self.faults.append(str(error))

    def _release(self, records: Records, day: date | None, rows: Ints) -> Release:
        if day is not None:
            future = records.dates[rows] >= np.datetime64(day + WEEK)
            if future.any():
                stray = records.dates[rows][future][0]
                self.faults.append(f"the version of {day} has a row dated {stray}")
            rows = rows[~future]
        dates, values = records.dates[rows], records.values[rows]
        places = self._positions(records.places.values)[records.places.codes[rows]]
        last = self._last_rows(dates, places, values)
        return Release(day, dates[last], places[last], values[last])

    def _positions(self, places: tuple[str, ...]) -> Ints:
        unknown = np.flatnonzero(positions(places, self.codes) < 0)
        self.codes += [places[at] for at in unknown]
        return positions(places, self.codes)

    def _last_rows(self, dates: Days, places: Ints, values: Floats) -> Bools:
        cells = cell_keys(dates, places)
        last: Bools = ~pd.Index(cells).duplicated(keep="last")
        if not last.all():
            distinct = pd.DataFrame({"cell": cells, "value": values}).drop_duplicates()
            self.conflicts += len(distinct) - int(last.sum())
        return last


def cell_keys(dates: Days, places: Ints) -> Ints:
    """One number for each pair of a date and a place."""
    return (dates.astype(np.int64) << 32) + places
