from datetime import date

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import hybridfc
from hybridfc.cli.main import main
from hybridfc.core.errors import InputError
from tests.data.hubs import make_hub

PLACES = ["Bern", "Uri", "<b>Zug</b>"]
WEEKS = pd.date_range("2025-09-06", periods=20, freq="7D")


@pytest.fixture
def rows():
    """Uri's last week was first reported as 0, and Zug lacks a week."""
    frame = pd.concat(pd.DataFrame({"canton": name, "date": WEEKS}) for name in PLACES)
    frame = frame.assign(as_of=frame["date"] + pd.Timedelta(days=3), cases=300, visits=2.5)
    frame = frame.reset_index(drop=True)
    late = frame.iloc[[39]].assign(as_of=pd.Timestamp("2026-02-03"))
    frame.loc[39, "cases"], frame.loc[45, "cases"] = 0, -9999
    return pd.concat([frame, late])


def test_the_summary_says_what_was_understood(rows):
    found = hybridfc.inspect(rows)
    assert found.summary == {
        "Data": "a DataFrame",
        "Target": "wk inc cases (signal cases, disease generic)",
        "Unit": "count, from 300 to 300",
        "Places": "3: <b>Zug</b>, Bern, Uri; no populations",
        "Weeks": "20, ending 2025-09-06 to 2026-01-17",
        "Calendar": "MMWR weeks, Sunday to Saturday; the last is week 2 of 2026",
        "Versions": "21 releases, 2025-09-09 to 2026-02-03; 1 revision; "
        "an origin sees those of the next 6 days",
        "Gaps": "1 of 60 values, in <b>Zug</b> (1)",
        "Suspect weeks": "none",
        "Backtest": "3 places, 7 origins (2025-11-08 to 2025-12-20)",
    }
    assert "places in 'canton', dates in 'date', values in 'cases', versions in" in str(found)
    assert "('-9999') count as gaps" in str(found)


def test_an_origin_shows_the_data_of_its_time(rows):
    weeks = hybridfc.inspect(rows, origin="2026-01-17").weeks
    suspect = weeks[weeks["suspect"] != ""]
    assert suspect.to_numpy().tolist() == [["Uri", WEEKS[-1], 0, "zeros"]]
    with pytest.raises(InputError, match="not a Saturday"):
        print(hybridfc.inspect(rows, origin=date(2026, 1, 16)))


def test_a_hub_is_inspected_and_settles_a_tables_calendar(tmp_path, capsys):
    hub = make_hub(tmp_path / "hub")
    assert main(["inspect", "data=hub", f"data.hub={hub}", f"out={tmp_path}"]) == 0
    assert "22 releases" in capsys.readouterr().out
    numbered = pd.DataFrame({"week": [202601, 202602], "cases": [4, 5]})
    found = hybridfc.inspect(numbered, options={"hub": hub})
    assert found.summary["Weeks"] == "2, ending 2026-01-10 to 2026-01-17"


def test_errors_lead_to_inspect_which_shows_the_columns(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("place,date,young,old\nA,2026-01-03,1,2\n")
    options = ["data=table", f"data.path={tmp_path / 'a.csv'}", f"out={tmp_path}"]
    assert main(["forecast", "experiment=baseline", *options]) == 2
    assert "data.columns.value=NAME. `hybridfc inspect`" in capsys.readouterr().err
    assert main(["inspect", *options]) == 2
    shown = capsys.readouterr()
    assert ["young", "numbers", "'1'"] in [line.split() for line in shown.out.splitlines()]
    assert shown.err.endswith("data.columns.value=NAME\n")


def test_the_page_rings_suspect_weeks_and_puts_their_places_first(rows, tmp_path, visit):
    options = {"data.signals": {"visits": "visits"}}
    hybridfc.inspect(rows, origin="2026-01-17", out=tmp_path, options=options)
    page = visit(tmp_path / "inspection.html")
    expect(page.locator(".card h3")).to_have_text(["Uri", "<b>Zug</b>", "Bern"])
    rings = [card.locator(".suspect").count() for card in page.locator(".card").all()]
    assert rings == [1, 0, 0]
    page.select_option("#signal", label="visits")
    expect(page.locator(".card .suspect")).to_have_count(0)
    page.fill("#search", "bern")
    expect(page.locator(".card")).to_have_count(1)


def test_every_week_is_listed(rows):
    weeks = hybridfc.inspect(rows).weeks.pivot(index="date", columns="location", values="value")
    assert weeks.shape == (20, 3)
    assert np.isnan(weeks.loc[WEEKS[5], PLACES[2]])
