"""Vector autoregression."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.series_forecaster import (
    SMALL_COUNT,
    RecentWeeks,
    SeriesForecaster,
)


def var_forecast(
    series: Floats, lags: int, horizons: int, penalty: float, intercept: bool
) -> Floats:
    """Fit a VAR to `[time, location]`, and continue it: `[location, horizon]`.

    The lags' coefficients carry a ridge `penalty`, relative to the design's sum of squares per
    row. Without one this is least squares, of least norm if there are too few rows. The matrix of
    coefficients is never formed, so the cost is linear in the places.
    """
    design = np.hstack([series[lags - lag : -lag] for lag in range(1, lags + 1)])
    mean_design = intercept * design.mean(axis=0)
    mean_target = intercept * series[lags:].mean(axis=0)
    design = design - mean_design
    gram = design @ design.T
    ridge = penalty * np.trace(gram) / len(gram) * np.eye(len(gram))
    dual = np.linalg.pinv(gram + ridge, rcond=1e-12, hermitian=True) @ (series[lags:] - mean_target)
    path = list(series[-lags:])
    for _ in range(horizons):
        regressors = np.concatenate(path[: -lags - 1 : -1]) - mean_design
        path.append(mean_target + design @ regressors @ dual)
    return np.stack(path[lags:], axis=1)


@dataclass(frozen=True)
class VectorAutoRegression(SeriesForecaster):
    """Regresses every place on the last weeks of all places, and iterates the result.

    The statistical baseline of Wu et al. (2021), who give no settings. There are more coefficients
    than weeks, so by default it is a ridge regression on the weekly changes of log counts.
    Quantiles come from the errors of refits at earlier weeks.

    Attributes:
        lags: The order of the autoregression.
        training_weeks: The rows of the regression.
        penalty: The strength of the ridge; 0 is ordinary least squares.
        differenced: Whether to model weekly changes without a drift, not levels with an intercept.
    """

    lags: int = 2
    training_weeks: int = 104
    penalty: float = 2.0
    differenced: bool = True

    stochastic: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.lags >= 1, "model.lags must be at least 1")
        require(self.training_weeks >= 2, "model.training_weeks must be at least 2")
        require(self.penalty >= 0, "model.penalty cannot be negative")

    def weeks_needed(self, horizons: int) -> int:  # noqa: ARG002
        return self.training_weeks + self.lags + self.hindcast_origins

    def quantiles(self, snapshot: Snapshot, recent: RecentWeeks, _: np.random.Generator) -> Floats:
        logs = np.log(recent.counts + SMALL_COUNT)
        ends = range(1, len(logs) + 1)[-self.hindcast_origins :]
        points = np.stack([self._continue(logs[:end], snapshot.facts.horizons) for end in ends])
        with np.errstate(over="ignore"):
            return self.bands(snapshot, recent, np.exp(points) - SMALL_COUNT)

    def _continue(self, logs: Floats, horizons: int) -> Floats:
        series = np.diff(logs, axis=0) if self.differenced else logs
        series = series[-self.training_weeks - self.lags :]
        if len(series) < self.lags + 2:
            return logs[-1, :, None].repeat(horizons, axis=1)
        path = var_forecast(series, self.lags, horizons, self.penalty, not self.differenced)
        return logs[-1, :, None] + path.cumsum(axis=1) if self.differenced else path
