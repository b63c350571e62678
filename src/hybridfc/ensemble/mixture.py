"""Many small mixtures of normal laws: fitted by EM, and inverted exactly."""

import math
from dataclasses import dataclass

import numba
import numpy as np
from scipy.special import ndtri

from hybridfc.core.arrays import Floats

# Numerical tolerances.
SETTLED = 1e-5
PRECISION = 1e-10


@dataclass(frozen=True, eq=False)
class Mixtures:
    """`[mixture, member]` weights and standard deviations. A weight of 0 leaves a member out."""

    weights: Floats
    deviations: Floats

    def fit(
        self, errors: Floats, floors: Floats, iterations: int, shrinkage: float = 0.0
    ) -> "Mixtures":
        """Improve on these by EM, given each member's `[mixture, week, member]` errors.

        NaN marks a forecast that was not made; such a week's weights are shared among the others.
        No deviation falls below its mixture's floor. `shrinkage` adds that many imagined weeks in
        which these weights and deviations were right.
        """
        weights = np.array(self.weights, order="C")
        deviations = np.maximum(self.deviations, floors[:, None], order="C")
        squares = np.ascontiguousarray(errors**2)
        _fit_all(squares, weights, deviations, np.array(floors), iterations, float(shrinkage))
        return Mixtures(weights, deviations)

    def quantiles(self, means: Floats, levels: Floats) -> Floats:
        """`[mixture, level]` for `[mixture, member]` means; NaN for a mixture without members."""
        arrays = (means, self.weights, self.deviations, levels, ndtri(levels))
        return _invert_all(*(np.array(values, order="C") for values in arrays))


@numba.njit(cache=True)
def _fit_all(
    squares: Floats,
    weights: Floats,
    deviations: Floats,
    floors: Floats,
    iterations: int,
    shrinkage: float,
) -> None:
    for row in range(len(squares)):
        present = np.flatnonzero(weights[row])
        own = squares[row][:, present]
        own = own[(~np.isnan(own)).sum(axis=1) > 0]
        weight, variance = weights[row][present], deviations[row][present] ** 2
        _fit_one(own, weight, variance, floors[row] ** 2, iterations, shrinkage)
        weights[row][present], deviations[row][present] = weight, np.sqrt(variance)


@numba.njit(cache=True, error_model="numpy")
def _fit_one(
    squares: Floats,
    weight: Floats,
    variance: Floats,
    floor: float,
    iterations: int,
    shrinkage: float,
) -> None:
    imagined, imagined_squares = shrinkage * weight, shrinkage * weight * variance
    sums, scratch = np.empty((3, len(weight))), np.empty((3, len(weight)))
    credit, credited_squares, chances = sums[0], sums[1], sums[2]
    for _ in range(iterations):
        _expect(squares, weight, variance, sums, scratch)
        moved = 0.0
        for member in range(len(weight)):
            total = credit[member] + imagined[member]
            if chances[member] > 0:
                # With no forecast missing, `chances` is the number of weeks, as in the papers.
                updated = max(total / (chances[member] + shrinkage), 1e-100)
                moved, weight[member] = max(moved, abs(updated - weight[member])), updated
            if total > 1e-100:
                updated = max((credited_squares[member] + imagined_squares[member]) / total, floor)
                moved = max(moved, weight[member] * abs(updated / variance[member] - 1))
                variance[member] = updated
        weight /= weight.sum()
        if moved < SETTLED:
            break


@numba.njit(cache=True, error_model="numpy")
def _expect(
    squares: Floats, weight: Floats, variance: Floats, sums: Floats, scratch: Floats
) -> None:
    """The E-step: sum each member's responsibility, that times its squares, and its chances."""
    sums[:] = 0.0
    for member in range(len(weight)):
        scratch[0, member] = math.log(weight[member] / math.sqrt(variance[member]))
        scratch[1, member] = 0.5 / variance[member]
    for week in range(len(squares)):
        highest, offered, total = -np.inf, 0.0, 0.0
        for member in range(len(weight)):
            scratch[2, member] = scratch[0, member] - squares[week, member] * scratch[1, member]
            if not math.isnan(squares[week, member]):
                highest, offered = max(highest, scratch[2, member]), offered + weight[member]
        for member in range(len(weight)):
            if not math.isnan(squares[week, member]):
                scratch[2, member] = math.exp(scratch[2, member] - highest)
                total += scratch[2, member]
        for member in range(len(weight)):
            if not math.isnan(squares[week, member]):
                share = scratch[2, member] * (1 / total)
                sums[0, member] += share
                sums[1, member] += share * squares[week, member]
                sums[2, member] += 1 / offered


@numba.njit(cache=True)
def _invert_all(
    means: Floats, weights: Floats, deviations: Floats, levels: Floats, scores: Floats
) -> Floats:
    quantiles = np.full((len(means), len(levels)), np.nan)
    for row in range(len(means)):
        present = np.flatnonzero(weights[row] > PRECISION**2)
        mean, weight = means[row][present], weights[row][present]
        deviation = deviations[row][present]
        for column in range(len(levels) if len(present) else 0):
            quantiles[row, column] = _invert(
                mean, weight, deviation, levels[column], scores[column]
            )
    return quantiles


@numba.njit(cache=True, error_model="numpy")
def _invert(mean: Floats, weight: Floats, deviation: Floats, level: float, score: float) -> float:
    """Newton's method, kept between the members' own quantiles, where the answer must lie."""
    low, high, guess = np.inf, -np.inf, 0.0
    for member in range(len(mean)):
        own = mean[member] + score * deviation[member]
        low, high, guess = min(low, own), max(high, own), guess + weight[member] * own
    for _ in range(200):
        excess, density = -level, 0.0
        for member in range(len(mean)):
            distance = (guess - mean[member]) / deviation[member]
            excess += weight[member] * 0.5 * math.erfc(-distance / math.sqrt(2))
            density += weight[member] * math.exp(-0.5 * distance**2) / deviation[member]
        if abs(excess) < PRECISION or high <= low:
            break
        low, high = (low, guess) if excess > 0 else (guess, high)
        guess -= excess * math.sqrt(2 * math.pi) / density
        if not low < guess < high:
            guess = (low + high) / 2
    return guess
