"""A run for every combination of options, here or on a cluster, and their comparison."""

import logging
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd
from hydra.core.override_parser.overrides_parser import OverridesParser

from hybridfc.backtest.workers import start_pool
from hybridfc.config.build import option
from hybridfc.config.compose import is_for_hydra, is_sweep, own_hydra, quoted
from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import HybridfcError, require
from hybridfc.report.wording import some_of
from hybridfc.runs.comparison import DONE, FAILURE, compare
from hybridfc.runs.destination import check_destination, new_folder
from hybridfc.runs.launcher import Launcher
from hybridfc.runs.run import run
from hybridfc.system.atomic import write_text
from hybridfc.system.messages import show_messages

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Command:
    """What a sweep repeats. The first two take a run's options and the user's folder of groups.

    Attributes:
        settings: Resolves them, or refuses them.
        run: Also takes the sweep's name.
        compare: Writes and prints the table of the runs' folders, with a `status` column.
    """

    settings: Callable[[Sequence[str], Path | None], Mapping[str, object]]
    run: Callable[[Sequence[str], Path | None, str], object]
    compare: Callable[[Mapping[Path, str], Path], pd.DataFrame]


def _backtest_settings(overrides: Sequence[str], groups: Path | None) -> Mapping[str, object]:
    return Experiment.from_overrides(overrides, folder=groups).settings


def _backtest(overrides: Sequence[str], groups: Path | None, name: str) -> None:
    run(Experiment.from_overrides(overrides, folder=groups), name)


BACKTEST = Command(_backtest_settings, _backtest, compare)


@dataclass(frozen=True)
class SweepJob:
    """One combination. `label` holds the options that set it apart."""

    command: Command
    overrides: tuple[str, ...]
    label: str
    out: Path
    groups: Path | None

    def run(self) -> None:
        """Leave a finished run in `out`, or the reason why there is none."""
        show_messages()
        log.info("Run %s: %s", self.out.name, self.label)
        overrides = [*self.overrides, f"out={quoted(str(self.out))}"]
        try:
            self.command.run(overrides, self.groups, self.out.parent.name)
            (self.out / FAILURE).unlink(missing_ok=True)
        except HybridfcError as error:
            self.fail(str(error))
        except Exception as error:
            self.fail(f"{type(error).__name__}: {error}\n\n{traceback.format_exc()}")
        sys.stdout.flush()

    def fail(self, reason: str) -> None:
        """Record a failure."""
        log.error("Run %s failed: %s", self.out.name, reason.partition("\n")[0])
        write_text(self.out / FAILURE, f"{reason}\n")


def sweep(
    overrides: Sequence[str], groups: Path | None = None, command: Command = BACKTEST
) -> bool:
    """Run and compare every combination. Returns whether all of them finished."""
    overrides = [_with_out(override) for override in overrides]
    for_hydra = [override for override in overrides if is_for_hydra(override)]
    axes = [_values(override) for override in overrides if not is_for_hydra(override)]
    combinations = list(product(*axes))
    require(combinations, "the sweep has no combination: one of its options has no value")
    # A mistake in any combination stops the sweep before it starts.
    outs = {option(command.settings(each, groups), "out", str | None) for each in combinations}
    require(len(outs) == 1, "out names the folder of the whole sweep, and cannot vary")
    launcher = Launcher(for_hydra, groups) if for_hydra else None
    folder = check_destination(outs.pop()) or new_folder("sweep")
    jobs = [
        SweepJob(command, each, _label(each, axes), folder.resolve() / str(number), groups)
        for number, each in enumerate(combinations)
    ]
    for job in jobs:
        # Until the job says otherwise, so that an earlier run in its folder is not taken for it.
        write_text(job.out / FAILURE, "it did not finish; it may have been killed or cancelled\n")
    _warn_of_earlier_runs(folder, len(jobs))
    if launcher:
        launcher.launch(folder, partial(_run_numbered, jobs), len(jobs))
    else:
        _run_here(jobs)
    table = command.compare({job.out: job.label for job in jobs}, folder)
    return bool((table["status"] == DONE).all())


def _with_out(override: str) -> str:
    """Hydra's name for a sweep's folder, as ours."""
    key, _, value = override.partition("=")
    return f"out={value}" if key == "hydra.sweep.dir" else override


def _values(override: str) -> list[str]:
    """One override for each value that this one lists."""
    if not is_sweep(override):
        return [override]
    with own_hydra() as hydra:
        (parsed,) = OverridesParser.create(hydra.config_loader).parse_overrides([override])
        require(parsed.is_discrete_sweep(), f"{override}: list the values, or use `hybridfc tune`")
        return [f"{parsed.get_key_element()}={value}" for value in parsed.sweep_string_iterator()]


def _label(combination: Sequence[str], axes: Sequence[Sequence[str]]) -> str:
    return " ".join(each for each, axis in zip(combination, axes, strict=True) if len(axis) > 1)


def _warn_of_earlier_runs(folder: Path, count: int) -> None:
    numbers = sorted(int(path.name) for path in folder.iterdir() if path.name.isdecimal())
    if stale := [str(number) for number in numbers if number >= count]:
        log.warning("%s also holds runs of an earlier sweep: %s", folder, some_of(stale))


def _run_numbered(jobs: Sequence[SweepJob], number: int) -> None:
    jobs[number].run()


def _run_here(jobs: Sequence[SweepJob]) -> None:
    """One after another in a second process, so that not even a crash ends the sweep."""
    pool = start_pool(1)
    try:
        for job in jobs:
            try:
                pool.submit(job.run).result()
            except BrokenExecutor:
                job.fail("its process was killed, perhaps for lack of memory")
                pool = start_pool(1)
            except SystemExit as stop:
                job.fail(f"its code called exit({stop.code!r})")
    finally:
        pool.shutdown(kill_workers=True)
