"""Populations, coordinates, air travel and age mixing of US states and counties."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.places import AgeStructure, Graph, Places
from hybridfc.data import downloads
from hybridfc.data.jhu_archive import jhu_snapshot
from hybridfc.data.sources import AIR_TRAVEL, MIXING_PATTERNS
from hybridfc.formats.us_places import NATION, STATES, parent_of, place_name, us_code

# The first stored snapshot that does not count New York City's people twice.
CENSUS_SNAPSHOT = date(2020, 9, 6)
EDGE_LIST = (
    "DeepGLEAM/quantile_model/data/sensor_graph/"
    "us_states_territories_weighted_directed_graph_edgelist.csv"
)
DISTRICT_OF_COLUMBIA = "11"
LAST_STATE = "56"
FIFTY_STATES = tuple(
    state.fips for state in STATES if LAST_STATE >= state.fips != DISTRICT_OF_COLUMBIA
)


def named_places(codes: Sequence[str]) -> Places:
    """US places, with what is known of them without any file."""
    return replace(
        Places.from_codes(codes),
        names=tuple(map(place_name, codes)),
        parents=tuple(map(parent_of, codes)),
    )


def with_census(states: Places) -> Places:
    """Add each state's centre of population, and its population where that is unknown."""
    census = jhu_snapshot("deaths", CENSUS_SNAPSHOT)
    # Other rows, such as Kansas City's, overlap the counties.
    people = np.where(census.counties != "", census.population, 0.0)
    population, coordinates = np.full(len(states), np.nan), np.full((len(states), 2), np.nan)
    for place, code in enumerate(states.codes):
        rows = census.states == code
        if code == NATION:
            population[place] = people.sum()
        elif people[rows].any():
            population[place] = people[rows].sum()
            coordinates[place] = np.average(census.coordinates[rows], axis=0, weights=people[rows])
    population = np.where(np.isnan(states.population), population, states.population)
    return replace(states, population=population, coordinates=coordinates.round(4))


def counties(*, nation: bool) -> Places:
    """The counties of the 50 states and the District of Columbia, and the nation after them."""
    census = jhu_snapshot("deaths", CENSUS_SNAPSHOT)
    rows = np.flatnonzero((census.counties != "") & (census.states <= LAST_STATE))
    rows = rows[np.argsort(census.counties[rows])]
    codes, parents = census.counties[rows].tolist(), census.states[rows].tolist()
    names = [f"{census.names[row]}, {place_name(census.states[row])}" for row in rows]
    population, coordinates = census.population[rows], census.coordinates[rows]
    if not nation:
        return Places(tuple(codes), tuple(names), population, tuple(parents), coordinates)
    return Places(
        codes=(*codes, NATION),
        names=(*names, place_name(NATION)),
        population=np.append(population, population.sum()),
        parents=(*parents, ""),
        coordinates=np.vstack([coordinates, [np.nan, np.nan]]),
    )


def with_air_travel(states: Places) -> Places:
    """Add the shares of each state's travellers by destination, which the 50 states have."""
    positions = {code: position for position, code in enumerate(states.codes)}
    edges = []
    for row in csv.DictReader(io.StringIO(downloads.read(AIR_TRAVEL, EDGE_LIST).decode())):
        source, target = us_code(row["source_state"]), us_code(row["target_state"])
        if source in positions and target in positions:
            edges.append((positions[source], positions[target], float(row["weight"])))
    if not edges:
        return states
    sources, targets, weights = map(np.array, zip(*sorted(edges), strict=True))
    return replace(states, graph=Graph(sources, targets, weights))


def with_ages(places: Places) -> Places:
    """Add the contact matrices of Mistry et al. (2021). A county takes its state's."""
    areas, profile = np.unique(
        [_mixing_area(code[:2]) for code in places.codes], return_inverse=True
    )
    age_paths = [_age_path(area) for area in areas]
    contact_paths = [
        f"data/contact_matrices/{area}_M_overall_contact_matrix_18.csv" for area in areas
    ]
    downloads.fetch(MIXING_PATTERNS, age_paths + contact_paths, "contact matrices")
    people = np.array([_numbers(path)[:, 1] for path in age_paths])
    contacts = np.array([_numbers(path) for path in contact_paths])
    shares = people / people.sum(axis=1, keepdims=True)
    return replace(places, ages=AgeStructure(shares, contacts, profile.astype(np.int64)))


def _mixing_area(state: str) -> str:
    area = f"United_States_subnational_{place_name(state).replace(' ', '_')}"
    return area if MIXING_PATTERNS.checksum(_age_path(area)) else "United_States_country_level"


def _age_path(area: str) -> str:
    return f"data/age_distributions/{area}_age_distribution_18.csv"


def _numbers(path: str) -> Floats:
    return np.loadtxt(io.BytesIO(downloads.read(MIXING_PATTERNS, path)), delimiter=",")
