"""The scores that suit each output type."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from hybridfc.core.arrays import Bools, Floats, Ints
from hybridfc.core.calendar import weeks_between
from hybridfc.core.forecast import Forecast
from hybridfc.core.levels import HUB_LEVELS, tidy_levels
from hybridfc.evaluation.categories import (
    brier_score,
    log_score,
    ranked_probability_score,
)
from hybridfc.evaluation.files.tasks import TaskValues
from hybridfc.evaluation.samples import crps
from hybridfc.evaluation.scores import score_forecast
from hybridfc.formats.tables.dates import is_date
from hybridfc.targets.rate_change import RATE_CHANGES
from hybridfc.targets.season import listed_weeks

MAIN_SCORES = {
    "quantile": "wis",
    "sample": "crps",
    "median": "mae",
    "mean": "mae",
    "pmf": "log_score",
    "cdf": "rps",
}
_ROUNDED_PROBABILITIES = 0.02


@dataclass(eq=False)
class TaskScores:
    """Scores by metric, NaN for a task that has none, and how many tasks each remark is about."""

    count: int
    scores: dict[str, Floats] = field(default_factory=dict)
    remarks: Counter[str] = field(default_factory=Counter)

    def enter(self, tasks: Ints | Bools, scores: Mapping[str, Floats]) -> None:
        """Record the scores of some tasks."""
        for metric, values in scores.items():
            self.scores.setdefault(metric, np.full(self.count, np.nan))[tasks] = values


def score_quantiles(tasks: TaskValues, outcomes: Floats) -> TaskScores:
    """Each forecast is scored on the levels that it has. A point is the level 0.5 alone."""
    found = TaskScores(len(outcomes))
    levels = np.array([float(text or 0.5) for text in tasks.ids])
    order = np.argsort(levels)
    levels, values = levels[order], tasks.values[:, order]
    for rows, given in _alike(values):
        if not np.isin(levels[given], tidy_levels(1 - levels[given])).all():
            found.remarks["not scored: their levels are not in pairs, as WIS needs"] += len(rows)
            continue
        quantiles = values[rows][:, given]
        crossed = int((np.diff(quantiles) < 0).any(axis=1).sum())
        found.remarks["have quantiles that cross, which were sorted"] += crossed
        found.enter(rows, _of_quantiles(np.sort(quantiles), levels[given], outcomes[rows]))
    return found


def score_samples(tasks: TaskValues, outcomes: Floats) -> TaskScores:
    """CRPS, and the scores of the samples' quantiles at the hubs' levels."""
    found = TaskScores(len(outcomes))
    for rows, given in _alike(tasks.values):
        samples = tasks.values[rows][:, given]
        quantiles = np.sort(np.quantile(samples, HUB_LEVELS, axis=1).T)
        found.enter(rows, _of_quantiles(quantiles, HUB_LEVELS, outcomes[rows]))
        found.enter(rows, {"crps": crps(samples, outcomes[rows])})
    return found


def score_categories(tasks: TaskValues, observed: np.ndarray) -> TaskScores:
    """A category that a forecast leaves out has probability 0. RPS needs a known order."""
    found = TaskScores(len(observed))
    named = {*tasks.ids, *observed}
    order = _natural_order(named)
    categories = order or sorted(named)
    probabilities = np.zeros((len(observed), len(categories)))
    probabilities[:, [categories.index(name) for name in tasks.ids]] = np.nan_to_num(tasks.values)
    valid = (probabilities >= 0).all(axis=1)
    valid &= np.abs(probabilities.sum(axis=1) - 1) <= _ROUNDED_PROBABILITIES
    found.remarks["not scored: their probabilities do not add up to 1"] += int((~valid).sum())
    happened = (observed[:, None] == np.array(categories, dtype=object)).astype(np.float64)
    rules = {"log_score": log_score, "brier": brier_score}
    if order:
        rules["rps"] = ranked_probability_score
    for metric, rule in rules.items():
        found.enter(valid, {metric: rule(probabilities[valid], happened[valid])})
    return found


def score_thresholds(tasks: TaskValues, outcomes: Floats) -> TaskScores:
    """The ranked probability score of a distribution function, on its own thresholds."""
    found = TaskScores(len(outcomes))
    thresholds = _numbers(tasks.ids)
    if thresholds is None:
        found.remarks["not scored: their thresholds are not numbers"] += len(outcomes)
    else:
        errors = np.nan_to_num(tasks.values - (outcomes[:, None] <= thresholds))
        found.enter(np.arange(len(outcomes)), {"rps": brier_score(errors, np.zeros(1))})
    return found


def _alike(values: Floats) -> Iterator[tuple[Ints, Bools]]:
    """The tasks that give the same ids, and which those are."""
    given = ~np.isnan(values)
    if given.all():
        yield np.arange(len(values)), given[0]
        return
    patterns, pattern = np.unique(given, axis=0, return_inverse=True)
    for number, ids in enumerate(patterns):
        yield np.flatnonzero(pattern.ravel() == number), ids


def _of_quantiles(quantiles: Floats, levels: Floats, outcomes: Floats) -> dict[str, Floats]:
    # Scores do not depend on where and when, so every task poses as a place of one forecast.
    forecast = Forecast(date.min, ("",) * len(outcomes), levels, quantiles[:, None])
    scores = score_forecast(forecast, outcomes[:, None])
    return {metric: values[:, 0] for metric, values in scores.items()}


def _natural_order(categories: set[str]) -> list[str] | None:
    if categories <= set(RATE_CHANGES):
        return list(RATE_CHANGES)
    names = tuple(sorted(categories))
    if all(is_date(name) and name[4:5] == "-" for name in names):
        days = listed_weeks(names)
        # A week that no forecast names still lies between the others.
        between = weeks_between(days[0], days[-1]) if days else ()
        return list(map(str, between)) if set(names) <= set(map(str, between)) else list(names)
    numbers = _numbers(names)
    return None if numbers is None else [names[at] for at in np.argsort(numbers)]


def _numbers(texts: tuple[str, ...]) -> Floats | None:
    try:
        return np.array([float(text) for text in texts])
    except ValueError:
        return None
