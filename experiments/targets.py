"""FluSight's targets in 2024-25: `python -m experiments.targets [scores] [cost] [picture]`.

HYBRIDFC_HUB names a clone. The scores resume from the store.
"""

import argparse
import json
import os
import shutil
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright
from scipy.spatial.distance import pdist

from experiments.benchmarks.commands import cost_of
from experiments.pages import DOCS, markdown_table, replace_block
from experiments.tasks import task
from hybridfc.cli.main import main as hybridfc
from hybridfc.config.compose import quoted
from hybridfc.config.experiment import Experiment
from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import SATURDAY, WEEK
from hybridfc.core.forecast import History
from hybridfc.formats.forecasts.output import history_frame
from hybridfc.report.wording import with_interval
from hybridfc.runs.derived import DerivedRun
from hybridfc.targets.copula import Copula
from hybridfc.targets.samples import copula_samples, matched, own_samples
from hybridfc.targets.season import usual_weeks

PAGE = "concepts/targets.md"
ORIGINS = ("origins.first=2024-11-16", "origins.last=2025-05-24")
SHOWN_ORIGIN = date(2025, 1, 4)
SEASON = usual_weeks(SATURDAY)
PEAK_WEEK, VISITS = "peak week inc flu hosp", "wk inc flu prop ed visits"
LABELS = {
    "peak inc flu hosp": "Peak size, WIS",
    PEAK_WEEK: "Peak week, RPS",
    "wk flu hosp rate change": "Rate change, RPS",
}
SAMPLES, COPULA_ORIGINS = 100, 6
# Sets of samples at each origin: the two scores are close enough for one set's luck to order them.
DRAWS = 5


def against_ensemble(
    experiment: Experiment, history: History, file: Path | None
) -> list[list[str]]:
    """Peaks and rate changes. A clone's tasks.json may list a later season's weeks."""
    run, dataset = DerivedRun(experiment), experiment.dataset
    run.task.weeks, ensemble = SEASON, str(dataset.hub_ensemble)
    ours = history_frame(history, experiment.name, dataset.archive.facts.target, run.rows(history))
    theirs = [file] if file else run.task.team_files(ensemble)
    ranking = run.task.ranking({ensemble: theirs, experiment.name: [ours]})
    ranking = ranking.set_index(["target", "model"])
    rows = []
    for target, label in LABELS.items():
        own, other = (ranking.loc[target, model] for model in (experiment.name, ensemble))
        ratio = with_interval(*own[["ratio", "ratio_low", "ratio_high"]])
        rows.append([label, "The hub's ensemble", f"{other['mean']:#.4g}", ratio])
    return rows


def energy_scores(paths: Floats, outcomes: Floats) -> list[float]:
    """Of each place's samples `[sample, location, horizon]`, over its horizons."""
    return [
        np.linalg.norm(own - outcome, axis=1).mean() - pdist(own).sum() / len(own) ** 2
        for own, outcome in zip(paths.swapaxes(0, 1), outcomes, strict=True)
    ]


def against_copula(experiment: Experiment, history: History) -> list[str]:
    """The model's own samples, and a copula's on the same quantiles."""
    dataset, rng = experiment.dataset, np.random.default_rng(0)
    own, joined = [], []
    for at, forecast in enumerate(history.forecasts):
        origin = forecast.origin
        outcomes = dataset.truth.between(origin + WEEK, origin + 4 * WEEK).T
        past = history.forecasts[max(at - COPULA_ORIGINS, 0) : at]
        copula = Copula.fit(past, dataset.archive.as_of(origin))
        for _ in range(DRAWS):
            paths = own_samples(forecast, SAMPLES, rng)
            if paths is None:
                raise SystemExit(f"{experiment.name} has no trajectories from {origin}")
            own += energy_scores(matched(paths, forecast), outcomes)
            others = copula_samples(forecast, dataset.archive.places, copula, SAMPLES, rng)
            joined += energy_scores(others, outcomes)
    ours, theirs = np.nanmean(own), np.nanmean(joined)
    label = "Samples, energy score"
    return [label, "The copula, on the same quantiles", f"{theirs:#.4g}", f"{ours / theirs:.4f}"]


def with_five_targets(hub: Path, copy: Path) -> Path:
    """A copy with this season's peak weeks, and with visits published as admissions are."""
    for folder in ("hub-config", "auxiliary-data", "model-output/MOBS-GLEAM_FLUH"):
        shutil.copytree(hub / folder, copy / folder, copy_function=shutil.copyfile)
        (copy / folder).chmod(0o755)
    tasks = json.loads((copy / "hub-config/tasks.json").read_text(encoding="utf-8"))
    for each in tasks["rounds"][0]["model_tasks"]:
        if each["target_metadata"][0]["target_id"] == PEAK_WEEK:
            each["output_type"]["pmf"]["output_type_id"]["required"] = list(map(str, SEASON))
    (copy / "hub-config/tasks.json").write_text(json.dumps(tasks), encoding="utf-8")
    [file] = hub.glob("target-data/time-series.*")
    series = pd.read_csv(file, dtype=str) if file.suffix == ".csv" else pd.read_parquet(file)
    visits = series[series["target"] == VISITS].sort_values("as_of")
    visits = visits.drop_duplicates(["location", "target_end_date"])
    visits["as_of"] = (pd.to_datetime(visits["target_end_date"]) + pd.Timedelta(days=4)).dt.date
    (copy / "target-data").mkdir()
    series = pd.concat([series[series["target"] != VISITS], visits])
    series.to_csv(copy / "target-data/time-series.csv", index=False)
    return copy


def whole_submission(name: str, folder: Path) -> list[str]:
    """The command for all five targets, less its origin, on a copy of the hub in `folder`."""
    hub = with_five_targets(Path(os.environ["HYBRIDFC_HUB"]), folder / "hub")
    data = ["data=flusight", f"data.hub={quoted(str(hub))}", "targets=all"]
    file = ["model_id=Team-Model", f"out={quoted(str(folder / 'out'))}"]
    return ["forecast", f"experiment={name}", *data, "executor=serial", *file]


def cost(name: str) -> str:
    """Of the whole command, on one core, with an empty store."""
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        command = [*whole_submission(name, folder), f"origin={SHOWN_ORIGIN}"]
        before = os.times()
        gigabytes = cost_of(command, folder / "store").gigabytes
        after = os.times()
        [file] = (folder / "out").glob("*.csv")
        count = pd.read_csv(file, usecols=["target"])["target"].nunique()
    seconds = sum(after[2:4]) - sum(before[2:4])
    return (
        f"With an empty store, `{name}` writes FluSight's {count} targets in {seconds:.0f} s of "
        f"processor time and {gigabytes:.1f} GB."
    )


def picture(name: str) -> None:
    """The top of the review page, in a team's second week."""
    with TemporaryDirectory() as temporary, sync_playwright() as playwright:
        command = whole_submission(name, Path(temporary))
        hybridfc([*command, f"origin={SHOWN_ORIGIN - WEEK}", "targets=[wk inc flu hosp]"])
        hybridfc([*command, f"origin={SHOWN_ORIGIN}"])
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 1050})
        page.goto(max(Path(temporary).glob("out/*.html")).as_uri())
        page.wait_for_selector("body[data-drawn]")
        page.screenshot(path=DOCS / "images/review.png")


def main() -> None:
    """Rewrite the page's figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["scores", "cost", "picture"])
    parser.add_argument("--experiment", default="hybrid")
    parser.add_argument("--ensemble", type=Path, help="its rows, if the clone's files lack them")
    options = parser.parse_args()
    if "scores" in options.parts:
        overrides = [f"experiment={options.experiment}", *task("flusight"), *ORIGINS]
        experiment = Experiment.from_overrides([*overrides, "targets=all", "executor=serial"])
        history = experiment.forecasts()
        rows = against_ensemble(experiment, history, options.ensemble)
        rows.append(against_copula(experiment, history))
        header = ["Score", "Against", "Its score", f"`{options.experiment}`'s ratio (95% interval)"]
        replace_block(PAGE, "target-scores", markdown_table(header, rows))
    if "cost" in options.parts:
        replace_block(PAGE, "target-cost", cost(options.experiment))
    if "picture" in options.parts:
        picture(options.experiment)


if __name__ == "__main__":
    main()
