"""A hub's places: what its own files say, and what is published elsewhere."""

from functools import partial
from importlib.resources import files
from pathlib import Path

from hybridfc.core.places import Places
from hybridfc.data import us_geography
from hybridfc.data.downloads import if_available
from hybridfc.formats.tables.options import NO_OPTIONS
from hybridfc.formats.tables.read import read_content
from hybridfc.formats.us_places import NATION, parent_of
from hybridfc.hubs.places import with_hub_lists, with_list

# Europe's countries to the nearest degree, and cities to a tenth: enough for seasons and distances.
COORDINATES = "coordinates.csv"
ADDITIONS_FOR_STATES = {
    "the states' coordinates": us_geography.with_census,
    "the air-travel graph": us_geography.with_air_travel,
    "the contact matrices": us_geography.with_ages,
}


def hub_places(hub: Path, codes: tuple[str, ...]) -> Places:
    """All that is known of the places `codes`. What cannot be downloaded is left out."""
    places = with_hub_lists(us_geography.named_places(codes), hub)
    if all(NATION in (code, parent_of(code)) for code in codes):
        for what, add in ADDITIONS_FOR_STATES.items():
            places = if_available(partial(add, places), what) or places
        return places
    content = files("hybridfc.data").joinpath(COORDINATES).read_bytes()
    known = with_list(places, read_content(COORDINATES, content, NO_OPTIONS))
    # Elsewhere, too, there are regions called ES or SE.
    return known if 2 * (known.coordinates[:, 0] > 0).sum() > len(codes) else places
