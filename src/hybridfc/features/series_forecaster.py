"""What the members that extrapolate recent weekly counts have in common."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hybridfc.core.arrays import Bools, Floats, bridge_gaps
from hybridfc.core.blocks import in_blocks
from hybridfc.core.calendar import WEEK
from hybridfc.core.errors import require, require_positive
from hybridfc.core.facts import MAX_HORIZONS
from hybridfc.core.forecast import Drop, Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.error_bands import BAND_FACTOR, error_bands

# Assumed: a place that has been silent for two months has stopped.
MAX_STALE_WEEKS = 8
# No forecast exceeds the place's recent peak by more than this factor per week ahead.
MAX_WEEKLY_GROWTH = 2.0
PEAK_WEEKS = 8
# Added to counts before a ratio or a logarithm is taken, so that 0 to 1 is no surge.
SMALL_COUNT = 5.0
# Weekly log growth counts as a regressor only up to about this much: beyond, it is mostly noise.
SATURATION = 0.3


@dataclass(frozen=True, eq=False)
class RecentWeeks:
    """Cleaned counts `[week, location]`, never negative, with gaps filled where not `observed`."""

    counts: Floats
    observed: Bools


@dataclass(frozen=True, kw_only=True)
class SeriesForecaster(Forecaster):
    """A member that sees only the recent weeks of the forecast signal.

    If the newest weeks are missing everywhere, it forecasts further ahead from the week before.

    Attributes:
        growth_limit: The logarithm of the median's rise over the current level levels off at this
            value times the root of the weeks ahead: overshooting a peak costs more than lagging
            behind a rise. None leaves the rise to the model.
        hindcast_origins: From how many origins, its own among them, it learns its errors.
        band_factor: By how much the intervals are wider than past errors imply.
    """

    cleaning: Cleaning = field(default_factory=Cleaning)
    growth_limit: float | None = 0.3
    hindcast_origins: int = 17
    band_factor: float = BAND_FACTOR

    minimum_weeks: ClassVar[int] = 4

    def __post_init__(self) -> None:
        require(
            self.growth_limit is None or self.growth_limit > 0,
            "model.growth_limit must be positive or null",
        )
        require_positive(self, "hindcast_origins", "band_factor")

    @abstractmethod
    def weeks_needed(self, horizons: int) -> int:
        """How many weeks it looks back on. It gets fewer if the data is younger."""

    @abstractmethod
    def quantiles(
        self, snapshot: Snapshot, recent: RecentWeeks, rng: np.random.Generator, /
    ) -> Floats:
        """`[location, horizon, level]` at the hubs' levels."""

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:
        snapshot.require_weeks(self.minimum_weeks, type(self).__name__)
        horizons = snapshot.facts.horizons
        newest_first = snapshot.weekly(weeks=MAX_STALE_WEEKS + 1)[::-1]
        stale = min(int(np.isfinite(newest_first).any(axis=1).argmax()), MAX_HORIZONS - horizons)
        earlier = replace(
            snapshot,
            origin=snapshot.origin - stale * WEEK,
            facts=replace(snapshot.facts, horizons=horizons + stale),
        )
        recent = self._recent_weeks(earlier)
        quantiles = self.quantiles(earlier, recent, rng)[:, stale:]

        silent = recent.observed.sum(axis=0) == 0
        reason = f"no observation in the last {len(recent.counts)} weeks"
        drops = tuple(
            Drop(snapshot.places.codes[place], reason) for place in np.flatnonzero(silent)
        )
        return snapshot.to_forecast(np.where(silent[:, None, None], np.nan, quantiles), drops=drops)

    def bands(self, snapshot: Snapshot, recent: RecentWeeks, points: Floats) -> Floats:
        """Quantiles from the `[week, location, horizon]` forecasts made at the newest weeks."""
        points = in_blocks(self._limited, points[-self.hindcast_origins :], recent.counts)
        steps = np.arange(1.0, points.shape[2] + 1)
        # A filled gap has seen the week after it.
        points[:-1][~recent.observed[-len(points) : -1]] = np.nan
        bands, median = error_bands(snapshot, points, self.band_factor), points[-1, ..., None]
        weeks_stale = np.minimum(recent.observed[::-1].argmax(axis=0), MAX_STALE_WEEKS)
        stale = weeks_stale > 0
        widening = np.sqrt(1 + weeks_stale[stale, None] / steps)[..., None]
        bands[stale] = median[stale] + (bands[stale] - median[stale]) * widening
        return bands

    def _limited(self, points: Floats, counts: Floats) -> Floats:
        steps = np.arange(1.0, points.shape[2] + 1)
        windows = trailing_windows(counts, PEAK_WEEKS)[-len(points) :]
        peak = windows.max(axis=2, keepdims=True)
        points = np.clip(points, 0.0, (peak + SMALL_COUNT) * MAX_WEEKLY_GROWTH**steps)
        if self.growth_limit is None:
            return points
        level = np.maximum(windows[..., -1:], windows[..., -3:].mean(axis=2, keepdims=True))
        rise = np.log((points + SMALL_COUNT) / (level + SMALL_COUNT))
        limit = self.growth_limit * np.sqrt(steps)
        limited = (level + SMALL_COUNT) * np.exp(limit * np.tanh(rise / limit)) - SMALL_COUNT
        return np.where(rise > 0, limited, points)

    def _recent_weeks(self, snapshot: Snapshot) -> RecentWeeks:
        needed = max(self.weeks_needed(snapshot.facts.horizons), self.minimum_weeks)
        weekly = self.cleaning.weekly(snapshot, weeks=needed)
        first = int(np.isfinite(weekly).any(axis=1).argmax())
        weekly = np.maximum(weekly[min(first, needed - self.minimum_weeks) :], 0.0)
        return RecentWeeks(np.nan_to_num(bridge_gaps(weekly)), np.isfinite(weekly))


def trailing_windows(values: Floats, length: int) -> Floats:
    """`[week, location, length]`: the weeks up to each week, the first repeated where needed."""
    return sliding_window_view(np.pad(values, ((length - 1, 0), (0, 0)), "edge"), length, axis=0)


def saturated_growth(logs: Floats) -> Floats:
    """The `[week, location]` changes of log counts, with large ones pulled in."""
    return SATURATION * np.tanh(np.diff(logs, axis=0, prepend=logs[:1]) / SATURATION)
