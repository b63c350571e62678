"""Running experiments on tasks. The store keeps every forecast, so a second run resumes."""

import logging
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from hybridfc.backtest.outage import OutageError
from hybridfc.backtest.plan import plan
from hybridfc.benchmark.comparison import compare, ensemble_of
from hybridfc.benchmark.task import BenchmarkTask
from hybridfc.config.compose import DERIVING, REPORTING, refuse_unused
from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import HybridfcError, InputError, require
from hybridfc.system.learned import foresight_caveats

log = logging.getLogger(__name__)

SET_BY_TASKS = ("data", "data.hub", "data.target")

ExperimentMaker = Callable[[list[str]], Experiment]
"""Composes one experiment with a task's overrides."""


@dataclass
class BenchmarkResults:
    """What was run, and a sentence on each thing that was not.

    Attributes:
        caveats: Those of the data, each with the tasks that it holds for.
        settings: By experiment and task, all that decided the forecasts.
    """

    rows: list[dict[str, object]] = field(default_factory=list)
    caveats: dict[str, list[str]] = field(default_factory=dict)
    omissions: list[str] = field(default_factory=list)
    settings: dict[str, dict[str, Mapping[str, object]]] = field(default_factory=dict)

    @property
    def table(self) -> pd.DataFrame:
        """One row for each task and experiment."""
        return pd.DataFrame(self.rows)

    @property
    def notes(self) -> list[str]:
        """What a reader of the table must know."""
        caveats = (f"{', '.join(tasks)}: {caveat}" for caveat, tasks in self.caveats.items())
        return [*caveats, *self.omissions]


def refuse_options(keys: Sequence[str]) -> None:
    """Refuse the options that the tasks set, or that a benchmark has no use for."""
    refuse_unused(keys, (*REPORTING, *DERIVING), "has no effect on a benchmark")
    for key in keys:
        name = key.partition("=")[0].lstrip("+~")
        require(name not in SET_BY_TASKS, f"{name} is set by each task; choose them with tasks=")


def run_tasks(
    makers: Sequence[ExperimentMaker], tasks: Sequence[BenchmarkTask], hubs: Path
) -> BenchmarkResults:
    """Run every experiment on every task whose hub is there. One that fails stops no other."""
    results = BenchmarkResults(omissions=_cloning_advice(tasks, hubs))
    tasks = [task for task in tasks if task.folder(hubs).is_dir()]
    require(tasks, "\n".join(results.omissions))
    for advice in results.omissions:
        log.warning("%s", advice)
    # A mistake in the options shows before the first hour of work, not after it.
    plans = [[make(task.overrides(hubs)) for make in makers] for task in tasks]
    names = [experiment.name for experiment in plans[0]]
    require(len(set(names)) == len(names), f"the experiments need distinct names, not {names}")
    for number, task in enumerate(tasks, 1):
        for experiment in plans.pop(0):
            log.info("Task %d of %d: %s on %s", number, len(tasks), experiment.name, task.name)
            try:
                _run(experiment, task, results)
            except OutageError:
                raise
            except HybridfcError as error:
                results.omissions.append(f"{experiment.name} was not run on {task.name}: {error}")
                log.warning("%s", results.omissions[-1])
    if not results.rows:
        raise InputError(results.omissions[-1])
    return results


def _run(experiment: Experiment, task: BenchmarkTask, results: BenchmarkResults) -> None:
    dataset = experiment.dataset
    ensemble_of(task, dataset)
    history = experiment.forecasts(tolerant=True)
    if all(forecast.is_missing for forecast in history.forecasts):
        raise HybridfcError(next((drop.reason for drop in history.latest.drops), "no forecast"))
    row = compare(task, dataset, history)
    log.info("  WIS over the ensemble's: %.3f", row["ratio"])
    results.rows.append({"task": task.name, "experiment": experiment.name, **row})
    results.settings.setdefault(experiment.name, {})[task.name] = experiment.settings
    learned = plan(experiment.model, dataset.archive).learned
    for caveat in (*dataset.caveats, *foresight_caveats(history.origins, learned)):
        if task.name not in results.caveats.setdefault(caveat, []):
            results.caveats[caveat].append(task.name)


def _cloning_advice(tasks: Sequence[BenchmarkTask], hubs: Path) -> list[str]:
    missing: dict[str, list[BenchmarkTask]] = {}
    for task in tasks:
        if not task.folder(hubs).is_dir():
            missing.setdefault(task.hub, []).append(task)
    advice = []
    for hub, waiting in missing.items():
        folder, names = waiting[0].folder(hubs), ", ".join(task.name for task in waiting)
        url = f"https://github.com/{hub}" if hub.count("/") == 1 else hub
        command = f": git clone {shlex.join([url, str(folder)])}" if "/" in hub else ""
        advice.append(f"{names} cannot be run without the hub {folder.name}{command}")
    return advice
