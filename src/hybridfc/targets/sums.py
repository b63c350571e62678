"""Regions and the nation as sums of their parts, whose errors move together."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from hybridfc.core.arrays import Floats, Ints
from hybridfc.core.forecast import Drop, Forecast
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.places import Places
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.distributions import HUB_SCORES, at_scores, hub_quantiles
from hybridfc.formats.us_places import NATION, parent_of, place_name
from hybridfc.formats.us_populations import POPULATIONS
from hybridfc.targets.copula import Copula

# The 50 states without the District of Columbia and Puerto Rico still stand for the nation.
LEAST_COVERAGE = 0.95
SUM_SAMPLES = 2000
SCORE_GRID = np.linspace(-4.0, 4.0, 161)
GRAND_TOTAL = "total"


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


def summable(snapshot: Snapshot, wanted: Collection[str]) -> dict[str, Ints]:
    """The positions of the parts of each wanted total, where they make up the whole of it."""
    if snapshot.facts.unit != "count":
        return {}
    places = snapshot.places
    parts = parts_of_parents(places)
    everything = parts.pop(GRAND_TOTAL, None)
    if everything is not None and all(parent_of(places.codes[part]) for part in everything):
        parts[NATION] = everything
    people = _people(places)
    return {
        code: members
        for code, members in parts.items()
        if code in wanted
        and np.nansum(people[members]) >= LEAST_COVERAGE * POPULATIONS.get(code, 0.0)
    }


def with_total_places(snapshot: Snapshot, totals: Mapping[str, Ints]) -> Snapshot:
    """The snapshot's weekly signals, with the totals that it lacks after its own places."""
    places = snapshot.places
    added = {code: parts for code, parts in totals.items() if code not in places.codes}
    if not added:
        return snapshot

    def extended(values: Floats) -> Floats:
        sums = [values[..., parts].sum(axis=-1, keepdims=True) for parts in added.values()]
        return np.concatenate([values, *sums], axis=-1)

    return replace(
        snapshot,
        places=replace(
            Places.from_codes([*places.codes, *added]),
            names=(*places.names, *map(place_name, added)),
            parents=(*places.parents, *map(parent_of, added)),
            population=extended(places.population),
        ),
        weeks={name: replace(s, values=extended(s.values)) for name, s in snapshot.weeks.items()},
        days={},
        reports=extended(snapshot.reports),
    )


def with_sums(
    forecast: Forecast,
    places: Places,
    totals: Mapping[str, Ints],
    copula: Copula,
    rng: np.random.Generator,
) -> Forecast:
    """The forecast with those of `totals`, on the places of `with_total_places`."""
    codes = tuple(dict.fromkeys([*forecast.locations, *totals]))
    more = len(codes) - len(forecast.locations)
    own = forecast.quantiles if forecast.is_point else hub_quantiles(forecast)
    quantiles = np.pad(own, [(0, more), (0, 0), (0, 0)])
    paths = forecast.trajectories
    paths = None if paths is None else np.pad(paths, [(0, 0), (0, more), (0, 0)])
    sums = None if forecast.is_point else sum_to_parents(forecast, places, copula, SUM_SAMPLES, rng)
    for code, parts in totals.items():
        if sums is None:
            quantiles[codes.index(code)] = quantiles[parts].sum(axis=0)
        else:
            row = sums.locations.index(code if code in sums.locations else GRAND_TOTAL)
            quantiles[codes.index(code)] = sums.quantiles[row]
        if paths is not None:
            paths[:, codes.index(code)] = paths[:, parts].sum(axis=1)
    levels = forecast.levels if forecast.is_point else HUB_LEVELS
    drops = tuple(drop for drop in forecast.drops if drop.location not in totals)
    return Forecast(forecast.origin, codes, levels, quantiles, paths, drops=drops)


def _people(places: Places) -> Floats:
    """A state counts for its census population, whatever unit the data states it in."""
    census = np.array([POPULATIONS.get(code, np.nan) for code in places.codes])
    return np.where(np.isnan(census), places.population, census)


def _sample_blocks(
    forecast: Forecast, places: Places, copula: Copula, samples: int, rng: np.random.Generator
) -> Iterator[tuple[slice, Floats]]:
    """Blocks of places with their `[location, horizon, sample]` values, never all at once."""
    quantiles = hub_quantiles(forecast)
    for block, scores in copula.draw(places, quantiles.shape[1], samples, rng):
        table = at_scores(quantiles[block], HUB_SCORES, SCORE_GRID)
        nearest = np.rint((scores - SCORE_GRID[0]) / (SCORE_GRID[1] - SCORE_GRID[0])).astype(int)
        yield block, np.take_along_axis(table, nearest.clip(0, len(SCORE_GRID) - 1), axis=-1)
