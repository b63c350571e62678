import numpy as np
import pytest

from hybridfc.simulation import reporting
from hybridfc.simulation.draws import Draws
from hybridfc.simulation.observation import _put_off, delayed, noisy_counts
from hybridfc.simulation.revisions import first_and_current, unpublished
from hybridfc.simulation.seasons import draw_calendar, public_holidays


def draws(weeks, panels, places=1):
    return Draws(np.random.default_rng(0), weeks, panels, places)


@pytest.mark.parametrize("mean", [0.0, 0.4, 1.7, 4.2, 8.0])
def test_a_delay_loses_no_event_and_has_its_mean(mean):
    infections = np.zeros((120, 1, 1), np.float32)
    infections[5] = 1
    events = delayed(infections, np.full((1, 1), mean, np.float32)).ravel()
    assert not events[:5].any()
    assert events.sum() == pytest.approx(1, abs=1e-4)
    assert events @ (np.arange(120) - 5) == pytest.approx(mean, abs=1e-3)


@pytest.mark.parametrize("expected", [2, 5000])
def test_counts_are_unbiased_and_noisier_than_poissons(expected):
    random = draws(50, 400, 3)
    counts = noisy_counts(random, np.full(random.by_cell, expected, np.float32))
    assert counts.mean() == pytest.approx(expected, rel=0.05)
    assert counts.var() > 1.05 * expected


def test_reporting_makes_every_artefact_and_leaves_most_weeks_alone():
    random = draws(100, 150, 6)
    steady = np.full(random.by_cell, 100, np.float32)
    counts = reporting.reported(random, steady, draw_calendar(random))
    assert (counts == 100).mean() > 0.5
    for artefact in (np.isnan(counts), counts == 0, counts < 0, counts > 250):
        assert artefact.any()
    # A missed week is often made up for in the next.
    assert (counts[1:][counts[:-1] == 0] == 200).mean() > 0.3


def test_first_reports_fall_short_and_later_versions_close_the_gap():
    random = draws(8, 500, 4)
    first, current = first_and_current(random, np.ones(random.by_cell, np.float32), chance=0.7)
    np.testing.assert_array_equal(first[-1], current[-1])
    assert 0.85 < first.mean() < 1
    assert (np.diff(abs(current - 1).mean(axis=(1, 2))) > 0).all()


def test_only_the_newest_weeks_are_unpublished():
    late = unpublished(draws(8, 2000, 10), chance_for_all=0.2)
    assert (late[1:] >= late[:-1]).all()
    assert late[-1].all(axis=-1).mean() == pytest.approx(0.2, abs=0.03)


def test_holidays_put_reports_off_and_lose_none():
    random = draws(156, 200, 3)
    calendar = draw_calendar(random)
    closed = public_holidays(random, calendar)
    closed[0] = closed[-20:] = 0
    reports = _put_off(random, np.ones(random.by_cell, np.float32), closed)
    np.testing.assert_allclose(reports.mean(axis=0), 1, atol=1e-3)
    christmas = calendar.at_christmas[:-22, :, 0] > 0.6
    assert reports[:-22][christmas].mean() < 0.9 < 1.03 < reports[2:-20][christmas].mean()
