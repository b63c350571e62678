from datetime import date, timedelta

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridfc.cli.main import main
from hybridfc.core.errors import InputError
from hybridfc.data.table.dataset import table_dataset
from tests.data.hubs import make_hub, tasks

# In 2026 the calendars are a week apart: week 2 ends on these days.
MMWR, ISO = date(2026, 1, 17), date(2026, 1, 11)


def last_week(columns, **options):
    frame = pd.DataFrame({"location": "Bern", **columns})
    return table_dataset(frame.assign(cases=range(len(frame))), **options).truth.end


@pytest.mark.parametrize(
    "spelling",
    ["2026-W0{}", "2026W{}", "2026 wk {}", "Week {}, 2026", "2026-EW0{}", "20260{}", "2026-0{}"],
)
@pytest.mark.parametrize(
    ("name", "options", "end"),
    [
        ("MMWR week", {}, MMWR),
        ("epiweek", {}, MMWR),
        ("iso_week", {}, ISO),
        ("week", {"week_end": "saturday"}, MMWR),
        ("week", {"week_end": "sunday"}, ISO),
    ],
)
def test_a_name_or_an_option_settles_the_calendar(spelling, name, options, end):
    assert last_week({name: [spelling.format(week) for week in (1, 2)]}, **options) == end


@pytest.mark.parametrize(
    ("columns", "end"),
    [
        ({"week": ["2026-W01", "2026-W02"]}, ISO),
        ({"week": ["2025-W53", "2026-W01", "2026-W02"]}, MMWR),
        ({"week": [202552, 202601, 202602]}, ISO),
        ({"week": [202652, 202653]}, date(2027, 1, 3)),
        ({"Year": [2025, 2026, 2026], "Week": [53, 1, 2]}, MMWR),
        ({"MMWR Year": 2026.0, "MMWR Week": [1.0, 2.0]}, MMWR),
        ({"epiweek": ["202601.0", "202602.0"]}, MMWR),
        ({"epi_year": "2026.0", "epi_week": ["1.0", "2.0"]}, MMWR),
        ({"ISO_YEAR": 2026, "ISO_WEEK": ["01", "02"]}, ISO),
        ({"Jahr": 2026, "Kalenderwoche": [1, 2]}, ISO),
        ({"time_type": "week", "time_value": [202601, 202602]}, MMWR),
        ({"year": 2026, "week": [1, 2], "week_ending": ["2026-01-10", "2026-01-17"]}, MMWR),
        ({"Week starting": ["2026-01-04", "2026-01-11"]}, MMWR),
        ({"w/c": ["2025-12-29", "2026-01-05"]}, ISO),
        ({"week commencing": ["2025-12-29", "2026-01-05"]}, ISO),
        ({"MMWR_WEEKSTARTDATE": ["2026-01-04", "2026-01-11"]}, MMWR),
    ],
)
def test_the_table_settles_the_calendar(columns, end):
    assert last_week(columns) == end


@pytest.mark.parametrize("columns", [{"week": [202601, 202602]}, {"year": 2026, "wk": [1, 2]}])
def test_bare_numbers_are_not_guessed(columns):
    with pytest.raises(InputError, match=r"data\.week_end=saturday or data\.week_end=sunday"):
        last_week(columns)


@pytest.mark.parametrize(
    ("weeks", "cause"),
    [
        (["2024-W52", "2024-W53"], "row 2.*no week of the MMWR year 2024"),
        ([202401, 202454], "row 2"),
        ([14, 15], "row 1.*beside a column `year`"),
    ],
)
def test_a_week_that_does_not_exist(weeks, cause):
    with pytest.raises(InputError, match=cause):
        last_week({"mmwr_week": weeks})


def test_months_are_not_weeks():
    with pytest.raises(InputError, match="not a date"):
        last_week({"date": ["2026-01", "2026-02"]}, week_end="saturday")


def test_weeks_may_head_the_columns(save):
    path = save("place,202552,202553,202601,202602\nBern,1,2,3,4\nUri,5,6,7,8\n")
    assert table_dataset(path).truth.end == MMWR


def test_mondays_are_not_silently_taken_for_ends(caplog):
    mondays = {"date": ["2025-12-29", "2026-01-05"]}
    assert last_week(mondays, week_end="sunday") == ISO
    assert "if it begins it" not in caplog.text
    assert last_week(mondays) == date(2026, 1, 5)
    assert "if it begins it, set data.week_end=sunday" in caplog.text


@pytest.mark.parametrize(
    ("columns", "end"),
    [
        ({"week": [202601, 202602]}, MMWR),
        ({"iso_week": ["2026-W01", "2026-W02"]}, date(2026, 1, 10)),
        ({"week_ending": ["2026-01-11", "2026-01-18"]}, MMWR),
        ({"week_start": ["2026-01-05", "2026-01-12"]}, MMWR),
        ({"date": ["2026-01-04", "2026-01-11"]}, MMWR),
    ],
)
def test_a_table_lands_on_its_hubs_weeks(tmp_path, columns, end):
    assert last_week(columns, for_hub=make_hub(tmp_path)) == end


def test_days_are_summed_into_the_hubs_weeks(tmp_path):
    hub = make_hub(tmp_path, tasks(target_end_date=[str(ISO)]))
    assert last_week({"date": pd.date_range("2026-01-01", MMWR)}, for_hub=hub) == ISO


@given(st.dates(date(1990, 1, 1), date(2090, 1, 1)))
def test_numbers_agree_with_the_calendars_definitions(day):
    """Week 1 is the first with four days in the year."""
    for name, weekday in (("mmwr", 5), ("iso", 6)):
        end = day + timedelta((weekday - day.weekday()) % 7)
        middle = end - timedelta(3)
        number = (middle.timetuple().tm_yday + 6) // 7
        assert last_week({"year": [middle.year], f"{name}_week": number}) == end


def test_score_reads_numbered_weeks(save, capsys):
    truth = save("location,year,week,value\n06,2026,1,10\n06,2026,2,70\n", "truth.csv")
    forecast = save(f"reference_date,horizon,location,output_type,value\n{MMWR},0,06,median,13\n")
    command = ["score", str(forecast), "--truth", str(truth)]
    assert main(command) == 2
    assert "--week-end=saturday" in capsys.readouterr().err
    assert main([*command, "--week-end=saturday"]) == 0
    assert "57.0" in capsys.readouterr().out
