"""Binomial draws for the simulator, whose time would otherwise go to NumPy's almost wholly.

`experiments/benchmarks/binomial.py` times the two.
"""

import math

import numba
import numpy as np

from hybridfc.core.arrays import Floats

# The textbook condition for the normal approximation.
EXACT_BELOW_MEAN = 5.0


def binomial(trials: Floats, chance: Floats | float, rng: np.random.Generator) -> Floats:
    """Whole numbers: exact where few are expected, and from the normal law elsewhere."""
    chances = np.asarray(chance, dtype=np.float64).reshape(-1)
    return _draw(trials.reshape(-1), chances, rng).reshape(trials.shape)


@numba.njit(cache=True, error_model="numpy")
def _draw(trials: Floats, chances: Floats, rng: np.random.Generator) -> Floats:
    draws = np.empty_like(trials)
    for cell, count in enumerate(trials):
        chance = chances[cell if len(chances) > 1 else 0]
        rarer = min(chance, 1 - chance)
        mean = count * rarer
        if mean >= EXACT_BELOW_MEAN:
            drawn = np.rint(mean + math.sqrt(mean * (1 - rarer)) * rng.standard_normal())
        else:
            drawn = _invert(count, rarer, rng.random())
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
