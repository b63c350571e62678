"""The outcomes that a hub's clone, a file or a DataFrame holds."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require
from hybridfc.data.hub_files import ClonedHub
from hybridfc.data.table.columns import select_rows
from hybridfc.evaluation.files.observed import TruthTable
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.evaluation.files.oracle import Oracle, read_oracle
from hybridfc.formats.tables import names
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.partitions import read_dataset
from hybridfc.formats.tables.places import parse_places, positions
from hybridfc.formats.tables.read import Source, read_table
from hybridfc.formats.tables.table import Table
from hybridfc.hubs.task import LOCATIONS
from hybridfc.system.folders import user_path
from hybridfc.targets.rate_change import (
    ADMISSIONS,
    RATE_CHANGE,
    RATE_CHANGES,
    rate_change_category,
)


@dataclass(frozen=True, eq=False)
class Truth:
    """An oracle or a series. `populations` is a table of places, for rates of change."""

    oracle: Oracle | None = None
    series: TruthTable | None = None
    populations: Table | None = None

    def values(self, keys: pd.DataFrame, candidates: list[str]) -> Floats:
        """The outcome of each task of one target, or NaN. `candidates` are its file's targets."""
        target = keys["target"].iloc[0]
        if self.oracle and self.oracle.has(target):
            return self.oracle.values(keys)
        dated = keys["target_end_date"].notna().any()
        observed = self.series.observed(target, candidates) if self.series and dated else None
        if observed is None:
            return np.full(len(keys), np.nan)
        days = keys["target_end_date"].to_numpy("datetime64[D]")
        return observed.at(target, keys["location"], days)

    def categories(self, keys: pd.DataFrame) -> np.ndarray:
        """The observed category of each task of one target, or ""."""
        target = keys["target"].iloc[0]
        if self.oracle and self.oracle.has(target):
            return self.oracle.categories(keys)
        found = np.full(len(keys), "", dtype=object)
        if target != RATE_CHANGE or self.populations is None:
            return found
        counts = keys.assign(target=ADMISSIONS)
        origins = counts.assign(target_end_date=keys["reference_date"] - pd.Timedelta(days=7))
        change = self.values(counts, [ADMISSIONS]) - self.values(origins, [ADMISSIONS])
        people = _population(self.populations, keys["location"])
        known = ~np.isnan(change) & (people > 0) & keys["horizon"].between(0, 3).to_numpy()
        horizon = keys["horizon"][known].to_numpy(dtype=np.int64)
        reference = keys["reference_date"][known]
        category = rate_change_category(change[known], people[known], horizon, reference)
        found[known] = np.take(RATE_CHANGES, category)
        return found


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
    data = oracles[0] if oracles else ClonedHub(hub).target_data()
    truth = _from_table(read_dataset(data, options.read), options)
    if (hub / LOCATIONS).is_file() and (places := read_table(hub / LOCATIONS)).find("population"):
        return replace(truth, populations=places)
    return truth


def _from_table(table: Table, options: ScoreOptions) -> Truth:
    table = select_rows(table, options.where)
    if table.find("oracle_value"):
        return Truth(oracle=read_oracle(table))
    populations = table if table.find(*names.POPULATION) and table.find(*names.LOCATION) else None
    return Truth(series=TruthTable(table, options), populations=populations)


def _population(table: Table, locations: pd.Series) -> Floats:
    places = parse_places(table, table.require(*names.LOCATION))
    people = np.full(len(places.values) + 1, np.nan)
    people[places.codes] = parse_numbers(table, table.require(*names.POPULATION))
    return people[positions(locations.tolist(), places.values)]
