"""Where on Earth and when a panel is: its climate, its calendar and its holidays."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Days
from hybridfc.core.calendar import YEAR_WEEKS, weeks_since_new_year
from hybridfc.core.holidays import weeks_since_easter
from hybridfc.simulation.draws import Draws, Singles

NORTH, TROPICS, SOUTH = 1, 0, -1


@dataclass(frozen=True, eq=False)
class Calendar:
    """Each week's last day `[week, panel, 1]`, and each panel's zone `[panel, 1]`."""

    week_ends: Days
    zone: Singles

    @property
    def since_new_year(self) -> Singles:
        return weeks_since_new_year(self.week_ends).astype(np.float32)

    def share_within(self, first: float | Singles, last: float | Singles) -> Singles:
        """How much of each week lies between two times of the year, in weeks from 1 January."""
        return _overlap(self.since_new_year, first, last)

    @property
    def at_christmas(self) -> Singles:
        """The share of each week that lies between Christmas Eve and New Year's Day."""
        return self.share_within(-1.3, 0.1)

    @property
    def at_easter(self) -> Singles:
        """The share of each week that lies between Maundy Thursday and the Tuesday after."""
        return _overlap(weeks_since_easter(self.week_ends).astype(np.float32), -0.55, 0.3)


def _overlap(week_end: Singles, first: float | Singles, last: float | Singles) -> Singles:
    return np.maximum(np.minimum(week_end, last) - np.maximum(week_end - 1, first), 0)


def draw_calendar(draws: Draws) -> Calendar:
    """Panels start on any day of thirty years. Most lie in the north, as most hubs do."""
    starts = np.datetime64("1980-01-01") + draws.rng.integers(30 * 365, size=draws.by_panel)
    zone = draws.rng.choice([NORTH, TROPICS, SOUTH], size=draws.by_panel, p=[0.84, 0.06, 0.1])
    return Calendar(starts + 7 * np.arange(draws.weeks)[:, None, None], zone.astype(np.float32))


def seasonal_wave(draws: Draws, calendar: Calendar, peak_week: float, spread: float) -> Singles:
    """A yearly cycle of amplitude about 1, with a half-yearly one: `[week, panel, place]`.

    It peaks near `peak_week` after the new year in the north, half a year later in the south,
    and weakly and at any time in the tropics.
    """
    tropical = calendar.zone == TROPICS
    peak = peak_week + spread * draws.normal() + (calendar.zone == SOUTH) * np.float32(26)
    peak = np.where(tropical, draws.uniform(0, 52), peak)
    peak = peak + draws.uniform(0.3, 2.5) * (1 + 2 * tropical) * draws.normal(draws.by_place)
    angle = (2 * np.pi / YEAR_WEEKS * (calendar.since_new_year - peak)).astype(np.float32)
    second = draws.uniform(0, 0.45) * np.cos(2 * angle + 0.8 * draws.normal())
    return np.where(tropical, np.float32(0.4), np.float32(1)) * np.cos(angle) + second


def public_holidays(draws: Draws, calendar: Calendar) -> Singles:
    """The share of each week in which surgeries and offices are shut: `[week, panel, place]`.

    Beside Christmas and Easter there are two long weekends, of the whole panel or of each place.
    In some panels one of them falls in late November, as Thanksgiving does.
    """
    one_country = draws.chance(0.55)
    first, second = (
        np.where(one_country, draws.uniform(-26, 25), draws.uniform(-26, 25, draws.by_place))
        for _ in range(2)
    )
    first = np.where(one_country & draws.chance(0.6), draws.uniform(-5.7, -5.1), first)
    weekends = 1.8 * calendar.share_within(first, first + 0.4)
    weekends = weekends + calendar.share_within(second, second + 0.4)
    return calendar.at_christmas + 0.6 * calendar.at_easter + weekends


def school_holidays(draws: Draws, calendar: Calendar) -> Singles:
    """The change in the weekly growth rate: gatherings until Christmas, then closed schools.

    Cauchemez et al. (2008) found that holidays cut transmission to children by 20 to 29%.
    """
    gatherings = draws.uniform(0, 0.14) * calendar.share_within(draws.uniform(-5, -2), -0.8)
    closed = draws.uniform(0.04, 0.24) * calendar.share_within(-0.8, draws.uniform(0.5, 2.0))
    local_break = draws.uniform(-26, 25, draws.by_place)
    others = calendar.at_easter + calendar.share_within(local_break, local_break + 1)
    return gatherings - closed - draws.uniform(0, 0.08) * others
