"""Members' forecasts with known properties."""

import numpy as np

from hybridfc.features.distributions import HUB_SCORES
from tests.builders import make_history, make_snapshot


def normal(means, deviation, shape=None):
    """A history of normal forecasts around `[origin, location, horizon]` means."""
    means = np.broadcast_to(means, shape or np.shape(means))
    return make_history(means[..., None] + np.asarray(deviation)[..., None] * HUB_SCORES)


def points(value, shape=(1, 1, 4)):
    return make_history(np.broadcast_to(value, shape))


def what_followed(weekly, origins):
    """`[origin, location, 4]` outcomes of the last origins; the last week stands for later ones."""
    weekly = np.asarray(weekly, dtype=float)
    rows = len(weekly) - origins + np.arange(origins)[:, None] + np.arange(1, 5)
    return weekly[np.minimum(rows, len(weekly) - 1)].swapaxes(1, 2)


def names(inputs):
    return {name: name for name in inputs}


def combined(kind, weekly, inputs, **settings):
    """The forecast of an ensemble over these inputs."""
    snapshot = make_snapshot(weekly, inputs=inputs)
    return kind(names(inputs), **settings).forecast(snapshot, np.random.default_rng(0))
