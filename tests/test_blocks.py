"""Working on a few places at a time changes no result."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from hybridfc.backtest.engine import Backtest
from hybridfc.config.experiment import Experiment
from hybridfc.core import blocks
from hybridfc.evaluation.summary import score_table
from hybridfc.features.cleaning import Cleaning
from hybridfc.mechanistic.metapopulation import model as metapopulation
from hybridfc.statistical.baseline import Baseline
from tests.builders import make_dataset, make_history, make_snapshot, waves


@pytest.fixture
def in_small_blocks(monkeypatch):
    def call(work):
        with monkeypatch.context() as patch:
            patch.setattr(blocks, "CELLS_IN_BLOCK", 200)
            patch.setattr(metapopulation, "PLACE_RUNS_AT_ONCE", 7 * 30)
            return work()

    return call


@pytest.mark.parametrize("name", ["baseline", "ar_spatial", "sikjalpha", "median", "pool", "bma"])
def test_forecasts(name, in_small_blocks):
    model = Experiment.from_overrides([f"experiment={name}"]).model
    if model.inputs():
        model = type(model)({"long": Baseline(), "short": Baseline(3)})
    dataset = make_dataset(waves(places=7))
    snapshot = Backtest(dataset).snapshot(model, dataset.origins[-1])

    def quantiles():
        return model.forecast(snapshot, np.random.default_rng(0)).quantiles

    assert_allclose(in_small_blocks(quantiles), quantiles(), rtol=1e-6)


def test_the_metapopulation_keeps_its_runs_and_its_distribution(in_small_blocks):
    snapshot = make_snapshot(10 * waves(places=7))

    def forecast():
        return metapopulation.Metapopulation().forecast(snapshot, np.random.default_rng(0))

    pieces, whole = in_small_blocks(forecast), forecast()
    assert pieces.trajectories.shape == whole.trajectories.shape
    assert_allclose(pieces.quantiles[:, 0, 6:17], whole.quantiles[:, 0, 6:17], rtol=0.1)
    assert pieces.diagnostics["effective_runs"].sum() == pytest.approx(
        whole.diagnostics["effective_runs"].sum(), rel=0.25
    )


def test_cleaning(in_small_blocks):
    weekly = 100 * waves(places=30)
    weekly[5, 3], weekly[9, 28] = 50 * weekly[5, 3], 0
    whole = Cleaning().repair(weekly)
    assert np.argwhere(whole != weekly).tolist() == [[5, 3], [9, 28]]
    assert_allclose(in_small_blocks(lambda: Cleaning().repair(weekly)), whole)


def test_scores(in_small_blocks):
    rng = np.random.default_rng(0)
    runs = {name: make_history(np.sort(rng.gamma(2, 90, (12, 7, 4, 23)))) for name in "ab"}
    truth = make_snapshot(waves(places=7)).weeks["cases"]
    assert_frame_equal(in_small_blocks(lambda: score_table(runs, truth)), score_table(runs, truth))
