import json
import logging
import socket
import struct
from collections import defaultdict

import pytest
import wandb
from wandb.proto.wandb_internal_pb2 import Record

from hybridfc.runs.tracking.wandb_logger import WandbLogger
from tests.report.results import MARKUP, ensemble_result, table_of

RESULT = ensemble_result()
TABLE = table_of(RESULT)
BLOCK, HEADER = 32768, 7
WHOLE, LAST_PIECE = 1, 4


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


def read_records(path):
    """The records of an offline run by type. Its file is a LevelDB log of protocol buffers."""
    content, position, pieces = path.read_bytes(), HEADER, b""
    records = defaultdict(list)
    while position < len(content):
        if (left := BLOCK - position % BLOCK) < HEADER:
            position += left
            continue
        _, length, kind = struct.unpack_from("<IHB", content, position)
        position += HEADER + length
        pieces += content[position - length : position]
        if kind in (WHOLE, LAST_PIECE):
            record, pieces = Record.FromString(pieces), b""
            name = record.WhichOneof("record_type")
            records[name].append(getattr(record, name))
    return records


def values(items):
    return {item.key or "/".join(item.nested_key): json.loads(item.value_json) for item in items}


def test_without_an_account_everything_is_logged_offline(tmp_path, monkeypatch, caplog):
    monkeypatch.delenv("WANDB_MODE")
    (tmp_path / "forecasts.parquet").write_text("forecasts")
    (tmp_path / "report.html").write_text("<p>report</p>")
    with caplog.at_level(logging.INFO, "hybridfc"):
        WandbLogger(project="epidemics").log(RESULT, TABLE, tmp_path, "a sweep")
    wandb.teardown()

    [file] = tmp_path.glob("wandb/offline-run-*/*.wandb")
    assert f"wandb sync {file.parent}" in caplog.text
    records = read_records(file)
    [run] = records["run"]
    assert (run.project, run.run_group, run.display_name) == ("epidemics", "a sweep", RESULT.name)
    assert "simulated" in run.notes
    assert values(run.config.update)["model"] == RESULT.settings["model"]

    history = [values(row.item) for row in records["history"]]

    def curve(key):
        return [row[key] for row in history if key in row]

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
