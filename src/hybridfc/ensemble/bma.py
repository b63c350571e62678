"""Bayesian model averaging, per place and horizon."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hybridfc.core.arrays import Bools, Floats, carry_forward, known_mean
from hybridfc.core.errors import require, require_choice
from hybridfc.core.levels import HUB_LEVELS, MEDIAN, MEDIAN_ONLY
from hybridfc.ensemble.base import Combination, Ensemble
from hybridfc.ensemble.mixture import Mixtures
from hybridfc.ensemble.panel import Panel
from hybridfc.features.distributions import HUB_SCORES

POWERS = {"raw": 1.0, "sqrt": 0.5, "fourth_root": 0.25, "log": 0.0}
# Deviations are read from the central 70% interval.
DEVIATION_LEVELS = (MEDIAN - 7, MEDIAN + 7)
# No deviation falls below this share of the last week's counting noise.
LEAST_NOISE = 0.5
# Bounds the time of the pooled fit.
POOLED_ROWS = 4000


@dataclass(frozen=True, eq=False)
class Training:
    """One horizon's transformed values, with NaN for what is dropped or not trained on.

    `errors` is `[location, week, member]`; `means` and `deviations`, `[location, member]`, are what
    the members say now; `floors` is the least deviation in each place.
    """

    errors: Floats
    means: Floats
    deviations: Floats
    floors: Floats

    def only(self, columns: Sequence[int]) -> "Training":
        """The same for some of the members, by position."""
        return replace(
            self,
            errors=self.errors[..., list(columns)],
            means=self.means[:, list(columns)],
            deviations=self.deviations[:, list(columns)],
        )


@dataclass(frozen=True)
class BMA(Ensemble):
    """A mixture of normal laws around the members' medians, fitted by EM to recent weeks.

    After Adiga et al. (2021), "All models are useful: Bayesian ensembling for robust high
    resolution COVID-19 forecasting", whose settings are `window=4 transform=raw shrinkage=0`.
    Unlike there, the quantiles are the mixture's own, and deviations have a floor.

    Attributes:
        window: How many past origins it trains on, as far as their outcomes are known.
        transform: The scale on which errors are normal: "raw", "sqrt", "fourth_root" or "log".
        shrinkage: How many weeks the members' own deviations, and the weights that are fitted to
            all places together, are worth.
        iterations: The most steps of EM.
    """

    window: int = 12
    transform: str = "fourth_root"
    shrinkage: float = 20.0
    iterations: int = 50

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.window >= 1, "model.window must be at least 1")
        require_choice("model.transform", self.transform, tuple(POWERS))
        require(0 <= self.shrinkage < np.inf, "model.shrinkage must be finite and not negative")
        require(self.iterations >= 1, "model.iterations must be at least 1")

    def past_origins(self) -> int:
        return self.window

    def combine(self, panel: Panel, rng: np.random.Generator) -> Combination:  # noqa: ARG002
        return self.mix(self.training(panel, self.training_weeks(panel)), HUB_LEVELS)

    def subset_medians(self, panel: Panel, seed: int) -> Callable[[Sequence[int]], Floats]:  # noqa: ARG002
        training = self.training(panel, self.training_weeks(panel))

        def median(columns: Sequence[int]) -> Floats:
            subset = [horizon.only(columns) for horizon in training]
            return self.mix(subset, MEDIAN_ONLY).quantiles[..., 0]

        return median

    def training_weeks(self, panel: Panel) -> Bools:
        """`[origin, location, horizon]`: the past forecasts to train on."""
        return self.recent(panel)

    def recent(self, panel: Panel) -> Bools:
        """`[origin, location, horizon]`: the scored forecasts within the window."""
        ages = np.arange(len(panel.origins))[::-1]
        return ~np.isnan(panel.outcomes) & (ages <= self.window)[:, None, None]

    def training(self, panel: Panel, chosen: Bools) -> list[Training]:
        """What each horizon's mixtures are fitted to."""
        ends = [panel.quantiles(places=places)[:, :, DEVIATION_LEVELS] for places in panel.blocks()]
        low, high = np.moveaxis(self._scaled(np.concatenate(ends)), 2, 0)
        deviations = (high - low) / np.ptp(HUB_SCORES[list(DEVIATION_LEVELS)])
        counts = 1 + np.fmax(carry_forward(panel.snapshot.weekly())[-1], 0.0)
        floors = LEAST_NOISE * (self._scaled(counts + np.sqrt(counts)) - self._scaled(counts))
        horizons = []
        for horizon in range(chosen.shape[2]):
            medians = self._scaled(panel.medians[:, :, horizon])
            outcomes = np.where(chosen[..., horizon], panel.outcomes[..., horizon], np.nan)
            means = medians[-1].copy()
            errors = np.subtract(self._scaled(outcomes)[..., None], medians, out=medians)
            horizons.append(Training(errors.swapaxes(0, 1), means, deviations[:, horizon], floors))
        return horizons

    def mix(self, horizons: Sequence[Training], levels: Floats) -> Combination:
        """Fit every mixture, and take its quantiles in counts."""
        quantiles, weights = [], []
        for training in horizons:
            fitted = self._start(training).fit(
                training.errors, training.floors, self.iterations, self.shrinkage
            )
            quantiles.append(self._unscaled(fitted.quantiles(training.means, levels)))
            weights.append(fitted.weights)
        return Combination(np.stack(quantiles, axis=1), np.stack(weights, axis=1), levels)

    def _start(self, training: Training) -> Mixtures:
        """The members' own deviations, and equal weights or those to shrink toward."""
        weights = 1.0 - np.isnan(training.means)
        if self.shrinkage > 0:
            weights = weights * self._pooled_weights(training)
        total = weights.sum(axis=1, keepdims=True)
        return Mixtures(weights / np.where(total > 0, total, 1.0), training.deviations)

    def _pooled_weights(self, training: Training) -> Floats:
        """The weights of one mixture for all places, each place's errors in units of their size."""
        sizes = np.fmax(np.sqrt(known_mean(training.errors**2, axis=(1, 2))), training.floors)
        places, weeks = np.nonzero(~np.isnan(training.errors).all(axis=-1))
        rows = np.linspace(0, len(places) - 1, min(len(places), POOLED_ROWS)).astype(int)
        errors = training.errors[places[rows], weeks[rows]] / sizes[places[rows], None]
        ones = np.ones((1, errors.shape[1]))
        start = Mixtures(ones / ones.size, ones)
        return start.fit(errors[None], np.array([0.1]), self.iterations, self.shrinkage).weights

    def _scaled(self, counts: Floats) -> Floats:
        if not (power := POWERS[self.transform]):
            return np.log1p(counts)
        scaled = counts + 1.0
        scaled **= power
        scaled -= 1
        return scaled

    def _unscaled(self, values: Floats) -> Floats:
        power, values = POWERS[self.transform], np.maximum(values, 0.0)
        return (1 + values) ** (1 / power) - 1 if power else np.expm1(values)
