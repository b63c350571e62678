"""A finished forecast beside its observations, from the origin's own week onward."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr, ndtri

from hybridfc.core.arrays import Floats, Ints, known_median
from hybridfc.core.forecast import Forecast
from hybridfc.core.levels import HUB_LEVELS, MEDIAN_ONLY
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.distributions import HUB_SCORES, at_scores, hub_quantiles, normal_scores
from hybridfc.targets.peaks import Peaks
from hybridfc.targets.revisions import origin_week
from hybridfc.targets.season import Season

BLANK_WEEKS = 4
MEAN_DRAWS = 200
MOST_EXTREME_LEVEL = 1e-4


@dataclass(frozen=True, eq=False)
class Outlook:
    """Arrays are `[location, week, ...]`, and week 0 is the origin's.

    That week is its observation, as in the hubs' baselines. Where it has not been observed, it
    lies between the last observation and the first week's forecast.

    Attributes:
        target: The hub's name for what is forecast.
        totals: The places that are sums, with the positions of their parts.
        has_own_samples: Whether the trajectories are the model's, and not a copula's.
        priors: The teams whose forecasts of this origin the model used.
        earlier: The forecast that the model sent a week before, if its file was found.
    """

    target: str
    snapshot: Snapshot
    forecast: Forecast
    totals: Mapping[str, Ints] = field(default_factory=dict)
    has_own_samples: bool = False
    priors: tuple[str, ...] = ()
    earlier: Forecast | None = None
    peaks: Peaks | None = None

    @classmethod
    def blank(
        cls, target: str, snapshot: Snapshot, samples: int, season: Season, *, is_point: bool
    ) -> "Outlook":
        """The last observations, held level: a stand-in to try a file's layout with."""
        levels = MEDIAN_ONLY if is_point else HUB_LEVELS
        level = np.nan_to_num(known_median(snapshot.weekly()[-BLANK_WEEKS:], axis=0)).clip(0)
        flat = level[:, None].repeat(snapshot.facts.horizons, axis=1)
        quantiles, paths = flat[..., None].repeat(len(levels), -1), flat[None].repeat(samples, 0)
        forecast = Forecast(snapshot.origin, snapshot.places.codes, levels, quantiles, paths)
        peaks = Peaks(snapshot.origin, season, level[None, :, None].repeat(len(season), -1))
        return cls(target, snapshot, forecast, peaks=peaks if season else None)

    def quantiles(self, levels: Floats) -> Floats:
        """At any levels; those beyond the model's own follow normal tails."""
        forecast = self.forecast
        if forecast.is_point or np.isin(levels, forecast.levels).all():
            return self._from_origin(forecast.at(levels))
        scores = ndtri(np.clip(levels, MOST_EXTREME_LEVEL, 1 - MOST_EXTREME_LEVEL))
        return self._from_origin(at_scores(hub_quantiles(forecast), HUB_SCORES, scores))

    def means(self) -> Floats:
        """With a last axis of one."""
        return self.quantiles((np.arange(MEAN_DRAWS) + 0.5) / MEAN_DRAWS).mean(
            axis=-1, keepdims=True
        )

    def cdf(self, limits: Floats) -> Floats:
        """The chance of at most each of the limits."""
        quantiles = self.quantiles(HUB_LEVELS)
        # A count of k stands for all values that round to it.
        edges = np.floor(limits) + 0.5 if self.snapshot.facts.unit == "count" else limits
        scores = [normal_scores(quantiles, HUB_SCORES, np.asarray(edge)) for edge in edges]
        chances = np.where(limits < 0, 0.0, ndtr(np.stack(scores, axis=-1)))
        return np.where(np.isnan(quantiles[..., :1]), np.nan, chances)

    def samples(self) -> Floats:
        """Trajectories. A place has them for all weeks or for none, as hubs require."""
        assert self.forecast.trajectories is not None
        paths = self._from_origin(np.moveaxis(self.forecast.trajectories, 0, -1))
        known = ~np.isnan(paths[..., :1])
        is_complete = (known == known.any(axis=0)).all(axis=1, keepdims=True)
        return np.where(is_complete, paths, np.nan)

    def _from_origin(self, values: Floats) -> Floats:
        first = values[:, 0]
        nowcast = origin_week(np.maximum(self.snapshot.weekly(), 0.0), first)
        return np.concatenate([np.where(np.isnan(first), np.nan, nowcast)[:, None], values], axis=1)
