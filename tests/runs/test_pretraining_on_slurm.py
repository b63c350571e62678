from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from hybridfc.cli.main import main
from tests.pretraining.test_command import QUICK, SMALL, weights
from tests.toys import ROOT, Stage, wait_until

pytestmark = pytest.mark.usefixtures("cold_store")


def test_a_preempted_pretraining_resumes_to_the_weights_of_an_unbroken_one(slurm, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    preempted, unbroken = (Stage(Path(name).resolve()) for name in ("preempted", "unbroken"))
    for stage in (preempted, unbroken):
        stage.folder.mkdir()
    preempted.order("hold", 4)
    options = [
        *(*SMALL, *QUICK, "steps=6", "validation.every=2"),
        *("corpus.regimes.seasonal=0", "corpus.regimes.endemic=0"),
        "logger._target_=tests.tracking.staged_logger.StagedLogger",
        f"+logger.stage={preempted.folder},{unbroken.folder}",
        *("hydra/launcher=slurm", "hydra.launcher.gpus_per_node=null", "out=sweep"),
    ]
    with ThreadPoolExecutor() as background:
        status = background.submit(main, ["pretrain", "-m", *options])
        try:
            wait_until(lambda: status.done() or len(preempted.calls()) == 2)
            (job,) = (job for job in slurm("squeue", "-rho%i").split() if job.endswith("_0"))
            slurm("scancel", "--signal=USR2", job)
            wait_until(lambda: status.done() or len(preempted.calls()) > 2)
        finally:
            preempted.release()
        assert status.result() == 0
    logs = "".join(path.read_text() for path in Path("sweep/.submitit").rglob("*.out"))
    assert logs.count("Resuming after step 2") == 1
    assert weights("sweep/0") == weights("sweep/1")
    assert list(pd.read_csv("sweep/comparison.csv")["steps"]) == [6, 6]
