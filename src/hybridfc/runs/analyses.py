"""The further results that a run's options ask for."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hybridfc.config.build import option
from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import require
from hybridfc.core.forecast import History
from hybridfc.ensemble.ablation import ablation_table, ensemble_within
from hybridfc.targets.joint import Joint


class Analyses:
    """Built before the backtest, so that one that cannot be made is refused at once."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        self._wants_sums = option(experiment.settings, "sums", bool)
        self._ensemble = None
        if option(experiment.settings, "ablation", bool):
            archive = experiment.dataset.archive
            self._ensemble = ensemble_within(experiment.model, archive.facts, archive.places)
        if self._wants_sums:
            unit = experiment.dataset.archive.facts.unit
            require(unit == "count", f"sums=true needs counts, and the data's unit is {unit}")

    def sums(self) -> History | None:
        """Forecasts of the sums over each parent region and over all places."""
        if not self._wants_sums:
            return None
        joint, backtest = Joint(self._experiment.model), self._experiment.backtest
        sums = (
            joint.sums(
                backtest.snapshot(joint, origin),
                np.random.default_rng([backtest.seed, origin.toordinal()]),
            )
            for origin in self._experiment.origins
        )
        return History(tuple(replace(forecast, trajectories=None) for forecast in sums))

    def ablation(self) -> pd.DataFrame | None:
        """What each member adds to the ensemble."""
        if self._ensemble is None:
            return None
        backtest, origins = self._experiment.backtest, self._experiment.origins
        snapshots = (backtest.snapshot(self._ensemble, origin) for origin in origins)
        return ablation_table(self._ensemble, snapshots, backtest.dataset.truth, backtest.seed)
