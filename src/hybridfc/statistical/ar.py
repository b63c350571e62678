"""The autoregressive members, AR and AR_spatial."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hybridfc.core.arrays import Floats, Ints, following_weeks
from hybridfc.core.errors import require
from hybridfc.core.places import Places
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.series_forecaster import (
    SMALL_COUNT,
    RecentWeeks,
    SeriesForecaster,
    saturated_growth,
    trailing_windows,
)
from hybridfc.statistical.pooled_growth import lagged, mean_of_others, pooled_fit
from hybridfc.statistical.stepwise import stepwise_forecasts

# At about this weekly count, half of a place's change is counting noise.
NOISY_COUNT = 20.0


@dataclass(frozen=True)
class AutoRegression(SeriesForecaster):
    """A direct regression per place and horizon on log counts, with stepwise selection.

    After Adiga et al. (2021), section 2.1. Their eight rows cannot tell many regressors apart, so
    by default all places first share one regression of coming growth on recent growth, and a
    place's stepwise regression only corrects it. Quantiles come from past errors.

    Attributes:
        lags: How many of a place's own weeks are candidates.
        neighbour_lags: How many weeks of the other places in its parent region are; 0 for none.
        max_neighbours: How many of those places, the largest first, are candidates one by one.
        training_weeks: The rows of each place's regression.
        significance: The p-value at which a regressor enters and leaves.
        pooled_weeks: The rows per place of the shared regression. With 0 there is none, and the
            regressions are on levels, as in the paper.
        own_weight: The share of a place's own correction that is applied to the shared regression.
    """

    lags: int = 7
    neighbour_lags: int = 0
    max_neighbours: int = 8
    training_weeks: int = 26
    significance: float = 0.01
    pooled_weeks: int = 78
    own_weight: float = 0.25

    stochastic: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.lags >= 1, "model.lags must be at least 1")
        require(self.training_weeks >= 4, "model.training_weeks must be at least 4")
        require(
            min(self.neighbour_lags, self.max_neighbours, self.pooled_weeks) >= 0,
            "model.neighbour_lags, max_neighbours and pooled_weeks cannot be negative",
        )
        require(0 < self.significance < 1, "model.significance must be between 0 and 1")
        require(0 <= self.own_weight <= 1, "model.own_weight must be between 0 and 1")

    def weeks_needed(self, horizons: int) -> int:
        rows = max(self.pooled_weeks, self.training_weeks + self.hindcast_origins)
        return rows + max(self.lags, self.neighbour_lags) + horizons

    def quantiles(self, snapshot: Snapshot, recent: RecentWeeks, _: np.random.Generator) -> Floats:
        offset = SMALL_COUNT if self.pooled_weeks else 1.0
        logs = np.log(recent.counts + offset)
        targets = following_weeks(np.where(recent.observed, logs, np.nan), snapshot.facts.horizons)
        targets = np.where(recent.observed[..., None], targets, np.nan)
        candidates = self._candidates(snapshot.places, recent.counts.mean(axis=0))
        if self.pooled_weeks:
            growth = saturated_growth(logs)
            targets -= logs[..., None]
            changes = self._pooled(snapshot.places, recent, growth, targets)
            targets -= changes
            own = self._stepwise(growth, candidates, targets)
            points = logs[-len(own) :, :, None] + changes[-len(own) :] + self.own_weight * own
        else:
            own = self._stepwise(logs, candidates, targets)
            points = np.where(np.isnan(own), logs[-len(own) :, :, None], own)
        with np.errstate(over="ignore"):
            return self.bands(snapshot, recent, np.exp(points) - offset)

    def _pooled(
        self, places: Places, recent: RecentWeeks, growth: Floats, targets: Floats
    ) -> Floats:
        level = trailing_windows(recent.counts, 4).mean(axis=2)
        own, noise = lagged(growth, self.lags), np.sqrt(NOISY_COUNT / (level + NOISY_COUNT))
        around = own[..., :0]
        if self.neighbour_lags:
            say = np.sqrt(recent.counts.mean(axis=0)) * ~places.is_total
            around = lagged(mean_of_others(growth, say, _regions(places)), self.neighbour_lags)

        def regressors(week: int, block: slice) -> Floats:
            lags = own[week, block]
            return np.hstack([lags, lags * noise[week, block, None], around[week, block]])

        usable = np.zeros_like(recent.observed)
        usable[1:][-self.pooled_weeks - 1 :] = True
        return pooled_fit(regressors, targets, np.sqrt(level + 1), usable)

    def _stepwise(self, series: Floats, candidates: Ints, targets: Floats) -> Floats:
        return stepwise_forecasts(
            series.T,
            candidates,
            targets.transpose(1, 2, 0),
            origins=min(self.hindcast_origins, len(series)),
            rows=self.training_weeks,
            significance=self.significance,
            intercept=not self.pooled_weeks,
        )

    def _candidates(self, places: Places, size: Floats) -> Ints:
        """`[place, candidate, 2]`: the place and lag of each regressor, padded with -1."""
        neighbours = _neighbours(places, size, self.max_neighbours if self.neighbour_lags else 0)
        sources = np.hstack(
            [
                np.arange(len(places))[:, None].repeat(self.lags, axis=1),
                neighbours.repeat(self.neighbour_lags, axis=1),
            ]
        )
        lags = [*range(self.lags), *list(range(self.neighbour_lags)) * neighbours.shape[1]]
        return np.stack(np.broadcast_arrays(sources, lags), axis=2)


def _regions(places: Places) -> Ints:
    """A number per place that its siblings share. A total without a parent joins its own parts."""
    names = [
        code if is_total and not parent else parent
        for code, parent, is_total in zip(
            places.codes, places.parents, places.is_total, strict=True
        )
    ]
    return np.unique(names, return_inverse=True)[1]


def _neighbours(places: Places, size: Floats, most: int) -> Ints:
    """`[place, neighbour]`: the largest other places of each one's region, padded with -1."""
    regions = _regions(places)
    neighbours = np.full((len(places), min(most, np.bincount(regions).max() - 1)), -1)
    for region in range(regions.max() + 1):
        inside = np.flatnonzero(regions == region)
        largest = inside[np.argsort(-size[inside], kind="stable")][: most + 1]
        is_self = largest == inside[:, None]
        others = largest[np.argsort(is_self, axis=1, kind="stable")[:, :-1]]
        neighbours[inside, : others.shape[1]] = others
    return neighbours
