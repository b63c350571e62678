"""An Optuna study of an experiment's settings, kept in a folder."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import optuna
from optuna.samplers import TPESampler
from optuna.trial import TrialState

from hybridfc.backtest.outage import OutageError
from hybridfc.backtest.workers import run_side_by_side
from hybridfc.config.build import option
from hybridfc.config.compose import CIRCUMSTANCES, DERIVING, quoted
from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import HybridfcError
from hybridfc.report.spreadsheet import write_csv
from hybridfc.runs.comparison import compare
from hybridfc.runs.destination import check_destination, new_folder
from hybridfc.runs.objective import Objective, split_origins
from hybridfc.runs.run import run
from hybridfc.runs.search_space import SearchSpace, as_overrides
from hybridfc.runs.study import SETTINGS, hold_to_problem, open_study
from hybridfc.system.nesting import leaves

STREAMS_PER_SEED = 100_003

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Tuning:
    """Any number of processes that see `folder` can work on its study at once."""

    space: SearchSpace
    overrides: tuple[str, ...]
    groups: Path | None
    folder: Path

    @classmethod
    def open(cls, space: SearchSpace, overrides: Sequence[str], groups: Path | None) -> "Tuning":
        """Start a study, or take up the one in `out` if it is of the same problem."""
        untuned = Experiment.from_overrides(overrides, folder=groups)
        out = check_destination(option(untuned.settings, "out", str | None))
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        sample = space.suggest(optuna.create_study().ask())
        # A misspelt option would fail every trial.
        Experiment.from_overrides([*overrides, *as_overrides(sample)], folder=groups)
        earlier, later = split_origins(untuned.origins, space.split)
        settings = {
            k: v for k, v in untuned.settings.items() if k not in (*CIRCUMSTANCES, *DERIVING)
        }
        problem = {
            SETTINGS: dict(leaves(settings)),
            "search space": space.described(),
            "metric": space.metric,
            "origins": [str(origin) for origin in (*earlier, later[0])],
        }
        tuning = cls(space, tuple(overrides), groups, out or new_folder(f"tune_{untuned.name}"))
        hold_to_problem(tuning.folder, problem)
        log.info("To resume or join this study, give out=%s", tuning.folder)
        return tuning

    def search(self, trials: int, workers: int = 1) -> None:
        """Run trials until the study has that many."""
        missing = trials - _finished(open_study(self.folder))
        workers = min(workers, missing)
        if workers <= 1:
            self._work(trials, missing)
            return
        # Once, so that the workers find the untuned forecasts in the store.
        self._objective()
        shares = [len(range(worker, missing, workers)) for worker in range(workers)]
        is_chosen = any(each.lstrip("+").startswith("executor") for each in self.overrides)
        executor = () if is_chosen else ("executor=serial",)
        run_side_by_side(
            [partial(self._work, trials, each, *executor) for each in shares],
            if_killed="a worker was killed; run the same command to resume",
        )

    def report(self) -> None:
        """Run the best and the untuned settings on the later origins, and compare them."""
        study = open_study(self.folder)
        trials = study.trials_dataframe(("number", "state", "value", "params", "user_attrs"))
        trials.columns = trials.columns.str.replace("^(params|user_attrs)_", "", regex=True)
        write_csv(self.folder / "trials.csv", trials)
        if not study.get_trials(deepcopy=False, states=(TrialState.COMPLETE,)):
            raise HybridfcError(f"every trial failed; the reasons are in {self.folder}/trials.csv")
        best = as_overrides(study.best_params)
        earlier, later = split_origins(self._experiment().origins, self.space.split)
        runs = {self.folder / "untuned": [], self.folder / "tuned": best}
        for out, chosen in runs.items():
            span = (f"origins.first={later[0]}", f"origins.last={later[-1]}")
            experiment = self._experiment(*chosen, *span, f"out={quoted(str(out))}")
            run(experiment, self.folder.name)
        print(
            f"\nOn the {len(earlier)} origins up to {earlier[-1]}, the best trial has "
            f"{study.best_value:.3f} of the untuned {self.space.metric.upper()}.\n"
            f"On the {len(later)} origins from {later[0]}, which tuning did not see:"
        )
        compare({out: " ".join(chosen) for out, chosen in runs.items()}, self.folder)

    def _experiment(self, *overrides: str) -> Experiment:
        return Experiment.from_overrides([*self.overrides, *overrides], folder=self.groups)

    def _objective(self) -> Objective:
        return Objective(self._experiment(), self.space.metric, self.space.split)

    def _work(self, trials: int, share: int, *overrides: str) -> None:
        """Run `share` trials, or fewer if others bring the study to `trials` first."""
        study, objective = open_study(self.folder), self._objective()
        seed = self._experiment().settings["seed"]
        for _ in range(share):
            if _finished(study) >= trials:
                return
            trial = study.ask()
            # Seeded for each trial, so that neither workers nor a resumed study repeat draws.
            study.sampler = TPESampler(seed=(seed * STREAMS_PER_SEED + trial.number) % 2**32)
            chosen = as_overrides(self.space.suggest(trial))
            try:
                value = objective(self._experiment(*chosen, *overrides))
            except OutageError:
                # As failures, these would use up the study's trials.
                raise
            except Exception as error:
                log.warning("Trial %d (%s) failed: %s", trial.number, " ".join(chosen), error)
                trial.set_user_attr("failure", str(error))
                study.tell(trial, state=TrialState.FAIL)
            else:
                log.info("Trial %d (%s): %.4f", trial.number, " ".join(chosen), value)
                study.tell(trial, value)


def _finished(study: optuna.Study) -> int:
    return len(study.get_trials(deepcopy=False, states=(TrialState.COMPLETE, TrialState.FAIL)))
