"""What looks wrong in a forecast, beside recent weeks, last week's forecast and the record."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Bools, Floats, carry_forward
from hybridfc.core.levels import HUB_LEVELS, MEDIAN, MEDIAN_ONLY
from hybridfc.report.suspects import artefact_kinds
from hybridfc.report.wording import number, some_of
from hybridfc.submission.writing.outlook import Outlook

RECENT_WEEKS = 4
SILENT_WEEKS = 8
# The factors beyond which a forecast is named. They are assumed, and were tried on FluSight.
FROM_RECENT, FROM_EARLIER, FROM_RECORD, WIDEST = 3.0, 3.0, 5.0, 50.0
# Ratios of small values mean little, so both get a few cases more, or a share of the record.
FEW_CASES, SHARE_OF_RECORD = 5.0, 0.02
# No weekly count of the benchmark's hubs has reached this share of a population.
SHARE_OF_PEOPLE = 0.1
LOW, HIGH = 1, len(HUB_LEVELS) - 2


@dataclass(frozen=True)
class Doubt:
    """One thing that looks wrong, with the positions and figures of the places where it does."""

    target: str
    problem: str
    places: tuple[int, ...]
    details: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.target}: {self.problem}: {some_of(self.details)}."


def doubts_about(outlook: Outlook) -> Iterator[Doubt]:
    """A doubt is a reason to look: epidemics do sometimes rise threefold in a week.

    Weeks with reporting artefacts do not count, so a forecast that follows one is named.
    """
    snapshot, quantiles = outlook.snapshot, outlook.forecast.at(HUB_LEVELS)
    reported, is_count = np.maximum(snapshot.weekly(), 0.0), snapshot.facts.unit == "count"
    observed = np.where(artefact_kinds(snapshot) > 0, np.nan, reported)
    record = np.fmax.reduce(observed)
    small = np.maximum(SHARE_OF_RECORD * record, FEW_CASES * is_count)
    recent = carry_forward(observed)[-RECENT_WEEKS:]
    highest, lowest = np.fmax.reduce(recent), np.fmin.reduce(recent[-2:])
    first, top = quantiles[:, 0, MEDIAN], np.fmax.reduce(quantiles[..., MEDIAN], axis=1)

    def exceeds(high: Floats, low: Floats, factor: float) -> Bools:
        return high + small > factor * (low + small)

    def figure(value: float) -> str:
        return f"{value:,.0f}" if is_count and np.isfinite(value) else number(value)

    def doubt(problem: str, where: Bools, value: Floats, beside: Floats) -> Iterator[Doubt]:
        if places := np.flatnonzero(where).tolist():
            names = snapshot.places.names
            details = (
                f"{names[at]} ({figure(value[at])} against {figure(beside[at])})" for at in places
            )
            yield Doubt(outlook.target, problem, tuple(places), tuple(details))

    problem = "the first week's median is far above the recent sound observations"
    yield from doubt(problem, exceeds(first, highest, FROM_RECENT), first, highest)
    problem = "the first week's median is far below the last two sound observations"
    yield from doubt(problem, exceeds(lowest, first, FROM_RECENT), first, lowest)
    if outlook.earlier is not None and outlook.earlier.quantiles.shape[1] > 1:
        before = outlook.earlier.median[:, 1]
        has_moved = exceeds(np.maximum(first, before), np.minimum(first, before), FROM_EARLIER)
        problem = "the first week's median is far from last week's forecast of it"
        yield from doubt(problem, has_moved, first, before)
    problem = "a median is far above the highest week ever observed"
    yield from doubt(problem, exceeds(top, record, FROM_RECORD), top, record)
    if outlook.peaks is not None:
        peak = outlook.peaks.sizes(MEDIAN_ONLY)[:, 0]
        problem = "the peak's median is far above the highest week ever observed"
        yield from doubt(problem, exceeds(peak, record, FROM_RECORD), peak, record)
    is_silent = np.isnan(reported[-SILENT_WEEKS:]).all(axis=0) & ~np.isnan(first)
    problem = f"there is a forecast, but no observation in the last {SILENT_WEEKS} weeks"
    yield from doubt(problem, is_silent, first, recent[-1])
    year_before = snapshot.weekly(weeks=52 + SILENT_WEEKS)[:SILENT_WEEKS].min(axis=0)
    is_dead = (reported[-SILENT_WEEKS:] == 0).all(axis=0) & (year_before > small) & ~np.isnan(first)
    problem = f"the last {SILENT_WEEKS} weeks are all zero, and none was a year before"
    yield from doubt(problem, is_dead, first, year_before)
    people = snapshot.places.population
    problem = "a median is more than a tenth of the population"
    yield from doubt(problem, is_count & (top > SHARE_OF_PEOPLE * people), top, people)
    if not outlook.forecast.is_point:
        upper, scale = np.fmax.reduce(quantiles[..., HIGH], axis=1), np.fmax(top, record)
        problem = "a 95% interval reaches far above all medians and observations"
        yield from doubt(problem, exceeds(upper, scale, WIDEST), upper, scale)
        low, high = quantiles[:, -1, LOW], quantiles[:, -1, HIGH]
        problem = "the last week's 95% interval has almost no width"
        yield from doubt(problem, (high > small) & (high - low < 0.02 * high), low, high)
