"""Every published version of one series."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from hybridfc.core.arrays import Days, Floats, Ints
from hybridfc.core.errors import require
from hybridfc.core.signal import Signal


@dataclass(frozen=True, eq=False)
class Versions:
    """Records of incidence, ordered by date, place and day of publication.

    Only changes are kept. `releases` lists every day of publication, changed or not.
    A record whose value is NaN withdraws the earlier ones.
    """

    step: int
    dates: Days
    locations: Ints
    published: Days
    values: Floats
    releases: Days

    @classmethod
    def from_records(
        cls, step: int, dates: Days, locations: Ints, published: Days, values: Floats
    ) -> "Versions":
        """Index records given in any order; `locations` are positions in `Places.codes`."""
        require(len(dates) > 0, "a signal needs at least one observation")
        dates, published = dates.astype("datetime64[D]"), published.astype("datetime64[D]")
        offsets = (dates - dates.min()).astype(np.int64)
        require(not np.any(offsets % step), "the weeks of a signal must end on one weekday")
        cells = offsets * (int(locations.max()) + 1) + locations
        order = np.lexsort((published, cells))
        ordered = np.asarray(values, dtype=np.float64)[order]
        previous = np.where(np.diff(cells[order], prepend=-1) == 0, np.roll(ordered, 1), np.nan)
        kept = order[(ordered != previous) & ~(np.isnan(ordered) & np.isnan(previous))]
        require(len(kept) > 0, "a signal needs at least one observation")
        return cls(
            step=step,
            dates=dates[kept],
            locations=locations[kept].astype(np.int64),
            published=published[kept],
            values=np.asarray(values, dtype=np.float64)[kept],
            releases=np.unique(published),
        )

    @classmethod
    def from_signal(cls, signal: Signal, delay: int = 0) -> "Versions":
        """A series that is never revised, each value published `delay` days after its date."""
        periods, places = signal.values.shape
        dates = np.repeat(signal.dates, places)
        locations = np.tile(np.arange(places), periods)
        return cls.from_records(signal.step, dates, locations, dates + delay, signal.values.ravel())

    def latest(self, places: int) -> Signal | None:
        """The last version of every period."""
        return self.as_of(date.max, places, date.min, date.max)

    def as_of(self, day: date, places: int, first: date, last: date) -> Signal | None:
        """The periods from `first` to `last` as known on `day`; None if none was known."""
        window = slice(
            np.searchsorted(self.dates, np.datetime64(first, "D"), side="left"),
            np.searchsorted(self.dates, np.datetime64(last, "D"), side="right"),
        )
        visible = self.published[window] <= np.datetime64(day, "D")
        if not visible.any():
            return None
        dates = self.dates[window][visible]
        rows = (dates - dates[0]).astype(np.int64) // self.step
        cells = rows * places + self.locations[window][visible]
        newest = np.diff(cells, append=-1) != 0
        values = np.full((rows[-1] + 1) * places, np.nan)
        values[cells[newest]] = self.values[window][visible][newest]
        return Signal(dates[0].item(), self.step, values.reshape(-1, places))
