"""One run, from an experiment to its folder."""

import logging
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import pandas as pd

from hybridfc.backtest.result import Result
from hybridfc.config.build import build, option
from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import InputError
from hybridfc.core.forecast import History
from hybridfc.evaluation.summary import score_table
from hybridfc.formats.forecasts.output import FurtherRows, write_forecasts
from hybridfc.formats.forecasts.tidy import RUN_FORECASTS
from hybridfc.leaderboard.derived import TARGET_SCORES
from hybridfc.leaderboard.export import write_method
from hybridfc.report.run_report import write_report
from hybridfc.report.spreadsheet import write_csv
from hybridfc.report.target_scores import print_target_scores
from hybridfc.report.terminal import print_scores
from hybridfc.report.wording import some_of
from hybridfc.runs.analyses import Analyses
from hybridfc.runs.derived import DerivedRun
from hybridfc.runs.destination import check_destination, new_folder, replacing_run
from hybridfc.runs.diagnostics import DROPS, write_diagnostics
from hybridfc.runs.record import write_record
from hybridfc.runs.tracking.logger import Heading, SafeStream
from hybridfc.runs.tracking.origins import stream_origin

log = logging.getLogger(__name__)

SCORES = "scores.csv"
REPORT = "report.html"


def run(experiment: Experiment, group: str | None = None) -> Path:
    """Backtest, write the run's folder, log it and print its scores. `group` names its sweep."""
    out = check_destination(option(experiment.settings, "out", str | None))
    logger = build(experiment.settings, "logger")
    analyses = Analyses(experiment)
    derived = DerivedRun(experiment) if experiment.settings.get("targets") else None
    with ExitStack() as stack:
        stream, watcher = None, None
        if logger.streams:
            dataset, name = experiment.dataset, experiment.name
            out = out or new_folder(name)
            heading = Heading.of_backtest(name, dataset, experiment.method, out, group)
            safe = stack.enter_context(closing(SafeStream(logger, heading)))
            stream, watcher = safe.inner, partial(stream_origin, safe, dataset.truth)
        result = experiment.result(watcher)
        _check_forecasts(result)
        table = score_table(result.compared, result.dataset.truth, result.dataset.periods)
        with closing(experiment.executor):
            sums, ablation = analyses.sums(), analyses.ablation()
            further = derived.rows(result.forecasts) if derived else {}
        out = out or new_folder(result.name)
        with closing(experiment.executor), replacing_run(out) as folder:
            _write_files(folder, result, table, sums, ablation, further)
            ranking = derived.ranking(folder / RUN_FORECASTS) if derived else pd.DataFrame()
            if len(ranking):
                write_csv(folder / TARGET_SCORES, ranking)
            write_record(folder, experiment)
        try:
            logger.log(result, table, out, group, stream)
        finally:
            _print_results(result, table, ranking, out)
    return out


def _print_results(result: Result, table: pd.DataFrame, ranking: pd.DataFrame, out: Path) -> None:
    print_scores(result, table)
    print_target_scores(ranking)
    if (out / DROPS).exists():
        print(f"Some places or members were left out: {out / DROPS}")
    print(f"Report: {out / REPORT}")


def _check_forecasts(result: Result) -> None:
    forecasts, prior = result.forecasts.forecasts, result.dataset.archive.facts.prior
    span = f"from {forecasts[0].origin} to {forecasts[-1].origin}"
    if all(forecast.is_missing for forecast in forecasts):
        reasons = dict.fromkeys(drop.reason for each in forecasts for drop in each.drops)
        raise InputError(f"{result.name} has no forecast {span}: {some_of(list(reasons))}")
    if prior and result.prior is None:
        log.warning("The prior %s has no forecast %s, so this run did without it.", prior, span)


def _write_files(
    folder: Path,
    result: Result,
    table: pd.DataFrame,
    sums: History | None,
    ablation: pd.DataFrame | None,
    further: FurtherRows,
) -> None:
    target = result.dataset.archive.facts.target
    write_forecasts(folder / RUN_FORECASTS, result.forecasts, result.name, target, further)
    write_csv(folder / SCORES, table)
    write_method(folder, result)
    write_diagnostics(folder, result.forecasts)
    if sums:
        write_forecasts(folder / "sums.parquet", sums, result.name, target)
    if ablation is not None:
        write_csv(folder / "ablation.csv", ablation)
    write_report(folder / REPORT, result, table, ablation)
