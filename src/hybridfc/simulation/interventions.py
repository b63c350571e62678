"""How people and governments answer an epidemic."""

import numpy as np

from hybridfc.simulation.draws import Draws, Singles
from hybridfc.simulation.regimes import Regime


class Response:
    """The change in log transmission, week by week, given what people have seen.

    People grow careful as incidence rises. In a pandemic, governments also impose restrictions
    while it is high and growing, and lift them gradually. Their tolerance rises with time.
    """

    def __init__(self, draws: Draws, regime: Regime) -> None:
        self.draws = draws
        self.caution = draws.uniform(*regime.caution)
        self.tolerance = draws.log_uniform(4e-4, 8e-3) * np.exp(0.5 * draws.normal(draws.by_place))
        self.fatigue = 1 + draws.uniform(0.005, 0.035) * regime.naive
        self.readiness = draws.uniform(0.15, 0.6) * regime.naive
        self.joint = draws.chance(0.4)
        self.easing = draws.log_uniform(0.008, 0.05)
        self.seen, self.planned, self.restriction = np.zeros((3, *draws.by_place), np.float32)

    def next_week(self, incidence: Singles, log_reproduction: Singles) -> Singles:
        """Advance by a week that had this incidence and effective reproduction number."""
        draws = self.draws
        self.seen += 0.5 * (incidence - self.seen)
        self.tolerance = self.tolerance * self.fatigue
        alarm = self.seen / self.tolerance
        luck = np.where(self.joint, draws.uniform(0, 1), draws.uniform(0, 1, draws.by_place))
        acts = (luck < self.readiness * alarm**2 / (1 + alarm**2)) & (log_reproduction > 0)
        needed = self.restriction + log_reproduction + draws.uniform(-0.05, 0.3, draws.by_place)
        eased = self.planned * (1 - self.easing * 2 / (1 + alarm))
        self.planned = np.where(acts, np.maximum(needed, self.planned), eased)
        self.restriction += 0.5 * (self.planned - self.restriction)
        return -self.restriction - self.caution * np.log1p(alarm)
