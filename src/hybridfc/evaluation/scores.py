"""Every score of every forecast of one model."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hybridfc.core.arrays import Bools, Floats, known_mean
from hybridfc.core.blocks import EVERYWHERE
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.levels import MEDIAN_ONLY, interpolate_levels
from hybridfc.core.signal import Signal
from hybridfc.evaluation.metrics import Interval, bias, smape, wis_parts

SCALES = ("natural", "log")
INTERVALS = (95, 90, 80)
COVERAGES = (50, 80, 90, 95)
POINT_METRICS = ("mae", "rmse", "smape")
WIS_PARTS = ("dispersion", "overprediction", "underprediction")
METRICS = (
    *POINT_METRICS,
    "wis",
    *WIS_PARTS,
    "bias",
    *(f"coverage_{percent}" for percent in COVERAGES),
    *(f"interval_score_{percent}" for percent in INTERVALS),
    *(f"width_{percent}" for percent in INTERVALS),
)


@dataclass(frozen=True, eq=False)
class Scores:
    """Scores `[origin, location, horizon]` by metric, NaN where nothing could be scored.

    "rmse" holds squared errors, whose root `mean` takes. A point forecast has point metrics only.
    """

    origins: tuple[date, ...]
    values: Mapping[str, Floats]

    def __getitem__(self, metric: str) -> Floats:
        return self.values[metric]

    @property
    def scored(self) -> Bools:
        """Where there is both a forecast and an outcome."""
        return ~np.isnan(self.values["mae"])

    def has(self, metric: str) -> bool:
        """Whether any forecast has this score."""
        return not np.isnan(self.values[metric]).all()

    def mean(self, metric: str, where: Bools | None = None) -> float:
        """The mean score, of the forecasts in a mask if one is given; NaN if there is none."""
        values = self.values[metric]
        chosen = values if where is None else values[np.broadcast_to(where, values.shape)]
        return float(from_mean(metric, known_mean(chosen.ravel(), axis=0)))

    def between(self, first: date, last: date) -> Bools:
        """A mask of the origins from `first` to `last`."""
        return np.array([first <= origin <= last for origin in self.origins])[:, None, None]


def from_mean(metric: str, mean: Floats) -> Floats:
    """A metric's value, given the mean of its per-forecast scores (or a ratio of such means)."""
    return np.sqrt(mean) if metric == "rmse" else mean


def score_forecast(
    forecast: Forecast, outcomes: Floats, places: slice = EVERYWHERE
) -> dict[str, Floats]:
    """Scores `[location, horizon]`. A point forecast gets the point metrics alone."""
    quantiles, levels, outcomes = forecast.quantiles[places], forecast.levels, outcomes[places]
    median = interpolate_levels(quantiles, levels, MEDIAN_ONLY)[..., 0]
    scores = {
        "mae": np.abs(median - outcomes),
        "rmse": (median - outcomes) ** 2,
        "smape": smape(median, outcomes),
    }
    if forecast.is_point:
        return scores
    parts = wis_parts(quantiles, levels, outcomes)
    scores |= {"wis": parts.total, "bias": bias(quantiles, levels, outcomes)}
    scores |= {name: getattr(parts, name) for name in WIS_PARTS}
    for percent in COVERAGES:
        interval = Interval.of(quantiles, levels, percent)
        scores[f"coverage_{percent}"] = interval.covers(outcomes)
        if percent in INTERVALS:
            scores[f"interval_score_{percent}"] = interval.score(outcomes)
            scores[f"width_{percent}"] = interval.width + 0 * outcomes
    return scores


def score_history(history: History, truth: Signal, metrics: Collection[str] = METRICS) -> Scores:
    """Score a model against the truth of the same places. Fewer `metrics` take less memory."""
    outcomes = outcomes_of(history, truth)
    found: dict[str, Floats] = {}
    for row, forecast in enumerate(history.forecasts):
        for metric, scores in score_forecast(forecast, outcomes[row]).items():
            if metric in metrics or metric == "mae":
                if metric not in found:
                    found[metric] = np.full(outcomes.shape, np.nan)
                found[metric][row] = scores
    nothing = np.broadcast_to(np.nan, outcomes.shape)
    return Scores(history.origins, dict.fromkeys(metrics, nothing) | found)


def outcomes_of(history: History, truth: Signal) -> Floats:
    """What a history's forecasts are about: `[origin, location, horizon]`."""
    return truth.outcomes(history.origins, history.latest.quantiles.shape[1])


def log_history(history: History) -> History:
    """Forecasts of ln(x + 1). A negative forecast counts as zero."""
    return History(
        tuple(
            replace(each, quantiles=np.log1p(np.maximum(each.quantiles, 0)), trajectories=None)
            for each in history.forecasts
        )
    )


def log_truth(truth: Signal) -> Signal:
    """The truth as ln(x + 1). A negative week has no logarithm, and is not scored."""
    return replace(truth, values=np.log1p(np.where(truth.values < 0, np.nan, truth.values)))
