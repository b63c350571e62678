import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from pickle import PicklingError

import pytest
from numpy.testing import assert_array_equal

from hybridfc.backtest import dask_cluster, processes
from hybridfc.backtest.dask_cluster import DaskCluster
from hybridfc.backtest.engine import Backtest
from hybridfc.backtest.executor import Serial
from hybridfc.backtest.processes import Processes
from hybridfc.backtest.store import Store
from hybridfc.backtest.workers import start_pool
from hybridfc.config.build import modules_of
from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import HybridfcError, InputError
from hybridfc.system.fingerprints import code_fingerprint
from tests.builders import make_dataset, waves
from tests.toys import Follower, Toy, end, start, wait_until

DATASET = make_dataset(waves(), origins=6)
ORIGINS = DATASET.origins


@pytest.fixture
def run(tmp_path_factory):
    def from_a_cold_store(model, executor, dataset=DATASET, origins=ORIGINS):
        with closing(executor):
            store = Store(tmp_path_factory.mktemp("store"))
            return Backtest(dataset, 3, store, executor).run(model, origins)

    return from_a_cold_store


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """The address of a scheduler on loopback, with two workers that are not limited to a thread."""
    distributed = pytest.importorskip("distributed")
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    quiet = {"DASK_LOGGING__DISTRIBUTED": "critical"}
    with ExitStack() as stack:
        options = [*loopback, "--port", "0", "--scheduler-file", file]
        stack.callback(end, start("distributed.cli.dask_scheduler", *options, **quiet))
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = [*loopback, "--no-nanny", "--nthreads", "1", "--local-directory", file.parent]
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "2")
        for _ in range(2):
            worker = start("distributed.cli.dask_worker", address, *options, **quiet, **threads)
            stack.callback(end, worker)
        with distributed.Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield address


@pytest.fixture(params=["processes", "dask"])
def executor(request, monkeypatch):
    if request.param == "dask":
        return DaskCluster(request.getfixturevalue("scheduler"))
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    return Processes(2)


def test_workers_give_the_serial_forecasts_on_one_thread_each(run, executor, stage):
    model = Follower(Toy(stage=str(stage.folder)), window=2)
    spread = run(model, executor)
    assert {call.process for call in stage.calls()} - {os.getpid()}
    assert_array_equal(spread.quantiles(), run(model, Serial()).quantiles())
    assert {each.diagnostics["threads"].item() for each in run(Toy(), executor).forecasts} == {1}


def test_two_jobs_run_at_once(run, executor, stage):
    for origin in ORIGINS:
        stage.order("hold", origin)
    with ThreadPoolExecutor() as background:
        running = background.submit(run, Toy(stage=str(stage.folder)), executor)
        wait_until(lambda: len(stage.calls()) == 2)
        assert len({call.process for call in stage.calls()}) == 2
        stage.release()
        assert running.result().origins == ORIGINS


def test_an_error_comes_back_with_its_type(run, executor, stage):
    stage.order("raise", ORIGINS[0])
    with pytest.raises(ArithmeticError, match=r"as ordered\nIn a worker"):
        run(Toy(stage=str(stage.folder)), executor)


def test_a_network_is_the_same_everywhere(run, scheduler):
    small = ["model.seeds=2", "model.history=8", "model.schedule.steps_per_epoch=1"]
    experiment = Experiment.from_overrides(["experiment=deepgleam_quantile", *small])
    task = (experiment.dataset, experiment.origins[-2:])
    serial = run(experiment.model, Serial(), *task).quantiles()
    for executor in (Processes(2), DaskCluster(scheduler)):
        assert_array_equal(run(experiment.model, executor, *task).quantiles(), serial)


def test_a_class_without_a_module_reaches_the_workers(run, executor):
    class Doubled(Toy):
        def forecast(self, snapshot, rng):
            forecast = Toy.forecast(self, snapshot, rng)
            return replace(forecast, quantiles=2 * forecast.quantiles)

    assert_array_equal(run(Doubled(), executor).medians(), 2 * run(Toy(), Serial()).medians())


def test_workers_load_a_models_libraries_before_its_first_job():
    experiment = Experiment.from_overrides(["experiment=median", "executor.workers=2"])
    with closing(experiment.executor) as executor:
        executor.prepare(modules_of(experiment.settings["model"]["members"]["enkf"]))
        loaded = executor._pool.submit(lambda: set(sys.modules)).result()
    assert "hybridfc.statistical.enkf" in loaded
    assert "torch" not in loaded


def test_kernels_get_one_thread_beside_other_workers():
    script = (
        "import numba, types; from hybridfc.backtest.workers import run_on_one_thread;"
        "assert run_on_one_thread(types.SimpleNamespace(run=numba.get_num_threads)) == 1;"
        "assert numba.get_num_threads() == 2"
    )
    subprocess.run(
        [sys.executable, "-c", script], check=True, env=os.environ | {"NUMBA_NUM_THREADS": "2"}
    )


def test_a_worker_survives_ctrl_c_while_it_starts():
    with start_pool(1) as pool:
        (worker,) = pool._processes
        os.kill(worker, signal.SIGINT)
        assert pool.submit(os.getpid).result() == worker


def test_by_default_short_work_starts_no_worker(run, monkeypatch):
    monkeypatch.setattr(processes, "start_pool", lambda _: pytest.fail("workers were started"))
    monkeypatch.setattr(processes.time, "perf_counter", iter(range(99)).__next__)
    assert run(Toy(), Processes()).origins == ORIGINS


def test_by_default_long_work_is_shared(run, stage, monkeypatch):
    monkeypatch.setattr(processes, "_default_workers", lambda: 2)
    monkeypatch.setattr(processes, "_is_worthwhile", lambda *_: True)
    shared = run(Toy(stage=str(stage.folder)), Processes())
    here = {call.origin for call in stage.calls() if call.process == os.getpid()}
    assert str(ORIGINS[0]) in here
    assert 2 <= len(here) <= 4
    assert_array_equal(shared.quantiles(), run(Toy(), Serial()).quantiles())


def test_a_model_that_cannot_be_sent_runs_here(run, caplog):
    class Unsendable(Toy):
        def __reduce__(self):
            raise PicklingError

    assert run(Unsendable(), Processes(2)).origins == ORIGINS
    assert "cannot be sent" in caplog.text


def test_a_dask_worker_with_other_code_is_refused(run, scheduler, monkeypatch):
    monkeypatch.setattr(dask_cluster, "code_fingerprint", lambda _: "a later version")
    with pytest.raises(InputError, match="another version of hybridfc"):
        run(Toy(), DaskCluster(scheduler))


def test_a_dask_worker_with_other_libraries_is_refused(run, scheduler, monkeypatch):
    monkeypatch.setattr(dask_cluster, "library_versions", lambda _: {"numpy": "1.0"})
    with pytest.raises(InputError, match="numerical library"):
        run(Toy(), DaskCluster(scheduler))


def test_a_dask_worker_with_an_old_copy_of_a_users_model_is_refused(run, scheduler, monkeypatch):
    def edited(kind):
        return "edited since" if kind is Toy else code_fingerprint(kind)

    monkeypatch.setattr(dask_cluster, "code_fingerprint", edited)
    with pytest.raises(InputError, match="of your model"):
        run(Toy(), DaskCluster(scheduler))


def test_an_address_without_a_scheduler_is_bad_input(run):
    pytest.importorskip("distributed")
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run(Toy(), DaskCluster(address, timeout_seconds=0.2))


def test_a_lost_scheduler_gets_a_message(run):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        protocol="tcp://",
        scheduler_kwargs={"dashboard": False},
    )
    with ThreadPoolExecutor() as background, cluster:
        running = background.submit(run, Toy(), DaskCluster(cluster.scheduler_address, 2))
        wait_until(lambda: running.done() or len(cluster.scheduler.tasks) == 2)
    with pytest.raises(HybridfcError, match="lost the Dask scheduler"):
        running.result()


def test_a_killed_worker_changes_nothing(run, executor, stage):
    """It comes last, since it leaves the cluster with one worker."""
    stage.order("die-once", ORIGINS[1])
    disturbed = run(Toy(stage=str(stage.folder)), executor)
    assert stage.origins().count(str(ORIGINS[1])) == 2
    assert_array_equal(disturbed.quantiles(), run(Toy(), Serial()).quantiles())
