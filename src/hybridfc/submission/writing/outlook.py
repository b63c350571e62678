"""A finished forecast beside its observations, from the origin's own week onward."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from hybridfc.core.arrays import Floats
from hybridfc.core.forecast import Forecast
from hybridfc.core.levels import HUB_LEVELS, MEDIAN_ONLY
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.distributions import HUB_SCORES, at_scores, hub_quantiles, normal_scores

MEAN_DRAWS = 200
MOST_EXTREME_LEVEL = 1e-4


def even_levels(count: int) -> Floats:
    """Levels whose quantiles stand for `count` draws, without the noise of drawing."""
    return (np.arange(count) + 0.5) / count


@dataclass(frozen=True, eq=False)
class Outlook:
    """Arrays are `[location, week, ...]`, and week 0 is the origin's.

    That week is its observation, as in the hubs' baselines. Where it has not been observed, the
    first week's forecast stands in.
    """

    snapshot: Snapshot
    forecast: Forecast

    @classmethod
    def blank(cls, snapshot: Snapshot, samples: int, *, is_point: bool) -> "Outlook":
        """Zeros in the shape of a forecast, to try a file's layout before any model has run."""
        levels = MEDIAN_ONLY if is_point else HUB_LEVELS
        shape = (len(snapshot.places), snapshot.facts.horizons)
        quantiles, paths = np.zeros((*shape, len(levels))), np.zeros((samples, *shape))
        codes = snapshot.places.codes
        return cls(snapshot, Forecast(snapshot.origin, codes, levels, quantiles, paths))

    def quantiles(self, levels: Floats) -> Floats:
        """At any levels; those beyond the model's own follow normal tails."""
        forecast = self.forecast
        if forecast.is_point or np.isin(levels, forecast.levels).all():
            return self._from_origin(forecast.at(levels))
        scores = ndtri(np.clip(levels, MOST_EXTREME_LEVEL, 1 - MOST_EXTREME_LEVEL))
        return self._from_origin(at_scores(hub_quantiles(forecast), HUB_SCORES, scores))

    def means(self) -> Floats:
        """With a last axis of one."""
        return self.quantiles(even_levels(MEAN_DRAWS)).mean(axis=-1, keepdims=True)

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
        observed = np.maximum(self.snapshot.weekly(weeks=1).T[..., None], 0.0)
        first = values[:, :1]
        nowcast = np.where(np.isnan(observed) | np.isnan(first), first, observed)
        return np.concatenate([nowcast, values], axis=1)
