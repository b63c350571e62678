"""An invented country and an epidemic in it: SEIRS in every place, coupled by travel."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from hybridfc.core.arrays import Floats
from hybridfc.core.places import Graph, Places

PLACES_PER_REGION = 60
NEIGHBOURS = 4
SHARE_TRAVELLING = 0.08
LATENT_DAYS = 2.5
INFECTIOUS_DAYS = 4.0
IMMUNE_DAYS = 240.0
DAYS_TO_ADMISSION = 7.0
SHARE_CONFIRMED = 0.25
SHARE_ADMITTED = 0.01
IMPORTED_PER_DAY = 2e-6
MEAN_REPRODUCTION = 1.25
WAVE_WEEKS = 24


@dataclass(frozen=True, eq=False)
class PopulationShares:
    """Shares of each place's people. Those `worsening` will be admitted."""

    susceptible: Floats
    exposed: Floats
    infectious: Floats
    worsening: Floats


@dataclass(frozen=True, eq=False)
class Week:
    """Expected cases and admissions per person, `[day, location]`, and the state after them."""

    cases: Floats
    admissions: Floats
    reproduction: Floats
    end: PopulationShares


def invent_places(count: int, rng: np.random.Generator) -> Places:
    """Towns clustered in regions. Each sends travellers to its nearest neighbours, by gravity."""
    region_count = max(min(3, count // 2), count // PLACES_PER_REGION)
    regions = np.arange(count) * region_count // count
    centres = rng.uniform(-2, 2, (region_count, 2)) * np.sqrt(region_count)
    coordinates = centres[regions] + rng.normal(0, 1, (count, 2))
    population = np.round(rng.lognormal(np.log(1.5e6), 0.7, count), -3)
    distances, nearest = KDTree(coordinates).query(coordinates, min(NEIGHBOURS + 1, count))
    pull = population[nearest[:, 1:]] / (0.5 + distances[:, 1:]) ** 2
    travelling = SHARE_TRAVELLING * pull / pull.sum(axis=1, keepdims=True)
    shares = np.column_stack([np.full(count, 1 - SHARE_TRAVELLING), travelling])
    numbers = [f"{place + 1:0{len(str(count))}d}" for place in range(count)]
    return Places(
        codes=tuple(f"sim{number}" for number in numbers),
        names=tuple(f"Simulated town {number}" for number in numbers),
        population=population,
        parents=tuple(f"region{region + 1}" for region in regions),
        coordinates=coordinates,
        graph=Graph(np.arange(count).repeat(shares.shape[1]), nearest.ravel(), shares.ravel()),
    )


def simulate(places: Places, weeks: int, rng: np.random.Generator) -> list[Week]:
    """Waves whose timing differs by region, while transmission drifts in each place."""
    count, regions, travel = len(places), places.regions, travel_matrix(places)
    phase = rng.uniform(0, 1.2, regions.max() + 1)[regions]
    seeded = rng.uniform(1e-4, 4e-4, count)
    state = PopulationShares(np.full(count, 0.9), seeded, seeded, SHARE_ADMITTED * seeded)
    drift = np.zeros(count)
    history = []
    for week in range(weeks):
        shared = rng.normal(0, 0.02, regions.max() + 1)[regions]
        drift = 0.8 * drift + shared + rng.normal(0, 0.015, count)
        wave = 0.18 * np.sin(2 * np.pi * week / WAVE_WEEKS - phase)
        history.append(advance_week(state, MEAN_REPRODUCTION * np.exp(wave + drift), travel))
        state = history[-1].end
    return history


def travel_matrix(places: Places) -> csr_array:
    """The share of each place's contacts (row) that are made in each place (column)."""
    graph = places.graph
    assert graph is not None
    return csr_array((graph.weight, (graph.source, graph.target)), (len(places), len(places)))


def advance_week(state: PopulationShares, reproduction: Floats, travel: csr_array) -> Week:
    """Seven daily steps at a fixed reproduction number."""
    cases, admissions = [], []
    for _ in range(7):
        force = reproduction / INFECTIOUS_DAYS * (travel @ state.infectious) + IMPORTED_PER_DAY
        infected = state.susceptible * force
        onsets = state.exposed / LATENT_DAYS
        admitted = state.worsening / DAYS_TO_ADMISSION
        immune = 1 - state.susceptible - state.exposed - state.infectious
        state = PopulationShares(
            susceptible=state.susceptible - infected + immune / IMMUNE_DAYS,
            exposed=state.exposed + infected - onsets,
            infectious=state.infectious + onsets - state.infectious / INFECTIOUS_DAYS,
            worsening=state.worsening + SHARE_ADMITTED * onsets - admitted,
        )
        cases.append(SHARE_CONFIRMED * onsets)
        admissions.append(admitted)
    return Week(np.array(cases), np.array(admissions), reproduction, state)
