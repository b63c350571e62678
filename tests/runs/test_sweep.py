from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from hybridfc.cli.main import main
from hybridfc.data.demo import demo
from hybridfc.runs.comparison import compare
from tests.toys import ROOT, Stage, toy_options, wait_until

pytestmark = pytest.mark.usefixtures("cold_store")
ORIGINS = demo().origins


def sweep(*options):
    return main(["train", "-m", *toy_options(), "executor=serial", "out=sweep", *options])


def comparison():
    return pd.read_csv("sweep/comparison.csv")


def forecasts(folder):
    return Path(folder, "forecasts.parquet").read_bytes()


def alone(monkeypatch, *options):
    """The forecasts of a plain run, from a store of its own."""
    monkeypatch.setenv("HYBRIDFC_STORE", "other-store")
    assert main(["train", *toy_options(), "executor=serial", "out=alone", *options]) == 0
    return forecasts("alone")


def stages(count):
    found = [Stage(Path(f"stage{number}").resolve()) for number in range(count)]
    for stage in found:
        stage.folder.mkdir()
    return found, f"model.stage={','.join(str(stage.folder) for stage in found)}"


def test_a_sweep_runs_every_combination_and_ends_with_one_table(monkeypatch, capfd):
    assert sweep("seed=0,1", "model.factor=range(1,3)") == 0
    assert capfd.readouterr().out.endswith(f"Comparison: {Path('sweep/comparison.csv')}\n")
    table = comparison()
    assert list(table["options"]) == [f"seed={s} model.factor={f}" for s in "01" for f in "12"]
    assert forecasts("sweep/3") == alone(monkeypatch, "seed=1", "model.factor=2")
    scores = pd.read_csv("alone/scores.csv").query("horizon == 'all'").set_index("model")
    assert table["wis"][3] == scores["wis"]["toy"]
    assert table["mae_over_baseline"][3] == scores["run_mae_ratio"]["baseline"]


def test_jobs_that_fail_or_crash_do_not_sink_the_others():
    (failing, crashing, exiting, _), option = stages(4)
    exiting.order("exit", ORIGINS[0])
    failing.order("raise", ORIGINS[0])
    crashing.order("die", ORIGINS[0])
    assert sweep(option) == 1
    assert list(comparison()["status"]) == [
        "failed: ArithmeticError: as ordered",
        "failed: its process was killed, perhaps for lack of memory",
        "failed: its code called exit(3)",
        "done",
    ]
    assert "Traceback" in Path("sweep/0/failure.txt").read_text()


def test_a_sweep_names_the_runs_that_a_longer_one_left_in_its_folder(caplog):
    Path("sweep/1").mkdir(parents=True)
    assert sweep("origins.every=9") == 0
    assert "runs of an earlier sweep: 1" in caplog.text


def test_a_run_that_has_vanished_does_not_cost_the_table():
    (status,) = compare({Path("gone"): "seed=0"}, Path())["status"]
    assert status.startswith("failed: cannot read")


def test_slurms_logs_cannot_be_moved(capsys):
    pytest.importorskip("submitit")
    assert sweep("hydra/launcher=slurm", "hydra.launcher.submitit_folder=logs") == 2
    assert "submitit_folder is fixed" in capsys.readouterr().err


def test_hydras_patterns_and_other_launchers_work():
    options = ["experiment=glob([baseline,gleam])", "hydra/launcher=basic", "out=sweep"]
    assert main(["train", "-m", *options]) == 0
    assert list(comparison()["options"]) == ["experiment=baseline", "experiment=gleam"]
    assert forecasts("sweep/0") != forecasts("sweep/1")


def test_on_slurm_a_preempted_job_resumes_and_a_killed_one_sinks_no_other(slurm, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    (killed, preempted, _), option = stages(3)
    killed.order("die", ORIGINS[0])
    preempted.order("hold", ORIGINS[3])
    with ThreadPoolExecutor() as background:
        status = background.submit(sweep, option, "seed=4", "hydra/launcher=slurm")
        try:
            wait_until(lambda: status.done() or len(preempted.calls()) == 4)
            (job,) = (job for job in slurm("squeue", "-rho%i").split() if job.endswith("_1"))
            assert "gpu:1" in slurm("squeue", "-ho%b", f"--jobs={job}")
            slurm("scancel", "--signal=USR2", job)
            wait_until(lambda: status.done() or len(preempted.calls()) == 5)
        finally:
            preempted.release()
        assert status.result() == 1
    assert [text[:4] for text in comparison()["status"]] == ["fail", "done", "done"]
    assert preempted.origins() == sorted(map(str, (*ORIGINS, ORIGINS[3])))
    assert forecasts("sweep/1") == forecasts("sweep/2") == alone(monkeypatch, "seed=4")


def test_what_slurm_refuses_gets_a_message(slurm, capsys):
    assert sweep("hydra/launcher=slurm", "hydra.launcher.partition=nope") == 1
    assert "invalid partition" in capsys.readouterr().err.lower()
