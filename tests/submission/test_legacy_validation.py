from datetime import UTC, date, datetime

import pandas as pd
import pytest

from hybridfc.cli.main import main
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.hubs.legacy_format import COLUMNS, end_date
from tests.submission.hubs import changed, errors, submit

NAME = "2020-12-28-team-model.csv"
POINT, MEDIAN = "type == 'point'", "quantile == '0.5'"


def good_rows():
    deaths = ["2020-12-28", "2 wk ahead inc death", "2021-01-09", "06"]
    rows = [[*deaths, "quantile", str(level), str(1000 + n)] for n, level in enumerate(HUB_LEVELS)]
    rows.append(["2020-12-28", "1 wk ahead inc case", "2021-01-02", "06037", "point", "NA", "9"])
    return pd.DataFrame(rows, columns=COLUMNS)


def check(folder, rows, name=NAME, within="data-processed/team-model", **options):
    return errors(None, submit(folder, rows, name, within), **options)


@pytest.mark.parametrize(
    ("day", "target", "end"),
    [
        ("2020-12-28", "1 wk ahead inc death", "2021-01-02"),
        ("2020-12-28", "2 wk ahead inc death", "2021-01-09"),
        ("2020-07-05", "1 wk ahead inc case", "2020-07-11"),
        ("2020-07-06", "1 wk ahead inc case", "2020-07-11"),
        ("2020-07-07", "1 wk ahead inc case", "2020-07-18"),
        ("2020-07-11", "1 wk ahead inc case", "2020-07-18"),
        ("2020-07-07", "3 day ahead inc hosp", "2020-07-10"),
    ],
)
def test_when_targets_end(day, target, end):
    assert str(end_date(date.fromisoformat(day), target)) == end


@pytest.mark.parametrize(
    ("expected", "query", "cells"),
    [
        ([], MEDIAN, {"quantile": "0.50"}),
        ([], MEDIAN, {"value": "1009.999"}),
        ([], MEDIAN, {"value": "NULL"}),
        (["ascending"], MEDIAN, {"value": "1009.9"}),
        (["permitted_values", "required_values"], MEDIAN, {"quantile": "0.5000000000000001"}),
        (["unique_rows", "required_values"], MEDIAN, {"quantile": "0.55"}),
        (["permitted_values"], POINT, {"target": "9 wk ahead inc case"}),
        (["permitted_values"], POINT, {"target": "1 wk ahead inc death"}),
        (["permitted_values"], POINT, {"location": "6037"}),
        (["permitted_values"], POINT, {"location": "03"}),
        (["permitted_values"], POINT, {"type": "mean"}),
        (["permitted_values"], POINT, {"quantile": "0.5"}),
        (["date_arithmetic"], POINT, {"target_end_date": "2021-01-09"}),
        (["date_arithmetic", "column_types"], POINT, {"target_end_date": "1/2/2021"}),
        (["one_round"], POINT, {"forecast_date": "2020-12-27"}),
        (["value_type"], POINT, {"value": "inf"}),
        (["value_bounds"], POINT, {"value": "-1"}),
        (["population"], "quantile == '0.99'", {"value": "4e7"}),
    ],
)
def test_a_changed_cell(tmp_path, expected, query, cells):
    assert check(tmp_path, changed(good_rows(), query, **cells)) == set(expected)


def test_levels_must_be_exactly_those_of_the_target(tmp_path):
    assert check(tmp_path, good_rows()[1:]) == {"required_values"}
    cases = changed(good_rows(), "location == '06'", target="2 wk ahead inc case")
    assert check(tmp_path, cases) == {"permitted_values"}


def test_the_files_name_place_and_columns(tmp_path):
    rows = good_rows()
    assert check(tmp_path, rows.assign(location_name="California")) == {"column_names"}
    assert check(tmp_path, rows, within="data-processed/other-model") == {"file_folder"}
    assert check(tmp_path, rows, "2020-12-28-team-fifteen_letters.csv", "x") == {"file_name"}
    assert check(tmp_path, rows, "2020-12-27-team-model.csv") == {"one_round"}


def test_strict_needs_the_day_and_the_metadata(tmp_path):
    late, in_time = (datetime(2020, 12, day, 17, tzinfo=UTC) for day in (30, 29))
    assert check(tmp_path, good_rows(), now=late, strict=True) == {"window", "metadata"}
    (tmp_path / "data-processed/team-model/metadata-team-model.txt").touch()
    assert check(tmp_path, good_rows(), now=in_time, strict=True) == set()


def test_an_update_may_retract_a_row_but_not_drop_it(tmp_path):
    earlier = ["--replaces", str(submit(tmp_path, good_rows(), NAME, "earlier"))]
    for rows, status in ((changed(good_rows(), POINT, value="NULL"), 0), (good_rows()[:-1], 1)):
        assert main(["validate", str(submit(tmp_path, rows, NAME)), *earlier]) == status
