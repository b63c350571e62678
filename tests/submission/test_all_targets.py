"""Every target of a round in one file, on each kind of hub."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pytest
import yaml

import hybridfc
from hybridfc.cli.main import main
from hybridfc.core.calendar import WEEK, weeks_between
from hybridfc.core.errors import InputError
from hybridfc.targets.rate_change import RATE_CHANGES
from tests.builders import ORIGIN
from tests.hubs.clones import KINDS, LEVELS, final
from tests.hubs.conftest import no_downloads  # noqa: F401
from tests.submission.hubs import choices, model_task, output, sampling, weekly_round, write_hub
from tests.submission.jobs import NeverRun, Normal, job_for, on_hub, steady, values

ADMISSIONS, VISITS = "wk inc rsv hosp", "wk inc rsv prop ed visits"
SEASON = [str(week) for week in weeks_between(ORIGIN - 2 * WEEK, ORIGIN + 6 * WEEK)]
TARGETS = {
    "rsv": [ADMISSIONS, VISITS],
    "flusight": ["wk inc flu hosp"],
    "metrocast": ["Flu ED visits pct"],
    "respicast": ["ILI incidence", "ARI incidence"],
    "europe": ["inc case", "inc death"],
}
FIRST_HORIZONS = {"respicast": 1, "europe": 1}


@pytest.mark.parametrize("name", KINDS)
def test_each_hub_gets_its_targets_in_its_own_calendar_and_levels(hubs, name, tmp_path):
    kind, later = KINDS[name], WEEK * (name == "rsv")
    job = on_hub(hubs[name], out=tmp_path, targets="all", origin=str(kind.origin + later))
    draft = job.run()
    path = draft.write(tmp_path)
    assert path.name == f"{kind.round + later}-team-model.csv"
    assert [target for target, _ in draft.contents] == TARGETS[name]
    assert "error" not in set(hybridfc.validate(path, hubs[name])["severity"])
    rows = pd.read_csv(path)
    assert rows.filter(regex="quantile|type_id").iloc[:, 0].dropna().unique().tolist() == LEVELS
    first = rows[rows["target_end_date"] == str(kind.origin + later + WEEK)]
    horizons = first["horizon"] if "horizon" in rows else first["target"].str[0].astype(int)
    assert set(horizons) == {FIRST_HORIZONS.get(name, 0)}


def test_each_target_is_forecast_from_its_own_observations(hubs):
    origin = date(2025, 1, 11)
    options = {"data.hub": hubs["rsv"], "copula_origins": 0}
    rows = hybridfc.forecast("hub", Normal(), origin=origin, targets="all", options=options)
    medians = values(rows, "location == '01' and horizon == 0 and output_type_id == 0.5")
    assert medians == pytest.approx(np.array([1, 1e-5]) * final(origin, 0) / 2)


@dataclass(frozen=True)
class FailsOnVisits(Normal):
    def forecast(self, snapshot, rng):
        if snapshot.facts.target == VISITS:
            raise ZeroDivisionError("no visits")
        return super().forecast(snapshot, rng)


@pytest.mark.parametrize(
    ("origin", "reason"),
    [("2024-12-28", "first published on 2025-01-08"), ("2025-01-11", "ZeroDivisionError")],
)
def test_a_target_that_cannot_be_made_is_named_and_costs_no_other(hubs, caplog, origin, reason):
    draft = on_hub(hubs["rsv"], FailsOnVisits(), targets="all", origin=origin).run()
    assert draft.table["target"].unique().to_pylist() == [ADMISSIONS]
    assert any(VISITS in message and reason in message for message in caplog.messages)
    with pytest.raises(InputError, match=rf"no target can be made:\n.*{reason}"):
        on_hub(hubs["rsv"], FailsOnVisits(), targets=[VISITS], origin=origin).run()


def flusight(folder, weeks=SEASON):
    once = {"horizon": choices(), "target_end_date": choices()}
    quantiles = {"quantile": output([0.1, 0.5, 0.9])}
    tasks = [
        model_task("wk flu hosp rate change", {"pmf": output(list(RATE_CHANGES), maximum=1)}),
        model_task("wk inc flu hosp", quantiles | {"sample": sampling()}),
        model_task("peak inc flu hosp", quantiles, **once),
        model_task("peak week inc flu hosp", {"pmf": output(weeks, maximum=1)}, **once),
    ]
    write_hub(folder, weekly_round(*tasks), validations="")
    (folder / "hub-config/model-metadata-schema.json").unlink()
    return folder


def admissions():
    return steady({"01": 100.0, "06": 500.0}, target="wk inc flu hosp", signal="admissions")


def test_flusights_derived_targets_and_samples_join_its_admissions(tmp_path):
    job = job_for(admissions(), hub=flusight(tmp_path), targets="all", model_id="team-new")
    path, _, metadata = job.write(job.run(), tmp_path / "out")
    rows = pd.read_csv(path, dtype={"location": str})
    assert rows.groupby("target")["output_type"].agg(set).to_dict() == {
        "wk inc flu hosp": {"quantile", "sample"},
        "wk flu hosp rate change": {"pmf"},
        "peak inc flu hosp": {"quantile"},
        "peak week inc flu hosp": {"pmf"},
    }
    peaks = rows[rows["target"].str.startswith("peak") & (rows["location"] == "06")]
    assert peaks[["horizon", "target_end_date"]].isna().all(axis=None)
    assert peaks.query("output_type == 'pmf'")["output_type_id"].tolist() == SEASON
    assert 500 <= min(values(peaks, "output_type == 'quantile'")) < 550
    assert "copula" in yaml.safe_load(metadata.read_text())["methods_long"]


def test_a_peak_week_needs_the_weeks_of_the_rounds_season(tmp_path):
    hub = flusight(tmp_path, ["2021-12-18", "2021-12-25"])
    job = job_for(admissions(), NeverRun(), hub=hub, targets="all")
    assert list(job.left_out) == ["peak week inc flu hosp"]
    assert "no peak week in this round's season" in job.left_out["peak week inc flu hosp"]


def test_the_command_names_an_unknown_target_with_the_choices(hubs, capsys, tmp_path):
    options = ["experiment=baseline", "data=hub", f"data.hub={hubs['rsv']}", f"out={tmp_path}"]
    assert main(["forecast", *options, "origin=2025-01-11", "targets=[visits]"]) == 2
    assert f"choose among {ADMISSIONS!r}, {VISITS!r}" in capsys.readouterr().err


def with_one_version(folder, targets):
    """The RSV hub, where these targets have only their last version."""
    KINDS["rsv"].build(folder)
    path = folder / "target-data/time-series.csv"
    series = pd.read_csv(path, dtype=str)
    is_kept = ~series["target"].isin(targets) | (series["as_of"] == series["as_of"].max())
    series[is_kept].to_csv(path, index=False)
    return folder


@pytest.mark.parametrize(
    ("unversioned", "origin", "written"),
    [
        ([VISITS], "2025-01-11", [ADMISSIONS]),
        ([VISITS], "2025-01-25", [ADMISSIONS, VISITS]),
        ([ADMISSIONS, VISITS], "2025-01-11", [ADMISSIONS, VISITS]),
    ],
)
def test_a_target_that_a_hub_first_published_after_the_round_is_left_out(
    tmp_path, unversioned, origin, written
):
    draft = on_hub(with_one_version(tmp_path, unversioned), targets="all", origin=origin).run()
    assert [target for target, _ in draft.contents] == written
    assert ("published after this round" in draft.left_out.get(VISITS, "")) != (VISITS in written)


def test_a_fault_in_a_file_that_two_targets_read_is_named_once(tmp_path, caplog):
    KINDS["rsv"].build(tmp_path)
    path = tmp_path / "target-data/time-series.csv"
    series = pd.read_csv(path, dtype=str)
    series.loc[0, "observation"] = "inf"
    series.to_csv(path, index=False)
    options = ["experiment=baseline", "data=hub", f"data.hub={tmp_path}", "targets=all"]
    assert main(["forecast", *options, "origin=2025-01-11", f"out={tmp_path / 'out'}"]) == 0
    assert caplog.text.count("what cannot be read is a gap") == 1
