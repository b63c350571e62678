"""Weekly growth rates of infections that agree with the evidence: where trajectories start from.

Growth is what seasons and immunity explain, plus two autoregressions: one that a region's places
share and one of each place's own. Log counts are close to linear in growth, so the posterior is
Gaussian, and its cost is linear in the number of places.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import block_diag

from hybridfc.core.arrays import Floats, Ints
from hybridfc.core.disease import Disease
from hybridfc.core.errors import require, require_positive
from hybridfc.mechanistic.metapopulation.evidence import Evidence
from hybridfc.mechanistic.natural_history import delay_matrix, generation_weeks

# So large that the data alone sets a place's level.
UNKNOWN_LEVEL_VARIANCE = 100.0


@dataclass(frozen=True)
class ObservationModel:
    """How log counts follow from growth, beside each place's own noise.

    Attributes:
        incidence_lead: A change of transmissibility moves incidence at once, this many
            generations ahead of its trend.
        shared_noise: The standard deviation of the weekly reporting error that a region shares.
        leading_walk: That of a leading signal's weekly drift against the forecast one.
        outlier_deviations: A count further than this from what the others predict is discounted.
    """

    incidence_lead: float = 0.75
    shared_noise: float = 0.09
    leading_walk: float = 0.07
    outlier_deviations: float = 2.0

    def __post_init__(self) -> None:
        require(self.incidence_lead >= 0, "model.observation.incidence_lead cannot be negative")
        require_positive(
            self, "shared_noise", "leading_walk", "outlier_deviations", within="model.observation"
        )

    def drift(self, evidence: Evidence, is_leading: bool) -> Floats:
        """The covariance of a signal's random walk against the forecast signal."""
        weeks = (evidence.last_days - evidence.last_days[0]) / 7 * is_leading
        return self.leading_walk**2 * np.minimum.outer(weeks, weeks)


@dataclass(frozen=True)
class Trend:
    """An autoregression of weekly log growth.

    Attributes:
        persistence: The share of growth that lasts into the next week.
        volatility: The standard deviation of its weekly shocks.
        degrees_of_freedom: Of the Student law of future shocks; fewer give heavier tails.
    """

    persistence: float
    volatility: float
    degrees_of_freedom: float = 5.0

    def __post_init__(self) -> None:
        require(0 <= self.persistence < 1, "a trend's persistence must be at least 0 and below 1")
        require(self.volatility > 0, "a trend's volatility must be positive")
        require(self.degrees_of_freedom > 2, "a trend's degrees_of_freedom must exceed 2")

    def covariance(self, weeks: int) -> Floats:
        """That of `weeks` consecutive weeks in the steady state."""
        apart = np.abs(np.subtract.outer(np.arange(weeks), np.arange(weeks)))
        return self.volatility**2 / (1 - self.persistence**2) * self.persistence**apart

    def shocks(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        """Heavy-tailed, by a scale that each path keeps through its weeks."""
        half = (*shape[1:-1], (shape[-1] + 1) // 2)
        scale = np.sqrt(self.degrees_of_freedom / rng.chisquare(self.degrees_of_freedom, half))
        return _mirrored(scale * rng.standard_normal((shape[0], *half)), shape[-1])

    def accumulate(self, pushes: Floats, start: Floats | float = 0.0) -> Floats:
        """The growth that results from weekly pushes, which lie along the first axis."""
        growth = np.empty_like(pushes)
        for week, push in enumerate(pushes):
            start = growth[week] = self.persistence * start + push
        return growth


@dataclass(frozen=True, eq=False)
class GrowthPosterior:
    """The two autoregressions over the weeks up to the origin, given the evidence.

    Attributes:
        shared_mean: `[region, effect]`: weekly growth, and then the region's reporting errors.
        local_mean: `[place, week]`, if those effects were zero.
        local_response: `[place, week, effect]`: how much each effect takes away from it.
        variance: `[place, observation]`: the noise, raised for outliers.
    """

    shared: Trend
    local: Trend
    regions: Ints
    shared_mean: Floats
    shared_covariance: Floats
    local_mean: Floats
    local_response: Floats
    local_covariance: Floats
    variance: Floats

    def sample(self, runs: int, future_weeks: int, rng: np.random.Generator) -> Floats:
        """Growth `[week, place, run]` over the past weeks and then the future ones."""
        weeks = self.local_mean.shape[1]
        effects = self.shared_mean[..., None] + _correlated(self.shared_covariance, runs, rng)
        own = self.local_mean[..., None] + _correlated(self.local_covariance, runs, rng)
        own -= self.local_response @ effects[self.regions]
        shared, own = effects[:, :weeks].swapaxes(0, 1), own.swapaxes(0, 1)

        # Half of a region's future shocks are everybody's, or sums over regions would be too sure.
        everywhere = self.shared.shocks((future_weeks, 1, runs), rng)
        regional = (
            everywhere + self.shared.shocks((future_weeks, *shared.shape[1:]), rng)
        ) / np.sqrt(2)
        local = self.local.shocks((future_weeks, *own.shape[1:]), rng)
        shared_ahead = self.shared.accumulate(self.shared.volatility * regional, shared[-1])
        own_ahead = self.local.accumulate(self.local.volatility * local, own[-1])
        shared, own = np.concatenate([shared, shared_ahead]), np.concatenate([own, own_ahead])
        return shared[:, self.regions] + own


@dataclass(frozen=True, eq=False)
class GrowthModel:
    """The prior of growth. `explained` is `[week, place]`, and ends with the origin's week."""

    shared: Trend
    local: Trend
    regions: Ints
    explained: Floats
    disease: Disease
    observation: ObservationModel = field(default_factory=ObservationModel)

    def fit(self, evidence: Sequence[Evidence], power: float = 1.0) -> GrowthPosterior:
        """Condition on the forecast signal, then any leading ones, with likelihood to `power`."""
        design = np.vstack([self.design(item.signal, item.last_days) for item in evidence])
        surprise = np.vstack([item.log_counts for item in evidence]) - design @ self.explained
        variance = np.vstack([item.variance for item in evidence]).T
        first = self._condition(evidence, design, surprise.T, variance, power)
        return self._condition(evidence, design, surprise.T, first.variance, power)

    def design(self, signal: str, last_days: Floats) -> Floats:
        """`[observation, week]`: the effect of each week's growth on each log count."""
        weeks = len(self.explained)
        days = 7 * (weeks + 1)
        delay = self.disease.outcome(signal).delay_days
        reported = delay_matrix(last_days + 7 * weeks - 1, days, delay)
        reached = np.arange(days) / 7 + self.observation.incidence_lead * generation_weeks(
            self.disease
        )
        elapsed = np.clip(reached[:, None] - np.arange(weeks), 0, None)
        elapsed[:, :-1] = np.minimum(elapsed[:, :-1], 1)
        return reported @ elapsed / reported.sum(axis=1, keepdims=True)

    def first_reports(self, evidence: Evidence, growth: Floats) -> Floats:
        """`[place, run]`: the weekly count from which each run's growth leads to the evidence."""
        rise = np.tensordot(
            self.design(evidence.signal, evidence.last_days).mean(axis=0), growth, 1
        )
        return np.exp(np.log(evidence.level + 0.5).mean(axis=0)[:, None] - rise)

    def _condition(
        self,
        evidence: Sequence[Evidence],
        design: Floats,
        surprise: Floats,
        variance: Floats,
        power: float,
    ) -> GrowthPosterior:
        count, weeks = design.shape
        drift = block_diag(
            *(self.observation.drift(item, item is not evidence[0]) for item in evidence)
        )
        levels = block_diag(*(np.ones((len(item.last_days),) * 2) for item in evidence))
        surprise = surprise - surprise @ levels / levels.sum(axis=0)
        local_prior = self.local.covariance(weeks)
        local = design @ local_prior @ design.T + drift + UNKNOWN_LEVEL_VARIANCE * levels
        precision = np.linalg.inv(local + variance[..., None] * np.eye(count) / power)

        loading = np.hstack([design, np.eye(count)])
        reporting = drift + self.observation.shared_noise**2 * np.eye(count)
        shared_prior = block_diag(self.shared.covariance(weeks), reporting)
        information = loading.T @ self._by_region(precision) @ loading
        shared_covariance = np.linalg.inv(np.linalg.inv(shared_prior) + information)
        pull = self._by_region(_times(precision, surprise)) @ loading
        shared_mean = _times(shared_covariance, pull)

        # How far each count lies from what all the others predict, in standard deviations.
        unexplained = _times(precision, surprise - shared_mean[self.regions] @ loading.T)
        deviations = np.abs(unexplained) / np.sqrt(np.diagonal(precision, axis1=1, axis2=2))
        gain = local_prior @ design.T @ precision
        return GrowthPosterior(
            shared=self.shared,
            local=self.local,
            regions=self.regions,
            shared_mean=shared_mean,
            shared_covariance=shared_covariance,
            local_mean=_times(gain, surprise),
            local_response=gain @ loading,
            local_covariance=local_prior - gain @ design @ local_prior,
            variance=variance
            * np.maximum(deviations / self.observation.outlier_deviations, 1) ** 4,
        )

    def _by_region(self, values: Floats) -> Floats:
        sums = np.zeros((self.regions.max() + 1, *values.shape[1:]))
        np.add.at(sums, self.regions, values)
        return sums


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


def _correlated(covariance: Floats, runs: int, rng: np.random.Generator) -> Floats:
    root = np.linalg.cholesky(covariance + 1e-9 * np.eye(covariance.shape[-1]))
    return root @ _mirrored(rng.standard_normal((*root.shape[:2], (runs + 1) // 2)), runs)


def _mirrored(noise: Floats, runs: int) -> Floats:
    """Follow each draw by its opposite, which steadies the median of few runs."""
    return np.stack([noise, -noise], axis=-1).reshape(*noise.shape[:-1], -1)[..., :runs]
