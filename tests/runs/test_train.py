import errno
import io
import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from hybridfc.cli.main import COMMANDS, main
from hybridfc.runs.destination import STAGING_PREFIX, replacing_run
from hybridfc.runs.diagnostics import write_diagnostics
from hybridfc.runs.links import with_links
from hybridfc.system import extras
from tests.builders import make_history, waves
from tests.imports import modules_loaded_by
from tests.toys import toy_options

pytestmark = pytest.mark.usefixtures("cold_store")
RESULTS = ("forecasts.parquet", "scores.csv", "report.html")


def train(*options):
    return main(["train", "executor=serial", *options])


def results(folder):
    return [Path(folder, name).read_bytes() for name in RESULTS]


def test_a_run_ends_with_its_scores_and_the_path_of_its_report(capsys):
    assert train("experiment=baseline") == train("experiment=baseline") == 0
    shown = capsys.readouterr().out
    first, second = sorted(Path("outputs").iterdir())
    assert "WIS" in shown
    assert shown.splitlines()[-1] == f"Report: {second / 'report.html'}"
    assert set(pd.read_parquet(first / "forecasts.parquet")["model_id"]) == {"baseline"}
    assert yaml.safe_load((first / "config.yaml").read_text())["data"]["places"] == 12


def test_the_same_seed_gives_the_same_files(cold_store):
    train(*toy_options(), "out=a")
    shutil.rmtree(cold_store)
    train(*toy_options(), "out=b", "executor=processes")
    train(*toy_options(), "out=c", "seed=1")
    assert results("a") == results("b")
    assert results("a")[0] != results("c")[0]


@pytest.mark.parametrize("name", ["1e3", "a b,c", "été (1)", "x=y", "[1]"])
def test_out_is_taken_literally(name):
    assert train("experiment=baseline", "origins.every=9", f"out={name}") == 0
    assert Path(name, "report.html").is_file()


def test_a_run_replaces_the_earlier_one_in_its_folder_and_nothing_else(capsys):
    train("experiment=gleam", "out=run")
    assert f"left out: {Path('run/drops.csv')}" in capsys.readouterr().out
    assert "late or not submitted" in Path("run/drops.csv").read_text()
    Path("run/notes.txt").write_text("mine")
    train("experiment=baseline", "out=run")
    assert not Path("run/drops.csv").exists()
    assert Path("run/notes.txt").read_text() == "mine"


def test_a_record_cannot_have_files_outside_its_folder_removed():
    train("experiment=baseline", "out=run")
    Path("mine.txt").touch()
    record = json.loads(Path("run/run.json").read_text())
    Path("run/run.json").write_text(json.dumps(record | {"files": ["../mine.txt"]}))
    assert train("experiment=baseline", "out=run") == 0
    assert Path("mine.txt").exists()


def test_a_full_disk_leaves_the_earlier_run_whole(monkeypatch, capsys):
    def fill_up(descriptor, calls=[]):  # noqa: B006
        calls.append(descriptor)
        if len(calls) > 2:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    train("experiment=baseline", "out=run")
    before = {path: path.read_bytes() for path in Path("run").iterdir()}
    monkeypatch.setattr(os, "fsync", fill_up)
    assert train("experiment=gleam", "out=run") == 1
    assert "No space left on device" in capsys.readouterr().err.splitlines()[-1]
    assert {path: path.read_bytes() for path in Path("run").iterdir()} == before


def test_a_run_spares_another_that_is_writing_to_its_folder_but_not_a_killed_ones_files():
    killed = Path("run", f"{STAGING_PREFIX}killed")
    killed.mkdir(parents=True)
    os.utime(killed, (0, 0))
    with replacing_run(Path("run")) as other:
        assert train("experiment=gleam", f"out={other}") == 0
        theirs = results(other)
        assert train("experiment=baseline", "out=run") == 0
    assert results("run") == theirs
    assert not killed.exists()


def test_an_ensemble_adds_its_weights_sums_and_ablation():
    members = "{a:{_target_:tests.toys.Toy},b:{_target_:tests.toys.Toy,factor:2}}"
    model = f"+model={{_target_:hybridfc.ensemble.average.Average,members:{members}}}"
    assert train("~model", model, "name=pair", "ablation=true", "sums=true", "out=run") == 0
    assert set(pd.read_parquet("run/weights.parquet")["member"]) == {"a", "b"}
    assert set(pd.read_csv("run/ablation.csv")["member"]) == {"a", "b"}
    assert "total" in set(pd.read_parquet("run/sums.parquet")["location"])


def test_checkpoints_are_written_by_origin(tmp_path):
    history = make_history(np.ones((2, 1, 4)))
    history.latest.diagnostics["checkpoint"] = np.frombuffer(b"weights", np.uint8)
    write_diagnostics(tmp_path, history)
    assert (tmp_path / "checkpoints" / "2021-01-02.safetensors").read_bytes() == b"weights"


def write_table(values):
    weeks = pd.date_range("2021-01-02", periods=len(values), freq="7D")
    table = pd.DataFrame({"date": weeks, "location": "Northtown", "value": values[:, 0]})
    table.to_csv("counts.csv", index=False)


def test_a_run_is_repeated_from_its_folder_wherever_that_is(cold_store, monkeypatch, caplog):
    write_table(waves(30))
    train(
        *toy_options(), "model.factor=1.1", "seed=5", "data=table", "data.path=counts.csv", "out=a"
    )
    shutil.rmtree(cold_store)
    caplog.clear()
    monkeypatch.chdir("a")
    assert main(["train", "--repeat", ".", "out=../b"]) == 0
    assert results(".") == results("../b")
    assert "may differ" not in caplog.text


def test_a_repeat_keeps_its_origins_and_names_what_changed(caplog):
    values = waves(34)
    write_table(values[:30])
    train("experiment=baseline", "data=table", "data.path=counts.csv", "out=a")
    record = json.loads(Path("a/run.json").read_text())
    record["provenance"]["versions"]["numpy"] = "1.0"
    Path("a/run.json").write_text(json.dumps(record))
    write_table(values + 1)
    assert main(["train", "--repeat", "a", "out=b"]) == 0
    repeated = json.loads(Path("b/run.json").read_text())["provenance"]
    assert repeated["observations"].keys() == record["provenance"]["observations"].keys()
    for change in ("numpy was 1.0", "the data has changed", "the truth has changed"):
        assert change in caplog.text


def test_a_repeat_passes_a_shared_setting_on_to_the_model():
    options = ("experiment=ar", "origins.every=9")
    train(*options, "out=a")
    train(*options, "cleaning.smoothing_days=28", "out=direct")
    assert train("--repeat", "a", "out=b") == 0
    assert train("--repeat", "b", "cleaning.smoothing_days=28", "out=c") == 0
    assert results("a")[0] == results("b")[0] != results("c")[0] == results("direct")[0]


def test_a_link_does_not_undo_an_edit_of_the_saved_settings():
    settings = {"shared": {"a": 1}, "model": {"same": {"a": 1}, "edited": {"a": 2}}}
    links = dict.fromkeys(("model.same", "model.edited", "model.removed"), "shared")
    assert with_links(settings, links)["model"] == {"same": "${shared}", "edited": {"a": 2}}


def test_paths_given_to_a_repeat_start_from_where_it_is_typed(monkeypatch):
    write_table(waves(30))
    train("experiment=baseline", "data=table", "data.path=counts.csv", "out=a")
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    monkeypatch.setenv("HYBRIDFC_STORE", "fresh")
    assert train("--repeat", "../a", "out=same") == 0
    assert Path("fresh").is_dir()
    write_table(2 * waves(30))
    assert train("--repeat", "../a", "data.path=./counts.csv", "out=other") == 0
    assert results("../a")[0] == results("same")[0] != results("other")[0]


@pytest.mark.parametrize(
    ("place", "options"), [("moved", ["a"]), (".", ["moved/a", "--config-dir", "moved/conf"])]
)
def test_a_moved_project_is_repeated_with_its_own_model(place, options, monkeypatch):
    home = Path.cwd()
    Path("project/conf/model").mkdir(parents=True)
    Path("project/conf/model/mine.yaml").write_text("_target_: my_model.Mine")
    Path("project/my_model.py").write_text("from tests.toys import Toy\nclass Mine(Toy): pass")
    monkeypatch.chdir("project")
    monkeypatch.setattr(sys, "path", [*sys.path])
    assert train("--config-dir", "conf", "model=mine", "origins.every=9", "out=a") == 0
    del sys.modules["my_model"]
    (home / "project").rename(home / "moved")
    monkeypatch.chdir(home / place)
    assert train("--repeat", *options, f"out={home / 'b'}") == 0
    del sys.modules["my_model"]
    assert results(home / "b") == results(home / "moved/a")


MISTAKES = {
    "sed=1": "no option 'sed'",
    "seed=-1": "seed is -1",
    "seed=0,1": "needs -m",
    "seed=${nope}": "'nope' not found",
    "~origins": "origins.first must be given",
    "origins.first=2020": "must be a date",
    "origins.first=2022-09-11": "is a Sunday",
    "origins.last=2030-01-05": "outside demo",
    "origins.every=0": "at least 1",
    "out=file/run": "is not a folder",
    "out=.": "config.yaml is not a run's",
    "ablation=true": "needs an ensemble",
    "sums=3": "true or false",
    "data=nope": "choose one of",
    "data=table": "data.path must be given",
    "data=table data.path=no.csv": "no.csv",
    "model.factor=nan": "must not be NaN",
    "+model.foo=1": "'foo'",
    "+model.minimum_weeks=999": "at least 999",
    "model._target_=no.Such": "cannot import no.Such",
    "executor=dask": "executor.address must be given",
    "hydra/launcher=slurm": "for sweeps",
    "-m experiment=baseline,nope": "no experiment 'nope'",
    "-m seed=interval(0,1)": "list the values",
    "-m hydra.run.dir=x": "only the launcher's",
    "-m --cfg": "not allowed with",
    "--nope": "unrecognized",
    "nope": "KEY=VALUE",
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_gets_one_line_and_leaves_nothing(mistake, capsys):
    Path("file").touch()
    Path("config.yaml").write_text("mine: true")
    assert main(["train", *toy_options(), *mistake.split()]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert MISTAKES[mistake] in message
    assert sorted(path.name for path in Path().iterdir()) == ["config.yaml", "file"]


@pytest.mark.parametrize(
    ("extra", "command"),
    [
        ("dask", "train experiment=baseline executor=dask executor.address=tcp://127.0.0.1:{}"),
        ("slurm", "train -m experiment=baseline hydra/launcher=slurm"),
        ("tune", "tune space.yaml"),
    ],
)
def test_a_missing_extra_names_its_install_command(extra, command, monkeypatch, capsys):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        assert main(command.format(unanswered.getsockname()[1]).split()) == 2
    assert f'pip install "hybridfc[{extra}]"' in capsys.readouterr().err


def test_help_imports_nothing_heavy():
    loaded = modules_loaded_by(
        "from contextlib import suppress\n"
        "from hybridfc.cli.main import main\n"
        "main(['--help'])\n"
        "with suppress(SystemExit): main(['train', '--help'])"
    )
    assert loaded.isdisjoint({"hydra", "numpy", "pandas", "torch"})


def test_a_plain_run_imports_neither_torch_nor_an_extra():
    commands = "".join(f"import hybridfc.cli.{command}\n" for command in COMMANDS)
    loaded = modules_loaded_by(f"{commands}hybridfc.cli.train.main(['experiment=baseline'])")
    assert loaded.isdisjoint({"distributed", "optuna", "submitit", "torch", "wandb"})


def test_a_closed_pipe_gets_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "hybridfc", "store"]
    ran = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (1, b"")


def test_a_name_that_the_terminal_cannot_show_gets_no_traceback(monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", terminal)
    assert main(["train", *toy_options(), "out=Zürich"]) == 0
    assert rb"Z\xfcrich" in terminal.buffer.getvalue()


def test_cfg_prints_the_settings(capsys):
    assert main(["train", "--cfg", "job", "experiment=baseline", "seed=4"]) == 0
    assert yaml.safe_load(capsys.readouterr().out)["seed"] == 4
