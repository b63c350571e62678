"""The future beta of the SEIR model, from its fitted past."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats, Ints
from hybridfc.core.errors import require
from hybridfc.mechanistic.seir.fit import Fit, Rates

# Assumed, as are the next two.
OUTLIER_DAYS = 21
# A place's own R counts as much as its region's once it rests on this many reports.
POOL_COUNT = 50.0
# The region's log R is Huber's robust mean, so that one reporting dump does not move it far.
LARGEST_PULL = 0.2
POOL_STEPS = 6


@dataclass(frozen=True)
class BetaOutlook:
    """How recent values of beta are averaged and carried forward.

    Attributes:
        beta_days: The days averaged.
        outlier_deviations: A beta further than this from the last 21 days' mean is left out.
        weighted: Weigh days by their infectious people, whose scarcity makes beta erratic.
        ramp_days: Days over which beta moves linearly from its last value to the mean.
        pooling: The least weight of the region's R against a place's own; 0 keeps places apart.
        persistence: The share of log R that lasts from one week to the next.
        seasonal: Whether the disease's seasonal forcing applies.
    """

    beta_days: int = 14
    outlier_deviations: float = 3.0
    weighted: bool = True
    ramp_days: int = 0
    pooling: float = 0.4
    persistence: float = 0.65
    seasonal: bool = True

    def __post_init__(self) -> None:
        require(1 <= self.beta_days <= 28, "model.outlook.beta_days must be between 1 and 28")
        require(self.outlier_deviations >= 1, "model.outlook.outlier_deviations must be at least 1")
        require(self.ramp_days >= 0, "model.outlook.ramp_days cannot be negative")
        require(
            0 <= self.pooling <= 1 and 0 <= self.persistence <= 1,
            "model.outlook.pooling and persistence must be between 0 and 1",
        )

    def recent_beta(self, fit: Fit) -> Floats:
        """The mean of the last days, without outliers."""
        reference, beta = fit.beta[-OUTLIER_DAYS:], fit.beta[-self.beta_days :]
        distance = np.abs(beta - reference.mean(axis=0))
        kept = distance <= self.outlier_deviations * reference.std(axis=0)
        weights = (kept + 1e-9) * (fit.mixing[-self.beta_days :] + 1e-30 if self.weighted else 1)
        return (weights * beta).sum(axis=0) / weights.sum(axis=0)

    def future_beta(
        self, fit: Fit, rates: Rates, counts: Floats, regions: Ints, forcing: Floats
    ) -> Floats:
        """`[day, cell, place]`, for the days of `forcing[day, place]`, which follow the fit's."""
        susceptible = np.maximum(fit.state.susceptible, 1e-3)
        imported = susceptible * rates.importation / (fit.infections[-7:].mean(axis=0) + 1e-30)
        # The beta that would hold infections level, to which imports contribute as well.
        steady = rates.recovery / susceptible * np.maximum(1 - imported, 0.1)
        log_r = np.log(np.maximum(self.recent_beta(fit) / steady, 0.05))
        if self.pooling:
            log_r = self._pool(log_r, counts[-self.beta_days :].sum(axis=0), regions)
        days = np.arange(1, len(forcing) + 1)[:, None, None]
        log_r = log_r * self.persistence ** (days / 7)
        if self.seasonal:
            log_r += (forcing - forcing[0])[:, None]
        beta = steady * np.exp(log_r)
        if self.ramp_days:
            beta += np.maximum(1 - days / self.ramp_days, 0) * (fit.beta[-1] - beta)
        return beta

    def _pool(self, log_r: Floats, counts: Floats, regions: Ints) -> Floats:
        trust = counts / (counts + POOL_COUNT)
        regional, total = np.zeros_like(log_r), np.bincount(regions, trust) + 1e-3
        for _ in range(POOL_STEPS):
            pulls = trust * np.clip(log_r - regional, -LARGEST_PULL, LARGEST_PULL)
            regional += (np.stack([np.bincount(regions, cell) for cell in pulls]) / total)[
                :, regions
            ]
        return regional + (1 - self.pooling) * trust * (log_r - regional)
