"""What goes into the file."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from hybridfc.core.errors import InputError
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.signal import Signal
from hybridfc.core.versions import Versions
from hybridfc.formats.us_populations import POPULATIONS
from tests.submission.hubs import (
    ENDS,
    choices,
    model_task,
    output,
    sampling,
    weekly_round,
    write_hub,
)
from tests.submission.jobs import NeverRun, Normal, job_for, rows_for, steady, values

TWO_STATES = {"01": 100.0, "06": 500.0}
MANY_PLACES = {f"P{number}": 1.0 for number in range(126)}
STATES = [code for code in POPULATIONS if code < "60"]
QUANTILES = {"quantile": output([0.001, 0.15, 0.5], required=True)}


def hub_of(folder, outputs=QUANTILES, **task_ids):
    task = model_task("wk inc cases", outputs, **task_ids)
    return write_hub(folder, weekly_round(task), validations="")


def test_the_hubs_levels_horizons_and_places(tmp_path):
    job = job_for(steady(TWO_STATES | {"72": 5.0}), hub=hub_of(tmp_path))
    rows = job.run().table.to_pandas()
    assert sorted(set(rows["horizon"])) == [0, 1, 2]
    assert set(rows["location"]) == {"01", "06"}
    assert values(rows, "location == '06' and horizon == 2") == [345, 448, 500]
    assert "does not take '72'" in job.cautions[0]
    assert "lacks 'US'" in job.cautions[1]


def test_the_nowcast_is_the_observation_at_every_level(hub):
    rows = rows_for(steady(TWO_STATES), hub=hub, nowcast=True)
    assert values(rows, "location == '01' and horizon == -1") == [100] * 4


def test_all_that_the_hub_requires_is_written(tmp_path):
    outputs = {name: output(required=True) for name in ("mean", "median")}
    outputs |= {
        "cdf": output([90, 120], required=True),
        "sample": sampling() | {"is_required": True},
    }
    rows = rows_for(steady({"01": 100.0}), hub=hub_of(tmp_path, outputs)).query("horizon == 0")
    assert values(rows, "output_type in ['mean', 'median']") == pytest.approx([100, 100])
    assert values(rows, "output_type == 'cdf'") == pytest.approx(norm.cdf([90.5, 120.5], 100, 10))
    assert len(values(rows, "output_type == 'sample'")) == 3


def test_rates_are_not_rounded_and_stay_within_the_hubs_bounds(tmp_path):
    outputs = {"quantile": output([0.01, 0.5, 0.99], minimum=0.2, maximum=0.3)}
    hub = write_hub(tmp_path, weekly_round(model_task("wk prop", outputs, units="proportion")))
    rows = rows_for(steady({"01": 0.25}, target="wk prop", unit="proportion"), hub=hub)
    assert values(rows, "horizon == 0") == pytest.approx([0.2, 0.25, 0.3])


def test_counts_stay_below_the_hubs_population(hub):
    rows = rows_for(steady({"01": 900.0, "06": 900.0}), hub=hub)
    assert values(rows, "horizon == 0") == [785, 807, 900, 999, 785, 807, 900, 1015]


@pytest.mark.parametrize(
    ("compound", "rows_per_sample"), [([], 6), (["location"], 3), (["location", "horizon"], 1)]
)
def test_sample_ids_follow_the_hubs_compound_tasks(tmp_path, compound, rows_per_sample):
    hub = hub_of(tmp_path, QUANTILES | {"sample": sampling(compound, 2, 50)})
    rows = rows_for(steady(TWO_STATES), hub=hub, samples=7).query("output_type == 'sample'")
    assert len(rows) == 7 * 6
    assert set(rows["output_type_id"].value_counts()) == {rows_per_sample}


def test_samples_are_trajectories_with_the_forecasts_spread():
    rows = rows_for(steady({"A": 1000.0}), samples=400).query("output_type == 'sample'")
    paths = rows.pivot(index="output_type_id", columns="horizon", values="value")
    assert paths.std().tolist() == pytest.approx([100] * 4, rel=0.02)
    assert paths[0].corr(paths[1]) > 0.6


@dataclass(frozen=True)
class WithPaths(Normal):
    def forecast(self, snapshot, rng):
        paths = 500 + np.arange(5.0)[:, None, None] * [10, 5, -5, -10]
        return replace(super().forecast(snapshot, rng), trajectories=paths)


def test_samples_keep_the_models_own_courses_and_agree_with_its_quantiles():
    rows = rows_for(steady({"A": 1000.0}), WithPaths(), samples=5).query("output_type == 'sample'")
    paths = rows.pivot(index="output_type_id", columns="horizon", values="value").sort_values(0)
    rising = norm.ppf([0.1, 0.3, 0.5, 0.7, 0.9], 1000, 100).round().tolist()
    assert paths.T.to_numpy().tolist() == [rising, rising, rising[::-1], rising[::-1]]


def test_the_nation_is_a_sum_of_joint_samples_not_of_quantiles():
    rows = rows_for(steady(dict.fromkeys(STATES, 1000.0)), samples=10).query("horizon == 0")
    low, median = values(rows, "location == 'US' and output_type_id in ['0.025', '0.5']")
    deviation = 100 * np.sqrt(51 + 51 * 50 * 0.5)
    assert median == pytest.approx(51_000, rel=0.01)
    assert median - low == pytest.approx(1.96 * deviation, rel=0.1)
    paths = rows.query("output_type == 'sample'").pivot(
        index="output_type_id", columns="location", values="value"
    )
    assert paths["US"].tolist() == pytest.approx(paths[STATES].sum(axis=1).tolist(), abs=26)


def test_counties_add_up_only_to_a_state_that_they_fill(hub):
    counties = steady({"01001": 30.0, "01003": 40.0, "06001": 5.0}, population=2.45e6)
    rows = rows_for(counties, hub=hub)
    assert set(rows["location"]) == {"01"}
    assert values(rows, "horizon == 0 and output_type_id == '0.5'") == [70]


def test_rate_change_follows_the_seasons_thresholds():
    saturday = date(2024, 12, 7)
    dataset = steady({"06": 400.0, "02": 4.0}, [4e6, 1e5], "wk inc flu hosp", end=saturday)
    rows = rows_for(dataset, rate_change=True).query("output_type == 'pmf'")
    # At horizon 1, 0.5 and 3 per 100,000 are 20 and 120 admissions.
    expected = np.diff(norm.cdf([-np.inf, 280.5, 380.5, 419.5, 519.5, np.inf], 400, 40))
    assert values(rows, "location == '06' and horizon == 1") == pytest.approx(expected, abs=1e-3)
    assert values(rows, "location == '02' and horizon == 0") == [2e-4, 2e-4, 0.9992, 2e-4, 2e-4]


def test_a_hub_with_other_columns_and_another_calendar(tmp_path):
    columns = {
        "reference_date": None,
        "target_end_date": None,
        "origin_date": choices(optional=["2020-12-30", "2021-01-04"]),
        "target_date": choices(optional=ENDS),
        "horizon": choices([1, 2]),
        "age_group": choices(optional=["0-17", "all"]),
    }
    window = {"relative_to": "origin_date", "start": 0, "end": 4}
    task = model_task("wk inc cases", QUANTILES, **columns)
    round_ = weekly_round(task, round_id="origin_date", submissions_due=window)
    hub = write_hub(tmp_path, round_, derived_task_ids=["target_date"])
    dataset, all_ages = steady(TWO_STATES), {"age_group": "all"}
    for settings in ({}, {"round_id": "2020-12-30", "first_horizon": 1}):
        rows = rows_for(dataset, hub=hub, task_ids=all_ages, **settings)
        weeks = set(zip(rows["horizon"], rows["target_date"].astype(str), strict=True))
        assert weeks == {(1, "2021-01-09"), (2, "2021-01-16")}
    with pytest.raises(InputError, match="give first_horizon"):
        job_for(dataset, hub=hub, task_ids=all_ages, round_id="2020-12-30")
    with pytest.raises(InputError, match=r"task_ids=\{age_group:VALUE\}"):
        job_for(dataset, hub=hub)


def test_points_are_medians_where_no_hub_needs_quantiles():
    rows = rows_for(steady({"A": 7.4}), Normal(0))
    assert set(rows["output_type"]) == {"median"}
    assert rows["value"].tolist() == [7] * 4


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": NeverRun(0)}, "gives points only"),
        ({"origin": "2020-12-19"}, "no round 2020-12-26; nearest: 2021-01-02"),
        ({"origin": "2020-12-19"}, "for round 2021-01-02, set origin=2020-12-26$"),
        ({"origin": "2021-01-01"}, "is a Friday"),
        ({"target": "cases"}, "set target to one of 'wk inc cases'"),
        ({"target": "peak inc deaths"}, "there is no .peak inc deaths.; choose among"),
        ({"target": "wk inc deaths"}, "signal of .wk inc deaths. is deaths, and that of the data"),
        ({"samples": 4}, "takes from 2 to 3"),
        ({"samples": 10_000, "hub": None, "dataset": steady(MANY_PLACES)}, "limit is 5,000,000"),
        ({"samples": "many"}, "samples is 'many'"),
        ({"rate_change": True}, "defined for 'wk inc flu hosp'"),
        ({"format": "xlsx"}, "choose one of csv, parquet, legacy"),
        ({"format": "legacy", "target": "calls"}, "counts of deaths, cases or flu hosp"),
        ({"dataset": steady({"Bavaria": 5.0})}, "takes none of the data's places"),
        ({"dataset": steady(TWO_STATES, horizons=1)}, "required rows are missing: .*horizon '1'"),
    ],
)
def test_what_cannot_succeed_is_refused_before_the_work(hub, settings, message):
    with pytest.raises(InputError, match=message):
        job_for(**{"dataset": steady(TWO_STATES), "model": NeverRun(), "hub": hub} | settings)


def test_legacy_cases_have_seven_levels_and_cross_the_new_year():
    dataset = steady({"06037": 100.0}, end=date(2020, 12, 26))
    rows = rows_for(dataset, format="legacy")
    assert set(rows["forecast_date"].astype(str)) == {"2020-12-28"}
    assert rows["target_end_date"].astype(str).unique().tolist()[:2] == ["2021-01-02", "2021-01-09"]
    assert values(rows, "target == '1 wk ahead inc case'") == [100, 80, 87, 93, 100, 107, 113, 120]


def test_cumulative_deaths_add_trajectories_to_the_running_total():
    dataset = steady({"06": 1000.0}, target="wk inc death", signal="deaths")
    assert "Cumulative deaths count only" in job_for(dataset, format="legacy").cautions[0]
    latest = dataset.archive.latest()
    totals = Versions.from_signal(Signal(latest.start, 7, 5000 + latest.values.cumsum(axis=0)))
    archive = replace(
        dataset.archive, weekly={**dataset.archive.weekly, "cumulative_deaths": totals}
    )
    rows = rows_for(replace(dataset, archive=archive), format="legacy").query("type == 'quantile'")
    table = pd.pivot(rows, index="quantile", columns="target", values="value")
    assert table.index.tolist() == HUB_LEVELS.tolist()
    assert (table["1 wk ahead cum death"] - table["1 wk ahead inc death"] == 15_000).all()
    two_weeks = norm.ppf([0.1, 0.5, 0.9], 17_000, 100 * np.sqrt(2 + 2 * 0.75))
    assert table["2 wk ahead cum death"][[0.1, 0.5, 0.9]].tolist() == pytest.approx(
        two_weeks, abs=12
    )
