"""The median or mean of the members' quantiles, level by level."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require_choice
from hybridfc.core.levels import HUB_LEVELS, MEDIAN_ONLY
from hybridfc.ensemble.base import Combination
from hybridfc.ensemble.panel import Panel
from hybridfc.ensemble.weights import WeightedEnsemble

# Sums of weights that differ by less differ by rounding.
TIE = 1e-9


@dataclass(frozen=True)
class Average(WeightedEnsemble):
    """The per-level median, which is the hubs' own ensemble, or mean (`statistic`).

    Members that are all points give a point.
    """

    statistic: str = "median"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("model.statistic", self.statistic, ("median", "mean"))

    def gives_quantiles(self) -> bool:
        return any(member.gives_quantiles() for member in self.inputs().values())

    def combine(self, panel: Panel, rng: np.random.Generator) -> Combination:  # noqa: ARG002
        weights = self.member_weights(panel)
        if all(forecast.is_point for forecast in panel.forecasts()):
            points = self._average(panel.medians[-1][:, :, None], weights)
            return Combination(points, weights, MEDIAN_ONLY)
        quantiles = np.empty((*weights.shape[:2], len(HUB_LEVELS)))
        for places in panel.blocks():
            quantiles[places] = self._average(panel.quantiles(places=places), weights[places])
        return Combination(quantiles, weights)

    def _average(self, values: Floats, weights: Floats) -> Floats:
        if self.statistic == "mean":
            quantiles = np.einsum("phlm,phm->phl", np.nan_to_num(values), weights)
        else:
            quantiles = weighted_median(values, weights[:, :, None])
        return np.where(np.isnan(values).all(-1), np.nan, quantiles)


def weighted_median(values: Floats, weights: Floats) -> Floats:
    """The value that has half of the weight on either side, along the last axis.

    Weights sum to one, and are zero for NaN. Nothing is interpolated, except that an exact tie
    takes the midpoint, so that equal weights give the plain median.
    """
    order = np.argsort(values, axis=-1)
    reached = np.take_along_axis(np.broadcast_to(weights, values.shape), order, -1).cumsum(-1)
    ranks = np.stack([(reached >= 0.5 + tie).argmax(-1) for tie in (-TIE, TIE)], axis=-1)
    return np.take_along_axis(values, np.take_along_axis(order, ranks, -1), -1).mean(axis=-1)
