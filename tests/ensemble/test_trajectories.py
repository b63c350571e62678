"""An ensemble's trajectories are a member's own courses, moved onto the ensemble's quantiles."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from hybridfc.core.forecast import History
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.ensemble.average import Average
from hybridfc.ensemble.recalibration import Recalibrated
from tests.builders import make_history, make_snapshot, waves
from tests.toys import Toy

RNG = np.random.default_rng(0)


def member(centre):
    quantiles = np.broadcast_to(norm.ppf(HUB_LEVELS, centre, 10), (1, 6, 4, len(HUB_LEVELS)))
    paths = RNG.normal(centre, 10, (200, 6, 4))
    return History((replace(make_history(quantiles).latest, trajectories=paths),))


@pytest.mark.parametrize(("leader", "median"), [("low", 125), ("high", 175)])
def test_they_rank_as_the_weightiest_members_and_have_the_ensembles_median(leader, median):
    inputs = {"low": member(100), "high": member(200)}
    mean = Average(dict.fromkeys(inputs, Toy()), dict.fromkeys(inputs, 1) | {leader: 3})
    mean = replace(mean, statistic="mean")
    found = mean.forecast(make_snapshot(waves(), inputs=inputs), RNG)
    own = inputs[leader].latest.trajectories
    np.testing.assert_array_equal(found.trajectories.argsort(axis=0), own.argsort(axis=0))
    np.testing.assert_allclose(np.median(found.trajectories, axis=0), median, atol=0.1)


def test_recalibration_without_a_window_changes_nothing():
    base = member(100)
    found = Recalibrated(Toy(), 0).forecast(make_snapshot(waves(), inputs={"base": base}), RNG)
    np.testing.assert_array_equal(found.quantiles, base.latest.quantiles)
    np.testing.assert_array_equal(found.trajectories, base.latest.trajectories)


def test_a_place_that_was_never_observed_does_not_cost_the_others_their_trajectories():
    counts, inputs = waves(), {"only": member(100)}
    counts[:, 0] = inputs["only"].latest.trajectories[:, 0] = np.nan
    found = Average({"only": Toy()}).forecast(make_snapshot(counts, inputs=inputs), RNG)
    assert np.isfinite(found.trajectories[:, 1:]).all()
