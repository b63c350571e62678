"""The outcomes that a hub's clone, a file or a DataFrame holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Days, Floats
from hybridfc.core.calendar import DAY, weeks_between
from hybridfc.data.table.columns import select_rows
from hybridfc.evaluation.files.derived import ObservedPeaks, WeeklyValues, observed_rate_changes
from hybridfc.evaluation.files.observed import SignalTruth, TruthTable
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.evaluation.files.oracle import Oracle, read_oracle
from hybridfc.formats.tables.partitions import read_dataset
from hybridfc.formats.tables.places import positions
from hybridfc.formats.tables.read import Source, read_table
from hybridfc.formats.tables.table import Table
from hybridfc.hubs.clone import ClonedHub, is_hub
from hybridfc.hubs.places import listed_populations, populations
from hybridfc.hubs.task import HubTask, is_same_target, weekly_tasks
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

    `populations` are by place, for rates of change. `peak_weeks` are those a hub lists, and
    `tasks` its weekly targets.
    """

    oracle: Oracle | None = None
    series: TruthTable | SignalTruth | None = None
    populations: Mapping[str, float] = field(default_factory=dict)
    peak_weeks: Season = ()
    tasks: tuple[HubTask, ...] = ()

    def in_own_terms(self, rows: pd.DataFrame) -> pd.DataFrame:
        """One target's rows under the hub's name for it, with horizon 0 after the round's origin.

        A file alone cannot tell that its round had no data for the week that had just ended.
        """
        target = rows["target"].iloc[0]
        task = next((task for task in self.tasks if is_same_target(task.target, target)), None)
        if task is None:
            return rows
        issued, reference = rows["issued"], rows["reference_date"]
        is_round = (issued != reference) & issued.isin(pd.to_datetime(task.rounds))
        reference = reference.mask(is_round, issued + (7 - task.calendar.round_days) * DAY)
        weeks = (rows["target_end_date"] - reference).dt.days // 7
        return rows.assign(
            target=task.target,
            reference_date=reference.astype(issued.dtype),
            horizon=rows["horizon"].mask(is_round, weeks),
        )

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

    def assumes_north(self, target: str, file: FileFacts) -> bool:
        """Whether this is a peak for which nothing says in which weeks to look."""
        is_stated = self.peak_weeks or file.peak_weeks or (self.oracle and self.oracle.has(target))
        return derivation_of(target) is Derivation.PEAK_SIZE and not is_stated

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
    folder = path.parent if path.name in ("target-data", "data-truth") else path
    if is_hub(folder):
        return _from_hub(ClonedHub(folder.absolute()), options)
    return _from_table(read_dataset(path, options.read), options)


def _from_hub(hub: ClonedHub, options: ScoreOptions) -> Truth:
    """The hub's oracle, and for the targets that it lacks, the last version of the observations."""
    tables = sorted(hub.folder.glob("target-data/oracle-output*"))[:1]
    if options.describes_table:
        tables = tables or hub.observation_files(options.target or "hosp")[:1]
    given = _from_table(read_dataset(tables[0], options.read), options) if tables else Truth()
    return Truth(
        oracle=given.oracle,
        series=given.series or SignalTruth(cache(hub.truth)),
        populations=populations(hub.folder),
        tasks=tuple(weekly_tasks(hub.config).values()),
    )


def _from_table(table: Table, options: ScoreOptions) -> Truth:
    table = select_rows(table, options.where)
    if table.find("oracle_value"):
        return Truth(oracle=read_oracle(table))
    return Truth(series=TruthTable(table, options), populations=listed_populations(table))
