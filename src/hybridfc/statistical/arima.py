"""The ARIMA member."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.series_forecaster import (
    RecentWeeks,
    SeriesForecaster,
    trailing_windows,
)
from hybridfc.statistical.arma_fit import MAX_ORDER
from hybridfc.statistical.auto_arima import auto_arima

# As in R's auto.arima.
MAX_DIFFERENCES = 2
# Three years, which bounds the time of a fit.
MAX_WINDOW_WEEKS = 156


@dataclass(frozen=True)
class Arima(SeriesForecaster):
    """One ARIMA model per place on log(1 + count), by exact likelihood and BIC.

    After Adiga et al. (2021), section 2.1, who use R's `auto.arima` on ten weeks. The default
    looks further back, differences once, has no drift and damps the forecast. Quantiles come from
    the errors that the fitted model makes at earlier weeks, not from its Gaussian variance.

    Attributes:
        window_weeks: How many weeks it is fitted to.
        min_d: The fewest differences. KPSS tests add more, up to `max_d`.
        allow_constant: Whether a mean (d = 0) or a drift (d = 1) may be chosen.
        cumulative: Whether to model the running total and forecast its increments.
        damping: The forecast change into the week h weeks ahead is multiplied by damping^h.
    """

    window_weeks: int = 30
    max_p: int = 3
    min_d: int = 1
    max_d: int = 1
    max_q: int = 3
    allow_constant: bool = False
    cumulative: bool = False
    damping: float = 0.5

    stochastic: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.minimum_weeks <= self.window_weeks <= MAX_WINDOW_WEEKS,
            f"model.window_weeks must be between {self.minimum_weeks} and {MAX_WINDOW_WEEKS}",
        )
        require(
            0 <= self.max_p <= MAX_ORDER and 0 <= self.max_q <= MAX_ORDER,
            f"model.max_p and model.max_q must be between 0 and {MAX_ORDER}",
        )
        require(
            0 <= self.min_d <= self.max_d <= MAX_DIFFERENCES,
            f"ARIMA needs 0 <= model.min_d <= model.max_d <= {MAX_DIFFERENCES}",
        )
        require(0 < self.damping <= 1, "model.damping must be above 0 and at most 1")

    def weeks_needed(self, horizons: int) -> int:  # noqa: ARG002
        return self.window_weeks + self.hindcast_origins

    def quantiles(self, snapshot: Snapshot, recent: RecentWeeks, _: np.random.Generator) -> Floats:
        horizons, counts = snapshot.facts.horizons, recent.counts
        if self.cumulative:
            before = np.nansum(snapshot.weekly()[: -len(counts)], axis=0)
            counts = np.maximum(before, 0.0) + counts.cumsum(axis=0)
        windows = trailing_windows(np.log1p(counts), min(self.window_weeks, len(counts)))
        windows = windows[-self.hindcast_origins :]
        fits = auto_arima(
            windows[-1],
            horizons,
            max_p=self.max_p,
            min_d=self.min_d,
            max_d=self.max_d,
            max_q=self.max_q,
            allow_constant=self.allow_constant,
        )
        paths = np.expm1(fits.forecast(windows))

        last = np.expm1(windows[..., -1:])
        if self.cumulative:
            paths, last = np.diff(paths, prepend=last), recent.counts[-len(paths) :, :, None]
        changes = np.diff(np.log1p(np.maximum(paths, 0.0)), prepend=np.log1p(last))
        damped = (changes * self.damping ** np.arange(1, horizons + 1)).cumsum(axis=2)
        return self.bands(snapshot, recent, np.expm1(np.log1p(last) + damped))
