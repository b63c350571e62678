"""Infections in panels of places, before anyone observes them."""

from dataclasses import dataclass

import numpy as np

from hybridfc.simulation.draws import Draws, Singles
from hybridfc.simulation.interventions import Response
from hybridfc.simulation.regimes import Regime
from hybridfc.simulation.seasons import Calendar, school_holidays, seasonal_wave
from hybridfc.simulation.strains import Strains
from hybridfc.simulation.travel import visited

STEPS_PER_WEEK = 2


@dataclass(frozen=True, eq=False)
class Infections:
    """Infections per person `[week, panel, place]`: all, and weighted by their strain's severity.

    `forcing` is each panel's seasonal amplitude, which a disease's file would declare.
    """

    all: Singles
    severe: Singles
    forcing: Singles


def transmit(draws: Draws, regime: Regime, calendar: Calendar, travel: Singles) -> Infections:
    """Run SIRS with three strains. In a generation, incidence grows by the reproduction number."""
    generation = draws.uniform(*regime.generation_days) / 7
    forcing = draws.uniform(*regime.forcing)
    contacts = (
        forcing * seasonal_wave(draws, calendar, peak_week=1.5, spread=3.0)
        + generation * school_holidays(draws, calendar) * draws.uniform(*regime.schools)
        + generation * draws.log_uniform(*regime.drift) * _unexplained(draws, travel)
        + draws.uniform(0.01, 0.06) * draws.normal(draws.by_place)
    )
    travelling = draws.log_uniform(0.001, 0.06) * (draws.places > 1)
    strains = Strains(draws, regime, np.log(draws.log_uniform(*regime.reproduction)))
    response = Response(draws, regime)
    answer = np.zeros(draws.by_place, np.float32)
    infected, severe = np.zeros((2, *draws.by_cell), np.float32)
    for week in range(draws.weeks):
        strains.mutate()
        transmissibility = strains.log_reproduction + contacts[week] + answer
        for _ in range(STEPS_PER_WEEK):
            log_reproduction = transmissibility + np.log(strains.susceptible)
            local = strains.incidence
            met = local + travelling * (visited(local, travel) - local) + strains.imports
            growth = np.exp(log_reproduction / (generation * STEPS_PER_WEEK))
            strains.infect(met * growth, 1 / STEPS_PER_WEEK)
            infected[week] += strains.incidence.sum(axis=0) / STEPS_PER_WEEK
            severe[week] += (strains.severity * strains.incidence).sum(axis=0) / STEPS_PER_WEEK
        shares = strains.incidence / strains.incidence.sum(axis=0)
        answer = response.next_week(infected[week], (shares * log_reproduction).sum(axis=0))
    return Infections(infected, severe, forcing)


def _unexplained(draws: Draws, travel: Singles) -> Singles:
    """Drift in the growth rate: of all places, of neighbours and of each, slow and quick."""

    def slow_and_quick(shape: tuple[int, ...]) -> Singles:
        slow = draws.drift(draws.log_uniform(4, 25), shape)
        return slow + draws.uniform(0.2, 1) * draws.drift(draws.uniform(0.7, 2.5), shape)

    own = slow_and_quick(draws.by_cell)
    local = own + draws.uniform(0, 1) ** 3 * 0.8 * visited(own, travel)
    shared = draws.uniform(0.15, 0.8)
    return np.sqrt(shared) * slow_and_quick(draws.by_week) + np.sqrt(1 - shared) * 0.8 * local
