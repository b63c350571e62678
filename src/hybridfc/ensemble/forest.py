"""A random forest that corrects the members' consensus."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from hybridfc.core.arrays import Floats, carry_forward, known_mean
from hybridfc.core.errors import require
from hybridfc.core.facts import Facts
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.places import Places
from hybridfc.ensemble.base import Combination, Ensemble
from hybridfc.ensemble.panel import Panel

# Those of MATLAB's TreeBagger, which the paper used.
FEATURE_SHARE = 1 / 3
# A tree's cost outgrows its rows. Two weeks of the US counties stay below this.
MOST_ROWS_PER_TREE = 10_000


@dataclass(frozen=True)
class Forest(Ensemble):
    """A quantile regression forest per horizon, trained on all places' newest scored weeks.

    After Srivastava et al. (2021), "The EpiBench platform to propel AI/ML-based epidemic
    forecasting". Its inputs are the members' medians, the cumulative count and the last two weeks'
    incidence. With too few scored forecasts to grow a tree, it gives the members' mean. Its
    weights are the members' shares of the forest's importances.

    Attributes:
        weeks: How many scored origins it trains on.
        window: How many past origins are searched for them; raised to reach every horizon.
        leaf_size: The fewest forecasts in a leaf.
        residual: Learn the error of the members' mean, in units of its size. The paper learns the
            count itself, and so cannot forecast more than it has seen.
    """

    trees: int = 100
    weeks: int = 2
    window: int = 6
    leaf_size: int = 5
    residual: bool = True

    stochastic: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("trees", "weeks", "window", "leaf_size"):
            require(getattr(self, name) >= 1, f"model.{name} must be at least 1")

    def for_data(self, facts: Facts, places: Places) -> Forecaster:  # noqa: ARG002
        return replace(self, window=max(self.window, facts.horizons + self.weeks))

    def past_origins(self) -> int:
        return self.window

    def combine(self, panel: Panel, rng: np.random.Generator) -> Combination:
        quantiles = known_mean(panel.quantiles(), axis=-1)
        weights = 1.0 * panel.usable
        observed = _observed_features(panel)
        for horizon in range(quantiles.shape[1]):
            active = panel.usable[:, horizon].any(axis=0)
            medians = panel.medians[:, :, horizon][..., active]
            learned = self._learn(medians, observed, panel.outcomes[..., horizon], rng)
            if learned is not None:
                quantiles[:, horizon] = learned.quantiles
                weights[:, horizon, active] *= learned.weights
        total = weights.sum(axis=-1, keepdims=True)
        return Combination(quantiles, weights / np.where(total > 0, total, 1.0))

    def _learn(
        self, medians: Floats, observed: Floats, outcomes: Floats, rng: np.random.Generator
    ) -> Combination | None:
        """One horizon's `[location, level]` quantiles, and each member's importance."""
        # scikit-learn takes a second to import, which a stored result should not cost.
        from quantile_forest import RandomForestQuantileRegressor

        consensus = known_mean(medians, axis=-1)
        scored = ~np.isnan(consensus + outcomes)
        scored[np.flatnonzero(scored.any(axis=1))[: -self.weeks]] = False
        if scored.sum() < 2 * self.leaf_size:
            return None
        filled = np.where(np.isnan(medians), consensus[..., None], medians)
        features = np.nan_to_num(np.concatenate([filled, observed], axis=-1))
        centre, unit = np.zeros_like(consensus), np.ones_like(consensus)
        if self.residual:
            centre, unit = consensus, (1 + consensus) ** 0.75
            features = np.nan_to_num((features - centre[..., None]) / unit[..., None])
        forest = RandomForestQuantileRegressor(
            self.trees,
            max_features=FEATURE_SHARE,
            min_samples_leaf=self.leaf_size,
            max_samples=MOST_ROWS_PER_TREE if scored.sum() > MOST_ROWS_PER_TREE else None,
            max_samples_leaf=None,
            random_state=int(rng.integers(2**31)),
        ).fit(features[scored], ((outcomes - centre) / unit)[scored])
        # The weighted form gives the same quantiles, but visits every training row for each place.
        errors = forest.predict(features[-1], HUB_LEVELS.tolist(), weighted_quantile=False)
        importances = forest.feature_importances_[: medians.shape[-1]] + 1e-12
        return Combination(centre[-1][:, None] + unit[-1][:, None] * errors, importances)


def _observed_features(panel: Panel) -> Floats:
    """`[origin, location, 3]`: the cumulative count, and the last two weeks as then reported."""
    snapshot = panel.snapshot
    ages = np.array([(snapshot.origin - origin).days // 7 for origin in panel.origins])
    weekly = snapshot.weekly(weeks=max(len(snapshot.weekly()), ages.max() + 2))
    features = [np.nancumsum(weekly, axis=0)[-1 - ages]]
    for lag in (0, 1):
        reported = np.full_like(weekly, np.nan)
        reported[-snapshot.reports.shape[1] :] = snapshot.reports[lag]
        known = carry_forward(np.where(np.isnan(reported), weekly, reported))
        features.append(known[-1 - ages - lag])
    return np.stack(features, axis=-1)
