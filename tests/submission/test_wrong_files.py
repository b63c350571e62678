"""Files that would pass validation and be wrong."""

import re
import shutil
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from hybridfc.cli.main import main
from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.errors import InputError
from hybridfc.submission.writing.earlier_files import track_record
from tests.builders import ORIGIN, make_dataset, make_history
from tests.hubs import clones
from tests.hubs.conftest import no_downloads  # noqa: F401
from tests.submission.hubs import model_task, output, sampling, weekly_round, write_hub
from tests.submission.jobs import NeverRun, Normal, job_for, on_hub, steady, values
from tests.submission.test_weekly import UsesPrior

ADMISSIONS, VISITS = "wk inc rsv hosp", "wk inc rsv prop ed visits"
QUANTILES = {"quantile": output([0.1, 0.5, 0.9])}


@dataclass(frozen=True)
class Scaled(Normal):
    factor: float = 1.0

    def forecast(self, snapshot, rng):
        return snapshot.to_forecast(self.factor * super().forecast(snapshot, rng).quantiles)


@pytest.mark.parametrize(
    ("name", "data", "target", "message"),
    [
        ("rsv", ADMISSIONS, VISITS, "unit of .* is proportion, and that of the data is count"),
        ("rsv", VISITS, ADMISSIONS, "unit of .* is count"),
        ("rsv", ADMISSIONS, "wk inc flu hosp", "disease of .* is influenza"),
        ("respicast", "ILI incidence", "ARI incidence", "disease of .* is ari"),
        ("europe", "inc case", "inc death", "signal of .* is deaths"),
    ],
)
def test_a_hubs_data_is_never_relabelled(hubs, name, data, target, message):
    origin = str(clones.KINDS[name].origin + 2 * WEEK)
    with pytest.raises(InputError, match=message):
        on_hub(hubs[name], NeverRun(), data={"target": data}, target=target, origin=origin)


@pytest.mark.parametrize(("column", "status"), [("deaths", 2), ("value", 0)])
def test_a_table_goes_to_a_hub_unless_it_is_of_another_signal(
    hubs, tmp_path, caplog, column, status
):
    table = pd.DataFrame({"date": clones.SATURDAYS, "location": "01", column: 9})
    table.to_csv(tmp_path / "own.csv", index=False)
    options = ["experiment=baseline", "data=table", f"data.path={tmp_path / 'own.csv'}"]
    options += [f"hub={hubs['rsv']}", f"target={ADMISSIONS}", f"out={tmp_path}"]
    assert main(["forecast", *options]) == status
    assert ("times the hub's observations" in caplog.text) == (status == 0)


@pytest.mark.parametrize("format_", ["csv", "legacy"])
def test_clipping_more_than_stray_tails_is_an_error(hub, format_):
    job = job_for(steady({"01": 900.0}), Scaled(factor=1e4), hub=hub, format=format_)
    with pytest.raises(InputError, match="do not fit the hub's limits in '01'"):
        job.run()


@pytest.fixture
def two_targets(tmp_path):
    outputs = QUANTILES | {"sample": sampling()}
    tasks = (model_task(f"wk inc {name}", outputs) for name in ("cases", "deaths"))
    return write_hub(tmp_path / "hub", weekly_round(*tasks), validations="")


def write(signal, level, out, **settings):
    dataset = steady({"01": level}, target=f"wk inc {signal}", signal=signal)
    return job_for(dataset, out=out, **settings).run().write(out)


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_a_run_replaces_its_own_target_and_keeps_the_others(two_targets, tmp_path, ending):
    settings = {"hub": two_targets, "format": ending, "samples": True}
    read = pd.read_csv if ending == "csv" else pd.read_parquet
    write("cases", 100.0, tmp_path, **settings)
    first = read(write("deaths", 7.0, tmp_path, **settings))
    second = read(write("cases", 200.0, tmp_path, **settings))
    deaths = (rows.query("target == 'wk inc deaths'") for rows in (first, second))
    pd.testing.assert_frame_equal(*(rows.reset_index(drop=True) for rows in deaths))
    medians = "output_type == 'quantile' and output_type_id in [0.5, '0.5'] and horizon == 0"
    assert (values(first, medians), values(second, medians)) == ([100, 7], [7, 200])


def test_legacy_files_are_merged_too(tmp_path):
    write("cases", 100.0, tmp_path, format="legacy")
    rows = pd.read_csv(write("deaths", 7.0, tmp_path, format="legacy"))
    assert set(rows["target"].str[11:]) == {"inc case", "inc death", "cum death"}


def test_a_file_that_cannot_be_added_to_is_left_as_it_is(two_targets, tmp_path):
    path = tmp_path / "2021-01-09-team-model.csv"
    path.write_text("some,notes\n1,2\n")
    with pytest.raises(InputError, match="Move it away, or choose another out"):
        job_for(steady({"01": 5.0}), NeverRun(), hub=two_targets, out=tmp_path)
    assert path.read_text() == "some,notes\n1,2\n"


@pytest.mark.parametrize("has_history", [True, False])
def test_the_newer_of_a_hubs_files_gives_the_open_round(tmp_path, has_history):
    wednesday = date(2025, 1, 8)
    clones.flusight(tmp_path, until=wednesday)
    assert pd.read_csv(tmp_path / "target-data/time-series.csv")["date"].max() == "2024-12-21"
    if not has_history:
        shutil.rmtree(tmp_path / ".git")
    rows = on_hub(tmp_path, today=wednesday).run().table.to_pandas()
    assert set(rows["reference_date"]) == {date(2025, 1, 11)}
    medians = values(rows, "location == '01' and horizon == 0 and output_type_id == 0.5")
    assert medians == [clones.final(date(2025, 1, 4), 0) / 2]


def test_a_round_without_new_data_is_written_and_not_last_weeks(two_targets):
    dataset = steady({"01": 5.0}, end=ORIGIN - WEEK)
    job = job_for(dataset, hub=two_targets)
    assert job.run().form.round_id == "2021-01-09"
    assert "forecast from further back" in job.cautions[0]


def test_a_sent_file_of_a_closed_round_is_replaced_only_on_request(two_targets):
    out = two_targets / "model-output" / "team-model"
    sent = write("cases", 100.0, out, hub=two_targets).read_bytes()
    late = {"hub": two_targets, "today": ORIGIN + 11 * DAY}
    with pytest.raises(InputError, match=r"round that has closed.*set origin=2021-01-02"):
        write("cases", 120.0, out, **late)
    assert write("cases", 100.0, out, **late).read_bytes() == sent
    assert write("cases", 120.0, out, origin=str(ORIGIN), **late).read_bytes() != sent


def test_the_prior_that_was_used_is_named():
    dataset = make_dataset(np.full((10, 1), 100.0))
    forecast = make_history(np.full((1, 1, 4), 90.0)).latest
    teams = {"team": lambda origin: None, "heir": lambda origin: forecast}
    job = job_for(replace(dataset, teams=teams, successors={"team": ("heir",)}), UsesPrior())
    assert job.cautions == []
    assert job.run().contents[0][1].endswith("with the prior heir")


@pytest.mark.parametrize(
    ("model", "problems"),
    [
        (Normal(), []),
        (Scaled(factor=2.0), []),
        (Scaled(factor=4.0), ["far above the recent"]),
        (Scaled(factor=0.1), ["far below the last two"]),
        (Scaled(factor=20.0), ["far above the recent", "ever observed", "of the population"]),
        (Normal(0.001), ["almost no width"]),
        (Normal(40.0), ["interval reaches far above"]),
    ],
)
def test_what_looks_wrong_is_named_before_any_other_warning(caplog, model, problems):
    job_for(steady({"A": 1000.0}, population=1e5), model, today=ORIGIN + 2 * WEEK).run()
    *doubts, stale = caplog.messages
    assert stale.startswith("Stale data")
    for doubt, problem in zip(doubts, problems, strict=True):
        assert re.match(rf"Looks wrong: .*{problem}.*: A \(", doubt)


def test_a_forecast_that_follows_a_partial_report_or_a_silent_place_is_named():
    weekly = np.full((30, 6), 600.0)
    weekly[-1, 0], weekly[-9:, 1] = 13.0, np.nan
    partial, silent = job_for(make_dataset(weekly)).run().doubts
    assert partial.details == ("P0 (13 against 600)",)
    assert (silent.places, "no observation" in silent.problem) == ((1,), True)


@dataclass(frozen=True)
class Everywhere(Normal):
    def forecast(self, snapshot, rng):
        return snapshot.to_forecast(np.nan_to_num(super().forecast(snapshot, rng).quantiles))


def test_a_place_that_was_never_observed_is_not_sent():
    draft = job_for(steady({"A": 50.0, "B": np.nan}), Everywhere(), samples=True).run()
    assert draft.table["location"].unique().to_pylist() == ["A"]
    assert any("no forecast" in each and "'B'" in each for each in draft.cautions)


def test_a_feed_that_has_sent_zeros_all_season_is_named_and_a_quiet_place_is_not():
    weekly = np.tile([600.0, 600.0, 2.0], (80, 1))
    weekly[-30:, 1:] = 0.0
    [dead] = [each for each in job_for(make_dataset(weekly)).run().doubts if "zero" in each.problem]
    assert dead.details == ("P1 (0 against 600)",)


def test_a_past_round_says_when_it_saw_revised_data():
    dataset = replace(steady({"A": 5.0}), caveats=("It saw revised data.",))
    assert job_for(dataset, origin=str(ORIGIN - WEEK)).cautions == ["It saw revised data."]
    assert job_for(dataset).cautions == []


def test_earlier_files_are_compared_with_and_scored_beside_the_ensemble(two_targets, tmp_path):
    before = {"hub": two_targets, "origin": str(ORIGIN - WEEK)}
    for model_id, level in {"team-model": 500.0, "hub-ensemble": 200.0}.items():
        out = two_targets / "model-output" / model_id
        write("cases", level, out, model_id=model_id, **before)
    (two_targets / "target-data").mkdir()
    draft = job_for(steady({"01": 100.0}), hub=two_targets).run()
    assert [doubt.details for doubt in draft.doubts] == [("01 (100 against 500)",)]
    record = track_record(draft.form, draft.outlooks, "team-model", tmp_path)
    # Twice the mean pinball loss of 436, 500 and 564, and of 174, 200 and 226, against 100.
    ours, theirs = (
        2 * np.mean(np.multiply(q, [0.9, 0.5, 0.1])) for q in ([336, 400, 464], [74, 100, 126])
    )
    assert record.ranking["mean"].tolist() == pytest.approx([theirs, ours])
    assert record.ranking["ratio"].tolist() == pytest.approx([1, ours / theirs])
