"""A sweep's jobs through one of Hydra's launchers, such as submitit's for SLURM."""

import logging
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from functools import partial
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf

from hybridfc.config.compose import as_single_value, own_hydra, search_path
from hybridfc.core.errors import HybridfcError, require
from hybridfc.system.extras import require_extra

POLL_SECONDS = 10.0
# Hydra only carries a job's number. Its own files and logging would duplicate the run's.
QUIET = ("hydra.output_subdir=null", "hydra/job_logging=none")
LOGS = "${hydra.sweep.dir}/.submitit/%j"

log = logging.getLogger(__name__)


class Launcher:
    """Built from a sweep's `hydra/launcher=` and `hydra.launcher.` options."""

    def __init__(self, overrides: Sequence[str], groups: Path | None) -> None:
        for override in overrides:
            require(
                re.match(r"[+~]*hydra[./]launcher\b", override),
                f"{override}: of Hydra's own options, a sweep takes only the launcher's",
            )
        if any(re.fullmatch(r"hydra/launcher=(slurm|submitit_\w+)", each) for each in overrides):
            require_extra("slurm")
        options = [*QUIET, *map(as_single_value, overrides), *search_path(groups)]
        with own_hydra() as hydra:
            self._config = hydra.compose_config(None, options, RunMode.MULTIRUN)
            self._context = HydraContext(hydra.config_loader, Callbacks(self._config))
        self._is_slurm = self._config.hydra.launcher._target_.endswith("SlurmLauncher")
        if self._is_slurm:
            # The sweep finds its own jobs, to wait for or to cancel, by their folders there.
            given: Any = OmegaConf.to_container(self._config.hydra.launcher)
            require(given["submitit_folder"] == LOGS, "hydra.launcher.submitit_folder is fixed")
            require(
                shutil.which("sbatch"),
                "there is no sbatch here; start the sweep on a SLURM cluster's login node",
            )

    def launch(self, folder: Path, run_job: Callable[[int], None], count: int) -> None:
        """Return once every numbered job has ended, however it did."""
        self._config.hydra.sweep.dir = str(folder.resolve())
        HydraConfig.instance().set_config(self._config)
        launcher = Plugins.instance().instantiate_launcher(
            hydra_context=self._context,
            task_function=partial(_run_current, run_job),
            config=self._config,
        )
        launch = partial(launcher.launch, [[]] * count, 0)
        if self._is_slurm:
            _watch_slurm(launch, Path(self._config.hydra.launcher.submitit_folder).parent)
            return
        try:
            launch()
        except Exception as error:
            log.warning("The launcher gave up: %s", str(error).partition("\n")[0])


def _run_current(run_job: Callable[[int], None], _: DictConfig) -> None:
    run_job(int(HydraConfig.get().job.num))


def _watch_slurm(launch: Callable[[], object], logs: Path) -> None:
    """Wait on SLURM's queue itself.

    The launcher gives up at the first job that is killed, and on a cluster without accounting it
    never learns of one.
    """
    earlier = _submitted(logs)
    launching = _in_background(launch)
    try:
        while not (jobs := _submitted(logs) - earlier):
            if wait([launching], 0.2).done and not _submitted(logs) - earlier:
                reason = " ".join(str(launching.exception()).split())
                raise HybridfcError(f"SLURM did not take the sweep: {reason}")
        log.info("Submitted as SLURM job %s; its logs are in %s", ", ".join(sorted(jobs)), logs)
        pause = 1.0
        while _are_queued(jobs):
            time.sleep(pause)
            pause = min(1.2 * pause, POLL_SECONDS)
    except KeyboardInterrupt:
        if jobs := _submitted(logs) - earlier:
            subprocess.run(["scancel", *jobs], check=False)
        raise


def _in_background(work: Callable[[], object]) -> Future[object]:
    """In a thread that will not keep the program alive."""
    future: Future[object] = Future()

    def complete() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=complete, daemon=True).start()
    return future


def _submitted(logs: Path) -> set[str]:
    """The ids of the job arrays for which submitit has made folders."""
    return {path.name.partition("_")[0] for path in logs.glob("[0-9]*/*_submitted.pkl")}


def _are_queued(jobs: set[str]) -> bool:
    command = ["squeue", "--noheader", "--format=%i", f"--jobs={','.join(jobs)}"]
    answer = subprocess.run(command, capture_output=True, text=True, check=False)
    if answer.returncode:
        # A busy controller fails to answer; one that has forgotten the jobs says so.
        return "Invalid job id" not in answer.stderr
    return bool(answer.stdout.strip())
