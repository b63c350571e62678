"""How much of each place's contact is with the people of other places."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require, require_choice
from hybridfc.core.places import Graph, Places

EARTH_RADIUS_KM = 6371.0
# Assumed, for data without commuting flows, as are the next three.
NEIGHBOURS = 10
COMMUTING_RANGE_KM = 80.0
WORKING_SHARE_OF_DAY = 1 / 3
LARGEST_SHARE_AWAY = 0.5


@dataclass(frozen=True)
class Mobility:
    """Air travel along the data's graph, and commuting along its flows or by a law.

    Attributes:
        air_share: The share of a place's people who are away on any day. The graph's weights, in
            whatever unit, divide them among the destinations.
        commuting_law: "radiation", "gravity" or "none": for data without commuting flows.
        commuter_share: Under a law, the share who would commute if distance were no obstacle.
    """

    air_share: float = 0.005
    commuting_law: str = "radiation"
    commuter_share: float = 0.1

    def __post_init__(self) -> None:
        laws = ("radiation", "gravity", "none")
        require_choice("model.mobility.commuting_law", self.commuting_law, laws)
        require(
            0 <= self.air_share <= 1 and 0 <= self.commuter_share <= 1,
            "model.mobility.air_share and commuter_share must be between 0 and 1",
        )

    def coupling(self, places: Places, population: Floats) -> sparse.csr_array:
        """`[place, other]`: shares of contacts. A trip exposes the traveller and the hosts.

        A total such as the nation is coupled to nothing, since its people live in its parts.
        """
        commuting = places.commuting or self._commuting_by_law(places, population)
        away = WORKING_SHARE_OF_DAY * _between_places(commuting, places)
        if places.graph is not None:
            routes = _between_places(places.graph, places)
            departures = np.maximum(routes.sum(axis=1), 1e-300)
            away += sparse.diags_array(self.air_share * population) @ (routes / departures[:, None])
        meetings = away + away.T
        contacts = np.maximum(population, meetings.sum(axis=1) / LARGEST_SHARE_AWAY)
        return sparse.csr_array(meetings / contacts[:, None])

    def _commuting_by_law(self, places: Places, population: Floats) -> Graph:
        located = np.flatnonzero(np.isfinite(places.coordinates).all(axis=1) & ~places.is_total)
        if self.commuting_law == "none" or len(located) < 2:
            return Graph(located[:0], located[:0], np.empty(0))
        points = _on_globe(places.coordinates[located])
        ranks = np.arange(2, min(NEIGHBOURS + 1, len(located)) + 1)
        distance, nearest = KDTree(points).query(points, k=ranks)
        home, work = population[located, None], population[located[nearest]]
        if self.commuting_law == "radiation":
            nearer = np.cumsum(work, axis=1) - work
            pull = home * work / ((home + nearer) * (home + work + nearer))
        else:
            pull = work / np.maximum(distance, 1.0) ** 2
        willing = self.commuter_share * home * np.exp(-distance / COMMUTING_RANGE_KM)
        commuters = willing * pull / pull.sum(axis=1, keepdims=True)
        return Graph(located.repeat(len(ranks)), located[nearest].ravel(), commuters.ravel())


def _between_places(graph: Graph, places: Places) -> sparse.csr_array:
    total = places.is_total
    kept = (graph.source != graph.target) & ~total[graph.source] & ~total[graph.target]
    edges = (graph.source[kept], graph.target[kept])
    return sparse.csr_array((graph.weight[kept], edges), shape=(len(places), len(places)))


def _on_globe(coordinates: Floats) -> Floats:
    """Points in space, in km. Over commuting distances a chord is as long as its arc."""
    latitude, longitude = np.radians(coordinates).T
    ring = np.cos(latitude)
    return EARTH_RADIUS_KM * np.column_stack(
        [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
    )
