"""What a user's tables say about the places: populations, regions and coordinates."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hybridfc.core.arrays import Floats, Ints
from hybridfc.core.errors import require
from hybridfc.core.places import Places
from hybridfc.data.table.columns import holds, spare_columns
from hybridfc.data.us_geography import named_places
from hybridfc.formats.tables import names
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.places import parse_places, place_codes, place_fault, positions
from hybridfc.formats.tables.table import Cells, Table, listed
from hybridfc.formats.us_places import NATION, place_name

log = logging.getLogger(__name__)


def plain_places(codes: Sequence[str], *, american: bool) -> Places:
    """The places of a table. One with a name such as "Total" is the parent of the others."""
    places = named_places(codes) if american else Places.from_codes(codes)
    total = next((code for code in codes if names.name_key(code) in names.TOTAL), None)
    return places if total is None or NATION in codes else _under(places, total)


def with_nation(places: Places, code: str) -> Places:
    """Add the sum of the places that are not a part of another."""
    parts = top_level(places)
    places = _under(places, code)
    return replace(
        places,
        codes=(*places.codes, code),
        names=(*places.names, place_name(code)),
        population=np.append(places.population, places.population[parts].sum()),
        parents=(*places.parents, ""),
        coordinates=np.vstack([places.coordinates, [np.nan, np.nan]]),
    )


def top_level(places: Places) -> Ints:
    """The places whose parent is not among the places."""
    return np.flatnonzero(~np.isin(places.parents, places.codes))


def _under(places: Places, total: str) -> Places:
    parents = (
        "" if code == total else total if parent in ("", NATION) else parent
        for code, parent in zip(places.codes, places.parents, strict=True)
    )
    return replace(places, parents=tuple(parents))


def locate(table: Table, cells: Cells, places: Places) -> Ints:
    """The position of each of a further table's places; -1, with a warning, if it is unknown."""
    found = positions(cells.values, places.codes)
    unknown = [code for code, at in zip(cells.values, found, strict=True) if at < 0]
    require(
        len(unknown) < len(found),
        f"{table.name} has none of the data's places ({listed(places.codes, 3)}), "
        f"only {listed(unknown, 3)}",
    )
    if unknown:
        log.warning("%s: left out %s, which the data lacks", table.name, listed(unknown))
    return found


def with_populations(places: Places, table: Table, location: str | None) -> Places:
    """Read a table of places and populations, and its parents and coordinates if it has any."""
    column = table.find(location or "location", *names.LOCATION) or table.header[0]
    cells = parse_places(table, column)
    at = locate(table, cells, places)[cells.codes]
    size = table.find(*names.POPULATION)
    if size is None:
        numeric = [c for c in spare_columns(table, {column}) if holds(table, c) == "numbers"]
        size = numeric[0] if len(numeric) == 1 else table.require(*names.POPULATION)
    people = parse_numbers(table, size)
    require(not np.isnan(people).all(), f"{table.name} has no populations")
    for row in np.flatnonzero((people < 1) & (at >= 0))[:1]:
        raise table.error(int(row), size, "is not a population")
    places = replace(places, population=_per_place(table, size, people, at, len(places)))
    if lacking := [places.codes[place] for place in np.flatnonzero(np.isnan(places.population))]:
        log.warning("%s has no population of %s", table.name, listed(lacking))
    return _with_parents(_with_coordinates(places, table, at), table, at)


def _with_coordinates(places: Places, table: Table, at: Ints) -> Places:
    latitude, longitude = table.find(*names.LATITUDE), table.find(*names.LONGITUDE)
    if latitude is None or longitude is None:
        return places
    axes = []
    for column, bound in ((latitude, 90), (longitude, 360)):
        degrees = parse_numbers(table, column)
        for row in np.flatnonzero(np.abs(degrees) > bound)[:1]:
            raise table.error(int(row), column, "is not in degrees")
        axes.append(_per_place(table, column, degrees, at, len(places)))
    return replace(places, coordinates=np.column_stack(axes))


def _with_parents(places: Places, table: Table, at: Ints) -> Places:
    column = table.find(*names.PARENT)
    if column is None:
        return places
    cells = table.cells(column)
    for text in filter(None, cells.values):
        if fault := place_fault(text):
            raise table.error(cells.first_row(text), column, fault)
    codes = place_codes(cells.values, table.options.country)
    known = positions(codes, places.codes)
    codes = [code if to < 0 else places.codes[to] for code, to in zip(codes, known, strict=True)]
    parents = list(places.parents)
    for place, parent in zip(at, cells.renamed(codes).expand(), strict=True):
        if place >= 0 and parent not in ("", places.codes[place]):
            parents[place] = parent
    return replace(places, parents=tuple(parents))


def _per_place(table: Table, column: str, values: Floats, at: Ints, count: int) -> Floats:
    rows = np.flatnonzero((at >= 0) & ~np.isnan(values))
    chosen = np.full(count, np.nan)
    chosen[at[rows]] = values[rows]
    for row in rows[chosen[at[rows]] != values[rows]][:1]:
        raise table.error(int(row), column, "conflicts with a later row of the same place")
    return chosen
