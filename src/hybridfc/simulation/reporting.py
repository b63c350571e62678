"""What reporting does to counts for good: backlogs, dumps, changes of definition, gaps.

All rates are assumed. Most panels are tidy, and a few places in the others are very untidy.
"""

import numpy as np

from hybridfc.simulation.draws import Draws, Singles
from hybridfc.simulation.seasons import Calendar


def reported(draws: Draws, counts: Singles, calendar: Calendar) -> Singles:
    """Counts `[week, panel, place]` as a final table would hold them, with NaN for gaps."""
    untidy = draws.log_uniform(3e-4, 0.025) * np.exp(draws.normal(draws.by_place))
    counts = _with_backlogs(draws, counts, untidy)
    counts = _with_dumps(draws, counts, untidy)
    counts = np.round(counts * _definitions(draws, untidy))
    counts[gaps(draws, calendar, untidy)] = np.nan
    return counts


def _with_backlogs(draws: Draws, counts: Singles, untidy: Singles) -> Singles:
    """Some weeks are reported in part or not at all. Most of what is held back comes later."""
    late = draws.chance(untidy, draws.by_cell)
    # A few places turn to reporting every other week.
    fortnightly = draws.chance(untidy.clip(max=0.03), draws.by_place)
    weeks = np.arange(draws.weeks)[:, None, None]
    skipped = fortnightly & (weeks > draws.uniform(0, draws.weeks, draws.by_place)) & (weeks % 2)
    share = np.maximum(late * draws.uniform(0.2, 1.4, draws.by_cell).clip(max=1), skipped)
    recovered = draws.chance(0.6, draws.by_place) | fortnightly
    result, held = counts.copy(), np.zeros(draws.by_place, np.float32)
    for week in range(draws.weeks):
        due = counts[week] + held * recovered
        held = due * share[week]
        result[week] = due - held
    return result


def _with_dumps(draws: Draws, counts: Singles, untidy: Singles) -> Singles:
    """Old cases are added in one week, or struck off, which makes a week negative."""
    where = np.nonzero(draws.chance(0.5 * untidy, draws.by_cell))
    size = (len(where[0]),)
    typical = 0.7 * counts[where] + 0.3 * np.median(counts[::8], axis=0)[where[1:]]
    sign = np.where(draws.chance(0.2, size), -1, 1)
    counts[where] += sign * typical * draws.log_uniform(0.3, 6, size)
    return counts


def _definitions(draws: Draws, untidy: Singles) -> Singles:
    """Lasting steps in the level, as sites join or leave and case definitions change."""
    own = draws.chance(0.15 * untidy, draws.by_cell) * draws.normal(draws.by_cell)
    shared = draws.chance(0.001, draws.by_week) * draws.normal(draws.by_week)
    return np.exp(0.45 * (own + shared).cumsum(axis=0))


def gaps(draws: Draws, calendar: Calendar, untidy: Singles) -> np.ndarray:
    """Single weeks, long outages, and summers in which nobody reports."""
    single = draws.chance(2 * untidy * draws.chance(0.5), draws.by_cell)
    everywhere = draws.chance(0.03 * draws.chance(0.1), draws.by_week)
    weeks = np.arange(draws.weeks)[:, None, None]
    start = np.where(
        draws.chance(0.5),
        draws.uniform(0, draws.weeks),
        draws.uniform(0, draws.weeks, draws.by_place),
    )
    outage = draws.chance(0.15) & (weeks > start) & (weeks < start + draws.log_uniform(2, 40))
    rests = draws.chance(draws.uniform(0, 1.3) * draws.chance(0.25), draws.by_place)
    from_midsummer = np.abs((calendar.since_new_year - 26 * (calendar.zone < 0) - 4) % 52 - 26)
    return single | everywhere | outage | (rests & (from_midsummer < draws.uniform(7, 11)))
