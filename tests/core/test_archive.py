from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from hybridfc.core.archive import Archive
from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.errors import InputError, TooLittleDataError
from hybridfc.core.facts import Facts
from hybridfc.core.signal import Signal
from hybridfc.core.versions import Versions
from hybridfc.system.fingerprints import fingerprint
from tests.builders import ORIGIN, make_archive, make_places

NAN = np.nan
FACTS = Facts("cases", "wk inc cases")
RECORDS = st.dictionaries(
    st.tuples(st.integers(-5, 3), st.integers(0, 1), st.integers(0, 30)),
    st.sampled_from([0.0, 1.0, 2.0, -1.0, NAN]),
)


def versions(records):
    """From `{(weeks after ORIGIN, place, days until publication): value}`."""
    weeks, places, delays = np.array(list(records)).T
    dates = np.datetime64(ORIGIN) + 7 * weeks
    return Versions.from_records(7, dates, places, dates + delays, np.array([*records.values()]))


def archive(records, cutoff_days=6):
    return Archive(make_places(2), FACTS, {}, {"cases": versions(records)}, cutoff_days)


def visible(records):
    return {key: value for key, value in records.items() if 7 * key[0] + key[2] <= 6}


@given(RECORDS)
def test_a_snapshot_holds_the_newest_version_published_by_the_cut_off(records):
    records[-6, 0, 0] = 1.0
    expected = np.full((7, 2), NAN)
    for (week, place, _), value in sorted(visible(records).items()):
        expected[week + 6, place] = value
    assert_array_equal(archive(records).as_of(ORIGIN).weekly(), expected)


@given(RECORDS, st.sampled_from([6, None]))
def test_a_snapshot_is_the_same_without_all_later_publications(records, cutoff_days):
    records[-6, 0, 0] = 1.0
    whole, cut = (archive(each, cutoff_days).as_of(ORIGIN) for each in (records, visible(records)))
    assert fingerprint(whole) == fingerprint(cut)


def test_the_cut_off_can_be_the_first_release_after_the_origin():
    revised = archive({(-1, 0, 1): 1, (0, 0, 2): 5, (0, 0, 4): 7}, cutoff_days=None)
    assert revised.cutoff(ORIGIN) == ORIGIN + 2 * DAY
    assert revised.as_of(ORIGIN).weekly()[-1, 0] == 5
    assert revised.latest().values[-1, 0] == 7


def test_reports_show_each_week_as_it_stood_at_each_lag():
    reports = archive({(-1, 0, 3): 10, (-1, 0, 10): 12, (0, 0, 3): 20, (0, 0, 10): 25})
    assert_array_equal(reports.as_of(ORIGIN).reports[:2, :, 0], [[10, 20], [12, NAN]])


def test_a_hindcast_is_the_first_release_cut_at_its_origin():
    late = archive({(-2, 0, 15): 1, (-1, 0, 8): 2, (0, 0, 1): 3, (-2, 0, 30): 99})
    assert late.is_hindcast(ORIGIN - WEEK)
    assert not late.is_hindcast(ORIGIN)
    assert_array_equal(late.as_of(ORIGIN - WEEK).weekly()[:, 0], [1, 2])
    with pytest.raises(TooLittleDataError):
        late.as_of(ORIGIN - 3 * WEEK)


def test_a_partial_week_is_not_a_week():
    through_sunday = make_archive(np.ones(25), step=1, end=ORIGIN + DAY)
    assert_array_equal(through_sunday.latest().values[:, 0], [7, 7, 7])
    assert through_sunday.latest().end == ORIGIN


def test_a_week_that_lacks_a_day_is_a_gap_unless_its_total_is_known():
    days = np.ones((21, 1))
    days[10] = NAN
    daily = {"cases": Versions.from_signal(Signal(ORIGIN - 20 * DAY, 1, days))}
    weekly = {"cases": Versions.from_signal(Signal(ORIGIN - WEEK, 7, np.array([[14.0], [99.0]])))}
    assert_array_equal(Archive(make_places(1), FACTS, daily).latest().values[:, 0], [7, NAN, 7])
    snapshot = Archive(make_places(1), FACTS, daily, weekly).as_of(ORIGIN)
    assert_array_equal(snapshot.weekly()[:, 0], [7, 14, 7])
    assert_array_equal(snapshot.daily()[:, 0], np.repeat([1, 2, 1], 7))


def test_days_after_the_origin_end_at_the_cut_off():
    daily = {"cases": Versions.from_signal(Signal(ORIGIN - 6 * DAY, 1, np.ones((20, 1))))}
    snapshot = Archive(make_places(1), FACTS, daily, cutoff_days=2).as_of(ORIGIN)
    assert snapshot.days_after_origin().shape == (2, 1)
    assert snapshot.weekly().shape == (1, 1)


def test_weeks_must_end_on_one_weekday():
    days = np.array([date(2021, 1, 2), date(2021, 1, 10)], dtype="datetime64[D]")
    with pytest.raises(InputError, match="one weekday"):
        Versions.from_records(7, days, np.zeros(2, int), days, np.ones(2))
