"""A daily SEIR model, whose beta is fitted day by day by golden-section search.

Compartments are shares of the population. A series is one place under one cell of the design.
"""

import math
from dataclasses import dataclass

import numba
import numpy as np

from hybridfc.core.arrays import Floats

GOLDEN = (math.sqrt(5) - 1) / 2
SEARCH_STEPS = 24
HIGHEST_R = 12.0


@dataclass(frozen=True, eq=False)
class Rates:
    """Daily rates, which broadcast over series. `importation` is infections per person."""

    onset: Floats
    recovery: Floats
    waning: float
    importation: Floats


@dataclass(frozen=True, eq=False)
class Compartments:
    """The shares of people in each compartment."""

    susceptible: Floats
    exposed: Floats
    infectious: Floats
    recovered: Floats

    def advance(self, beta: Floats, rates: Rates) -> tuple["Compartments", Floats]:
        """The state a day later, and the day's infections."""
        infected = self.susceptible * -np.expm1(-beta * self.infectious - rates.importation)
        turned, recovering = rates.onset * self.exposed, rates.recovery * self.infectious
        lost = rates.waning * self.recovered
        following = Compartments(
            self.susceptible - infected + lost,
            self.exposed + infected - turned,
            self.infectious + turned - recovering,
            self.recovered + recovering - lost,
        )
        return following, infected


@dataclass(frozen=True, eq=False)
class Fit:
    """Each day's beta, infections and `mixing` (S times I), `[day, ...]`; and the state after."""

    beta: Floats
    infections: Floats
    mixing: Floats
    state: Compartments

    def extended(self, wanted: Floats, rates: Rates) -> "Fit":
        """The fit, continued over further days."""
        more = fit_beta(wanted, self.state, rates)
        return Fit(
            np.concatenate([self.beta, more.beta]),
            np.concatenate([self.infections, more.infections]),
            np.concatenate([self.mixing, more.mixing]),
            more.state,
        )


def fit_beta(wanted: Floats, state: Compartments, rates: Rates) -> Fit:
    """Find, one day after another, the beta whose infections are closest to `wanted[day]`."""
    beta, infections, mixing = (np.empty_like(wanted) for _ in range(3))
    highest = np.broadcast_to(HIGHEST_R * rates.recovery, wanted.shape[1:]).flatten()
    for day, goal in enumerate(wanted):
        # Comparing hazards in place of infections keeps the exponential out of the search.
        hazard = -np.log1p(-np.minimum(goal / np.maximum(state.susceptible, 1e-12), 0.5))
        local = (hazard - rates.importation).ravel()
        beta[day] = _golden_section(local, state.infectious.ravel(), highest).reshape(goal.shape)
        mixing[day] = state.susceptible * state.infectious
        state, infections[day] = state.advance(beta[day], rates)
    return Fit(beta, infections, mixing, state)


def project(beta: Floats, state: Compartments, rates: Rates) -> Floats:
    """The infections on each day of `beta[day, ...]`."""
    infections = np.empty_like(beta)
    for day, today in enumerate(beta):
        state, infections[day] = state.advance(today, rates)
    return infections


@numba.njit(cache=True)
def _golden_section(hazard: Floats, infectious: Floats, highest: Floats) -> Floats:
    """Minimise |beta * infectious - hazard| over 0..highest, for all series in step."""
    low, width = np.zeros_like(hazard), 1.0
    for _ in range(SEARCH_STEPS):
        for series in range(len(low)):
            span = width * highest[series]
            left, right = low[series] + (1 - GOLDEN) * span, low[series] + GOLDEN * span
            left_error = abs(left * infectious[series] - hazard[series])
            right_error = abs(right * infectious[series] - hazard[series])
            low[series] = left if right_error < left_error else low[series]
        width *= GOLDEN
    return low + width * highest / 2
