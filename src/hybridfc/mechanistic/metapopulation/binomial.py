"""Binomial draws for the simulator, several times as fast as NumPy's."""

import math
from functools import cache

import numba
import numpy as np
from scipy.special import ndtri

from hybridfc.core.arrays import Floats

TABLE_SIZE = 2**16
EXACT_BELOW_MEAN = 5.0


def binomial(trials: Floats, chance: Floats | float, rng: np.random.Generator) -> Floats:
    """Whole numbers: exact where few are expected, and from the normal law elsewhere.

    The noise is read from a table at a random offset, so no draw depends on the threads.
    """
    chances = np.asarray(chance, dtype=np.float64).reshape(-1)
    draws = _draw(trials.reshape(-1), chances, _noise_table(), int(rng.integers(TABLE_SIZE)))
    return draws.reshape(trials.shape)


@cache
def _noise_table() -> Floats:
    """Evenly spread uniform values in random order, and the normal value of each."""
    uniform = (np.random.default_rng(0).permutation(TABLE_SIZE) + 0.5) / TABLE_SIZE
    return np.stack([uniform, ndtri(uniform)])


@numba.njit(cache=True, parallel=True, error_model="numpy")
def _draw(trials: Floats, chances: Floats, noise: Floats, offset: int) -> Floats:
    draws = np.empty_like(trials)
    stride = 1 if len(chances) > 1 else 0
    for cell in numba.prange(len(trials)):
        count, chance = trials[cell], chances[np.int64(cell) * stride]
        slot = (offset + np.int64(cell)) & (TABLE_SIZE - 1)
        rarer = min(chance, 1 - chance)
        mean = count * rarer
        if mean >= EXACT_BELOW_MEAN:
            drawn = np.rint(mean + math.sqrt(mean * (1 - rarer)) * noise[1, slot])
        else:
            drawn = _invert(count, rarer, noise[0, slot])
        drawn = min(max(drawn, 0.0), count)
        draws[cell] = drawn if chance <= 0.5 else count - drawn
    return draws


@numba.njit(cache=True, error_model="numpy")
def _invert(count: float, chance: float, uniform: float) -> float:
    if uniform <= 1 - count * chance:
        return 0.0
    mass, odds, drawn = math.exp(count * math.log1p(-chance)), chance / (1 - chance), 0.0
    while uniform > mass and drawn < count:
        uniform -= mass
        mass *= odds * (count - drawn) / (drawn + 1)
        drawn += 1
    return drawn
