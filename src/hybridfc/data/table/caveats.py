"""What a reader of the results should know about a user's data."""

from collections.abc import Iterator, Mapping

import numpy as np

from hybridfc.core.archive import Archive
from hybridfc.core.signal import Signal
from hybridfc.data.table.schedule import USUAL_CUTOFF
from hybridfc.data.table.series import TableSeries


def caveats(archive: Archive, truth: Signal, series: Mapping[str, TableSeries]) -> Iterator[str]:
    """One sentence for each doubt."""
    if unversioned := [name for name, each in series.items() if not each.versioned]:
        yield (
            f"The data has no as_of versions of {' or '.join(unversioned)}, so this backtest saw "
            "revised data and may look better than forecasts made at the time."
        )
    if (archive.cutoff_days or 0) > USUAL_CUTOFF:
        yield (
            f"Each origin sees what was published up to {archive.cutoff_days} days after it "
            "(data.cutoff_days), by when the week at horizon 0 has ended."
        )
    for week, place in np.argwhere(truth.values < 0)[:1]:
        cause = (
            "the running total fell" if series[archive.facts.signal].totals else "it is negative"
        )
        yield (
            f"Weeks in which {cause} stay negative in the truth: {(truth.values < 0).sum():,} in "
            f"all, first {archive.places.codes[place]} on {truth.dates[week]}."
        )
    if gaps := int(np.isnan(truth.values).sum()):
        yield (
            f"{gaps:,} of {truth.values.size:,} weekly values are missing or lack a day. "
            "They are gaps, not zeros (see data.absent)."
        )


def looks_cumulative(values: np.ndarray) -> bool:
    """Whether a `[time, location]` series rises throughout, as incidence hardly ever does."""
    changes = np.diff(values, axis=0)
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    return rises >= 12 and falls <= 0.03 * rises
