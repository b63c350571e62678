"""Before a release, `python -m tests.released.files` saves a tiny file in each stored format.

They go to a folder that is named after the version, and must never be made again afterwards.
"""

import json
import os
import shutil
import tempfile
from contextlib import chdir
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from hybridfc.backtest.store import Store
from hybridfc.cli.main import main
from hybridfc.core.calendar import DAY, reference_date
from hybridfc.core.forecast import Drop
from hybridfc.data.demo import PRIOR, demo
from hybridfc.leaderboard.method import read_method
from hybridfc.leaderboard.submission import read_submission
from hybridfc.pretraining.checkpoint import TrainingState
from hybridfc.runs.pretraining import pretraining_settings
from hybridfc.system.nesting import leaves

DATA = ["data=table", "data.path=admissions.csv"]
STUDY = ["tune", "space.yaml", "experiment=baseline", *DATA, "executor=serial", "out=study"]
SPACE = "parameters:\n  model.window_weeks: {low: 4, high: 12}\n"
PRETRAINING = [
    *("steps=2", "validation.every=1", "validation.batches=1", "series_per_batch=8"),
    *("network.units=2", "network.width=4", "network.blocks=1", "optimiser.precondition_up_to=8"),
    *("corpus.real_share=0", "corpus.regimes.seasonal=0", "corpus.regimes.endemic=0"),
    "trainer.devices=1",
]
TASK = """\
format: 1
hub: owner/name
target: wk inc rsv hosp
first: 2024-11-02
last: 2025-03-29
ensemble: hub-ensemble
scale: log
horizons: 2
data: hub
options: [data.cutoff_days=3]
"""
KEY = "0" * 32
DROPS = (Drop("", "a simulated failure", "a member"),)


def _write_tables(dataset):
    """The demo as a user's files, so that the demo itself stays free to change."""
    archive, places = dataset.archive, dataset.archive.places
    weeks, rows, prior = archive.latest().dates.tolist(), [], []
    for origin in weeks:
        newest = archive.as_of(origin).weekly(weeks=2)
        for (row, place), value in np.ndenumerate(newest):
            rows.append((places.codes[place], origin - 7 * (1 - row) * DAY, origin + DAY, value))
    for forecast in dataset.published(PRIOR, tuple(weeks[-10:-4])).forecasts:
        for (place, horizon), value in np.ndenumerate(forecast.median):
            prior.append((reference_date(forecast.origin), horizon, places.codes[place], value))
    codes, graph = np.array(places.codes), places.graph
    edges = zip(codes[graph.source], codes[graph.target], graph.weight, strict=True)
    for name, header, content in (
        ("admissions", "location date as_of admissions", rows),
        ("prior", "reference_date horizon location value", prior),
        ("graph", "source target weight", edges),
    ):
        table = pd.DataFrame(content, columns=header.split()).dropna()
        table.to_csv(f"{name}.csv", index=False, float_format="%.4g")


def _write_run(out, origin, *model):
    data = [*DATA, "data.prior=prior.csv", "data.graph=graph.csv", f"origins.first={origin}"]
    options = [f"origins.last={origin}", "name=simulated", "executor=serial", f"out={out}"]
    assert main(["train", *model, *data, *options]) == 0
    # The page is large, and nothing reads it back.
    Path(out, "report.html").unlink()
    record = json.loads(Path(out, "run.json").read_bytes()) | {"working_folder": "."}
    Path(out, "run.json").write_text(json.dumps(record, indent=2) + "\n")


def _write_runs(origin):
    """A network from scratch, a last layer on the shipped weights, and a user's own weights."""
    corrector = ["experiment=deepgleam_quantile", "model.seeds=2"]
    _write_run("run", origin, *corrector, "model.backbone.units=3")
    Path("identifier.txt").write_text(read_method(Path("run")).identifier + "\n")
    _write_run("last-layer", origin, *corrector)
    _write_run("own-weights", origin, "experiment=pretrained", "model.weights=weights")


def _write_pretrainings():
    """A finished one, and the same as it stood at its checkpoint."""
    settings = leaves(pretraining_settings(PRETRAINING, None))
    # The whole recipe, since defaults may change.
    options = [
        f"{key}={value}"
        for key, value in settings
        if value is not None and not key.endswith("_target_") and not key.startswith("own.")
    ]
    Path("pretraining.txt").write_text("\n".join(options) + "\n")
    write = TrainingState.write

    def write_and_copy(state, path):
        write(state, path)
        shutil.copytree(path.parent, "unfinished")

    with patch.object(TrainingState, "write", write_and_copy):
        assert main(["pretrain", *options, "out=weights"]) == 0


def _write_study():
    Path("space.yaml").write_text(SPACE)
    assert main([*STUDY, "--trials", "2"]) == 0
    for path in Path("study").iterdir():
        if path.name not in ("study.journal", "trials.csv"):
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def _write_store_entry(dataset, origin):
    """The run's forecast, with every optional part."""
    task = read_method(Path("run")).task
    facts = replace(dataset.archive.facts, target="wk inc admissions")
    dataset = replace(dataset, name=task, archive=replace(dataset.archive, facts=facts))
    forecast = read_submission(Path("run"), dataset).forecasts[origin]
    diagnostics = {"levels": forecast.levels, "places": np.array(forecast.locations)}
    whole = replace(
        forecast, trajectories=forecast.median[None], diagnostics=diagnostics, drops=DROPS
    )
    Store(Path("store")).save(KEY, whole)


if __name__ == "__main__":
    destination = Path(__file__).resolve().with_name(version("hybridfc"))
    if destination.exists():
        raise SystemExit(f"{destination} exists; raise the version first")
    with tempfile.TemporaryDirectory() as store, tempfile.TemporaryDirectory() as work, chdir(work):
        os.environ["HYBRIDFC_STORE"] = store
        simulated = demo(places=5, weeks=20)
        _write_tables(simulated)
        _write_pretrainings()
        _write_runs(simulated.origins[-1])
        Path("task.yaml").write_text(TASK)
        _write_study()
        _write_store_entry(simulated, simulated.origins[-1])
        shutil.copytree(work, destination, copy_function=shutil.copyfile)
    destination.chmod(0o755)
