from dataclasses import replace

import numpy as np
import pytest

from hybridfc.ensemble import forest
from hybridfc.ensemble.forest import Forest
from tests.builders import make_snapshot
from tests.ensemble.members import combined, points, what_followed

WEEKLY = np.random.default_rng(0).uniform(900, 1100, (20, 80))
TRUTH = what_followed(WEEKLY, 7)


@pytest.mark.parametrize("residual", [True, False])
def test_it_learns_a_bias_and_whom_to_trust(residual):
    noise = np.random.default_rng(1).uniform(1000, 1500, (2, *TRUTH.shape))
    inputs = {"biased": 1.3 * TRUTH, "noise": noise[0], "more noise": noise[1]}
    histories = {name: points(values, TRUTH.shape) for name, values in inputs.items()}
    forecast = combined(Forest, WEEKLY, histories, trees=30, residual=residual)
    assert np.abs(forecast.median - TRUTH[-1]).mean() < 40
    assert np.abs(np.mean(list(inputs.values()), axis=0) - TRUTH).mean() > 200
    assert (forecast.quantiles[..., -1] > forecast.quantiles[..., 0]).all()
    if not residual:
        assert (forecast.diagnostics["weights"].argmax(axis=-1) == 0).all()


def test_trees_on_a_sample_of_the_rows_still_learn_the_bias(monkeypatch):
    def median():
        return combined(Forest, WEEKLY, {"a": points(1.3 * TRUTH, TRUTH.shape)}, trees=30).median

    whole = median()
    monkeypatch.setattr(forest, "MOST_ROWS_PER_TREE", 60)
    assert not np.array_equal(sampled := median(), whole)
    assert np.abs(sampled - TRUTH[-1]).mean() < 40


def test_each_horizon_trains_on_its_last_two_scored_weeks():
    guesses = np.random.default_rng(1).normal(TRUTH, 50)

    def changed_horizons(age):
        spoiled = guesses.copy()
        spoiled[-1 - age] *= 1.01
        one, other = (
            combined(Forest, WEEKLY, {"a": points(values, TRUTH.shape)}, trees=3).quantiles
            for values in (guesses, spoiled)
        )
        return (one != other).any(axis=(0, 2)).nonzero()[0].tolist()

    assert [changed_horizons(age) for age in (1, 3, 5, 6)] == [[0], [1, 2], [3], []]


def test_the_window_reaches_the_longest_horizon():
    snapshot = make_snapshot(WEEKLY)
    model = Forest({"a": "a"}).for_data(replace(snapshot.facts, horizons=8), snapshot.places)
    assert model.past_origins() == 10
