"""One snapshot of JHU CSSE's cumulative COVID-19 counts for the United States."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
import pyarrow as pa
import pyarrow.csv

from hybridfc.core.arrays import Floats, Ints
from hybridfc.core.signal import Signal
from hybridfc.formats.us_places import NATION, us_code

MANHATTAN = "36061"
BOROUGH_POPULATIONS = {
    "36005": 1_418_207,
    "36047": 2_559_903,
    MANHATTAN: 1_628_706,
    "36081": 2_253_858,
    "36085": 476_143,
}
# Dukes and Nantucket, and Utah's six health districts, report in place of their counties.
DISTRICT_UIDS = (84070002, *range(84070015, 84070021))
COUNTY_FIPS = range(1001, 73000)
PUERTO_RICO_PSEUDO_COUNTIES = (72888, 72999)


@dataclass(frozen=True, eq=False)
class JhuTable:
    """A file's rows: counties, and whatever else was reported apart, such as prisons and ships.

    `states` and `counties` hold each row's FIPS code, or "". `cumulative` is `[day, row]`.
    """

    uids: Ints
    states: np.ndarray
    counties: np.ndarray
    names: np.ndarray
    population: Floats
    coordinates: Floats
    first_day: date
    cumulative: Floats

    def incidence(self, codes: Sequence[str]) -> Signal:
        """New counts per day in counties, states or the nation. A fall stays a negative count.

        A state is the sum of all its rows, and the nation includes the ships. A place without
        any row is a gap.
        """
        totals = np.full((len(self.cumulative), len(codes)), np.nan)
        columns = {code: column for column, code in enumerate(codes)}
        for row_codes in (self.counties, self.states, np.full(len(self.uids), NATION)):
            column_of_row = np.array([columns.get(code, -1) for code in row_codes.tolist()])
            rows = np.flatnonzero(column_of_row >= 0)
            rows = rows[np.argsort(column_of_row[rows], kind="stable")]
            present, starts = np.unique(column_of_row[rows], return_index=True)
            totals[:, present] = np.add.reduceat(self.cumulative[:, rows], starts, axis=1)
        _share_out_new_york_city(totals, columns)
        return Signal(self.first_day, 1, np.diff(totals, axis=0, prepend=0.0))

    def counties_reported_elsewhere(self) -> tuple[str, ...]:
        """The counties that show zero because a district's row holds their counts."""
        silent = self.cumulative[-1] == 0
        district_states = self.states[np.isin(self.uids, DISTRICT_UIDS) & ~silent]
        flagged = silent & np.isin(self.states, district_states) & (self.counties != "")
        return tuple(np.unique(self.counties[flagged]).tolist())


def read_jhu(content: bytes) -> JhuTable:
    """Parse a `time_series_covid19_*_US.csv`."""
    table = pyarrow.csv.read_csv(
        pa.BufferReader(content), pyarrow.csv.ReadOptions(use_threads=False)
    )
    days = [name for name in table.column_names if name[0].isdigit()]

    def numbers(column: str) -> Floats:
        if column not in table.column_names:
            return np.full(len(table), np.nan)
        return table[column].cast(pa.float64()).to_numpy()

    state_names = table["Province_State"].to_pylist()
    states = {name: us_code(name) or "" for name in set(state_names)}
    return JhuTable(
        uids=numbers("UID").astype(np.int64),
        states=np.array([states[name] for name in state_names]),
        counties=np.array([_county_code(int(fips)) for fips in np.nan_to_num(numbers("FIPS"))]),
        names=np.array([name or "" for name in table["Admin2"].to_pylist()]),
        population=numbers("Population"),
        coordinates=np.column_stack([numbers("Lat"), numbers("Long_")]),
        first_day=datetime.strptime(days[0], "%m/%d/%y").date(),
        cumulative=np.array([table[day].to_numpy() for day in days], dtype=np.float64),
    )


def _county_code(fips: int) -> str:
    is_county = fips in COUNTY_FIPS and fips not in PUERTO_RICO_PSEUDO_COUNTIES
    return f"{fips:05d}" if is_county else ""


def _share_out_new_york_city(totals: Floats, columns: dict[str, int]) -> None:
    """Split the city by population in the versions that hold all of it under Manhattan."""
    if not columns.keys() >= BOROUGH_POPULATIONS.keys():
        return
    others = [columns[code] for code in BOROUGH_POPULATIONS if code != MANHATTAN]
    if np.nan_to_num(totals[:, others]).any():
        return
    people = np.array(list(BOROUGH_POPULATIONS.values()))
    city = totals[:, [columns[MANHATTAN]]]
    # Rounding the running shares keeps the counts whole and their sum exact.
    running = np.round(city * people.cumsum() / people.sum())
    totals[:, [columns[code] for code in BOROUGH_POPULATIONS]] = np.diff(running, prepend=0.0)
