"""The outcomes of peaks and rate changes, which follow from those of their weekly target."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Days, Floats
from hybridfc.targets.peaks import observed_peaks
from hybridfc.targets.rate_change import DEFINED_HORIZONS, RATE_CHANGES, rate_change_category
from hybridfc.targets.season import Season, nearest_season

WeeklyValues = Callable[[pd.Series, Days], Floats]
"""The observations of some places, each in the week that ends on its day; NaN where unknown."""


@dataclass(frozen=True, eq=False)
class ObservedPeaks:
    """For each task, the peak's size (or NaN) and its week (or "")."""

    sizes: Floats
    weeks: np.ndarray

    @classmethod
    def of(cls, keys: pd.DataFrame, observed: WeeklyValues, lists: list[Season]) -> "ObservedPeaks":
        """A task's season is from the first of `lists` that has it, or else moved from the first.

        A season whose last week no place has reported has no peaks yet.
        """
        sizes, weeks = np.full(len(keys), np.nan), np.full(len(keys), "", dtype=object)
        for day, rows in keys.groupby("reference_date").indices.items():
            seasons = [(nearest_season(day.date(), listed), listed) for listed in lists]
            season = next((own for own, listed in seasons if own[0] in listed), seasons[0][0])
            places = keys["location"].iloc[rows]
            days = np.tile(np.array(season, "datetime64[D]"), len(places))
            values = observed(places.repeat(len(season)), days).reshape(len(places), -1)
            if not np.isnan(values[:, -1]).all():
                sizes[rows], week = observed_peaks(values)
                weeks[rows] = np.array([*map(str, season), ""])[week]
        return cls(sizes, weeks)


def observed_rate_changes(keys: pd.DataFrame, observed: WeeklyValues, people: Floats) -> np.ndarray:
    """The category of each task, or ""."""
    reference, end = (
        keys[name].to_numpy("datetime64[D]") for name in ("reference_date", "target_end_date")
    )
    change = observed(keys["location"], end) - observed(keys["location"], reference - 7)
    horizon = keys["horizon"].to_numpy(dtype=np.float64)
    known = ~np.isnan(change) & (people > 0) & (horizon >= 0) & (horizon < DEFINED_HORIZONS)
    category = rate_change_category(
        change[known], people[known], horizon[known].astype(np.int64), reference[known]
    )
    found = np.full(len(keys), "", dtype=object)
    found[known] = np.take(RATE_CHANGES, category)
    return found
