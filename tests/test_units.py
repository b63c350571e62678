"""Every shipped model forecasts a series in percent as it does the same series as a proportion."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

from hybridfc.backtest.engine import Backtest
from hybridfc.backtest.store import Store
from hybridfc.config.build import build
from hybridfc.config.experiment import Experiment
from tests.builders import make_dataset, make_history, waves
from tests.test_no_foresight import smaller

MODELS = sorted(file.name[:-5] for file in (files("hybridfc.conf") / "model").iterdir())
# The second place comes close to the unit's bound.
PROPORTIONS = waves(24, 2) / waves(24, 2).max(axis=0) * [0.03, 0.99]


def dataset_in(unit, whole):
    values = whole * PROPORTIONS
    dataset = make_dataset(values, origins=1, unit=unit, prior="team")
    flat = np.repeat(values[..., None], 4, axis=2)
    history = make_history(flat[..., None] * np.linspace(0.5, 1, 23))
    forecasts = dict(zip(history.origins, history.forecasts, strict=True))
    return replace(dataset, teams={"team": forecasts.get})


@pytest.fixture(scope="module")
def backtests(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("store"))
    units = {"proportion": 1, "percent": 100}
    return [Backtest(dataset_in(*each), store=store) for each in units.items()]


@pytest.mark.parametrize("name", MODELS)
def test_percent_gives_a_hundred_times_the_proportion(name, backtests):
    settings = Experiment.from_overrides(["experiment=baseline", f"model={name}"]).settings
    model = build(smaller(settings), "model")
    proportion, percent = (each.run(model, each.dataset.origins).latest for each in backtests)
    assert not [drop for drop in proportion.drops if drop.reason.startswith("failed")]
    assert 0 <= proportion.quantiles.min() < proportion.quantiles.max() <= 1
    np.testing.assert_allclose(percent.quantiles, 100 * proportion.quantiles, rtol=1e-6)
