"""The time of the FluSight leaderboard, and the size and drawing time of a county report."""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from experiments.benchmarks.commands import cost_of
from experiments.benchmarks.timing import Figure, best_time, show
from experiments.tasks import task
from hybridfc.config.experiment import Experiment
from hybridfc.evaluation.summary import score_table
from hybridfc.report.run_report import write_report

# An ensemble has every part of a report, and one of published forecasts is quick to make.
COUNTY_ENSEMBLE = (
    "experiment=bma",
    "data.prior=CU-select",
    "model.iterations=5",
    "model.window=4",
    "~model.members",
    "+model.members={CU:CU-select,UVA:UVA-Ensemble,LANL:LANL-GrowthRate,JHU:JHU_IDD-CovidSP,"
    "flat:COVIDhub-baseline}",
)


def leaderboard_times(folder: Path) -> list[Figure]:
    """The whole command from an empty store: as a machine's first, and with kernels compiled."""
    command = ["leaderboard", *task("flusight"), f"out={folder / 'site'}"]
    first, later = (cost_of(command, folder / store, folder / "kernels").seconds for store in "ab")
    return [
        Figure("FluSight leaderboard: 24 teams, 2 seasons", f"{later:.1f} s"),
        Figure("The same as a machine's first, which compiles", f"{first:.1f} s"),
    ]


def drawing_time(report: Path, chromium: str) -> Figure:
    """From opening the file in a new tab to the first frame with every chart."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])

        def draw() -> None:
            page = browser.new_page()
            page.goto(report.as_uri())
            page.wait_for_selector("body[data-drawn]")
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            page.close()

        seconds = best_time(draw, clock=time.perf_counter)
    return Figure("County report, drawn in headless Chromium", f"{seconds:.1f} s")


def measure() -> list[Figure]:
    """Wall-clock times, so the machine should be quiet."""
    with tempfile.TemporaryDirectory() as name:
        report = Path(name) / "report.html"
        figures = leaderboard_times(Path(name))
        result = Experiment.from_overrides([*task("covid_counties"), *COUNTY_ENSEMBLE]).result()
        dataset = result.dataset
        write_report(report, result, score_table(result.compared, dataset.truth, dataset.periods))
        size = f"{report.stat().st_size / 1e6:.1f} MB"
        figures.append(Figure("County report: an ensemble, 72 origins", size))
        if chromium := shutil.which("chromium"):
            figures.append(drawing_time(report, chromium))
    return figures


if __name__ == "__main__":
    show(measure())
