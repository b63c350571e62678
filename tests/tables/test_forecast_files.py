from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hybridfc.core.errors import InputError
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.formats.forecasts.output import write_forecasts
from hybridfc.formats.forecasts.tidy import read_forecasts, to_forecasts

ORIGIN = date(2020, 12, 26)
HEADER = "reference_date,target,horizon,location,output_type,output_type_id,value\n"
LEGACY = "forecast_date,target,target_end_date,location,type,quantile,value\n"


@pytest.fixture
def submission(save):
    """Read rows of `horizon,location,output_type,output_type_id,value`."""
    return lambda *rows: read_forecasts(
        save(HEADER + "".join(f"2021-01-02,t,{row}\n" for row in rows), "2021-01-02-lab-m.csv")
    )


def dense(frame, places=("01", "06")):
    return to_forecasts(frame, None, places, 2)[ORIGIN]


def test_a_file_without_the_nation_keeps_its_zeros(submission):
    frame = submission("0,06,quantile,0.5,1")
    assert frame.loc[0, ["model_id", "location"]].tolist() == ["lab-m", "06"]


def test_noisy_levels_are_one_level_and_written_plainly(submission, tmp_path):
    frame = submission("0,01,quantile,0.15,1", "0,06,quantile,0.15000000000000002,2")
    assert dense(frame).quantiles[:, 0].tolist() == [[1], [2]]
    write_forecasts(tmp_path / "a.parquet", History((dense(frame),)), "m", "t")
    assert pq.read_table(tmp_path / "a.parquet")["output_type_id"].to_pylist() == ["0.15"] * 2


def test_dates_levels_and_samples_stay_text_beside_each_other(submission):
    frame = submission("NA,01,pmf,2021-01-09,1", "0,01,quantile,0.10,1", "0,01,sample,0100,1")
    assert frame["output_type_id"].tolist() == ["2021-01-09", "0.1", "0100"]
    assert frame["horizon"].isna().tolist() == [True, False, False]


def test_parquet_types_hold_when_horizons_are_missing(tmp_path):
    forecast = Forecast(ORIGIN, ("06",), np.array([0.5]), np.array([[[1.0], [np.nan], [3.0]]]))
    missing = Forecast.missing(date(2021, 1, 2), ("06",), 3, "late")
    write_forecasts(tmp_path / "a.parquet", History((forecast, missing)), "m", "t")
    table = pq.read_table(tmp_path / "a.parquet")
    assert table["horizon"].type == pa.int32()
    assert table["reference_date"].type == table["target_end_date"].type == pa.date32()
    assert table["target_end_date"].to_pylist() == [date(2021, 1, 2), date(2021, 1, 16)]
    assert table["output_type_id"].to_pylist() == ["0.5", "0.5"]


def test_legacy_weeks_across_epiweek_53(save):
    rows = (
        "2020-12-28,1 wk ahead inc death,2021-01-02,01,point,NA,1\n"
        "2020-12-28,2 wk ahead inc death,2021-01-09,01,point,,2\n"
        "2020-12-29,1 wk ahead inc death,2021-01-09,01,point,,3\n"
    )
    forecasts = to_forecasts(read_forecasts(save(LEGACY + rows)), "wk inc death", ("01",), 2)
    assert forecasts[ORIGIN].median.tolist() == [[1, 2]]
    assert forecasts[date(2021, 1, 2)].median[0, 0] == 3


def test_of_two_files_for_one_origin_the_later_counts(save):
    rows = [f"2020-12-{day},1 wk ahead inc death,2021-01-02,01,point,,{day}\n" for day in (28, 27)]
    assert dense(read_forecasts(save(LEGACY + "".join(rows)))).median[0, 0] == 28


def test_epibench_ignores_the_issue_day_even_if_it_is_a_target_too(save):
    path = save(",State,339,339,346,353\n0,Alabama,999,9,1,2\n", "state-death/M/A_b_339.csv")
    frame = read_forecasts(path)
    assert frame.loc[0, ["model_id", "target"]].tolist() == ["A_b", "wk inc death"]
    assert frame["value"].tolist() == [9, 1, 2]
    assert dense(frame).median[0].tolist() == [1, 2]


def test_a_hub_that_counts_from_its_origin(save):
    frame = read_forecasts(save("origin_date,horizon,location,value\n2020-12-26,1,01,5\n"))
    assert dense(frame).median[0, 0] == 5


def test_crossing_quantiles_are_sorted_and_marked(submission):
    forecast = dense(submission("0,01,quantile,0.75,1", "0,01,quantile,0.25,2"))
    assert forecast.quantiles[0, 0].tolist() == [1, 2]
    assert forecast.diagnostics["crossed"].sum() == 1


def test_inner_levels_are_interpolated_but_tails_are_not_invented(submission):
    full = [f"{h},01,quantile,{q},{10 * q}" for h in (0, 1) for q in (0.1, 0.5, 0.9)]
    forecast = dense(
        submission(*full, "0,06,quantile,0.1,2", "0,06,quantile,0.9,4", "1,06,quantile,0.5,3")
    )
    np.testing.assert_equal(forecast.median, [[5, 5], [3, np.nan]])
    assert [drop.location for drop in forecast.drops] == ["06"]


def test_samples_become_trajectories_and_quantiles(submission):
    rows = [
        f"{h},{p},sample,{p}-{n},{n + h}" for p in ("01", "06") for n in range(5) for h in (1, 0)
    ]
    forecast = dense(submission(*rows))
    assert forecast.trajectories[:, 1].tolist() == [[n, n + 1] for n in range(5)]
    np.testing.assert_allclose(forecast.quantiles[0, 0], 4 * HUB_LEVELS)


def test_a_median_comes_before_a_mean(submission):
    forecast = dense(submission("0,01,mean,,9", "0,01,median,NA,1", "1,01,mean,,2"))
    assert forecast.median[0].tolist() == [1, 2]


def test_two_values_for_one_forecast_are_refused(submission):
    with pytest.raises(InputError, match="'01' two values at horizon 0"):
        dense(submission("0,01,quantile,0.5,1", "0,1,quantile,0.50,2"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0,01,quantile,50,1", "not a quantile level"),
        ("0,01,quantile,,1", "not a quantile level"),
        ("0.5,01,mean,,1", "whole number"),
        ("0,01,mode,,1", "is none of"),
    ],
)
def test_bad_rows(submission, row, cause):
    with pytest.raises(InputError, match=f"line 2.*{cause}"):
        submission(row)


def test_every_real_sample_is_read_whole(real_data):
    paths = sorted((real_data / "samples").iterdir())
    assert len(paths) == 11
    for path in paths:
        frame, plain = read_forecasts(path), pd.read_csv(path, dtype={"location": str})
        assert frame["location"].tolist() == plain["location"].tolist()
        np.testing.assert_allclose(frame["value"], plain["value"])
