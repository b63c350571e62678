"""A daily SEIR model, whose beta is fitted day by day.

The paper searches for each day's beta by golden section; the day's infections give it directly.
Compartments are shares of the population. A series is one place under one cell of the design.
"""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats

# Assumed: beyond it a jump in the reports is an artefact, not transmission.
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
    for day, goal in enumerate(wanted):
        hazard = -np.log1p(-np.minimum(goal / np.maximum(state.susceptible, 1e-12), 0.5))
        exact = (hazard - rates.importation) / np.maximum(state.infectious, 1e-100)
        beta[day] = np.clip(exact, 0, HIGHEST_R * rates.recovery)
        mixing[day] = state.susceptible * state.infectious
        state, infections[day] = state.advance(beta[day], rates)
    return Fit(beta, infections, mixing, state)


def project(beta: Floats, state: Compartments, rates: Rates) -> Floats:
    """The infections on each day of `beta[day, ...]`."""
    infections = np.empty_like(beta)
    for day, today in enumerate(beta):
        state, infections[day] = state.advance(today, rates)
    return infections
