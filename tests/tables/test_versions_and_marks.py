from datetime import date, datetime, timedelta, timezone
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import hybridfc
from hybridfc.core.errors import InputError
from hybridfc.data.table.dataset import table_dataset
from hybridfc.hubs.clone import ClonedHub
from tests.data.hubs import TARGET, make_hub

WEEK_END = date(2025, 10, 4)
FORECAST = pd.DataFrame(
    {"reference_date": WEEK_END, "target": TARGET, "horizon": 0, "location": ["01", "06"]}
).assign(output_type="median", value=0.0)


def in_a_table(rows, _):
    truth = table_dataset(rows).truth
    return truth.values[0].tolist()


def in_a_hub(rows, folder):
    make_hub(folder, series=rows)
    return ClonedHub(folder).truth(TARGET)[1].values[0, :2].tolist()


def as_scored(rows, _):
    scores = hybridfc.score(FORECAST, rows, by=["location"]).set_index("location")
    return scores["mae"].reindex(["01", "06"]).tolist()


def in_an_oracle(rows, folder):
    return as_scored(rows.rename(columns={"observation": "oracle_value"}), folder)


READERS = [in_a_table, in_a_hub, as_scored, in_an_oracle]


def observations(*rows):
    frame = pd.DataFrame(rows, columns=["location", "as_of", "observation"])
    return frame.assign(target=TARGET, target_end_date=WEEK_END)


@pytest.mark.parametrize("read", READERS)
def test_the_later_version_wins_in_any_order(read, tmp_path):
    # In UTC: 16:00, 21:30 and 20:00.
    times = ["2025-10-08T16:00:00Z", "2025-10-08 17:30 EDT", "2025-10-09T05:00+09:00"]
    versions = [("01", time, value) for value, time in enumerate(times, 1)]
    for number, order in enumerate(permutations(versions)):
        rows = observations(*order, ("06", "2025-10-08", 9))
        assert read(rows, tmp_path / str(number)) == [2, 9]


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("10/20/2025 11:00 AM", "10/20/2025 1:00 PM"),
        ("10/20/2025 12:10 AM", "10/20/2025 1:00 AM"),
        ("20.10.2025 9:05", "20.10.2025 10:00"),
        ("20251020T0900Z", "20251020T1000Z"),
        ("2025-10-20 10:00:00.1", "2025-10-20 10:00:00.2"),
        ("2025-10-20 12:00 Europe/Berlin", "2025-10-20 10:30 UTC"),
        ("Mon, 20 Oct 2025 12:00:00 +0200", "Mon, 20 Oct 2025 11:00:00 GMT"),
        ("2025-10-20", "2025-10-20 00:01"),
        (45950.25, 45950.75),
    ],
)
def test_spellings_of_times(earlier, later):
    assert in_a_table(observations(("01", later, 2), ("01", earlier, 1)), None) == [2]


@pytest.mark.parametrize(
    ("form", "zone"), [("to_parquet", "Asia/Tokyo"), ("to_excel", None), ("to_csv", "EST")]
)
def test_typed_times_keep_their_order(tmp_path, form, zone):
    late, early = (pd.Timestamp(f"2025-10-08 {hour}:00", tz=zone) for hour in (15, 11))
    path = tmp_path / "versions.xlsx"
    getattr(observations(("01", late, 2), ("01", early, 1)), form)(path, index=False)
    assert in_a_table(path, None) == [2]


@given(st.lists(st.tuples(st.integers(0, 4000), st.integers(-12, 14)), min_size=1, max_size=5))
def test_the_latest_moment_wins_whatever_its_zone(versions):
    start = datetime(2025, 10, 7, tzinfo=timezone(timedelta()))
    rows = [
        ("01", (start + timedelta(minutes=at)).astimezone(timezone(timedelta(hours=zone))), at)
        for at, zone in versions
    ]
    texts = observations(*rows).astype({"as_of": str})
    assert in_a_table(texts, None) == [max(at for at, _ in versions)]


def test_a_cut_off_ends_with_its_day_in_utc():
    rows = observations(("01", "2025-10-10 18:00-05:00", 1), ("01", "2025-10-10 20:00-05:00", 2))
    assert table_dataset(rows).archive.as_of(WEEK_END).weekly().item() == 1


@pytest.mark.parametrize("time", ["2025-10-08 25:00", "2025-10-08 10:00 XYZ"])
def test_a_bad_time_is_refused(time):
    with pytest.raises(InputError, match="row 1, column 'as_of'"):
        table_dataset(observations(("01", time, 1)))


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("mark", [-999999, -9999.0, "X", "<5"])
def test_no_reader_takes_a_mark_for_a_number(read, mark, tmp_path, caplog):
    earlier = observations(("06", "2025-10-08", 4)).assign(target_end_date=date(2025, 10, 11))
    rows = observations(("01", "2025-10-15", 7), ("06", "2025-10-15", mark))
    rows = pd.concat([rows, earlier.assign(as_of="2025-10-15")])
    assert_array_equal(read(rows, tmp_path), [7, np.nan])
    assert f"values ('{mark}".removesuffix(".0") in caplog.text


@pytest.mark.parametrize(
    "mark",
    [
        *("-99", "-999", "-999,999", "-9999.99", "-666666666", "999999", "x", "*", "**", "--"),
        *("< 11", "<=5", "≤5", "1-4", "Suppressed", "[c]", "N/R", "..", ":", "#VALUE!"),
    ],
)
def test_marks_are_gaps_in_wide_tables_and_running_totals(save, mark):
    path = save(f'date,Bern,Uri\n2025-10-04,10,1\n2025-10-11,"{mark}",2\n2025-10-18,30,3\n')
    assert_array_equal(table_dataset(path).truth.values[:, 0], [10, np.nan, 30])
    assert np.isnan(table_dataset(path, cumulative=True).truth.values[:, 0]).all()


@pytest.mark.parametrize("values", [[5, -99, -3], [8000, 9999, 12000], [5, -12, 999]])
def test_numbers_that_only_look_like_marks_are_kept(values):
    frame = pd.DataFrame({"date": pd.date_range(WEEK_END, periods=3, freq="7D"), "value": values})
    assert table_dataset(frame).truth.values[:, 0].tolist() == values
