from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hybridfc
from hybridfc.core.errors import InputError
from hybridfc.data.table.dataset import table_dataset
from tests.data.hubs import make_hub, tasks

SHARES = np.array([0.004, 0.0052, 0.0031, 0.0066])
PERCENTS = 100 * SHARES


def table(name, values):
    weeks = pd.date_range("2025-10-04", periods=len(values), freq="7D")
    return pd.DataFrame({"location": "06", "date": weeks, name: values})


@pytest.fixture
def hub(tmp_path):
    return lambda units: make_hub(tmp_path / "hub", tasks("wk inc visits", units))


@pytest.mark.parametrize(
    ("name", "values", "unit"),
    [
        ("value", [3, 0, 7, 12], "count"),
        ("value", [3, 5, 7, 12, 6.5, 9], "count"),
        ("value", SHARES, "proportion"),
        ("value", PERCENTS, "rate"),
        ("cases", [13.4, 15.1, 12.9], "rate"),
        ("pct_positive", [3, 5, 7], "percent"),
        ("% ILI", PERCENTS, "percent"),
        ("edVisitsPct", PERCENTS, "percent"),
        ("Proportion of visits", PERCENTS, "proportion"),
        ("cases per 100,000", [3, 5, 7], "rate"),
        ("weekly_rate", SHARES, "rate"),
    ],
)
def test_the_name_and_the_values_show_the_unit(name, values, unit):
    dataset = table_dataset(table(name, values))
    assert dataset.archive.facts.unit == unit
    assert_allclose(dataset.truth.values[:, 0], values)


@pytest.mark.parametrize(
    ("name", "values", "declared", "units", "expected"),
    [
        ("value", SHARES, "count", "proportion", SHARES),
        ("percent_visits", PERCENTS, "count", "proportion", SHARES),
        ("percent_visits", 10 * PERCENTS, "rate", "proportion", 10 * SHARES),
        ("value", PERCENTS, "percent", "proportion", SHARES),
        ("value", [f"{each:.2f}%" for each in PERCENTS], "count", "proportion", SHARES),
        ("percent", [f"{each:.2f} %" for each in PERCENTS], "percent", "percentage", PERCENTS),
        ("prop_visits", SHARES, "count", "percentage", PERCENTS),
        ("value", PERCENTS, "count", "percentage", PERCENTS),
        ("value", PERCENTS, "rate", "percentage", PERCENTS),
    ],
)
def test_a_table_takes_its_hubs_unit(hub, name, values, declared, units, expected):
    dataset = table_dataset(table(name, values), unit=declared, for_hub=hub(units))
    assert_allclose(dataset.truth.values[:, 0], expected)


@pytest.mark.parametrize(
    ("name", "values", "declared", "units", "conflict"),
    [
        ("percent", PERCENTS, "proportion", "proportion", "named as percents, but data.unit"),
        ("value", [59, 775], "proportion", "proportion", "59 to 775, and a proportion is at most"),
        ("share", [0.5, 4.2], "count", "proportion", "a proportion is at most 1"),
        ("percent", [50, 420], "count", "percentage", "a percent is at most 100"),
        ("value", 10 * PERCENTS, "count", "proportion", "but the target takes proportions"),
        ("value", [40, 52], "count", "proportion", "counts .40 to 52., but the target takes"),
        ("value", SHARES, "count", "percentage", "seems to hold proportions"),
        ("value", SHARES, "count", "count", "but the target takes counts"),
        ("value", [3, 5], "count", "cases per 100,000", "seems to hold counts"),
        ("pct", [3, 5], "count", "count", "holds percents"),
        ("cases_per_1000", PERCENTS, "count", "cases per 100,000", "not per 100,000"),
    ],
)
def test_a_conflict_is_named(hub, name, values, declared, units, conflict):
    with pytest.raises(InputError, match=f"column '{name}' .*{conflict}"):
        table_dataset(table(name, values), unit=declared, for_hub=hub(units))


def test_percents_that_may_be_a_spreadsheets_fractions_get_a_warning(caplog):
    table_dataset(table("percent", PERCENTS))
    assert "are low" not in caplog.text
    table_dataset(table("percent", SHARES))
    assert "(0.0031 to 0.0066) are low" in caplog.text


def test_signs_in_the_cells_do_not_divide_percents_twice():
    dataset = table_dataset(table("percent", ["1.5%", "2%"]))
    assert dataset.archive.facts.unit == "percent"
    assert_allclose(dataset.truth.values[:, 0], [1.5, 2])


def test_each_signal_has_its_own_unit():
    frame = table("admissions", [4, 6, 9, 8]).assign(percent_visits=PERCENTS)
    facts = table_dataset(frame, signals={"visits": "percent_visits"}).archive.facts
    assert (facts.unit, facts.unit_of("visits")) == ("count", "percent")


@pytest.mark.parametrize("name", ["value", "cases", "percent_visits"])
def test_forecasts_of_fractions_are_not_rounded(name):
    rows = hybridfc.forecast(table(name, PERCENTS), model="baseline")
    medians = rows[rows["output_type_id"].astype(float) == 0.5]
    assert_allclose(medians["value"], 0.66, rtol=1e-3)


def test_percents_are_scored_as_the_proportions_that_were_forecast():
    task = {"reference_date": date(2025, 10, 4), "horizon": 0, "location": "06", "value": [0.005]}
    forecast = pd.DataFrame(task | {"target": "wk inc flu prop ed visits", "output_type": "median"})
    scores = hybridfc.score(forecast, table("percent_visits", PERCENTS))
    assert scores["mae"].item() == pytest.approx(0.001)


def test_a_further_signals_column_is_not_said_to_be_unread(caplog):
    caplog.set_level("INFO", "hybridfc")
    frame = pd.DataFrame({"date": ["2025-01-04", "2025-01-11"], "deaths": [1, 2], "cases": [8, 9]})
    table_dataset(frame, signal="deaths", signals={"cases": "cases"})
    assert "the series in 'deaths' does not use 'cases'" in caplog.text
    assert "the series in 'cases' does not use 'deaths'" in caplog.text
