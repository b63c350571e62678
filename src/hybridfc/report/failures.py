"""The report's numbers on calibration, and on when and where a run fails."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats, known_mean
from hybridfc.core.forecast import History
from hybridfc.core.signal import Signal
from hybridfc.evaluation.calibration import NOMINAL, bin_shares, coverage_curve
from hybridfc.evaluation.ratios import paired_sums, quotient
from hybridfc.evaluation.scores import Scores, outcomes_of, score_history
from hybridfc.report.fans import FAN_LEVELS, fan

CHARTED = ("wis", "mae", "coverage_95", "bias")
MISSES = 40


@dataclass(frozen=True, eq=False)
class ScoredRun:
    """A run and then its references, each scored on the forecasts that it shares with the run."""

    histories: list[History]
    scores: list[Scores]
    outcomes: Floats

    @classmethod
    def of(cls, forecasts: Mapping[str, History], truth: Signal) -> "ScoredRun":
        """Score the run, which comes first, and its references."""
        histories = list(forecasts.values())
        scores = [score_history(history, truth, CHARTED) for history in histories]
        outcomes = np.where(scores[0].scored, outcomes_of(histories[0], truth), np.nan)
        return cls(histories, scores, outcomes)

    @property
    def metric(self) -> str:
        """The run's main score."""
        return "wis" if self.scores[0].has("wis") else "mae"

    def shared(self, scores: Scores, metric: str) -> Floats:
        """A model's scores where the run has one too."""
        return np.where(np.isnan(self.outcomes), np.nan, scores[metric])


def calibration(scored: ScoredRun) -> dict[str, object] | None:
    """Each model's coverage, and where outcomes fell among the run's quantiles by horizon."""
    if scored.metric != "wis":
        return None
    fans = np.stack([fan(forecast) for forecast in scored.histories[0].forecasts])
    return {
        "nominal": NOMINAL,
        "coverage": [coverage_curve(history, scored.outcomes) for history in scored.histories],
        "ideal": np.diff(FAN_LEVELS, prepend=0.0, append=1.0),
        "shares": [
            bin_shares(fans[:, :, horizon], FAN_LEVELS, scored.outcomes[:, :, horizon])
            for horizon in range(fans.shape[2])
        ],
    }


def over_time(scored: ScoredRun) -> dict[str, list[Floats]]:
    """Each metric's mean `[model, horizon, origin]`; all horizons together come first."""

    def means(values: Floats) -> Floats:
        return np.vstack([known_mean(values, axis=(1, 2)), known_mean(values, axis=1).T])

    return {
        metric: [means(scored.shared(scores, metric)) for scores in scored.scores]
        for metric in CHARTED
        if scored.scores[0].has(metric)
    }


def by_place(scored: ScoredRun) -> dict[str, object]:
    """The run's scores in each place, and their ratio to each reference's."""
    run = scored.scores[0]
    totals = np.nansum(run[scored.metric], axis=(0, 2))
    ratios = []
    for other in scored.scores[1:]:
        metric = scored.metric if other.has(scored.metric) else "mae"
        above, below, _ = paired_sums(run[metric], other[metric], axis=(0, 2))
        ratios.append({"metric": metric, "values": quotient(above, below)})
    return {
        "means": {name: known_mean(run[name], axis=(0, 2)) for name in CHARTED if run.has(name)},
        "share": quotient(totals, totals.sum()),
        "ratios": ratios,
    }


def largest_misses(scored: ScoredRun) -> list[dict[str, object]]:
    """The weeks that were forecast worst, each with its worst forecast."""
    errors, run = scored.scores[0][scored.metric], scored.histories[0]
    horizons = errors.shape[2]
    worst = np.argsort(-errors, axis=None)[: MISSES * horizons]
    misses: dict[tuple[int, int], dict[str, object]] = {}
    for origin, place, horizon in np.transpose(np.unravel_index(worst, errors.shape)):
        week = run.origins[origin].toordinal() // 7 + horizon
        if (place, week) not in misses and not np.isnan(errors[origin, place, horizon]):
            misses[place, week] = {
                "origin": origin,
                "place": place,
                "horizon": horizon,
                "median": run.forecasts[origin].median[place, horizon],
                "outcome": scored.outcomes[origin, place, horizon],
                "error": errors[origin, place, horizon],
            }
    return list(misses.values())[:MISSES]
