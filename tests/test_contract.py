"""The commands as a new user types them, on data unlike the tasks' own."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hubdata import connect_hub

from hybridfc.cli.main import main
from hybridfc.core.calendar import DAY, WEEK
from hybridfc.data import downloads, hub_download
from tests.data.hubs import TARGET, WEEKS, make_hub, submission, time_series, write

CORRECTOR = "model.base.few.members.corrector"
BRIEF = ("seeds=1", "schedule.steps_per_epoch=2", "pretraining.steps_per_epoch=1")
HYBRID = ["experiment=hybrid", "model.window=1", *(f"{CORRECTOR}.{each}" for each in BRIEF)]
DEEPGLEAM = ["experiment=deepgleam_quantile", *(f"model.{each}" for each in BRIEF)]
SATURDAY = date(2024, 3, 2)


@pytest.fixture
def no_download(real_data, monkeypatch):
    """With a complete cache, a download would stall a machine that has no network."""

    def refuse(*file):
        raise AssertionError(f"a complete cache should have made {file} needless")

    for module in (downloads, hub_download):
        monkeypatch.setattr(module, "download", refuse)


def train(out, origin, *options):
    span = [f"origins.first={origin}", f"origins.last={origin}"]
    return main(["train", *options, *span, "executor=serial", f"out={out}"])


def medians(out, origin, places, filters=None):
    """Those of the first week ahead, in a run that forecast every place, horizon and level."""
    rows = pd.read_parquet(out / "forecasts.parquet", filters=filters)
    assert len(rows.dropna()) == places * 4 * 23
    assert set(rows["reference_date"]) == {origin + WEEK}
    return rows.query("horizon == 0 and output_type_id == '0.5'")["value"].to_numpy()


@pytest.mark.parametrize(
    ("rows", "places", "step", "end", "unit"),
    [
        pytest.param(10, 3, 7, SATURDAY, "count", id="ten weeks"),
        pytest.param(12, 1, 7, SATURDAY, "count", id="one place"),
        pytest.param(80, 2, 1, SATURDAY, "count", id="daily"),
        pytest.param(12, 2, 7, SATURDAY + DAY, "count", id="sundays"),
        pytest.param(12, 2, 7, SATURDAY, "rate", id="rate"),
        pytest.param(12, 2, 7, SATURDAY, "proportion", id="proportion"),
    ],
)
def test_the_hybrid_runs_on_a_bare_table(tmp_path, rows, places, step, end, unit):
    level = {"count": 200, "rate": 2.5, "proportion": 0.02}[unit]
    values = level * np.random.default_rng(0).lognormal(0, 0.05, (rows, places))
    days = pd.date_range(end=end, periods=rows, freq=f"{step}D", name="date")
    table = pd.DataFrame(values, days, ["north", "south", "east"][:places])
    table.melt(var_name="location", ignore_index=False).to_csv(tmp_path / "own.csv")
    data = ["data=table", f"data.path={tmp_path / 'own.csv'}", f"data.unit={unit}"]
    assert train(tmp_path / "run", end, *HYBRID, *data) == 0
    assert medians(tmp_path / "run", end, places) == pytest.approx(level * 7 / step, rel=0.25)


@pytest.fixture
def late_hub(tmp_path):
    """Its first release comes after twelve weeks, and its one team stopped before that."""
    series = time_series().assign(observation=200.0)
    series = series[series["as_of"] > WEEKS[12]]
    write(tmp_path / f"hub/model-output/a-b/{WEEKS[5]}-a-b.csv", submission(WEEKS[4]))
    hub = make_hub(tmp_path / "hub", series=series, name="time-series.parquet")
    return ["data=hub", f"data.hub={hub}", f"data.target={TARGET}"]


@pytest.mark.parametrize(
    "options", [HYBRID, [*HYBRID, "data.prior=a-b"], [*DEEPGLEAM, "data.prior=a-b"]]
)
def test_a_hubs_first_release_is_forecast_without_its_prior(tmp_path, late_hub, options, caplog):
    assert train(tmp_path / "run", WEEKS[12], *options, *late_hub) == 0
    assert medians(tmp_path / "run", WEEKS[12], 2) == pytest.approx(200, rel=0.25)
    assert ("The prior a-b has no forecast" in caplog.text) == ("data.prior=a-b" in options)


@pytest.mark.parametrize(
    ("options", "lack"),
    [(DEEPGLEAM, "set data.prior"), (["experiment=gleam", "data.prior=a-b"], "has no forecast")],
)
def test_an_experiment_says_what_it_lacks(tmp_path, late_hub, options, lack, capsys):
    assert train(tmp_path / "run", WEEKS[12], *options, *late_hub) == 2
    assert lack in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "run").exists()


def test_a_later_season_of_flusight_needs_no_download(flusight_hub, tmp_path, no_download):
    hub, origin, year = tmp_path / "hub", date(2026, 1, 3), 52 * WEEK
    for folder in ("hub-config", "auxiliary-data"):
        shutil.copytree(flusight_hub / folder, hub / folder, copy_function=shutil.copyfile)
    gleam = "model-output/MOBS-GLEAM_FLUH"
    shutil.copytree(flusight_hub / gleam, hub / gleam, copy_function=shutil.copyfile)
    series = pd.read_parquet(flusight_hub / "target-data/time-series.parquet")
    series = series[series["location"].isin(["06", "48"])]
    dates = ["as_of", "target_end_date"]
    series[dates] = series[dates].apply(pd.to_datetime)
    again = series[series["target_end_date"] + year > series["target_end_date"].max()].copy()
    again[dates] += year
    write(hub / "target-data/time-series.parquet", pd.concat([series, again]))
    assert train(tmp_path / "run", origin, *HYBRID, "data=flusight", f"data.hub={hub}") == 0
    # A place that the hub lists belongs to the data, observed or not.
    observed = [("location", "in", ["06", "48"])]
    assert (medians(tmp_path / "run", origin, 2, observed) > 500).all()
    assert "2025-26" in pd.read_csv(tmp_path / "run/scores.csv")["period"].tolist()


@pytest.mark.parametrize("data", ["covid_deaths", "covid_counties"])
def test_a_complete_cache_serves_the_covid_tasks(tmp_path, data, no_download):
    assert train(tmp_path / "run", date(2020, 9, 5), "experiment=baseline", f"data={data}") == 0


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_the_hybrids_submission_is_valid_and_hubdata_reads_it(
    flusight_hub, tmp_path, ending, no_download
):
    (tmp_path / "hub-config").symlink_to(flusight_hub / "hub-config")
    out = tmp_path / "model-output" / "team-model"
    options = ["data=flusight", f"data.hub={flusight_hub}", "origin=2025-01-04", "executor=serial"]
    options += ["model_id=team-model", f"out={out}", f"format={ending}", "copula_origins=0"]
    assert main(["forecast", *HYBRID, f"{CORRECTOR}.history=8", *options]) == 0
    path = out / f"2025-01-11-team-model.{ending}"
    assert main(["validate", str(path), "--hub", str(flusight_hub)]) == 0
    ours = pd.read_csv(path, dtype=str) if ending == "csv" else pd.read_parquet(path)
    theirs = connect_hub(tmp_path).to_table().to_pandas()
    assert len(ours) == 53 * 4 * 23
    assert theirs["value"].tolist() == ours["value"].astype(float).tolist()
    for column in ours.columns.drop("value"):
        assert theirs[column].astype(str).tolist() == ours[column].astype(str).tolist()
