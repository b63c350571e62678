"""The outcomes that a hub's clone, a file or a DataFrame holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Days, Floats
from hybridfc.core.calendar import weeks_between
from hybridfc.core.errors import require
from hybridfc.data.table.columns import select_rows
from hybridfc.evaluation.files.derived import ObservedPeaks, WeeklyValues, observed_rate_changes
from hybridfc.evaluation.files.observed import SignalTruth, TruthTable
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.evaluation.files.oracle import Oracle, read_oracle
from hybridfc.formats.tables import names
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.partitions import read_dataset
from hybridfc.formats.tables.places import parse_places, positions
from hybridfc.formats.tables.read import Source, read_table
from hybridfc.formats.tables.table import Table
from hybridfc.hubs.layouts import observation_files
from hybridfc.hubs.task import LOCATIONS
from hybridfc.system.folders import user_path
from hybridfc.targets.derived import Derivation, derivation_of, weekly_target
from hybridfc.targets.season import Season, usual_weeks


@dataclass(frozen=True)
class FileFacts:
    """What a forecast file says of its truth: its numeric targets, and its weeks of a peak."""

    targets: list[str]
    peak_weeks: Season


@dataclass(frozen=True, eq=False)
class Truth:
    """An oracle, a series or both.

    `populations` are by place, for rates of change. `peak_weeks` are those a hub lists.
    """

    oracle: Oracle | None = None
    series: TruthTable | SignalTruth | None = None
    populations: Mapping[str, float] = field(default_factory=dict)
    peak_weeks: Season = ()

    def values(self, keys: pd.DataFrame, file: FileFacts) -> Floats:
        """The outcome of each task of one target, or NaN."""
        target = keys["target"].iloc[0]
        if self.oracle and self.oracle.has(target):
            return self.oracle.values(keys)
        if derivation_of(target) is Derivation.PEAK_SIZE:
            return self._peaks(keys, file).sizes
        days = keys["target_end_date"].to_numpy("datetime64[D]")
        return self._observed(target, file.targets, keys["location"], days)

    def categories(self, keys: pd.DataFrame, file: FileFacts) -> np.ndarray:
        """The observed category of each task of one target, or ""."""
        target = keys["target"].iloc[0]
        if self.oracle and self.oracle.has(target):
            return self.oracle.categories(keys)
        derivation = derivation_of(target)
        if derivation is Derivation.PEAK_WEEK:
            return self._peaks(keys, file).weeks
        if derivation is Derivation.RATE_CHANGE:
            listed = positions(keys["location"].tolist(), tuple(self.populations))
            people = np.array([*self.populations.values(), np.nan])[listed]
            return observed_rate_changes(keys, self._weekly_values(target), people)
        return np.full(len(keys), "", dtype=object)

    def _peaks(self, keys: pd.DataFrame, file: FileFacts) -> ObservedPeaks:
        usual = usual_weeks(keys["reference_date"].iloc[0].weekday())
        # A file may leave out weeks to which it gives no chance.
        named = file.peak_weeks and weeks_between(file.peak_weeks[0], file.peak_weeks[-1])
        lists = [weeks for weeks in (self.peak_weeks, named) if weeks] or [usual]
        return ObservedPeaks.of(keys, self._weekly_values(keys["target"].iloc[0]), lists)

    def _weekly_values(self, derived: str) -> WeeklyValues:
        target = weekly_target(derived)
        return partial(self._observed, target, [target])

    def _observed(
        self, target: str, candidates: list[str], places: pd.Series, days: Days
    ) -> Floats:
        is_dated = not np.isnat(days).all()
        found = (
            self.series.at(target, candidates, places, days) if self.series and is_dated else None
        )
        if found is not None:
            return found
        if self.oracle and self.oracle.has(target):
            keys = {"target": target, "location": places.to_numpy(), "target_end_date": days}
            return self.oracle.values(pd.DataFrame(keys))
        return np.full(len(days), np.nan)


def read_truth(source: Source, options: ScoreOptions) -> Truth:
    """Read a hub's target data, an oracle file, or observations as `data=table` takes them."""
    if isinstance(source, pd.DataFrame):
        return _from_table(read_table(source, options.read), options)
    path = user_path(source)
    hub = path.parent if path.name == "target-data" else path
    if not (hub / "target-data").is_dir():
        require(not (hub / "hub-config").is_dir(), f"the hub {hub} has no folder target-data")
        return _from_table(read_dataset(path, options.read), options)
    oracles = sorted((hub / "target-data").glob("oracle-output*"))
    data = oracles[0] if oracles else observation_files(hub, "hosp")[0]
    truth = _from_table(read_dataset(data, options.read), options)
    if (hub / LOCATIONS).is_file() and (places := read_table(hub / LOCATIONS)).find("population"):
        return replace(truth, populations=_populations(places))
    return truth


def _from_table(table: Table, options: ScoreOptions) -> Truth:
    table = select_rows(table, options.where)
    if table.find("oracle_value"):
        return Truth(oracle=read_oracle(table))
    has_people = table.find(*names.POPULATION) and table.find(*names.LOCATION)
    return Truth(
        series=TruthTable(table, options), populations=_populations(table) if has_people else {}
    )


def _populations(table: Table) -> dict[str, float]:
    places = parse_places(table, table.require(*names.LOCATION)).expand()
    people = parse_numbers(table, table.require(*names.POPULATION))
    return dict(zip(places, people.tolist(), strict=True))
