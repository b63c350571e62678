"""Where each place stands in its own year."""

from datetime import date

import numpy as np

from hybridfc.core.arrays import Bools, Days, Floats
from hybridfc.core.calendar import weeks_since_new_year
from hybridfc.core.facts import Facts
from hybridfc.core.places import Places

TROPIC_LATITUDE = 23.5
HALF_A_YEAR = np.timedelta64(182, "D")
# The month in which a respiratory season's year begins north of the equator.
FIRST_MONTH = 8


def northness(places: Places, facts: Facts) -> Floats:
    """Per place: 1 north of the tropics, -1 south of them, and in proportion between.

    `facts.hemisphere` overrules latitudes. A place without either is among the others, or else in
    the north.
    """
    known = np.clip(places.coordinates[:, 0] / TROPIC_LATITUDE, -1, 1)
    if facts.hemisphere or np.isnan(known).all():
        return np.nan_to_num(np.abs(known), nan=1.0) * (-1 if facts.hemisphere == "south" else 1)
    return np.nan_to_num(known, nan=np.nanmedian(known))


def assumes_north(places: Places, facts: Facts) -> bool:
    """Whether the data gives no hint of its hemisphere."""
    return facts.hemisphere is None and bool(np.isnan(places.coordinates[:, 0]).all())


def weeks_since_midwinter(days: Days, southern: Bools) -> Floats:
    """`[day, place]`, from -26 to 26: weeks from the nearest 1 January, or 2 July in the south."""
    return weeks_since_new_year(days[:, None] - HALF_A_YEAR * southern)


def season_of(day: date, places: Places, facts: Facts) -> str:
    """The name of a day's season, for the hemisphere of most places.

    A northern one runs from August to July, as "2024-25"; a southern one from February to January.
    """
    if np.median(northness(places, facts)) < 0:
        return str(day.year - (day.month < FIRST_MONTH - 6))
    year = day.year - (day.month < FIRST_MONTH)
    return f"{year}-{(year + 1) % 100:02d}"
