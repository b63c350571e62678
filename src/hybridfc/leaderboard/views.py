"""The parts of a task on which entries are ranked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from hybridfc.core.arrays import Bools, Floats
from hybridfc.core.blocks import EVERYWHERE
from hybridfc.core.dataset import Dataset
from hybridfc.evaluation.summary import ALL


@dataclass(frozen=True, eq=False)
class View:
    """The forecasts of a period whose horizon, phase, place or week (`by`) is `value`."""

    period: str
    by: str
    value: str
    cells: tuple[slice, slice, slice] = field(repr=False)
    mask: Bools | None = field(default=None, repr=False)

    def select(self, scores: Floats) -> Floats:
        """This view's part of scores `[..., origin, location, horizon]`."""
        part = scores[..., *self.cells]
        return part if self.mask is None else np.where(self.mask[self.cells], part, np.nan)


def views_of(
    dataset: Dataset, origins: tuple[date, ...], phases: Mapping[str, Bools]
) -> Iterator[View]:
    """Each period whole, by horizon and by phase; then every place and every week."""
    horizons = dataset.archive.facts.horizons
    for period, (first, last) in {ALL: (date.min, date.max), **dataset.periods}.items():
        inside = [row for row, origin in enumerate(origins) if first <= origin <= last]
        if not inside:
            continue
        rows = slice(inside[0], inside[-1] + 1)
        yield View(period, ALL, ALL, (rows, EVERYWHERE, EVERYWHERE))
        for horizon in range(horizons):
            yield View(period, "horizon", str(horizon), (rows, EVERYWHERE, _only(horizon)))
        for phase, mask in phases.items():
            yield View(period, "phase", phase, (rows, EVERYWHERE, EVERYWHERE), mask)
    for row, origin in enumerate(origins):
        yield View(ALL, "week", str(origin), (_only(row), EVERYWHERE, EVERYWHERE))
    for place, code in enumerate(dataset.archive.places.codes):
        yield View(ALL, "place", code, (EVERYWHERE, _only(place), EVERYWHERE))


def _only(position: int) -> slice:
    return slice(position, position + 1)
