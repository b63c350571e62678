"""Regressions of a day's count on blocks of earlier days, with coefficients from 0 to 1."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hybridfc.core.arrays import Floats

# Five weeks, within which nearly all deaths follow their case.
LONGEST_LAG = 35
FREE = np.nan


@dataclass(frozen=True)
class LagBlocks:
    """`count` blocks of `days` days each, behind the newest `skipped` days."""

    count: int
    days: int
    skipped: int = 0

    def basis(self) -> Floats:
        """`[block, lag]`: which days each block sums, in the order of `lags`."""
        block = (np.arange(LONGEST_LAG)[::-1] - self.skipped) // self.days
        return (block == np.arange(self.count)[:, None]).astype(np.float64)


def lags(counts: Floats) -> Floats:
    """`[day, place, lag]`: the days before each day, oldest first, for days that have them all."""
    return sliding_window_view(counts[:-1], LONGEST_LAG, axis=0)


def fit_lag_weights(
    history: Floats, counts: Floats, layouts: Sequence[LagBlocks], day_weights: Floats
) -> Floats:
    """`[candidate, place, lag]`, for each layout under each row of `day_weights[row, day]`.

    `history[day, place, lag]` explains `counts[day, place]`.
    """
    fitted = []
    for basis in (layout.basis() for layout in layouts):
        sums = history @ basis.T
        gram = np.tensordot(day_weights, sums[..., None] * sums[..., None, :], 1)
        moment = np.tensordot(day_weights, sums * counts[..., None], 1)
        fitted.append(bounded_least_squares(gram, moment) @ basis)
    return np.concatenate(fitted)


def bounded_least_squares(gram: Floats, moment: Floats) -> Floats:
    """Minimise x'Gx - 2m'x over the unit cube, for a stack of small problems, exactly.

    SciPy's `lsq_linear` solves one problem per call; here there are thousands with 1 to 3 unknowns.
    """
    solution = _best_face(gram, moment, (0.0, FREE), np.inf)
    too_large = (solution > 1).any(axis=-1)
    if too_large.any():
        solution[too_large] = _best_face(gram[too_large], moment[too_large], (0.0, FREE, 1.0), 1.0)
    return solution


def _best_face(gram: Floats, moment: Floats, states: tuple[float, ...], highest: float) -> Floats:
    """Try each unknown at each bound or free, and keep the best solution that is feasible."""
    best, lowest = np.zeros_like(moment), np.zeros(moment.shape[:-1])
    ridge = (1e-10 * np.trace(gram, axis1=-2, axis2=-1) + 1e-30)[..., None, None]
    for face in map(np.array, itertools.product(states, repeat=moment.shape[-1])):
        free, fixed = np.isnan(face), np.nan_to_num(face)
        trial = np.broadcast_to(fixed, moment.shape).copy()
        system = gram[..., free, :][..., free] + ridge * np.eye(free.sum())
        trial[..., free] = np.linalg.solve(system, (moment - gram @ fixed)[..., free, None])[..., 0]
        cost = (trial * ((gram @ trial[..., None])[..., 0] - 2 * moment)).sum(axis=-1)
        better = (cost < lowest) & ((trial >= 0) & (trial <= highest)).all(axis=-1)
        best[better], lowest[better] = trial[better], cost[better]
    return best
