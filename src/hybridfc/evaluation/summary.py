"""A run's scores.csv: its model beside others, by period and horizon."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import product

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Bools, Floats
from hybridfc.core.blocks import blocks
from hybridfc.core.errors import about
from hybridfc.core.forecast import History
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.signal import Signal
from hybridfc.evaluation.ratios import paired_sums, quotient, ratio_of_sums
from hybridfc.evaluation.scores import METRICS, from_mean, outcomes_of, score_forecast

ALL = "all"
COMPARED = ("mae", "rmse", "wis")
RATIO_COLUMNS = tuple(
    f"run_{metric}_ratio{end}" for metric in COMPARED for end in ("", "_low", "_high")
)
COLUMNS = ("model", "period", "horizon", "count", *METRICS, *RATIO_COLUMNS)

Periods = Mapping[str, tuple[date, date]]


def score_table(
    forecasts: Mapping[str, History], truth: Signal, periods: Periods | None = None
) -> pd.DataFrame:
    """One row per model, period and horizon; "all" stands for every period or horizon.

    The first model is the run's, and is scored on all its forecasts. Each of the others is scored
    on the `count` forecasts that it shares with the run. In its rows, `run_mae_ratio` is the run's
    MAE over its own on those forecasts, so that a value below 1 favours the run.
    """
    tallies = _tallies(forecasts, truth)
    run = next(iter(tallies.values()))
    origins = next(iter(forecasts.values())).origins
    rows = []
    for name, tally in tallies.items():
        for period, (first, last) in {ALL: (date.min, date.max), **(periods or {})}.items():
            in_period = np.array([first <= origin <= last for origin in origins])
            if period == ALL or run.totals["mae"][1, in_period].any():
                found = tally.rows(in_period, compared=tally is not run)
                rows += [{"model": name, "period": period, **row} for row in found]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def overall(table: pd.DataFrame, period: str = ALL) -> pd.DataFrame:
    """A score table's rows over all horizons, indexed by model."""
    return table[(table["period"] == period) & (table["horizon"] == ALL)].set_index("model")


class _Tally:
    """Sums by origin and horizon over the forecasts that a model shares with the run.

    Attributes:
        totals: By metric, `[2, origin, horizon]`: the sum of the model's scores, and their number.
        pairs: `[3, origin, horizon]`: the run's sum, the model's, and the number that both have.
    """

    def __init__(self, origins: int, horizons: int) -> None:
        self.totals = {metric: np.zeros((2, origins, horizons)) for metric in METRICS}
        self.pairs = {metric: np.zeros((3, origins, horizons)) for metric in COMPARED}

    def add(self, row: int, own: Mapping[str, Floats], run: Mapping[str, Floats]) -> None:
        """Count the scores `[location, horizon]` of some places at one origin."""
        for metric, scores in own.items():
            self.totals[metric][:, row] += paired_sums(run["mae"], scores, axis=0)[1:]
            if metric in COMPARED and metric in run:
                self.pairs[metric][:, row] += paired_sums(run[metric], scores, axis=0)

    def rows(self, in_period: Bools, *, compared: bool) -> Iterator[dict[str, object]]:
        """The table's rows for some of the origins."""
        horizons = np.arange(self.totals["mae"].shape[2])
        for horizon in (ALL, *horizons):
            where = in_period[:, None] & (horizons >= 0 if horizon == ALL else horizons == horizon)
            row: dict[str, object] = {"horizon": str(horizon)}
            row["count"] = int(self.totals["mae"][1, where].sum())
            for metric, totals in self.totals.items():
                row[metric] = float(from_mean(metric, quotient(*totals[:, where].sum(axis=1))))
            yield row | self._ratios(where) if compared else row

    def _ratios(self, where: Bools) -> dict[str, object]:
        found = [ratio_of_sums(name, *(self.pairs[name] * where).sum(axis=2)) for name in COMPARED]
        values = [value for each in found for value in (each.value, each.low, each.high)]
        return dict(zip(RATIO_COLUMNS, values, strict=True))


def _tallies(forecasts: Mapping[str, History], truth: Signal) -> dict[str, _Tally]:
    """Only sums are kept: the single scores would take as much memory as the forecasts."""
    run_name, run = next(iter(forecasts.items()))
    for name, history in forecasts.items():
        if history.origins != run.origins:
            raise ValueError(f"{name} does not have the origins of the run")
    outcomes = outcomes_of(run, truth)
    origins, locations, horizons = outcomes.shape
    tallies = {name: _Tally(origins, horizons) for name in forecasts}
    for row, places in product(range(origins), blocks(locations, horizons * len(HUB_LEVELS))):
        scores = {}
        for name, history in forecasts.items():
            with about(f"cannot score {name}"):
                scores[name] = score_forecast(history.forecasts[row], outcomes[row], places)
            tallies[name].add(row, scores[name], scores[run_name])
    return tallies
