"""From one origin's rows to a dense forecast, with real teams' irregularities made explicit."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from hybridfc.core.arrays import Bools, Floats, Ints
from hybridfc.core.errors import InputError, require
from hybridfc.core.forecast import Drop, Forecast
from hybridfc.core.levels import HUB_LEVELS, MEDIAN_ONLY
from hybridfc.formats.tables import limits
from hybridfc.formats.tables.table import Cells


@dataclass(frozen=True, eq=False)
class OriginRows:
    """Each row's position among the places, horizon, output type, level or sample, and value."""

    place: Ints
    step: Ints
    kind: Cells
    identifier: Cells
    value: Floats

    def of_kind(self, kind: str) -> Bools:
        """The rows of one output type."""
        return self.kind.where(lambda text: text == kind)


@dataclass(frozen=True, eq=False)
class _Grid:
    entries: OriginRows
    origin: date
    locations: tuple[str, ...]
    horizons: int

    def fill(self, rows: Bools, slot: Ints) -> Floats:
        """`[location, horizon, slot]`. Rows may repeat, but not disagree."""
        shape = (len(self.locations), self.horizons, int(slot.max()) + 1)
        require(
            np.prod(shape) <= limits.MAX_CELLS,
            f"the forecast for origin {self.origin} has too many levels or samples",
        )
        place, step = self.entries.place[rows], self.entries.step[rows]
        value = self.entries.value[rows]
        grid = np.full(shape, np.nan)
        grid[place, step, slot] = value
        for row in np.flatnonzero(grid[place, step, slot] != value)[:1]:
            raise InputError(
                f"the forecast for origin {self.origin} gives {self.locations[place[row]]!r} two "
                f"values at horizon {step[row]}; keep one model, scenario and age group"
            )
        return grid


def to_forecast(
    entries: OriginRows, origin: date, locations: tuple[str, ...], horizons: int
) -> Forecast:
    """The most informative output that a team gave.

    Crossing quantiles are sorted, and `diagnostics["crossed"]` marks where. A place with too few
    levels, or with a point where others have quantiles, is left out and listed in `drops`.
    """
    grid = _Grid(entries, origin, locations, horizons)
    samples = _samples(grid)
    if entries.of_kind("quantile").any():
        levels, values = _quantiles(grid)
    elif samples is not None:
        levels, values = HUB_LEVELS, _sample_quantiles(samples)
    else:
        levels, values = MEDIAN_ONLY, _points(grid)
    crossed = np.asarray((np.diff(values) < 0).any(axis=-1))
    absent = np.isnan(values[..., 0])
    lost = np.unique(entries.place[absent[entries.place, entries.step]])
    joint = samples is not None and bool((np.isnan(samples) == absent[..., None]).all())
    return Forecast(
        origin=origin,
        locations=locations,
        levels=levels,
        quantiles=np.sort(values, axis=-1),
        trajectories=np.moveaxis(samples, -1, 0) if joint and samples is not None else None,
        diagnostics={"crossed": crossed} if crossed.any() else {},
        drops=tuple(Drop(locations[place], "too few quantiles") for place in lost),
    )


def _points(grid: _Grid) -> Floats:
    points = np.full((len(grid.locations), grid.horizons, 1), np.nan)
    for kind in ("median", "mean"):
        if (rows := grid.entries.of_kind(kind)).any():
            stated = grid.fill(rows, np.zeros(rows.sum(), dtype=np.int64))
            points = np.where(np.isnan(points), stated, points)
    return points


def _quantiles(grid: _Grid) -> tuple[Floats, Floats]:
    """The levels that at least half of the forecasts have; gaps between levels are interpolated."""
    rows, identifier = grid.entries.of_kind("quantile"), grid.entries.identifier
    used = np.flatnonzero(np.bincount(identifier.codes[rows]))
    levels, slots = np.unique([float(identifier.values[at]) for at in used], return_inverse=True)
    values = grid.fill(rows, slots[np.searchsorted(used, identifier.codes[rows])])
    known = ~np.isnan(values)
    counts = known.sum(axis=(0, 1))
    for place, step in np.argwhere(known.any(axis=-1) & ~known.all(axis=-1)):
        has = known[place, step]
        values[place, step] = np.interp(
            levels, levels[has], np.sort(values[place, step, has]), left=np.nan, right=np.nan
        )
    usual = 2 * counts >= counts.max()
    values = values[..., usual]
    values[np.isnan(values).any(axis=-1)] = np.nan
    return levels[usual], values


def _samples(grid: _Grid) -> Floats | None:
    """`[location, horizon, sample]`. Samples are numbered within each place, as most hubs ask."""
    entries = grid.entries
    rows = entries.of_kind("sample")
    if not rows.any():
        return None
    ids = len(entries.identifier.values)
    pairs, pair = np.unique(
        entries.place[rows] * ids + entries.identifier.codes[rows], return_inverse=True
    )
    return grid.fill(rows, pair - np.searchsorted(pairs, entries.place[rows] * ids))


def _sample_quantiles(samples: Floats) -> Floats:
    quantiles = np.full((*samples.shape[:2], len(HUB_LEVELS)), np.nan)
    some = ~np.isnan(samples).all(axis=-1)
    quantiles[some] = np.nanquantile(samples[some], HUB_LEVELS, axis=-1).T
    return quantiles
