"""Small correctors and the snapshots that they train on."""

from dataclasses import replace
from datetime import date

import numpy as np

from hybridfc.core.places import Graph
from hybridfc.core.published import Published
from hybridfc.neural.adapted.settings import USUAL_BACKBONE
from hybridfc.neural.corrector import Corrector
from hybridfc.neural.dcrnn import Dcrnn
from hybridfc.neural.examples import Examples, HoldOut
from hybridfc.neural.heads.quantile import Quantile
from hybridfc.neural.module import Recipe
from hybridfc.neural.training import Schedule
from hybridfc.neural.trends import Trends
from tests.builders import make_history, make_places, make_snapshot, waves

QUICK = Schedule(epochs=2, steps_per_epoch=2, batch_size=4)


def ring(places):
    """All places but the last, which has no edges, in a circle."""
    source = np.arange(places - 1)
    return Graph(source, np.roll(source, 1), np.linspace(1, 2, places - 1))


def small_corrector(**settings):
    plain = Corrector(Published("team"), Trends(), Dcrnn(units=4), Quantile(), QUICK)
    return replace(plain, **settings)


def adapted(**settings):
    """The same on the shipped weights."""
    return small_corrector(**{"backbone": USUAL_BACKBONE, "weights": "shipped"} | settings)


def snapshot_with_prior(values=None, bias=1.3):
    """The prior knows the future, up to a bias."""
    values = waves(28) if values is None else values
    ahead = np.stack([values[step : len(values) - 4 + step] for step in range(1, 5)], axis=-1)
    places = make_places(values.shape[1], graph=ring(values.shape[1]))
    prior = make_history(bias * np.nan_to_num(ahead, nan=1.0))
    return make_snapshot(values[:-4], places=places, inputs={"prior": prior})


def random_examples(windows=12, places=5, seed=0, **fields):
    rng = np.random.default_rng(seed)
    target = rng.normal(size=(3, windows, places))
    target[rng.random(target.shape) < 0.2] = np.nan
    target[:, -1] = np.nan
    examples = Examples(
        origin=date(2021, 1, 2),
        graph=ring(places),
        ages=np.arange(windows)[::-1] + 3,
        past=rng.normal(size=(2, 3, windows, places)),
        future=rng.normal(size=(2, *target.shape)),
        prior=np.where(rng.random(target.shape) < 0.3, np.nan, rng.normal(size=target.shape)),
        target=target,
        weight=rng.uniform(0.5, 2, target.shape),
        to_counts=lambda errors: errors,
    )
    return replace(examples, **fields)


def recipe(**fields):
    return replace(Recipe(Dcrnn(units=4), Quantile(), QUICK, HoldOut()), **fields)
