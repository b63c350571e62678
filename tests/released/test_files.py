"""What each release stored opens today. If a test fails, mend the reader, never the files."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from packaging.version import Version

import hybridfc
from hybridfc.backtest.store import Store
from hybridfc.benchmark.task import load_tasks
from hybridfc.cli.main import main
from hybridfc.leaderboard.method import read_method
from hybridfc.neural.pretrained.weights import WeightsFile
from tests.released.files import DATA, DROPS, KEY, STUDY

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
FORECASTS = "run/forecasts.parquet"
# Without a folder, pytest would skip every test.
assert RELEASES


@pytest.fixture(autouse=True, params=RELEASES, ids=lambda folder: folder.name)
def release(request, cold_store):
    shutil.copytree(request.param, cold_store.parent, dirs_exist_ok=True)


def since(version):
    """For a format that earlier releases did not have."""
    later = [each for each in RELEASES if Version(each.name) >= Version(version)]
    assert later
    return pytest.mark.parametrize("release", later, indirect=True, ids=lambda each: each.name)


def assert_repeats_its_forecast(run, *options):
    assert main(["train", "--repeat", run, *options, "executor=serial", "out=again"]) == 0
    then, now = (pd.read_parquet(f"{each}/forecasts.parquet") for each in (run, "again"))
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-3)


def test_a_run_repeats_and_keeps_its_files_and_columns():
    assert main(["train", "--repeat", "run", "executor=serial", "out=again"]) == 0
    for path in Path("run").rglob("*"):
        again = "again" / path.relative_to("run")
        assert again.exists()
        if read := {".csv": pd.read_csv, ".parquet": pd.read_parquet}.get(path.suffix):
            assert set(read(path)) <= set(read(again))


def test_a_checkpoint_gives_the_forecast_that_it_gave():
    (checkpoint,) = Path("run/checkpoints").iterdir()
    # Training from another seed would give other numbers.
    assert_repeats_its_forecast("run", f"model.checkpoint={checkpoint}", "seed=1")


@since("0.2.0")
def test_a_last_layer_finds_its_shipped_weights_and_gives_the_forecast_that_it_gave():
    (checkpoint,) = Path("last-layer/checkpoints").iterdir()
    assert_repeats_its_forecast("last-layer", f"model.checkpoint={checkpoint}", "seed=1")


@since("0.2.0")
def test_a_users_weights_give_the_forecast_that_they_gave():
    assert_repeats_its_forecast("own-weights")


@since("0.2.0")
def test_a_pretraining_resumes_with_its_curves():
    then = pd.read_csv("unfinished/curves.csv")
    # Another score for the first step would show that it was made again.
    options = [*Path("pretraining.txt").read_text().split(), "validation.seed=1"]
    assert main(["pretrain", *options, "out=unfinished"]) == 0
    now = pd.read_csv("unfinished/curves.csv")
    assert list(now["step"]) == [1, 2]
    pd.testing.assert_frame_equal(now[then.columns].head(1), then)
    assert WeightsFile.read("unfinished/weights.safetensors").weights.recipe["steps"] == 2


@since("0.2.0")
def test_a_task_of_the_benchmark_is_read_whole():
    stated = yaml.safe_load(Path("task.yaml").read_bytes())
    del stated["format"]
    (task,) = load_tasks(["task.yaml"])
    stated["options"] = tuple(stated["options"])
    assert {key: getattr(task, key) for key in stated} == stated


def test_a_runs_forecasts_score_as_they_did():
    then = pd.read_csv("run/scores.csv").query("model == 'simulated' and horizon == 'all'")
    now = hybridfc.score(FORECASTS, "admissions.csv")
    assert now["wis"].item() == pytest.approx(then["wis"].iloc[0], rel=1e-4)


def test_a_run_is_still_the_same_submission():
    assert main(["check", "run", *DATA]) == 0
    assert read_method(Path("run")).identifier == Path("identifier.txt").read_text().strip()


def test_a_new_run_replaces_an_old_one():
    assert main(["train", "experiment=baseline", *DATA, "executor=serial", "out=run"]) == 0
    assert not list(Path("run").rglob("*.safetensors"))


def test_a_study_resumes_with_its_trials():
    then = pd.read_csv("study/trials.csv")
    assert main([*STUDY, "--trials", "3"]) == 0
    now = pd.read_csv("study/trials.csv")
    assert len(now) == 3
    pd.testing.assert_frame_equal(now[then.columns].head(2), then)


def test_an_entry_of_the_store_outlasts_pruning_and_is_whole():
    assert main(["store", "prune"]) == 0
    assert Store().holds(KEY)
    forecast, rows = Store().load(KEY), pd.read_parquet(FORECASTS)
    assert forecast.origin.isoformat() == next(Path("run/checkpoints").iterdir()).stem
    assert forecast.quantiles.ravel().tolist() == rows["value"].tolist()
    assert forecast.locations == tuple(forecast.diagnostics["places"]) == (*rows.location.unique(),)
    np.testing.assert_array_equal(forecast.diagnostics["levels"], forecast.levels)
    np.testing.assert_array_equal(forecast.trajectories, [forecast.median])
    assert forecast.drops == DROPS
