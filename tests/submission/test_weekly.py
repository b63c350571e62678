"""The origin, the warnings, and the files on disk."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import yaml
from hubdata import connect_hub
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridfc.cli.main import main
from hybridfc.core.calendar import DAY, WEEK, weeks_between
from hybridfc.core.errors import HybridfcError, InputError
from hybridfc.core.published import Published
from hybridfc.core.versions import Versions
from hybridfc.data.sources import FLUSIGHT
from hybridfc.submission.validating.cells import numbers, read_cells
from hybridfc.submission.writing.weekly import weekly_experiment
from tests.builders import ORIGIN, make_archive
from tests.data.conftest import cache, host  # noqa: F401
from tests.data.hubs import submission, time_series
from tests.submission.hubs import NAME, choices, errors, model_task, output, weekly_round, write_hub
from tests.submission.jobs import NeverRun, Normal, job_for, rows_for, steady, values

MEDIANS = "horizon == 0 and output_type_id == '0.5'"


def with_records(*records):
    """Ten weeks of 100 in A and B, and then records of (week, place, published, value)."""
    dataset = steady({"A": 100.0, "B": 100.0})
    old = dataset.archive.weekly["cases"]
    columns = zip(
        (old.dates, old.locations, old.published, old.values),
        zip(*records, strict=True),
        strict=True,
    )
    versions = Versions.from_records(7, *(np.append(a, np.array(b, a.dtype)) for a, b in columns))
    return replace(
        dataset, archive=replace(dataset.archive, weekly={"cases": versions}, cutoff_days=6)
    )


def test_the_newest_week_sees_a_late_release_and_a_past_one_only_its_snapshot():
    late = ORIGIN + WEEK + 9 * DAY
    dataset = with_records((ORIGIN + WEEK, 0, late, 300), (ORIGIN, 1, late, 200))
    job = job_for(dataset, today=late)
    assert job.origin == ORIGIN + WEEK
    assert values(job.run().table.to_pandas(), MEDIANS) == [300, 200]
    assert values(rows_for(dataset, origin=str(ORIGIN), today=late), MEDIANS) == [100, 100]


def test_a_week_that_is_still_running_is_not_the_origin():
    assert job_for(with_records((ORIGIN + WEEK, 0, ORIGIN + 3 * DAY, 20))).origin == ORIGIN


def test_days_after_the_last_saturday_are_not_a_week():
    archive = make_archive(np.ones(40), step=1, end=ORIGIN + 2 * DAY)
    job = job_for(replace(steady({"A": 1.0}), archive=archive))
    assert values(job.run().table.to_pandas(), MEDIANS) == [7]
    assert "the week ending 2021-01-09 has only 2 of its days" in job.cautions[0]


def test_warnings_of_stale_and_partial_data(caplog):
    fresh, day = steady({"A": 100.0}), ORIGIN + WEEK + 4 * DAY
    assert job_for(fresh).cautions == []
    [old] = job_for(fresh, today=date(2021, 1, 10)).cautions
    [unreported] = job_for(fresh, origin=str(ORIGIN + WEEK)).cautions
    absent, low = job_for(with_records((ORIGIN + WEEK, 0, day, 13)), today=day).cautions
    assert "ended on 2021-01-02, 8 days ago" in old
    assert "2021-01-09 has not been reported" in unreported
    assert absent.endswith("is missing for 'B'.")
    assert low.endswith("far below the course: A (2021-01-09).")
    job_for(fresh, today=date(2021, 1, 10)).run()
    assert caplog.messages == [old]


@dataclass(frozen=True)
class UsesPrior(Normal):
    def inputs(self):
        return {"prior": Published("team")}


def test_a_missing_prior_is_named_only_if_the_model_uses_it():
    dataset = replace(steady({"A": 100.0}), teams={"team": lambda origin: None})
    assert job_for(dataset).cautions == []
    assert job_for(dataset, UsesPrior()).cautions == [
        "Missing prior: team has no forecast for 2021-01-09."
    ]


@dataclass(frozen=True)
class FailsLastPlace(Normal):
    def forecast(self, snapshot, rng):
        quantiles = super().forecast(snapshot, rng).quantiles.copy()
        quantiles[-1] = np.nan
        return snapshot.to_forecast(quantiles)


def test_an_invalid_file_never_replaces_a_valid_one(tmp_path):
    task = model_task("wk inc cases", {"quantile": output([0.5])}, location=choices(["01", "06"]))
    hub, out = write_hub(tmp_path / "hub", weekly_round(task)), tmp_path / "out"
    dataset = steady({"01": 5.0, "06": 9.0})
    path = job_for(dataset, hub=hub).run().write(out)
    valid = path.read_bytes()
    with pytest.raises(HybridfcError, match=r"not written(.|\n)*location '06'"):
        job_for(dataset, FailsLastPlace(), hub=hub).run().write(out)
    assert list(out.iterdir()) == [path]
    assert path.read_bytes() == valid


@pytest.mark.parametrize(
    "setting",
    [
        *({"model_id": text} for text in ("../a-b", "/a-b", "a-b/c", "a-b\n", "=a-b", "-a", "ab")),
        {"model_id": "a-" + "b" * 300},
        {"round_id": "../2021-01-09"},
        {"target": "=SUM(A1)"},
        {"dataset": steady({"@A1": 5.0})},
    ],
)
def test_names_that_could_leave_out_or_become_formulas_are_refused(setting):
    with pytest.raises(InputError, match=r"must be|unsafe"):
        job_for(**{"dataset": steady({"A": 5.0}), "model": NeverRun()} | setting)


def test_an_out_that_is_a_file_is_refused_before_the_work(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="not a folder"):
        job_for(steady({"A": 5.0}), NeverRun(), out=tmp_path / "file" / "week")


PLACES = st.sampled_from(["06", "NA", "../x", 'a,"b"']) | st.from_regex(
    r"\w[\w ,']{0,8}", fullmatch=True
)


@settings(max_examples=8)
@given(
    st.dictionaries(PLACES, st.floats(0, 1e9), min_size=1, max_size=3),
    st.sampled_from(["csv", "parquet"]),
)
def test_what_is_written_reads_back_equal(tmp_path_factory, last, ending):
    out = tmp_path_factory.mktemp("out")
    draft = job_for(steady(last, unit="rate"), format=ending).run()
    path = draft.write(out)
    text = read_cells(path, ending).text
    assert list(out.iterdir()) == [path]
    assert set(text["location"]) == set(last)
    assert numbers(text["value"]).tolist() == draft.table["value"].to_pylist()


def test_parquet_has_the_hubs_types_with_missing_horizons_and_dates_among_its_ids(tmp_path):
    nowhere = {"horizon": choices(), "location": choices(optional=["06"])}
    tasks = [
        model_task("wk inc cases", {"quantile": output([0.15])}, location=choices(optional=["01"])),
        model_task("wk inc cases", {"quantile": output([0.15])}, **nowhere),
        model_task("peak week", {"pmf": output(["2021-01-16"])}),
    ]
    hub = write_hub(tmp_path, weekly_round(*tasks))
    table = pq.read_table(
        job_for(steady({"01": 5.0, "06": 9.0}), hub=hub, format="parquet").run().write(tmp_path)
    )
    assert table["horizon"].type == pa.int32()
    assert table["horizon"].null_count == 4
    assert table["reference_date"].type == table["target_end_date"].type == pa.date32()
    assert table["output_type_id"].unique().to_pylist() == ["0.15"]


def test_companions_stay_out_of_a_pull_request_and_keep_what_was_filled_in(hub):
    out = hub / "model-output" / "team-new"
    job = job_for(steady({"01": 5.0}), hub=hub, model_id="team-new")
    submission, page, metadata = job.write(job.run(), out)
    assert sorted(out.iterdir()) == [out / ".review", submission]
    assert page.parent == metadata.parent == out / ".review"
    assert yaml.safe_load(metadata.read_text()) == {"team_name": "TODO"}
    metadata.write_text("team_name: Ours")
    assert job.write(job.run(), out) == [submission, page]
    assert metadata.read_text() == "team_name: Ours"


def test_the_command_takes_a_teams_own_table_to_a_hub(hub, tmp_path):
    weeks = pd.date_range(end=ORIGIN, periods=12, freq="7D")
    table = pd.DataFrame({"date": weeks, "Alabama": range(12), "California": 50})
    table.to_csv(tmp_path / "cases.csv", index=False)
    options = ["experiment=baseline", "executor=serial", "model_id=team-model", f"out={tmp_path}"]
    options += ["data=table", f"data.path={tmp_path / 'cases.csv'}", f"hub={hub}"]
    assert main(["forecast", *options]) == 0
    assert errors(hub, tmp_path / NAME, strict=True) == set()
    assert (
        f"{NAME[:10]},wk inc cases,0,2021-01-09,01,quantile,0.5,11\n"
        in (tmp_path / NAME).read_text()
    )
    assert main(["forecast", *options, "origins.first=2021-01-02"]) == 2


@pytest.mark.usefixtures("host")
@pytest.mark.parametrize("option", ["data.prior=MOBS-GLEAM_FLUH", "data.prior=MOBS-GLEAM_RL_FLUH"])
def test_a_priors_successor_is_downloaded_and_named(request, tmp_path, capsys, option):
    target, heir, origin = "wk inc flu hosp", "MOBS-GLEAM_RL_FLUH", date(2025, 7, 5)
    days = choices(optional=list(map(str, weeks_between(origin, origin + 4 * WEEK))))
    task = model_task(
        target, {"quantile": output([0.5])}, reference_date=days, target_end_date=days
    )
    upstream = write_hub(tmp_path / "upstream", weekly_round(task), validations="")
    files = {str(file.relative_to(upstream)): file.read_bytes() for file in upstream.glob("*/*")}
    for name, rows in {
        "target-data/time-series.csv": time_series(target, weeks=[origin - WEEK, origin]),
        f"model-output/{heir}/2025-07-12-{heir}.csv": submission(origin, target),
    }.items():
        files[name] = rows.to_csv(index=False).encode()
    for name, content in files.items():
        request.getfixturevalue("host").publish(FLUSIGHT, name, content, ref="main")
    options = ["experiment=gleam", "executor=serial", "model_id=team-model", f"out={tmp_path}"]
    assert main(["forecast", *options, "data=flusight", "data.ref=main", option]) == 0
    assert f"with the prior {heir}" in capsys.readouterr().out
    rows = pd.read_csv(tmp_path / "2025-07-12-team-model.csv", dtype={"location": str})
    assert values(rows, "location == '01'") == [12, 22, 32]


@pytest.mark.usefixtures("host")
def test_a_branch_of_the_hub_gives_the_data_and_the_rules(request, tmp_path):
    target = "wk inc flu hosp"
    task = model_task(target, {"quantile": output([0.5])})
    upstream = write_hub(tmp_path / "upstream", weekly_round(task), validations="")
    series = time_series(target, weeks=weeks_between(ORIGIN - 9 * WEEK, ORIGIN))
    files = {str(file.relative_to(upstream)): file.read_bytes() for file in upstream.glob("*/*")}
    files["target-data/time-series.csv"] = series.to_csv(index=False).encode()
    for name, content in files.items():
        request.getfixturevalue("host").publish(FLUSIGHT, name, content, ref="main")
    options = ["experiment=baseline", "executor=serial", "model_id=team-model", f"out={tmp_path}"]
    assert main(["forecast", *options, "data=flusight", "data.ref=main"]) == 0
    rows = pd.read_csv(tmp_path / NAME, dtype={"location": str})
    assert set(rows["location"]) == {"01", "06", "US"}
    assert rows["value"].tolist() == [10] * 9


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_hubdata_returns_the_rows_of_a_flusight_submission(flusight_hub, tmp_path, ending):
    (tmp_path / "hub-config").symlink_to(flusight_hub / "hub-config")
    out = tmp_path / "model-output" / "team-model"
    options = ["experiment=baseline", "executor=serial", "model_id=team-model", f"out={out}"]
    options += [
        "data=flusight",
        f"data.hub={flusight_hub}",
        "origin=2025-01-04",
        f"format={ending}",
    ]
    options += ["samples=true", "rate_change=true", "nowcast=true", "copula_origins=1"]
    assert main(["forecast", *options]) == 0
    ours = read_cells(out / f"2025-01-11-team-model.{ending}", ending).text
    theirs = connect_hub(tmp_path).to_table().to_pandas()
    assert len(ours) == 53 * (5 * (23 + 100) + 4 * 5)
    assert theirs["value"].tolist() == numbers(ours["value"]).tolist()
    for column in ours.columns.drop("value"):
        assert theirs[column].astype(str).tolist() == ours[column].tolist()


@pytest.mark.parametrize(
    ("options", "name", "model"),
    [
        ([], "hybrid", "Recalibrated"),
        (["experiment=ar"], "ar", "AutoRegression"),
        (["model=baseline"], "baseline", "Baseline"),
    ],
)
def test_the_hybrid_is_submitted_unless_a_model_is_named(options, name, model):
    experiment = weekly_experiment(options)
    assert experiment.name == name
    assert experiment.settings["model"]["_target_"].endswith(f".{model}")
