"""One Weights & Biases run for each backtest or pretraining."""

import logging
import math
import os
import re
import shlex
import shutil
import sys
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import wandb

from hybridfc.backtest.result import Result
from hybridfc.core.arrays import known_mean
from hybridfc.core.calendar import WEEK, target_end_date
from hybridfc.evaluation.scores import METRICS, outcomes_of
from hybridfc.evaluation.summary import ALL, RATIO_COLUMNS
from hybridfc.report.explanations import all_histories, training_curves
from hybridfc.report.fans import FAN_LEVELS, PAST_WEEKS, fan
from hybridfc.report.wording import place_labels
from hybridfc.runs.tracking.logger import BacktestStream, Heading, Logger
from hybridfc.runs.tracking.origins import stream_origin
from hybridfc.system.stream import Lines, Stream

log = logging.getLogger(__name__)

ARTIFACT_FILES = ("forecasts.parquet", "scores.csv", "config.yaml", "method.yaml")
CHARTED_PLACES = 6


@dataclass(frozen=True)
class WandbLogger(Logger):
    """Logs online if there is an account and the service answers, and otherwise offline."""

    project: str = "hybridfc"
    entity: str | None = None
    offline: bool = False

    def record(self, result: Result, table: pd.DataFrame, out: Path, group: str | None) -> None:
        heading = Heading.of_backtest(result.name, result.dataset, result.settings, out, group)
        with closing(self.open_stream(heading)) as stream:
            for forecast in result.forecasts.forecasts:
                stream_origin(stream, result.dataset.truth, forecast)
            stream.conclude(result, table, out)

    def open_stream(self, heading: Heading) -> "WandbStream":
        return WandbStream(self._start(heading))

    def _start(self, heading: Heading) -> wandb.Run:
        def start(mode: Literal["offline"] | None) -> wandb.Run:
            return wandb.init(
                project=self.project,
                entity=self.entity,
                name=heading.name,
                group=heading.group,
                job_type=heading.kind,
                config=dict(heading.settings),
                notes=heading.notes,
                dir=heading.out,
                mode=mode,
                reinit="create_new",
                settings=wandb.Settings(console="off", silent=True, x_disable_stats=True),
            )

        if os.environ.get("WANDB_MODE") == "disabled":
            return start(None)
        if not self.offline and os.environ.get("WANDB_MODE") != "offline":
            try:
                if wandb.login(prompt=False, verify=False):
                    return start(None)
            except wandb.Error as error:
                log.warning("W&B cannot be used online: %s", error)
        return start("offline")


class WandbStream(BacktestStream):
    """An open W&B run."""

    def __init__(self, run: wandb.Run) -> None:
        self.run = run
        self._defined: set[str] = set()

    def point(self, axis: str, position: float, values: Mapping[str, object]) -> None:
        for name in values.keys() - self._defined:
            self.run.define_metric(name, step_metric=axis)
        self._defined.update(values)
        self.run.log({axis: position, **values})

    def chart(self, key: str, title: str, axis: str, lines: Lines) -> None:
        chart = wandb.plot.line_series(
            xs=[x[np.isfinite(y)].tolist() for x, y in lines.values()],
            ys=[y[np.isfinite(y)].tolist() for _, y in lines.values()],
            keys=list(lines),
            title=title,
            xname=axis,
        )
        _keep_in_folder(self.run, f"{key}_table", chart.table)
        self.run.log({key: chart})

    def conclude(self, result: Result, table: pd.DataFrame, out: Path) -> None:
        run = self.run
        if result.foresight:
            run.notes = " ".join([run.notes or "", *result.foresight])
        _log_files(run, result, out)
        _log_scores(run, table)
        _log_training(run, result)
        _log_fans(self, result)
        if (report := out / "report.html").exists():
            run.log({"report": wandb.Html(report.read_text(encoding="utf-8"), inject=False)})

    def close(self) -> None:
        folder, is_offline = Path(self.run.dir).parent, self.run.offline
        self.run.finish(exit_code=int(sys.exception() is not None))
        if is_offline:
            log.info("Logged offline. To upload: wandb sync %s", shlex.quote(str(folder)))


def _keep_in_folder(run: wandb.Run, key: str, table: wandb.Table) -> None:
    """Or W&B would stage an offline run's table in the home folder, where a move leaves it."""
    if run.offline:
        table.bind_to_run(run, key, run.step)


def _log_files(run: wandb.Run, result: Result, out: Path) -> None:
    """As an artifact, but offline as the run's own files: an artifact's lie outside its folder."""
    files = [out / name for name in ARTIFACT_FILES if (out / name).exists()]
    if run.offline:
        # W&B keeps a config.yaml of its own among a run's files.
        (folder := Path(run.dir, "run")).mkdir(exist_ok=True)
        for file in files:
            run.save(shutil.copy(file, folder), run.dir, policy="end", glob=False)
        return
    name = re.sub(r"[^A-Za-z0-9_.-]", "_", f"{result.name}-{result.dataset.name}")[:120]
    artifact = wandb.Artifact(name, type="forecasts")
    for file in files:
        artifact.add_file(str(file))
    run.log_artifact(artifact)


def _log_scores(run: wandb.Run, table: pd.DataFrame) -> None:
    """The whole table, the overall scores as the summary, and curves over the horizons."""
    whole = wandb.Table(dataframe=table)
    _keep_in_folder(run, "scores", whole)
    run.log({"scores": whole})
    run.define_metric("by_horizon/*", step_metric="horizon")
    for horizon, rows in table[table["period"] == ALL].groupby("horizon", sort=False):
        own, *others = rows.to_dict("records")
        scores = {metric: own[metric] for metric in ("count", *METRICS)}
        for other in others:
            scores |= {f"{column}/{other['model']}": other[column] for column in RATIO_COLUMNS}
        scores = {key: value for key, value in scores.items() if math.isfinite(value)}
        if horizon == ALL:
            run.summary.update(scores)
        else:
            curves = {f"by_horizon/{key}": value for key, value in scores.items()}
            run.log({"horizon": int(horizon), **curves})


def _log_training(run: wandb.Run, result: Result) -> None:
    """Each network's losses by epoch, as means over the origins that trained so long."""
    run.define_metric("training/*", step_metric="epoch")
    for name, history in all_histories(result):
        if fits := [pd.DataFrame(fit) for fit in training_curves(history).values()]:
            for epoch, losses in pd.concat(fits).groupby(level=0).mean().iterrows():
                curves = losses.dropna().add_prefix(f"training/{name}/").to_dict()
                run.log({"epoch": int(epoch) + 1, **curves})


def _log_fans(stream: Stream, result: Result) -> None:
    """The last forecast of the largest places. The report has all the others."""
    last, truth = result.forecasts.latest, result.dataset.truth
    quantiles = fan(last)
    horizons = quantiles.shape[1]
    first = last.origin - (PAST_WEEKS - 1) * WEEK
    observed = truth.between(first, target_end_date(last.origin, horizons - 1))
    size = known_mean(outcomes_of(result.forecasts, truth), axis=(0, 2))
    labels = place_labels(result.dataset.archive.places)
    weeks = np.arange(1 - PAST_WEEKS, horizons + 1)
    for rank, place in enumerate(np.argsort(-size)[:CHARTED_PLACES], start=1):
        lines = {"truth": (weeks, observed[:, place])} | {
            f"{level:.1%}": (weeks[PAST_WEEKS:], values)
            for level, values in zip(FAN_LEVELS, quantiles[place].T, strict=True)
        }
        stream.chart(f"fans/{rank}", labels[place], f"weeks after {last.origin}", lines)
