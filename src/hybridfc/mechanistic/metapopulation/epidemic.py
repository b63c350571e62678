"""Many runs of a stochastic SEIRS epidemic over coupled places and age groups."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hybridfc.core.arrays import Floats
from hybridfc.core.disease import Disease
from hybridfc.mechanistic.metapopulation.age_groups import AgeGroups
from hybridfc.mechanistic.metapopulation.binomial import binomial


@dataclass(frozen=True, eq=False)
class TransmissionSetting:
    """The disease, and who meets whom. `coupling` holds shares of contacts with other places."""

    disease: Disease
    population: Floats
    ages: AgeGroups
    coupling: sparse.csr_array


class Epidemic:
    """A chain-binomial model in daily steps. Compartments are people `[place, age, run]`."""

    def __init__(
        self,
        setting: TransmissionSetting,
        susceptible_share: Floats,
        exposed: Floats,
        infectious: Floats,
    ) -> None:
        """Start from a susceptible share per place and infected people `[place, run]`."""
        self.setting = setting
        people = np.ceil(setting.population[:, None] * setting.ages.shares)[..., None]
        by_age = setting.ages.infected_shares()[..., None]
        at_risk = np.rint(people * susceptible_share[:, None, None])
        self.infectious = np.minimum(np.rint(by_age * infectious[:, None]), at_risk)
        self.exposed = np.minimum(np.rint(by_age * exposed[:, None]), at_risk - self.infectious)
        self.susceptible = at_risk - self.exposed - self.infectious
        self.recovered = np.broadcast_to(people - at_risk, self.exposed.shape).copy()
        self._never_susceptible = np.rint(people * (1 - setting.disease.susceptible_share))

        at_home = 1 - setting.coupling.sum(axis=1)[:, None, None]
        self._home_contacts = at_home * setting.ages.contacts / np.maximum(people, 1).mT
        self._away_contacts = setting.ages.contacts.sum(axis=2, keepdims=True)
        self._visitors = sparse.csr_array(setting.coupling / setting.population)

    def exposure(self) -> Floats:
        """Each person's daily contacts with the infectious, at unit transmissibility."""
        away = self._visitors @ self.infectious.sum(axis=1)
        return self._home_contacts @ self.infectious + self._away_contacts * away[:, None]

    def advance_day(self, beta: Floats, rng: np.random.Generator) -> Floats:
        """Simulate a day at transmissibility `[place, run]`, and return its new infections."""
        disease = self.setting.disease
        infected = binomial(self.susceptible, -np.expm1(-beta[:, None] * self.exposure()), rng)
        turned = binomial(self.exposed, 1 / disease.latent_days, rng)
        recovering = binomial(self.infectious, 1 / disease.infectious_days, rng)
        self.susceptible -= infected
        self.exposed += infected - turned
        self.infectious += turned - recovering
        self.recovered += recovering
        return infected

    def seed(self, people: Floats) -> None:
        """Infect up to this many `[place, run]`, in the age group that most infections are in."""
        group = np.arange(len(people)), self.setting.ages.infected_shares().argmax(axis=1)
        infected = np.minimum(np.ceil(people), self.susceptible[group])
        self.susceptible[group] -= infected
        self.exposed[group] += infected

    def wane(self, days: int, rng: np.random.Generator) -> None:
        """Return to the susceptible those whose immunity ends within `days`."""
        immune = np.maximum(self.recovered - self._never_susceptible, 0)
        lost = binomial(immune, -np.expm1(-days / self.setting.disease.immunity_days), rng)
        self.recovered -= lost
        self.susceptible += lost
