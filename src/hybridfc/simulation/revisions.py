"""The newest weeks as they stand at an origin: incomplete, noisy or not yet published.

All rates are assumed.
"""

import numpy as np

from hybridfc.simulation.draws import Draws, Singles


def first_and_current(draws: Draws, final: Singles, chance: float) -> tuple[Singles, Singles]:
    """The first report of each of the newest weeks `[week, panel, place]`, and today's version.

    A panel is revised with this `chance`. Its first reports then fall short by a share that is
    typical of the place, give or take, and now and then by most of their value. Each later
    version closes part of the gap.
    """
    revised = draws.chance(chance)
    habit = draws.log_uniform(0.005, 0.14) * np.exp(0.8 * draws.normal(draws.by_place) - 0.3)
    shortfall = habit * (1 + 0.4 * draws.normal(draws.by_week))
    shortfall += (0.01 + habit) * draws.uniform(0.3, 1.2) * draws.heavy_tailed(draws.by_cell)
    failed = draws.chance(draws.log_uniform(1e-3, 0.025), draws.by_cell)
    shortfall = revised * (shortfall + failed * draws.log_uniform(0.25, 3, draws.by_cell))
    ages = np.arange(draws.weeks, dtype=np.float32)[::-1, None, None]
    remaining = draws.uniform(0.1, 0.55) ** ages
    return final * np.exp(-shortfall), final * np.exp(-shortfall * remaining)


def unpublished(draws: Draws, chance_for_all: float) -> np.ndarray:
    """Which of the newest weeks are late, `[week, panel, place]`: in all places, or in some."""
    everywhere = draws.chance(chance_for_all) * draws.rng.geometric(0.7, draws.by_panel)
    stragglers = draws.chance(draws.uniform(0, 0.3) * draws.chance(0.2), draws.by_place)
    weeks_late = everywhere + stragglers * draws.rng.geometric(0.5, draws.by_place)
    return np.arange(draws.weeks)[::-1, None, None] < weeks_late
