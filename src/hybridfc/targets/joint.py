"""Joint samples of a forecast, and the sums of places that they give."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require
from hybridfc.core.forecast import Drop, Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.places import Places
from hybridfc.core.snapshot import Snapshot
from hybridfc.ensemble.base import as_forecaster
from hybridfc.features.distributions import HUB_SCORES, at_scores, hub_quantiles
from hybridfc.targets.copula import Copula

SCORE_GRID = np.linspace(-4.0, 4.0, 161)
GRAND_TOTAL = "total"


@dataclass(frozen=True)
class Joint(Forecaster):
    """Gives any forecaster trajectories, by a copula fitted to its errors at `window` origins."""

    base: Forecaster | str
    window: int = 12
    samples: int = 1000

    def __post_init__(self) -> None:
        self.inputs()
        require(self.window >= 0, "the copula's window cannot be negative")
        require(self.samples >= 1, "the number of samples must be at least 1")

    def inputs(self) -> Mapping[str, Forecaster]:
        return {"base": as_forecaster(self.base, "model.base")}

    def past_origins(self) -> int:
        return self.window

    def gives_quantiles(self) -> bool:
        return self.inputs()["base"].gives_quantiles()

    def copula(self, snapshot: Snapshot) -> Copula:
        """The dependence of the base's past errors."""
        return Copula.fit(snapshot.inputs["base"].forecasts[-self.window - 1 : -1], snapshot)

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:
        latest, copula = snapshot.inputs["base"].latest, self.copula(snapshot)
        paths = trajectories(latest, snapshot.places, copula, self.samples, rng)
        return replace(latest, trajectories=paths)

    def sums(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:
        """The base's forecast, added up to each parent region and to all places."""
        latest, copula = snapshot.inputs["base"].latest, self.copula(snapshot)
        return sum_to_parents(latest, snapshot.places, copula, self.samples, rng)


def trajectories(
    forecast: Forecast, places: Places, copula: Copula, samples: int, rng: np.random.Generator
) -> Floats:
    """`[sample, location, horizon]`, NaN where there is no forecast.

    Each cell's samples are evenly spaced quantiles of its forecast, which the copula only puts in
    order. A total among the places is ordered as the sum of its parts is.
    """
    quantiles = hub_quantiles(forecast)
    even_scores = ndtri((np.arange(samples) + 0.5) / samples)
    paths = np.empty((*quantiles.shape[:2], samples))
    for block, scores in copula.draw(places, quantiles.shape[1], samples, rng):
        values = at_scores(quantiles[block], HUB_SCORES, even_scores)
        np.put_along_axis(paths[block], scores.argsort(axis=-1), values, axis=-1)
    parts = parts_of_parents(places)
    for total in np.flatnonzero(places.is_total):
        summed = paths[parts[places.codes[total]]]
        if np.isfinite(summed).any():
            order = np.nansum(summed, axis=0).argsort(axis=-1)
            np.put_along_axis(paths[total], order, np.sort(paths[total]), axis=-1)
    return np.moveaxis(paths, -1, 0)


def sum_to_parents(
    forecast: Forecast, places: Places, copula: Copula, samples: int, rng: np.random.Generator
) -> Forecast:
    """A forecast, with trajectories, whose locations are those of `parts_of_parents`.

    A sum that lacks one of its parts is missing, and listed in `drops`.
    """
    parts = parts_of_parents(places)
    sums = np.zeros((len(parts), forecast.quantiles.shape[1], samples))
    for block, values in _sample_blocks(forecast, places, copula, samples, rng):
        for total, members in zip(sums, parts.values(), strict=True):
            inside = members[(members >= block.start) & (members < block.stop)]
            total += values[inside - block.start].sum(axis=0)
    quantiles = np.sort(np.moveaxis(np.quantile(sums, HUB_LEVELS, axis=-1), 0, -1))
    absent = np.isnan(forecast.quantiles[..., 0].sum(axis=1))
    drops = tuple(
        Drop(code, f"{absent[members].sum()} of its {len(members)} parts have no forecast")
        for code, members in parts.items()
        if absent[members].any()
    )
    paths = np.moveaxis(sums, -1, 0)
    return Forecast(forecast.origin, tuple(parts), HUB_LEVELS, quantiles, paths, drops=drops)


def parts_of_parents(places: Places) -> dict[str, np.ndarray]:
    """For each parent's code, the positions of the places under it that are no totals themselves.

    Unless one parent has them all, a last entry does: the nation if it is a place, or "total".
    """
    parent_of = dict(zip(places.codes, places.parents, strict=True))
    leaves = np.flatnonzero(~places.is_total)
    under: dict[str, list[int]] = {}
    for leaf in leaves.tolist():
        parent = places.parents[leaf]
        while parent and under.setdefault(parent, [])[-1:] != [leaf]:
            under[parent].append(leaf)
            parent = parent_of.get(parent, "")
    parts = {code: np.array(under[code]) for code in sorted(under)}
    for total in np.flatnonzero(places.is_total):
        # A nation among its counties is the parent of none of them.
        parts.setdefault(places.codes[total], leaves)
    if all(len(members) < len(leaves) for members in parts.values()):
        parts[GRAND_TOTAL] = leaves
    return parts


def _sample_blocks(
    forecast: Forecast, places: Places, copula: Copula, samples: int, rng: np.random.Generator
) -> Iterator[tuple[slice, Floats]]:
    """Blocks of places with their `[location, horizon, sample]` values, never all at once."""
    quantiles = hub_quantiles(forecast)
    for block, scores in copula.draw(places, quantiles.shape[1], samples, rng):
        table = at_scores(quantiles[block], HUB_SCORES, SCORE_GRID)
        nearest = np.rint((scores - SCORE_GRID[0]) / (SCORE_GRID[1] - SCORE_GRID[0])).astype(int)
        yield block, np.take_along_axis(table, nearest.clip(0, len(SCORE_GRID) - 1), axis=-1)
