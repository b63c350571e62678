import json
import logging
import socket
from functools import partial

import pytest
import wandb

from hybridfc.cli.main import main
from hybridfc.data.demo import demo
from hybridfc.runs.tracking.wandb_logger import WandbLogger
from tests.report.results import MARKUP, ensemble_result, table_of
from tests.toys import toy_options
from tests.tracking.offline_runs import logged, only_run, read_records, values

RESULT = ensemble_result()
TABLE = table_of(RESULT)


@pytest.fixture(autouse=True)
def no_account(tmp_path, monkeypatch):
    """The service's address is a socket of our own, which nothing may connect to."""
    monkeypatch.delenv("WANDB_API_KEY", raising=False)
    for variable in ("NETRC", "WANDB_CONFIG_DIR", "WANDB_CACHE_DIR", "WANDB_DATA_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / variable))
    with socket.create_server(("127.0.0.1", 0)) as service:
        monkeypatch.setenv("WANDB_BASE_URL", f"http://127.0.0.1:{service.getsockname()[1]}")
        yield
        wandb.teardown()
        service.setblocking(False)
        with pytest.raises(BlockingIOError):
            service.accept()


def test_without_an_account_everything_is_logged_offline(tmp_path, monkeypatch, caplog):
    monkeypatch.delenv("WANDB_MODE")
    (tmp_path / "forecasts.parquet").write_text("forecasts")
    (tmp_path / "report.html").write_text("<p>report</p>")
    with caplog.at_level(logging.INFO, "hybridfc"):
        WandbLogger(project="epidemics").log(RESULT, TABLE, tmp_path, "a sweep")

    file = only_run(tmp_path)
    assert f"wandb sync {file.parent}" in caplog.text
    records = read_records(file)
    [run] = records["run"]
    assert (run.project, run.run_group, run.display_name) == ("epidemics", "a sweep", RESULT.name)
    assert "simulated" in run.notes
    assert values(run.config.update)["model"] == RESULT.settings["model"]

    curve = partial(logged, file)
    assert curve(f"training/net {MARKUP}/training_loss") == [3, 1.5, 1]
    assert curve("by_horizon/wis") == pytest.approx(TABLE["wis"][1:5].tolist())
    assert curve("origin_date") == [str(origin) for origin in RESULT.forecasts.origins]
    assert sum(curve("by_origin/mae/horizon_3")) / 10 == pytest.approx(TABLE["mae"][4])
    assert curve("report/_type") == ["html-file"]
    summary = values(item for record in records["summary"] for item in record.update)
    assert summary["run_wis_ratio/baseline"] == pytest.approx(
        TABLE["run_wis_ratio"].dropna().iloc[0]
    )

    [fan, *_] = sorted(file.parent.glob("files/media/table/fans/*"))
    assert {row[1] for row in json.loads(fan.read_text())["data"]} >= {"truth", "2.5%", "97.5%"}
    assert (file.parent / "files/run/forecasts.parquet").read_text() == "forecasts"


def test_a_failure_to_log_is_one_warning(tmp_path, caplog):
    WandbLogger(project="no/slashes").log(RESULT, TABLE, tmp_path)
    assert f"Logging failed, but the run is complete in {tmp_path}" in caplog.text


def test_a_service_that_does_not_answer_leaves_an_offline_run(tmp_path, monkeypatch):
    start = wandb.init

    def unreachable(mode, **settings):
        if mode != "offline":
            raise wandb.errors.CommError("timed out")
        return start(mode=mode, **settings)

    monkeypatch.delenv("WANDB_MODE")
    monkeypatch.setattr(wandb, "login", lambda **options: True)
    monkeypatch.setattr(wandb, "init", unreachable)
    WandbLogger().log(RESULT, TABLE, tmp_path)
    assert len(list(tmp_path.glob("wandb/offline-run-*"))) == 1


@pytest.mark.usefixtures("cold_store")
def test_a_backtest_that_fails_has_logged_the_origins_before(stage, tmp_path):
    origins = demo().origins
    stage.order("raise", origins[3])
    with pytest.raises(ArithmeticError):
        main(["train", *toy_options(stage), "executor=serial", "logger=wandb", "out=run"])
    file = only_run(tmp_path / "run")
    assert logged(file, "origin_date") == list(map(str, origins[:3]))
    assert [record.exit_code for record in read_records(file)["exit"]] == [1]


@pytest.mark.usefixtures("cold_store")
def test_a_backtest_is_one_run_that_needs_nothing_outside_its_folder(tmp_path):
    options = ["experiment=baseline", "executor=serial", "origins.every=8"]
    assert main(["train", *options, "origins.every=16", "out=earlier"]) == 0
    assert main(["train", *options, "logger=wandb", "out=run"]) == 0
    file = only_run(tmp_path / "run")
    file = (tmp_path / "run").rename(tmp_path / "moved") / file.relative_to(tmp_path / "run")
    # Those that were in the store are among them.
    assert sorted(logged(file, "origin_date")) == list(map(str, demo().origins[::8]))
    records = read_records(file)
    assert not records["artifact"]
    uploads = {each.path for record in records["files"] for each in record.files}
    assert {"run/scores.csv", *logged(file, "scores/path"), *logged(file, "report/path")} <= uploads
    for name in uploads:
        assert (file.parent / "files" / name).resolve(strict=True).is_relative_to(file.parent)
