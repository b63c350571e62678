"""Random numbers for many panels at once. A panel is one epidemic in a group of places."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybridfc.core.arrays import Bools

# In single precision, which NumPy's type stubs lose track of.
Singles = NDArray[np.floating[Any]]
Range = tuple[float, float]
Shape = tuple[int, ...]


class Draws:
    """Draws in single precision, shaped to broadcast against `[week, panel, place]`.

    By default a draw is one value for each panel.
    """

    def __init__(self, rng: np.random.Generator, weeks: int, panels: int, places: int) -> None:
        self.rng = rng
        self.weeks, self.panels, self.places = weeks, panels, places
        self.by_panel: Shape = (panels, 1)
        self.by_place: Shape = (panels, places)
        self.by_week: Shape = (weeks, panels, 1)
        self.by_cell: Shape = (weeks, panels, places)

    def uniform(self, low: float, high: float, shape: Shape | None = None) -> Singles:
        return low + (high - low) * self.rng.random(shape or self.by_panel, dtype=np.float32)

    def log_uniform(self, low: float, high: float, shape: Shape | None = None) -> Singles:
        return low * (high / low) ** self.uniform(0, 1, shape)

    def normal(self, shape: Shape | None = None) -> Singles:
        return self.rng.standard_normal(shape or self.by_panel, dtype=np.float32)

    def chance(self, probability: float | Singles, shape: Shape | None = None) -> Bools:
        return self.uniform(0, 1, shape) < probability

    def heavy_tailed(self, shape: Shape) -> Singles:
        """Normal draws whose scale is itself log-normal."""
        return self.normal(shape) * np.exp(0.4 * self.normal(shape) - 0.16)

    def drift(self, weeks: float | Singles, shape: Shape) -> Singles:
        """An AR(1) process along the first axis, of variance 1, that forgets in `weeks`."""
        memory = np.exp(-1 / np.asarray(weeks, dtype=np.float32))
        course = self.normal(shape)
        course[1:] *= np.sqrt(1 - memory**2)
        for week in range(1, len(course)):
            course[week] += memory * course[week - 1]
        return course


def trailing_mean(values: Singles, weight: float | Singles) -> Singles:
    """An exponential mean along the first axis, in which the newest week has `weight`."""
    mean = values.copy()
    for week in range(1, len(mean)):
        mean[week] = mean[week - 1] + weight * (values[week] - mean[week - 1])
    return mean
