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

import numpy as np
import pandas as pd

from hybridfc.backtest.store import Store
from hybridfc.cli.main import main
from hybridfc.core.calendar import DAY, reference_date
from hybridfc.core.forecast import Drop
from hybridfc.data.demo import PRIOR, demo
from hybridfc.leaderboard.method import read_method
from hybridfc.leaderboard.submission import read_submission

DATA = ["data=table", "data.path=admissions.csv"]
STUDY = ["tune", "space.yaml", "experiment=baseline", *DATA, "executor=serial", "out=study"]
SPACE = "parameters:\n  model.window_weeks: {low: 4, high: 12}\n"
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


def _write_run(origin):
    data = [*DATA, "data.prior=prior.csv", "data.graph=graph.csv", f"origins.first={origin}"]
    model = ["experiment=deepgleam_quantile", "model.seeds=2", "model.backbone.units=3"]
    options = [f"origins.last={origin}", "name=simulated", "executor=serial", "out=run"]
    assert main(["train", *model, *data, *options]) == 0
    # The page is large, and nothing reads it back.
    Path("run/report.html").unlink()
    record = json.loads(Path("run/run.json").read_bytes()) | {"working_folder": "."}
    Path("run/run.json").write_text(json.dumps(record, indent=2) + "\n")
    Path("identifier.txt").write_text(read_method(Path("run")).identifier + "\n")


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
        _write_run(simulated.origins[-1])
        _write_study()
        _write_store_entry(simulated, simulated.origins[-1])
        shutil.copytree(work, destination, copy_function=shutil.copyfile)
    destination.chmod(0o755)
