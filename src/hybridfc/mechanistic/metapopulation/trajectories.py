"""Runs of the metapopulation that follow sampled growth until the origin, and then run free."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.mechanistic.metapopulation.epidemic import Epidemic, TransmissionSetting
from hybridfc.mechanistic.natural_history import generation_weeks, reproduction_number

# Assumed: a doubling in about three days.
FASTEST_WEEKLY_GROWTH = 1.5
# Ratios of infected people are steadied by this many, since a small place may have none.
FEW_PEOPLE = 5.0


@dataclass(frozen=True, eq=False)
class Scenario:
    """What the runs are to follow.

    Attributes:
        growth: `[week, place, run]`. In future weeks it leaves out what the simulation adds.
        first_infections: `[place, run]`: daily infections at the start.
        susceptible_share: Per place, at the start.
        persistence: The share of an effect of immunity or travel on growth that lasts a week;
            behaviour offsets the rest.
    """

    growth: Floats
    past_weeks: int
    first_infections: Floats
    susceptible_share: Floats
    persistence: float


@dataclass(frozen=True, eq=False)
class Reporting:
    """When a signal counts infections, `delays[week, day]`, and how many, `risk[place, age]`."""

    delays: Floats
    risk: Floats


def simulate(
    setting: TransmissionSetting,
    scenario: Scenario,
    signals: list[Reporting],
    rng: np.random.Generator,
) -> list[Floats]:
    """The expected reports of each signal, `[week, place, run]`."""
    disease = setting.disease
    exposed = scenario.first_infections * disease.latent_days
    infectious = scenario.first_infections * disease.infectious_days
    epidemic = Epidemic(setting, scenario.susceptible_share, exposed, infectious)
    intended = exposed + infectious
    reports = [np.zeros((len(signal.delays), *intended.shape)) for signal in signals]
    risks = np.stack([signal.risk for signal in signals], axis=1)
    counted = np.empty((7, *risks.shape[:2], intended.shape[1]))
    potential, effect = _potential(epidemic), np.zeros_like(intended)
    for week, growth in enumerate(scenario.growth):
        previous, potential = potential, _potential(epidemic)
        if week < scenario.past_weeks:
            # Chance would carry small places off a path that the data has already confirmed.
            infected = (epidemic.exposed + epidemic.infectious).sum(axis=1)
            missing = np.maximum(np.minimum(intended, FEW_PEOPLE) - infected, 0)
            epidemic.seed(missing)
            push = np.log((intended + FEW_PEOPLE) / (infected + missing + FEW_PEOPLE))
            intended = intended * np.exp(growth)
        else:
            change = np.log(potential / previous) / generation_weeks(disease)
            push = effect = scenario.persistence * effect + change
        wanted = np.clip(growth + push, -FASTEST_WEEKLY_GROWTH, FASTEST_WEEKLY_GROWTH)
        beta = reproduction_number(wanted, disease) / potential
        for day in range(7):
            counted[day] = risks @ epidemic.advance_day(beta, rng)
        epidemic.wane(7, rng)
        for at, signal in enumerate(signals):
            delays = signal.delays[:, 7 * week : 7 * week + 7]
            reports[at] += np.tensordot(delays, counted[:, :, at], 1)
    return reports


def _potential(epidemic: Epidemic) -> Floats:
    """R at unit transmissibility, `[place, run]`, given who is immune and who visits."""
    setting = epidemic.setting
    infections = (epidemic.susceptible * epidemic.exposure()).sum(axis=1)
    susceptible = (epidemic.susceptible.sum(axis=1) + 1) / setting.population[:, None]
    each = (infections + FEW_PEOPLE * susceptible) / (epidemic.infectious.sum(axis=1) + FEW_PEOPLE)
    return setting.disease.infectious_days * each
