"""The shipped weights and `hybrid` on a slice of real data, so that no change loses their skill."""

import pytest

import hybridfc


@pytest.mark.parametrize(
    ("model", "task", "every", "most"),
    [
        ("pretrained", "flu24", 3, 0.9),
        ("pretrained", "covid25", 3, 1.05),
        ("hybrid", "flu25", 8, 0.9),
    ],
)
def test_the_ratio_to_the_hubs_ensemble_holds(real_data, model, task, every, most):
    options = {"origins.every": every, "executor": "serial"}
    (row,) = hybridfc.run_benchmark(
        real_data / "hubs", model, tasks=[task], options=options
    ).itertuples()
    assert row.ratio <= most
    assert row.share == 1
    assert row.coverage_95 >= 0.85
