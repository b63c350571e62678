"""What a hub's own lists say of its places."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hybridfc.core.arrays import Floats, Ints
from hybridfc.core.places import Places
from hybridfc.formats.tables import names
from hybridfc.formats.tables.options import NO_OPTIONS
from hybridfc.formats.tables.places import parse_places, positions
from hybridfc.formats.tables.read import read_table
from hybridfc.formats.tables.table import Table
from hybridfc.hubs.layouts import place_files
from hybridfc.hubs.records import numbers_or_gaps, sound_rows

LOCATIONS = "auxiliary-data/locations.csv"
CODE_COLUMNS = ("location", "iso2_code", "code", *names.LOCATION)


def with_hub_lists(places: Places, hub: Path) -> Places:
    """Fill in the names, populations and coordinates that are still unknown."""
    for table in _lists(hub):
        places = with_list(places, table)
    return places


def populations(hub: Path) -> dict[str, float]:
    """The population of each place for which the hub lists one."""
    found = (listed_populations(table) for table in reversed(_lists(hub)))
    return {code: people for listed in found for code, people in listed.items()}


def listed_populations(
    table: Table, location: str | None = None, population: str | None = None
) -> dict[str, float]:
    """The populations in one table, from the columns that are named or else the usual ones."""
    place = table.require(location) if location else table.find(*CODE_COLUMNS)
    column = table.require(population) if population else table.find(*names.POPULATION)
    if not (place and column):
        return {}
    pairs = zip(
        parse_places(table, place).expand(), numbers_or_gaps(table, column, []), strict=True
    )
    return {code: float(people) for code, people in pairs if people > 0}


def with_list(places: Places, table: Table) -> Places:
    """Fill in what one list knows."""
    rows = positions(
        places.codes, parse_places(table, table.require(*CODE_COLUMNS)).expand().tolist()
    )
    if column := table.find("location_name", "name"):
        texts = table.text(column)
        called = [
            texts[row] or name if row >= 0 and name == code else name
            for row, code, name in zip(rows, places.codes, places.names, strict=True)
        ]
        places = replace(places, names=tuple(called))
    people = _numbers(table, names.POPULATION, rows)
    people = np.where(np.isnan(places.population) & (people > 0), people, places.population)
    centres = np.column_stack([_numbers(table, c, rows) for c in (names.LATITUDE, names.LONGITUDE)])
    centres = np.where(np.isnan(places.coordinates), centres, places.coordinates)
    return replace(places, population=people, coordinates=centres)


def _lists(hub: Path) -> list[Table]:
    tables = (read_table(path, NO_OPTIONS) for path in place_files(hub))
    return [
        table.take(sound_rows(table, column, parse_places, []))
        for table in tables
        if (column := table.find(*CODE_COLUMNS))
    ]


def _numbers(table: Table, columns: tuple[str, ...], rows: Ints) -> Floats:
    column = table.find(*columns)
    numbers = numbers_or_gaps(table, column, []) if column else np.full(len(table), np.nan)
    return np.append(numbers, np.nan)[rows]
