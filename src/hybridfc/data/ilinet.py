"""CDC's ILINet: the percentage of outpatient visits for influenza-like illness, from 2010."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.csv

from hybridfc.core.signal import Signal
from hybridfc.core.versions import Versions
from hybridfc.data import downloads
from hybridfc.data.sources import FLUSION
from hybridfc.formats.us_places import NATION, us_code

PATH = "data-raw/influenza-ilinet/ilinet_state.csv"
# A week's figures come out on the next Friday, too late for that week's forecasts.
DELAY_DAYS = 7


def read_ilinet(content: bytes, codes: Sequence[str]) -> Signal:
    """The weekly percentage in the states `codes`. A week without visits is a gap.

    New York City reports apart, and is joined to its state. The nation pools all visits.
    """
    table = pyarrow.csv.read_csv(pa.BufferReader(content))
    week_ends = table["week_start"].to_numpy() + np.timedelta64(6, "D")
    weeks = (week_ends - week_ends.min()).astype(np.int64) // 7
    regions = table["region"].combine_chunks().dictionary_encode()
    names = regions.dictionary.to_pylist()
    states = [us_code(name.replace("New York City", "New York")) for name in names]
    belongs = np.array([[code in (state, NATION) for code in codes] for state in states])

    def by_place(column: str) -> np.ndarray:
        by_region = np.zeros((weeks.max() + 1, len(names)))
        by_region[weeks, regions.indices.to_numpy()] = table[column].fill_null(0).to_numpy()
        return by_region @ belongs

    ill, visits = by_place("ilitotal"), by_place("total_patients")
    return Signal(week_ends.min().item(), 7, 100 * ill / np.where(visits > 0, visits, np.nan))


def ilinet_versions(codes: Sequence[str]) -> Versions | None:
    """ILINet as a series that is never revised; None if it covers none of the places."""
    signal = read_ilinet(downloads.read(FLUSION, PATH), codes)
    return None if np.isnan(signal.values).all() else Versions.from_signal(signal, DELAY_DAYS)
