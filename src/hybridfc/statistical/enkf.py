"""The ensemble Kalman filter, and the member that tracks each place's level and slope with it."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.series_forecaster import (
    RecentWeeks,
    SeriesForecaster,
    trailing_windows,
)

# Assumed: the weeks in which the filter forgets its start, and those of a place's recent count.
WARM_UP_WEEKS = 10
SIZE_WEEKS = 3
# Filtering this many places at a time keeps their ensembles in the processor's cache.
BLOCK = 256


def predict(ensemble: Floats, transition: Floats, disturbance: Floats) -> Floats:
    """Move `[state, location, member]` one step on: a `[state, state]` matrix, then a sum."""
    return np.tensordot(transition, ensemble, axes=1) + disturbance


def assimilate(ensemble: Floats, observed: Floats, deviation: Floats, draws: Floats) -> Floats:
    """Update by an observation of each place's first state, unless that is NaN.

    Each member sees it perturbed by its own standard normal draw (Burgers et al. 1998).
    """
    anomalies = ensemble[0] - ensemble[0].mean(axis=1, keepdims=True)
    covariance = np.einsum("slm,lm->sl", ensemble, anomalies) / (len(draws) - 1)
    gain = np.isfinite(observed) * covariance / (covariance[0] + deviation**2)
    innovations = np.nan_to_num(observed)[:, None] + deviation[:, None] * draws - ensemble[0]
    return ensemble + gain[..., None] * innovations


def balanced_draws(count: int, members: int, rng: np.random.Generator) -> Floats:
    """`[count, member]` normal draws, rotated to mean 0, variance 1 and no sample correlation.

    Chance correlations would pass for information about the slope. An ensemble has room for only
    `members - 1` uncorrelated rows, so each run of that many is balanced on its own.
    """
    runs = []
    for first in range(0, count, members - 1):
        draws = rng.standard_normal((members, min(members - 1, count - first)))
        basis, triangle = np.linalg.qr(draws - draws.mean(axis=0))
        runs.append((basis * np.sign(triangle.diagonal())).T)
    return np.concatenate(runs) * np.sqrt(members - 1)


@dataclass(frozen=True)
class EnsembleKalmanFilter(SeriesForecaster):
    """Tracks the level and slope of each place's counts, and continues them.

    After Adiga et al. (2021), section 2.3. Their noise is the same in every county; here its unit
    is a place's own: the root of its recent count plus the square of a share of that count.
    Quantiles come from the errors of the filter's earlier forecasts.

    Attributes:
        members: The size of the ensemble.
        cumulative: Whether to track the running total and forecast its increments.
        damping: The share of the slope that lasts from one week to the next.
        level_noise: The weekly disturbance of the level, as a share of the recent count.
        slope_noise: That of the slope.
        observation_noise: The error of a report, beyond counting noise, as such a share.
    """

    members: int = 100
    cumulative: bool = False
    damping: float = 0.75
    level_noise: float = 0.15
    slope_noise: float = 0.15
    observation_noise: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.members >= 3, "model.members must be at least 3")
        require(0 <= self.damping <= 1, "model.damping must be between 0 and 1")
        require(
            min(self.level_noise, self.slope_noise, self.observation_noise) >= 0,
            "the filter's noise settings cannot be negative",
        )

    def weeks_needed(self, horizons: int) -> int:  # noqa: ARG002
        return WARM_UP_WEEKS + self.hindcast_origins

    def quantiles(
        self, snapshot: Snapshot, recent: RecentWeeks, rng: np.random.Generator
    ) -> Floats:
        size = trailing_windows(recent.counts, SIZE_WEEKS).mean(axis=2) + 1
        series = recent.counts.cumsum(axis=0) if self.cumulative else recent.counts
        level, slope = self.track(np.where(recent.observed, series, np.nan), size, rng)[..., None]
        persistence = self.damping ** np.arange(1, snapshot.facts.horizons + 1)
        if self.cumulative:
            return self.bands(snapshot, recent, slope * persistence)
        return self.bands(snapshot, recent, level + slope * persistence.cumsum())

    def track(self, series: Floats, size: Floats, rng: np.random.Generator) -> Floats:
        """The mean level and slope `[2, week, location]` once each week has been seen.

        All places share their random draws, so no place's result depends on which others there are.
        """
        draws = balanced_draws(3 * len(series), self.members, rng).reshape(len(series), 3, -1)
        blocks = [slice(first, first + BLOCK) for first in range(0, series.shape[1], BLOCK)]
        means = [self._track_block(series[:, block], size[:, block], draws) for block in blocks]
        return np.concatenate(means, axis=2)

    def _track_block(self, series: Floats, size: Floats, draws: Floats) -> Floats:
        transition = np.array([[1.0, self.damping], [0.0, self.damping]])
        shares = np.array([self.level_noise, self.slope_noise])[:, None, None]
        report_error = np.sqrt(size + (self.observation_noise * size) ** 2)
        start = np.stack([size[0], size[0] * self.cumulative])
        ensemble = start[..., None] + size[0, :, None] * draws[0, :2, None]
        means = np.empty((2, *series.shape))
        for week, observed in enumerate(series):
            if week:
                disturbance = shares * size[week, :, None] * draws[week, :2, None]
                ensemble = predict(ensemble, transition, disturbance)
            ensemble = assimilate(ensemble, observed, report_error[week], draws[week, 2])
            means[:, week] = ensemble.mean(axis=2)
        return means
