"""A place is not well mixed, which gives real waves shoulders and plateaus. Ranges are assumed."""

from dataclasses import replace

import numpy as np

from hybridfc.simulation.draws import Draws, Singles, trailing_mean
from hybridfc.simulation.transmission import Infections


def with_later_communities(draws: Draws, first: Infections) -> Infections:
    """Add the districts and age groups that each wave reaches some weeks after the first."""
    weeks = np.arange(draws.weeks)[:, None, None]
    lag = draws.uniform(2, 7) * np.exp(0.25 * draws.normal(draws.by_place))
    earlier = np.maximum(weeks - lag.round().astype(int), 0)
    odds = 0.7 * draws.drift(25.0, draws.by_week) + 0.5 * draws.drift(25.0, draws.by_cell)
    size = draws.chance(0.6) * draws.uniform(0.1, 0.6) * np.exp(trailing_mean(odds, 0.3))

    def joined(course: Singles) -> Singles:
        return course + size * trailing_mean(np.take_along_axis(course, earlier, axis=0), 0.6)

    return replace(first, all=joined(first.all), severe=joined(first.severe))
