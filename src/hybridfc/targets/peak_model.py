"""Trajectories of a whole season: the weeks seen, those submitted, and a long run after them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from hybridfc.core.arrays import Floats, known_mean
from hybridfc.core.errors import HybridfcError, require
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.snapshot import Snapshot
from hybridfc.targets.copula import Copula
from hybridfc.targets.peaks import Peaks
from hybridfc.targets.revisions import origin_week, revised
from hybridfc.targets.samples import copula_samples, matched, own_samples
from hybridfc.targets.season import Season

# Errors far ahead last longer from week to week than those of the first weeks.
LONG_COPULA = Copula(serial=0.95)
# A trajectory that has to be moved further than this factor says little about the weeks after.
LARGEST_MOVE = 3.0


@dataclass(frozen=True)
class PeakModel:
    """Pools the long trajectories of its members, and joins them to the submitted forecast.

    Attributes:
        members: Each forecasts to the season's end. None removes one.
        weights: Each member's share of the trajectories; 1 for one that is not named.
        samples: How many trajectories are pooled.
        longest: The most weeks that members are asked for.
        spread: The factor on the logarithm of each trajectory's departure from the median, in
            what it adds after the submitted weeks.
        smoothing: How far the chances of the weeks ahead are shared; see `Peaks`.
        least_revision: How far even an old week's final value is from its report, on average.
    """

    members: Mapping[str, Forecaster | None]
    weights: Mapping[str, float] = field(default_factory=dict)
    samples: int = 2000
    longest: int = 30
    spread: float = 1.0
    smoothing: float = 0.0
    least_revision: float = 0.02

    def __post_init__(self) -> None:
        for name, member in self.members.items():
            require(isinstance(member, Forecaster | None), f"peaks.members.{name} must be a model")
        require(
            all(isinstance(w, int | float) and w >= 0 for w in self.weights.values()),
            "peaks.weights must be numbers, none of them negative",
        )
        require(self.forecasters, "peaks needs at least one member with a weight above 0")
        require(10 <= self.samples <= 20_000, "peaks.samples must be between 10 and 20,000")
        require(1 <= self.longest <= 52, "peaks.longest must be between 1 and 52")
        require(0 < self.spread <= 3, "peaks.spread must be above 0 and at most 3")
        require(0 <= self.smoothing <= 3, "peaks.smoothing must be between 0 and 3")
        require(0 <= self.least_revision <= 1, "peaks.least_revision must be between 0 and 1")

    @property
    def forecasters(self) -> dict[str, Forecaster]:
        """The members that count."""
        return {
            name: member
            for name, member in self.members.items()
            if member is not None and self.weights.get(name, 1.0) > 0
        }

    def forecast(
        self,
        snapshot: Snapshot,
        season: Season,
        submitted: Forecast,
        long_runs: Mapping[str, Forecast],
        rng: np.random.Generator,
    ) -> Peaks:
        """`long_runs` are the members' forecasts, of no fewer weeks than `submitted` has."""
        ahead = self._joined(self._pooled(snapshot, long_runs, rng), submitted)
        steps = np.array([(week - snapshot.origin).days // 7 for week in season])
        weeks_seen = max(1 - steps[0], 1)
        seen = revised(snapshot, weeks_seen, self.samples, self.least_revision, rng)
        unreported = origin_week(snapshot.weekly(), ahead[..., 0].T).T
        seen[..., -1] = np.where(np.isnan(seen[..., -1]), unreported, seen[..., -1])
        unknown = np.full_like(seen[..., :1], np.nan)
        weeks = np.concatenate([seen, ahead, unknown], axis=-1)
        paths = weeks[..., np.minimum(steps + weeks_seen - 1, weeks.shape[-1] - 1)]
        if steps[-1] > 0:
            paths[:, np.isnan(ahead[0]).all(axis=-1)] = np.nan
        return Peaks(snapshot.origin, season, paths, self.smoothing)

    def _pooled(
        self, snapshot: Snapshot, long_runs: Mapping[str, Forecast], rng: np.random.Generator
    ) -> Floats:
        """Each sample is one member's. Where that has no forecast of a place, another stands in."""
        runs = {name: run for name, run in long_runs.items() if not run.is_missing}
        if not runs:
            reasons = {drop.reason for run in long_runs.values() for drop in run.drops}
            raise HybridfcError(f"no member of peaks has a forecast: {'; '.join(sorted(reasons))}")
        weights = np.array([self.weights.get(name, 1.0) for name in runs])
        order = (rng.exponential(size=(self.samples, len(runs))) / weights).argsort(axis=1)
        pooled = np.full((self.samples, *next(iter(runs.values())).quantiles.shape[:2]), np.nan)
        place_in_line = np.full((self.samples, len(snapshot.places)), len(runs))
        for rank, run in zip(order.argsort(axis=1).T, runs.values(), strict=True):
            paths = own_samples(run, self.samples, rng)
            if paths is None:
                paths = copula_samples(run, snapshot.places, LONG_COPULA, self.samples, rng)
            is_first = (rank[:, None] < place_in_line) & np.isfinite(paths).all(axis=-1)
            pooled[is_first] = paths[is_first]
            place_in_line = np.where(is_first, rank[:, None], place_in_line)
        return np.maximum(pooled, 0.0)

    def _joined(self, paths: Floats, submitted: Forecast) -> Floats:
        """The first weeks take the submitted distribution, and the rest go on from there."""
        weeks = submitted.quantiles.shape[1]
        own, later = paths[..., :weeks], paths[..., weeks:]
        first = matched(own, submitted)
        first = np.where(np.isnan(first) | np.isnan(own), own, first)
        # Values near zero would give wild ratios; they are moved by differences instead.
        offset = known_mean(own[..., -1:] + first[..., -1:], axis=0) / 10 + 1e-12
        move = ((first[..., -1:] + offset) / (own[..., -1:] + offset)).clip(max=LARGEST_MOVE)
        growth = np.log((later + offset) / (own[..., -1:] + offset))
        usual = np.median(growth, axis=0)
        growth = usual + self.spread * (growth - usual)
        later = (own[..., -1:] + offset) * move * np.exp(growth) - offset
        return np.concatenate([first, np.maximum(later, 0.0)], axis=-1)
