"""The age groups of the metapopulation, merged from a data set's finer bands."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.places import Places

# Where the 18 five-year bands of Mistry et al. (2021) end.
OLDEST_AGE = 90
GROUP_STARTS = (0, 20, 65)


@dataclass(frozen=True, eq=False)
class AgeGroups:
    """Children, adults and the old in each place; one group for data without ages.

    Attributes:
        shares: `[place, age]`, of the population.
        contacts: `[place, age, age met]`, scaled to a leading eigenvalue of 1.
        risk: `[place, age]`: the relative risk that an infection is severe.
    """

    shares: Floats
    contacts: Floats
    risk: Floats

    @classmethod
    def of(cls, places: Places, severity_per_year: float) -> "AgeGroups":
        """Merge the data's bands, which divide the ages from 0 to 90 equally."""
        if places.ages is None:
            ones = np.ones((len(places), 1))
            return cls(ones, ones[..., None], ones)
        fine = places.ages.shares / places.ages.shares.sum(axis=1, keepdims=True)
        middles = (np.arange(fine.shape[1]) + 0.5) * OLDEST_AGE / fine.shape[1]
        group = np.digitize(middles, GROUP_STARTS)
        member = (group == np.unique(group)[:, None]).astype(np.float64)
        shares = fine @ member.T
        within = member * fine[:, None] / np.maximum(shares[..., None], 1e-12)
        contacts = within @ places.ages.contacts @ member.T
        contacts /= np.abs(np.linalg.eigvals(contacts)).max(axis=1)[:, None, None]
        risk = within @ np.exp(severity_per_year * (middles - OLDEST_AGE))
        risk /= (risk * shares).sum(axis=1, keepdims=True)
        profile = places.ages.profile
        return cls(shares[profile], contacts[profile], risk[profile])

    def infected_shares(self) -> Floats:
        """`[place, age]`: how infections divide among the ages while few are immune."""
        attack = np.linalg.matrix_power(self.contacts, 16).sum(axis=2) * self.shares
        return attack / attack.sum(axis=1, keepdims=True)
