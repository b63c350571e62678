"""Simulated epidemics as surveillance would show them, many at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from hybridfc.core.arrays import Bools, Days
from hybridfc.simulation.communities import with_later_communities
from hybridfc.simulation.draws import Draws, Singles
from hybridfc.simulation.observation import SURVEILLANCE, expected_counts, noisy_counts
from hybridfc.simulation.regimes import REGIMES
from hybridfc.simulation.reporting import reported
from hybridfc.simulation.seasons import draw_calendar, public_holidays
from hybridfc.simulation.transmission import transmit
from hybridfc.simulation.travel import relative_sizes, travel_shares

SIGNALS = 3
SETTLING_WEEKS = 52


@dataclass(frozen=True, eq=False)
class Panels:
    """Epidemics with the same numbers of places, signals and weeks.

    Attributes:
        values: `[panel, signal, place, week]`, with NaN for gaps.
        signals: `[panel, signal]`: what each signal counts, such as "deaths".
        is_count: `[panel, signal]`; the others are rates or proportions.
        first_week: `[panel]`: the last day of the first week.
        zone: `[panel]`: 1 in the north, 0 in the tropics and -1 in the south.
        forcing: `[panel]`: the disease's seasonal amplitude; 0 if unknown.
        travel: `[panel, from, to]`: shares of travellers; zeros if unknown.
    """

    values: Singles
    signals: NDArray[np.str_]
    is_count: Bools
    first_week: Days
    zone: Singles
    forcing: Singles
    travel: Singles

    def __len__(self) -> int:
        return len(self.values)

    @classmethod
    def joined(cls, parts: Sequence["Panels"]) -> "Panels":
        """All the parts' panels, in order."""
        names = (field.name for field in fields(cls))
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def simulate_panels(
    regime: str, panels: int, places: int, weeks: int, rng: np.random.Generator
) -> Panels:
    """Epidemics of one of `REGIMES`, each seen by the same three kinds of surveillance."""
    settling = 0 if REGIMES[regime].naive else SETTLING_WEEKS
    draws = Draws(rng, settling + weeks, panels, places)
    calendar, sizes = draw_calendar(draws), relative_sizes(draws)
    travel = travel_shares(draws, sizes)
    infections = with_later_communities(draws, transmit(draws, REGIMES[regime], calendar, travel))
    odds = np.array(REGIMES[regime].surveillance)
    kinds = rng.choice(len(SURVEILLANCE), SIGNALS, replace=False, p=odds / odds.sum())
    systems = [SURVEILLANCE[kind] for kind in kinds]
    is_count = rng.random((panels, SIGNALS)) < 0.65
    closed = public_holidays(draws, calendar)
    values = np.empty((panels, SIGNALS, places, weeks), np.float32)
    for signal, system in enumerate(systems):
        expected = expected_counts(draws, system, infections, calendar, closed, sizes)
        counts = reported(draws, noisy_counts(draws, expected), calendar)
        per_head = np.where(is_count[:, signal, None], 1, counts.dtype.type(1e-3) / sizes)
        values[:, signal] = (counts * per_head)[settling:].transpose(1, 2, 0)
    return Panels(
        values=values,
        signals=np.tile([system.name for system in systems], (panels, 1)),
        is_count=is_count,
        first_week=calendar.week_ends[settling, :, 0],
        zone=calendar.zone[:, 0],
        forcing=infections.forcing[:, 0],
        travel=travel,
    )
