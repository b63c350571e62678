from dataclasses import replace

import numpy as np
import pytest

from hybridfc.features.effective_counts import EffectiveCounts
from tests.builders import make_history, make_snapshot

SEASON = 0.02 * np.exp(np.sin(np.arange(104) / 8))[:, None]


def test_the_denominator_of_a_sampled_proportion_is_recovered():
    visits = np.repeat([500, 5_000, 50_000], 30)
    proportions = np.random.default_rng(0).binomial(visits, SEASON) / visits
    found = EffectiveCounts(make_snapshot(proportions, unit="proportion")).per_unit
    np.testing.assert_allclose(np.median((found / visits).reshape(3, -1), axis=1), 1, atol=0.2)


def test_counts_stay_as_they_are_beside_a_signal_in_another_unit():
    snapshot = make_snapshot(1000 * SEASON, signal_units={"visits": "percent"})
    visits = replace(snapshot.weeks["cases"], values=SEASON)
    seen = EffectiveCounts(replace(snapshot, weeks={**snapshot.weeks, "visits": visits})).snapshot
    np.testing.assert_array_equal(seen.weekly(), 1000 * SEASON)
    assert seen.weekly("visits").mean() > 100
    assert seen.has_population.all()


def test_inputs_and_revisions_are_scaled_with_their_place():
    values = SEASON * [1, 7]
    inputs = {"prior": make_history(values[-2:, :, None])}
    seen = EffectiveCounts(make_snapshot(values, unit="rate", inputs=inputs)).snapshot
    np.testing.assert_array_equal(seen.inputs["prior"].latest.median[:, 0], seen.weekly()[-1])
    np.testing.assert_array_equal(seen.reports[0, -1], seen.weekly()[-1])
    assert not seen.has_population.any()


@pytest.mark.parametrize("values", [[[0, 0]] * 9, [[0, 0.1]] * 9, [[np.nan, 0.1]], [[-1, 1e-12]]])
def test_series_that_show_no_noise_still_get_a_denominator(values):
    found = EffectiveCounts(make_snapshot(values, unit="proportion")).per_unit
    assert (np.isfinite(found) & (found > 0)).all()
