"""Graphs of travel: neighbours on a map, hubs with spokes, and everything between."""

import numpy as np

from hybridfc.simulation.draws import Draws, Singles


def relative_sizes(draws: Draws) -> Singles:
    """Each place's population over a typical one's: `[panel, place]`."""
    return np.exp(draws.uniform(0.3, 1.5) * draws.normal(draws.by_place))


def travel_shares(draws: Draws, sizes: Singles) -> Singles:
    """Where each place's travellers go, by a gravity law: `[panel, from, to]`.

    A steep fall with distance leaves only neighbours; a shallow one, with a strong pull of size,
    makes hubs. Rows sum to 1, but for a place that is alone.
    """
    positions = draws.normal((*draws.by_place, 2))
    distances = np.linalg.norm(positions[:, :, None] - positions[:, None], axis=-1)
    pull = (sizes ** draws.uniform(0, 1.5))[:, None]
    flows = pull / (0.2 + distances) ** draws.uniform(0, 5)[..., None]
    flows *= 1 - np.eye(draws.places, dtype=np.float32)
    return flows / np.maximum(flows.sum(axis=-1, keepdims=True), 1e-20)


def visited(values: Singles, shares: Singles) -> Singles:
    """The mean of `[any, panel, place]` over the places that each place's travellers visit."""
    return (shares @ values.transpose(1, 2, 0)).transpose(2, 0, 1)
