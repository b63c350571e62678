"""The metapopulation's binomial draws beside NumPy's, in compartments of three sizes."""

from functools import partial

import numpy as np

from experiments.benchmarks.timing import Figure, best_time, show
from hybridfc.mechanistic.metapopulation.binomial import binomial

DRAWS, CHANCE = 1_000_000, 0.4


def measure() -> list[Figure]:
    """Nanoseconds for each draw."""
    rng, figures = np.random.default_rng(0), []
    for people in (3, 30, 3000):
        trials = np.rint(rng.lognormal(np.log(people), 1.5, DRAWS))
        ours = best_time(partial(binomial, trials, CHANCE, rng)) * 1e9 / DRAWS
        theirs = best_time(partial(rng.binomial, trials.astype(np.int64), CHANCE)) * 1e9 / DRAWS
        what = f"A binomial draw from about {people:,} people"
        figures.append(Figure(what, f"{ours:.0f} ns", f"NumPy: {theirs:.0f} ns"))
    return figures


if __name__ == "__main__":
    show(measure())
