import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hybridfc.core.arrays import carry_forward, interpolate_gaps, known_mean
from hybridfc.features.cleaning import Cleaning
from tests.builders import make_snapshot

NAN = np.nan


@pytest.mark.parametrize(("negatives", "expected"), [("gap", NAN), ("zero", 0), ("keep", -5)])
def test_a_negative_week(negatives, expected):
    cleaned = Cleaning(negatives).weekly(make_snapshot([20, -5, 15]))
    assert_array_equal(cleaned[:, 0], [20, expected, 15])


@pytest.mark.parametrize("week", [4, -1])
@pytest.mark.parametrize("places", [1, 2, 5, 50])
def test_a_dump_is_capped_however_few_the_places(places, week):
    weekly = np.full((9, places), 200.0)
    weekly[week, 0] = 1e9
    assert_allclose(Cleaning().repair(weekly), 200)


@pytest.mark.parametrize("week", [4, -1])
@pytest.mark.parametrize("places", [1, 5, 50])
@pytest.mark.parametrize("reported", [0, 20])
def test_a_missed_report_becomes_a_gap(reported, places, week):
    weekly = np.full((9, places), 200.0)
    expected = weekly.copy()
    weekly[week, 0], expected[week, 0] = reported, NAN
    assert_array_equal(Cleaning().repair(weekly), expected)
    assert_array_equal(Cleaning(dump_factor=None).repair(weekly), weekly)


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ([200, 200, 200, NAN, 0], [200, 200, 200, NAN, NAN]),
        ([200, 200, 200, 0, 400], [200] * 5),
        ([200, 200, 20, 380, 200], [200] * 5),
        ([200, 260, 0, 420, 540], [200, 260, NAN, 420, 540]),
    ],
    ids=["after a gap", "caught up", "partly late", "rising"],
)
def test_a_missed_report_is_neither_believed_nor_counted_twice(counts, expected):
    assert_array_equal(Cleaning().repair(np.array(counts, dtype=float)[:, None])[:, 0], expected)


@pytest.mark.parametrize(
    "counts",
    [[5, 6, 4, 0], [200, 200, 0, 0], [0, 200, 300, 400], [4000, 5000, 1500, 400, 60], [400, 0] * 3],
    ids=["few", "ended", "begun", "falling", "fortnightly"],
)
def test_a_low_week_that_may_be_true_is_kept(counts):
    weekly = np.array(counts, dtype=float)[:, None]
    assert_array_equal(Cleaning().repair(weekly), weekly)


def test_a_wave_that_rises_everywhere_is_no_dump():
    weekly = np.outer([100, 100, 100, 100, 600], np.arange(1, 7.0))
    assert_array_equal(Cleaning().repair(weekly), weekly)


def test_smoothing_removes_the_weekend_up_to_the_newest_day():
    days = np.tile([0, 14, 14, 14, 14, 14, 0], 4)
    assert_allclose(Cleaning().daily(make_snapshot(days, step=1)), 10)


def test_gaps_are_stepped_over_carried_or_interpolated():
    values = np.array([[NAN, 1, NAN, 5, NAN], [NAN] * 5]).T
    assert_array_equal(known_mean(values, axis=0), [3, NAN])
    assert_array_equal(carry_forward(values)[:, 0], [NAN, 1, 1, 5, 5])
    assert_array_equal(interpolate_gaps(values).T, [[1, 1, 3, 5, 5], [NAN] * 5])
