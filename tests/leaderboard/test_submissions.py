import shutil
from dataclasses import replace

import pandas as pd
import pytest
import yaml

from hybridfc.cli.main import main
from hybridfc.core.errors import InputError
from hybridfc.data.demo import demo
from hybridfc.formats.forecasts.output import write_forecasts
from hybridfc.leaderboard.export import method_of
from hybridfc.leaderboard.method import read_method
from hybridfc.leaderboard.submission import read_submission
from tests.leaderboard.submissions import METHOD, submit, task_with_teams
from tests.report.results import ensemble_result, noisy_history

TASK = task_with_teams()
HISTORY = noisy_history(TASK, 0.1, 0)
VALID = yaml.safe_dump(METHOD | {"task": "toy"})

OUTSIDER = """
from dataclasses import dataclass

import numpy as np

from hybridfc import HUB_LEVELS, Forecaster


@dataclass(frozen=True)
class LastWeek(Forecaster):
    spread: float

    def forecast(self, snapshot, rng):
        assert snapshot.weeks["admissions"].end == snapshot.origin
        last = np.tile(snapshot.weekly()[-1][:, None, None], (1, 4, 1))
        return snapshot.to_forecast(last * (1 + self.spread * (HUB_LEVELS - 0.5)))
"""


def faults(folder):
    return " ".join(read_submission(folder, TASK).faults(TASK, TASK.origins))


def test_the_order_of_rows_does_not_matter(tmp_path):
    folder = submit(
        tmp_path / "ours", TASK, HISTORY, lambda rows: rows.sample(frac=1, random_state=0)
    )
    read = read_submission(folder, TASK).history(TASK, TASK.origins)
    assert read.quantiles() == pytest.approx(HISTORY.quantiles())
    assert not faults(folder)


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (
            lambda rows: rows.assign(value=rows["value"].mask(rows.index == 0, 1e9)),
            "decrease for P0",
        ),
        (
            lambda rows: rows.assign(value=rows["value"].mask(rows.index == 0, -1)),
            "negative for P0",
        ),
        (lambda rows: rows[rows["output_type_id"] != "0.99"], "0.01 has no 0.99 (and at 9 more"),
        (lambda rows: rows[1:], "quantiles are missing for P0"),
        (lambda rows: rows.assign(target="wk inc other"), "no forecast of 'wk inc cases'"),
    ],
)
def test_a_fault_in_the_forecasts_is_located(tmp_path, edit, fault):
    assert fault in faults(submit(tmp_path / "ours", TASK, HISTORY, edit))


def test_a_large_run_is_read_origin_by_origin_to_the_same_forecasts(tmp_path, monkeypatch):
    monkeypatch.setattr("hybridfc.formats.forecasts.tidy.LARGE_RUN_BYTES", 0)
    folder = submit(tmp_path / "ours", TASK, HISTORY)
    write_forecasts(folder / "forecasts.parquet", HISTORY, "ours", TASK.archive.facts.target)
    read = read_submission(folder, TASK).history(TASK, TASK.origins)
    assert (read.quantiles() == HISTORY.quantiles()).all()


def test_a_later_cutoff_than_the_tasks_is_a_fault(tmp_path):
    assert "data.cutoff_days=3" in faults(submit(tmp_path / "ours", TASK, HISTORY, cutoff_days=3))


def test_two_files_for_one_origin_are_refused(tmp_path):
    folder = submit(tmp_path / "ours", TASK, HISTORY)
    shutil.copy(folder / "forecasts.csv", folder / "again.csv")
    with pytest.raises(InputError, match="both forecast from origin"):
        faults(folder)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "KEY: VALUE"),
        ("name: [", "line 1"),
        ("name: x", "lacks kind, task, preprocessing"),
        (VALID + "autor: x", "no key 'autor'"),
        (VALID + "format: 2", "reads format 1"),
        (VALID.replace("automated", "ai"), "choose one of automated, human-expert"),
        (VALID.replace("None.", "''"), "preprocessing must be text"),
        (VALID + "authors: !!python/name:os.getcwd", "line 9"),
        ("a: &a [1]\nb: *a", "alias"),
    ],
)
def test_a_wrong_method_file_is_named_with_its_fault(tmp_path, text, message):
    (tmp_path / "method.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"method\.yaml: .*{message}"):
        read_method(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_method_file_may_be_saved_on_windows(tmp_path, encoding):
    (tmp_path / "method.yaml").write_text(VALID + "authors: Équipe", encoding, newline="\r\n")
    assert read_method(tmp_path).authors == "Équipe"


def test_where_files_lie_is_no_part_of_a_method(tmp_path):
    def method(folder, **model):
        settings = {
            "model": {"phases": str(folder / "a.csv"), **model},
            "data": {"hub": str(folder)},
        }
        return method_of(replace(ensemble_result(), settings=settings))

    method(tmp_path).write(tmp_path)
    assert tmp_path.name not in (tmp_path / "method.yaml").read_text()
    assert read_method(tmp_path).identifier == method(tmp_path / "elsewhere").identifier
    assert read_method(tmp_path).identifier != method(tmp_path, window=3).identifier


def test_check_fails_on_a_fault_and_goes_on_to_the_next_submission(tmp_path, capsys):
    dataset = demo()
    history = noisy_history(dataset, 0.1, 0)
    submit(tmp_path / "a", dataset, history, kind="other")
    submit(tmp_path / "b", dataset, history, lambda rows: rows[rows["horizon"] < 2])
    assert main(["check", str(tmp_path)]) == 1
    printed = capsys.readouterr().out
    assert "a: fails" in printed
    assert "b: passes\n  note: it makes 144 of the task's 288 forecasts" in printed
    assert main(["check", str(tmp_path / "b")]) == 0


@pytest.mark.parametrize("wrong", ["scale=cubic", "min_share=2", "only=me", "rank=1", "nowhere"])
def test_a_wrong_option_gets_one_line(tmp_path, capsys, wrong):
    assert main(["leaderboard", f"out={tmp_path}", wrong]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_an_outsiders_model_goes_from_one_yaml_to_the_leaderboard(tmp_path, monkeypatch, capsys):
    (tmp_path / "conf/model").mkdir(parents=True)
    (tmp_path / "their_package.py").write_text(OUTSIDER)
    (tmp_path / "conf/model/theirs.yaml").write_text("_target_: their_package.LastWeek\nspread: 1")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    for spread in (1, 2):
        options = ["model=theirs", f"model.spread={spread}", f"out=runs/spread={spread}"]
        assert main(["train", "--config-dir", "conf", "executor=serial", *options]) == 0
    assert main(["check", "runs"]) == 0
    capsys.readouterr()

    assert main(["leaderboard", "runs/spread=1", "runs/spread=2", "out=site"]) == 0
    table, printed = pd.read_csv("site/leaderboard.csv"), capsys.readouterr().out
    assert all(name in printed for name in (*table["model"], "Simulated"))
    ranked = table.set_index("model")["wis"]
    for run in (tmp_path / "runs").iterdir():
        wis = pd.read_csv(run / "scores.csv")["wis"][0]
        assert ranked[f"theirs ({run.name})"] == pytest.approx(wis, rel=1e-5)
