import errno
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hybridfc.cli.main import main
from hybridfc.config.experiment import Experiment
from hybridfc.core.calendar import DAY
from hybridfc.core.errors import HybridfcError
from hybridfc.core.versions import Versions
from hybridfc.runs import study
from hybridfc.runs.objective import Objective
from tests.builders import make_dataset, waves
from tests.toys import Toy, toy_options

pytest.importorskip("optuna")
pytestmark = pytest.mark.usefixtures("cold_store")
SPACE = "parameters: {model.factor: {low: 0.5, high: 2.0, log: true}}"


def tune(*options, space=SPACE):
    Path("space.yaml").write_text(space)
    return main(["tune", "space.yaml", *toy_options(), "executor=serial", "out=study", *options])


def trials(folder="study"):
    return pd.read_csv(f"{folder}/trials.csv")


def test_it_tunes_on_earlier_origins_and_reports_on_later_ones():
    space = "split: 2022-10-01\nparameters: {model.factor: [1.0, 30.0]}"
    assert tune("model.factor=30", "--trials", "5", space=space) == 0
    table = pd.read_csv("study/comparison.csv").set_index("run")
    assert table["options"]["tuned"] == "model.factor=1.0"
    assert table["wis"]["tuned"] < table["wis"]["untuned"] / 10
    assert set(trials().query("`model.factor` == 30")["value"]) == {1.0}
    reported = pd.read_parquet("study/tuned/forecasts.parquet")["reference_date"]
    assert str(reported.min()) == "2022-10-08"


def test_a_resumed_study_equals_an_undisturbed_one_and_keeps_its_problem(capsys):
    assert tune("--trials", "1") == tune("--trials", "3") == tune("--trials", "3", "out=calm") == 0
    assert trials().equals(trials("calm"))
    assert trials()["model.factor"].nunique() == 3
    assert tune("seed=1") == 2
    assert "differs in its settings: seed was 0" in capsys.readouterr().err
    assert tune("+model.minimum_weeks=2") == 2
    assert "it had no model.minimum_weeks" in capsys.readouterr().err
    assert tune(space=SPACE.replace("2.0", "3.0")) == 2
    assert "differs in its search space" in capsys.readouterr().err


@pytest.mark.parametrize("release", [None, "99"])
@pytest.mark.parametrize("change", ["+model.members.b=team", "+model.weights.c=5"])
def test_a_study_refuses_a_new_member_or_weight(change, release, monkeypatch, capsys):
    members = "+model.members={a:{_target_:tests.toys.Toy},c:{_target_:tests.toys.Toy}}"
    pool = ["model=median", "~model.members", members, "model.weights={a:2}", "--trials", "1"]
    space = "parameters: {model.sharpness: [1.0, 2.0]}"
    assert tune(*pool, space=space) == 0
    if release:
        monkeypatch.setattr(study, "version", lambda _: release)
    assert tune(*pool, change, space=space) == 2
    assert "it had no model." in capsys.readouterr().err


def test_a_study_outlives_a_later_releases_setting_but_not_a_later_format(monkeypatch, capsys):
    assert tune("--trials", "1") == 0
    journal = Path("study/study.journal")
    journal.write_text(replaced(journal.read_text(), '"sums":false,', ""))
    assert tune("--trials", "2") == 2
    monkeypatch.setattr(study, "version", lambda _: "99")
    assert tune("--trials", "2") == 0
    journal.write_text(replaced(journal.read_text(), '"format":1', '"format":2'))
    assert tune("--trials", "3") == 2
    assert "needs a newer hybridfc" in capsys.readouterr().err


def replaced(text, old, new):
    assert old in text
    return text.replace(old, new)


def test_a_journal_that_was_cut_in_mid_line_is_resumed():
    assert tune("--trials", "1") == 0
    with Path("study/study.journal").open("a") as journal:
        journal.write('{"op_code":4,"wor')
    assert tune("--trials", "2") == 0
    assert list(trials()["state"]) == ["COMPLETE"] * 2


def test_the_lock_of_a_killed_worker_is_broken():
    from hybridfc.runs.study import _MendingLock

    assert tune("--trials", "1") == 0
    killed, waiting = (_MendingLock(Path("study/study.journal")) for _ in range(2))
    killed.acquire()
    waiting.grace_period = 0
    assert waiting.acquire()


@pytest.mark.parametrize("full", ["store", "study"])
def test_a_full_disk_stops_the_study_and_uses_up_no_trial(full, monkeypatch, capsys):
    def fill_up(file):
        if any(os.path.samestat(os.fstat(file), path.stat()) for path in Path(full).rglob("*")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    assert tune("--trials", "1") == 0
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        assert tune("--trials", "3") == 1
    assert "No space left" in capsys.readouterr().err.splitlines()[-1]
    assert tune("--trials", "3") == 0
    assert list(trials()["state"]).count("COMPLETE") == 3


def test_workers_share_one_study_and_keep_a_chosen_executor():
    assert tune("--trials", "4", "--workers", "2", "executor=processes", "executor.workers=1") == 0
    assert list(trials()["state"]) == ["COMPLETE"] * 4
    assert trials()["model.factor"].nunique() == 4


def test_a_failed_trial_is_recorded_and_the_search_goes_on():
    assert tune("--trials", "5", space="parameters: {+model.minimum_weeks: [1, 999]}") == 0
    assert set(trials()["state"]) == {"COMPLETE", "FAIL"}
    assert trials()["failure"].dropna().str.contains("at least 999").all()


def experiment(model, dataset=None):
    built = Experiment.from_overrides(["executor=serial"])
    built.model, built.dataset = model, dataset
    return built


def test_the_objective_sees_nothing_published_after_the_first_later_origin():
    dataset = make_dataset(waves(), origins=6)
    split, old = np.datetime64(dataset.origins[4]), dataset.archive.weekly["cases"]
    everything_revised = Versions.from_records(
        7,
        np.tile(old.dates, 2),
        np.tile(old.locations, 2),
        np.append(old.published, np.maximum(old.published, split + np.timedelta64(DAY))),
        np.append(old.values, np.full(len(old.values), 1e6)),
    )
    archive = replace(dataset.archive, weekly={"cases": everything_revised})
    changed = replace(dataset, archive=archive, truth=archive.latest())
    values = [
        Objective(experiment(Toy(), each), "wis", None)(experiment(Toy(1.5)))
        for each in (dataset, changed)
    ]
    assert values[0] == values[1] != 1


def test_a_trial_cannot_win_by_leaving_places_out():
    class Choosy(Toy):
        def forecast(self, snapshot, rng):
            quantiles = super().forecast(snapshot, rng).quantiles.copy()
            quantiles[0] = np.nan
            return snapshot.to_forecast(quantiles)

    objective = Objective(experiment(Toy(), make_dataset(waves())), "mae", None)
    with pytest.raises(HybridfcError, match="15 of the 18"):
        objective(experiment(Choosy()))


@pytest.mark.parametrize(
    ("space", "message"),
    [
        ("", "needs `parameters:`"),
        ("parameters: [", "space.yaml: "),
        (f"metric: bias\n{SPACE}", "choose one of mae"),
        (f"split: 2030-01-05\n{SPACE}", "origins before and from"),
        ("parameters: {model.facter: [1]}", "no option 'model.facter'"),
        ("parameters: {model.factor: {low: 2, high: 1}}", "model.factor: "),
        ("parameters: {model.factor: {low: a, high: 1}}", "must be numbers"),
        ("parameters: {data.places: [3, 4]}", "cannot be tuned"),
    ],
)
def test_a_faulty_space_gets_one_line(space, message, capsys):
    assert tune(space=space) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
