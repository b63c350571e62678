"""Forecasts from one origin, and from a sequence of origins."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from hybridfc.core.arrays import Floats, read_only
from hybridfc.core.errors import HybridfcError
from hybridfc.core.levels import HUB_LEVELS, MEDIAN_ONLY, interpolate_levels, tidy_levels


@dataclass(frozen=True)
class Drop:
    """Why a place ("" for all) was left out: of one member, or ("") of the forecast itself."""

    location: str
    reason: str
    member: str = ""


@dataclass(frozen=True, eq=False)
class Forecast:
    """Quantiles `[location, horizon, level]` of the weeks after `origin`, checked when built.

    A point forecast is a median alone. A place and horizon without a forecast is NaN at every
    level. `trajectories` are joint samples `[sample, location, horizon]`. `diagnostics` are
    arrays of numbers or text, such as an ensemble's weights.
    """

    origin: date
    locations: tuple[str, ...]
    levels: Floats
    quantiles: Floats
    trajectories: Floats | None = None
    diagnostics: Mapping[str, np.ndarray] = field(default_factory=dict)
    drops: tuple[Drop, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", read_only(tidy_levels(self.levels)))
        object.__setattr__(self, "quantiles", read_only(self.quantiles))
        if fault := self._fault():
            raise HybridfcError(f"the forecast for origin {self.origin} {fault}")

    def _fault(self) -> str | None:
        shape = self.quantiles.shape
        if len(shape) != 3 or shape[::2] != (len(self.locations), len(self.levels)):
            return f"has shape {shape}, which is not [location, horizon, level]"
        if np.any(np.diff(self.levels) <= 0) or np.any(np.abs(self.levels - 0.5) > 0.5):
            return "needs increasing levels between 0 and 1"
        if not np.all(np.isfinite(self.quantiles).all(-1) | np.isnan(self.quantiles).all(-1)):
            return "has quantiles that are not finite"
        if np.any(self.quantiles[..., 1:] < self.quantiles[..., :-1]):
            return "has quantiles that cross"
        if self.trajectories is not None and self.trajectories.shape[1:] != shape[:2]:
            return "has trajectories that are not [sample, location, horizon]"
        return None

    @classmethod
    def missing(
        cls, origin: date, locations: tuple[str, ...], horizons: int, reason: str
    ) -> "Forecast":
        """No forecast for any place, and why."""
        nothing = np.full((len(locations), horizons, 1), np.nan)
        return cls(origin, locations, MEDIAN_ONLY, nothing, drops=(Drop("", reason),))

    @property
    def is_point(self) -> bool:
        """Whether the forecast says nothing of its uncertainty."""
        return len(self.levels) == 1

    @property
    def is_missing(self) -> bool:
        """Whether no place has a forecast."""
        return bool(np.isnan(self.quantiles[..., 0]).all())

    @property
    def median(self) -> Floats:
        """`[location, horizon]`, interpolated if 0.5 is not among the levels."""
        return self.at(MEDIAN_ONLY)[..., 0]

    def at(self, levels: Floats) -> Floats:
        """Quantiles at other levels. A point forecast has its value at every level."""
        if np.array_equal(levels, self.levels):
            return self.quantiles
        return interpolate_levels(self.quantiles, self.levels, levels)


@dataclass(frozen=True, eq=False)
class History:
    """One model's forecasts for the same places, oldest origin first.

    In a snapshot, all inputs have the same origins, and the last is the snapshot's own. Origins
    without a report are skipped, so they need not be a week apart.
    """

    forecasts: tuple[Forecast, ...]

    @property
    def origins(self) -> tuple[date, ...]:
        """The origin of each forecast."""
        return tuple(forecast.origin for forecast in self.forecasts)

    @property
    def latest(self) -> Forecast:
        """The forecast of the last origin."""
        return self.forecasts[-1]

    @property
    def is_point(self) -> bool:
        """Whether none of the forecasts says anything of its uncertainty."""
        return all(forecast.is_point for forecast in self.forecasts)

    def medians(self) -> Floats:
        """`[origin, location, horizon]`."""
        return np.stack([forecast.median for forecast in self.forecasts])

    def quantiles(self, levels: Floats = HUB_LEVELS) -> Floats:
        """`[origin, location, horizon, level]`."""
        return np.stack([forecast.at(levels) for forecast in self.forecasts])
