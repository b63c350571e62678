"""A hub's places: what its own files say, and for US states what is published elsewhere."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from hybridfc.core.places import Places
from hybridfc.data import us_geography
from hybridfc.data.downloads import if_available
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.options import NO_OPTIONS
from hybridfc.formats.tables.places import parse_places, positions
from hybridfc.formats.tables.read import read_table
from hybridfc.formats.us_places import NATION, parent_of
from hybridfc.hubs.task import LOCATIONS

ADDITIONS_FOR_STATES = {
    "the states' coordinates": us_geography.with_census,
    "the air-travel graph": us_geography.with_air_travel,
    "the contact matrices": us_geography.with_ages,
}


def hub_places(hub: Path, codes: tuple[str, ...]) -> Places:
    """All that is known of the places `codes`. What cannot be downloaded is left out."""
    places = us_geography.named_places(codes)
    if (hub / LOCATIONS).is_file():
        places = _with_listed(places, hub / LOCATIONS)
    if all(NATION in (code, parent_of(code)) for code in codes):
        for what, add in ADDITIONS_FOR_STATES.items():
            places = if_available(partial(add, places), what) or places
    return places


def _with_listed(places: Places, path: Path) -> Places:
    """Add the names and populations of a hub's list of locations."""
    table = read_table(path, NO_OPTIONS)
    listed = parse_places(table, table.require("location", "fips", "code", "iso2_code"))
    rows = positions(places.codes, listed.expand().tolist())
    if column := table.find("location_name", "name"):
        texts = table.text(column)
        names = [
            texts[row] or name if row >= 0 and name == code else name
            for row, code, name in zip(rows, places.codes, places.names, strict=True)
        ]
        places = replace(places, names=tuple(names))
    if column := table.find("population"):
        population = np.append(parse_numbers(table, column), np.nan)[rows]
        places = replace(places, population=np.where(population > 0, population, np.nan))
    return places
