"""The linear pool: a mixture of the members' distributions."""

from dataclasses import dataclass

import numba
import numpy as np
from scipy.special import ndtr

from hybridfc.core.arrays import Floats
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.ensemble.base import Combination
from hybridfc.ensemble.panel import Panel
from hybridfc.ensemble.weights import WeightedEnsemble
from hybridfc.features.distributions import HUB_SCORES, at_scores

# Normal scores at which a distribution is rebuilt: in its tails, and thrice between levels.
_TAIL = np.array([2.45, 2.6, 2.8, 3.1, 3.5, 4.5])
_BETWEEN = np.interp(np.arange(67) / 3, np.arange(23), HUB_SCORES)
KNOT_SCORES = np.concatenate([-_TAIL[::-1], _BETWEEN, _TAIL])
KNOT_LEVELS = np.concatenate([[0.0], ndtr(KNOT_SCORES[1:-1]), [1.0]])
TIE = 1e-10


@dataclass(frozen=True)
class LinearPool(WeightedEnsemble):
    """Mixes distributions, so that it widens where the members disagree.

    As in the hubverse's hubEnsembles, each is rebuilt with normal tails and point masses at ties.
    Unlike there, it is interpolated in normal scores, and the mixture is inverted, not sampled.
    """

    def combine(self, panel: Panel, rng: np.random.Generator) -> Combination:  # noqa: ARG002
        weights = self.member_weights(panel)
        quantiles = np.full((*weights.shape[:2], len(HUB_LEVELS)), np.nan)
        for places in panel.blocks():
            members = panel.quantiles(places=places).swapaxes(2, 3)
            knots = np.ascontiguousarray(at_scores(members, HUB_SCORES, KNOT_SCORES))
            _pool(knots, KNOT_LEVELS, weights[places], HUB_LEVELS, quantiles[places])
        return Combination(quantiles, weights)


@numba.njit(cache=True)
def _pool(knots: Floats, knot_levels: Floats, weights: Floats, levels: Floats, out: Floats) -> None:
    """Invert mixtures of piecewise linear distribution functions, which are piecewise linear."""
    for place, horizon in np.ndindex(weights.shape[:2]):
        present = np.flatnonzero(weights[place, horizon])
        if len(present) == 0:
            continue
        grid = np.unique(knots[place, horizon][present])
        # Two points per knot, just before it and at it, so that a point mass is a step.
        reached = np.zeros(2 * len(grid))
        for member in present:
            weight = weights[place, horizon, member]
            _add_member(knots[place, horizon, member], knot_levels, weight, grid, reached)
        values = np.repeat(grid, 2)
        # Between members that do not overlap, any value is the quantile: take the middle.
        lowest = np.interp(levels - TIE, reached, values)
        out[place, horizon] = (lowest + np.interp(levels + TIE, reached, values)) / 2


@numba.njit(cache=True)
def _add_member(
    knots: Floats, knot_levels: Floats, weight: float, grid: Floats, reached: Floats
) -> None:
    passed = 0
    for point, value in enumerate(grid):
        if passed in (0, len(knots)):
            level = min(passed, 1.0)
        else:
            share = (value - knots[passed - 1]) / (knots[passed] - knots[passed - 1])
            level = (1 - share) * knot_levels[passed - 1] + share * knot_levels[passed]
        reached[2 * point] += weight * level
        while passed < len(knots) and knots[passed] == value:
            level = knot_levels[passed]
            passed += 1
        reached[2 * point + 1] += weight * level
