"""Backtests of the targets that follow from a run's own: peaks and rate changes."""

import logging
from collections import defaultdict
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from hybridfc.backtest.long_run import forecast_peaks
from hybridfc.backtest.plan import plan
from hybridfc.config.build import build
from hybridfc.config.experiment import Experiment
from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require
from hybridfc.core.forecast import History
from hybridfc.core.levels import HUB_LEVELS, level_text
from hybridfc.formats.forecasts.output import Output, output_rows
from hybridfc.leaderboard.derived import DerivedTask
from hybridfc.targets.derived import Derivation
from hybridfc.targets.rate_change import RATE_CHANGES, rate_change_chances

log = logging.getLogger(__name__)


class DerivedRun:
    """Built before the backtest, so that a target that cannot be made is refused at once."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        self.task = DerivedTask(experiment, experiment.settings["targets"])
        self._names = {derivation: name for name, derivation in self.task.targets.items()}
        archive = experiment.dataset.archive
        require(
            not self._names or plan(experiment.model, archive).model.gives_quantiles(),
            "peaks and rate changes need a model that gives quantiles, not points",
        )
        require(
            Derivation.RATE_CHANGE not in self._names or (archive.places.population > 0).any(),
            "rate changes need populations: set data.populations",
        )
        has_peaks = self._names.keys() - {Derivation.RATE_CHANGE}
        self._peak_model = build(experiment.settings, "peaks") if has_peaks else None

    def rows(self, history: History) -> dict[date, list[pa.Table]]:
        """For each origin, its rows of `forecasts.parquet`."""
        experiment, archive = self._experiment, self._experiment.dataset.archive
        rows: dict[date, list[pa.Table]] = defaultdict(list)

        def add(derivation: Derivation, origin: date, output: Output, values: Floats) -> None:
            if name := self._names.get(derivation):
                codes = archive.places.codes
                rows[origin].append(
                    output_rows(experiment.name, name, origin, codes, output, values)
                )

        made = [forecast for forecast in history.forecasts if not forecast.is_missing]
        for forecast in made if Derivation.RATE_CHANGE in self._names else ():
            snapshot = archive.as_of(forecast.origin)
            chances = rate_change_chances(forecast, snapshot, archive.places.population)
            add(Derivation.RATE_CHANGE, forecast.origin, Output("pmf", RATE_CHANGES), chances)
        if self._peak_model is None:
            return rows
        levels = Output("quantile", tuple(map(level_text, HUB_LEVELS)))
        for peaks in forecast_peaks(experiment.backtest, self._peak_model, made, self.task.weeks):
            sizes = peaks.sizes(HUB_LEVELS)
            is_count = archive.facts.unit == "count"
            add(Derivation.PEAK_SIZE, peaks.origin, levels, np.rint(sizes) if is_count else sizes)
            weeks = Output("pmf", tuple(map(str, peaks.season)))
            add(Derivation.PEAK_WEEK, peaks.origin, weeks, peaks.chances())
        return rows

    def ranking(self, forecasts: Path) -> pd.DataFrame:
        """The scores of the run's file, beside those of the hub's ensemble if it sent any."""
        name, ensemble = self._experiment.name, self._experiment.dataset.hub_ensemble
        theirs = {ensemble: self.task.team_files(ensemble)} if ensemble else {}
        ranking = self.task.ranking({**theirs, name: [forecasts]})
        if unscored := [
            target for target in self.task.targets if target not in set(ranking["target"])
        ]:
            log.warning("Not scored, as the data has no outcome yet: %s", ", ".join(unscored))
        return ranking
