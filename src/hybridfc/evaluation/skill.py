"""Ranking many models that did not all make the same forecasts."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Bools, Floats, Ints, known_median
from hybridfc.evaluation.ratios import FEWEST_ORIGINS, central_range, quotient, resampled_origins

SHARE_OF_PLACES_TO_BE_RANKED = 0.8


@dataclass(frozen=True, eq=False)
class Estimate:
    """A ratio per model, its 95% interval, and the number of forecasts behind it."""

    value: Floats
    low: Floats
    high: Floats
    count: Ints


class Tournament:
    """Every pair of models, compared on the forecasts that both made.

    `scores` are `[model, origin, location, horizon]`, NaN where a model made no forecast.
    """

    def __init__(self, scores: Floats) -> None:
        by_origin = scores.reshape(*scores.shape[:2], -1).swapaxes(0, 1).astype(np.float64)
        by_origin = by_origin[~np.isnan(by_origin).all(axis=(1, 2))]
        made = 1.0 - np.isnan(by_origin)
        counts = made @ made.swapaxes(1, 2)
        self._shared = counts.sum(axis=0).astype(np.int64)
        self._has_interval = (counts > 0).sum(axis=0) >= FEWEST_ORIGINS
        # [i, j, origin] is the total score of i on the forecasts that it shares with j.
        totals = np.moveaxis(np.nan_to_num(by_origin) @ made.swapaxes(1, 2), 0, 2)
        # The first draw is the data itself. Single precision is several times as fast.
        draws = np.vstack([np.ones(len(made)), resampled_origins(len(made))])
        self._totals: np.ndarray = totals.astype(np.float32) @ draws.T.astype(np.float32)
        self._skills = np.stack([self._skill_of(model) for model in range(len(scores))])

    def ratio(self, reference: int) -> Estimate:
        """Each model's mean score over that of one of them."""
        draws = quotient(self._totals[:, reference], self._totals[reference])
        return _estimate(draws, self._has_interval[reference], self._shared[reference])

    def skill(self, baseline: int | None = None) -> Estimate:
        """The relative skill of Cramer et al. (2022), over the baseline's if one is given.

        It is the geometric mean of a model's ratios to all models that it overlaps, itself too.
        """
        draws = self._skills if baseline is None else quotient(self._skills, self._skills[baseline])
        return _estimate(draws, self._has_interval.diagonal(), self._shared.diagonal())

    def _skill_of(self, model: int) -> Floats:
        # No ratio is defined against a model that shares no forecast, or makes no error.
        is_defined = self._totals[:, model] > 0
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = self._totals[model] / self._totals[:, model]
            ratios[~is_defined] = 1
            return np.exp(np.log(ratios).sum(axis=0) / is_defined.astype(np.float32).sum(axis=0))


def _estimate(draws: Floats, has_interval: Bools, count: Ints) -> Estimate:
    low, high = np.where(has_interval, central_range(draws[:, 1:]), np.nan)
    return Estimate(draws[:, 0].copy(), low, high, count)


def median_ranks(scores: Floats) -> Floats:
    """Each model's median rank over origins and horizons, as in Adiga et al. (2023).

    At each, models are ranked by their median score over places. Unlike the paper, only those that
    forecast most places take part, and only the places that they all forecast count.
    """
    made = ~np.isnan(scores)
    places = made.sum(axis=2, keepdims=True)
    takes_part = (places > 0) & (places >= SHARE_OF_PLACES_TO_BE_RANKED * places.max(axis=0))
    shared = (made | ~takes_part).all(axis=0)
    medians = known_median(np.where(takes_part & shared, scores, np.nan), axis=2)
    return known_median(ranks(medians).reshape(len(scores), -1), axis=1)


def ranks(values: Floats) -> Floats:
    """Ranks along the first axis, from 1 for the lowest. Ties share the better rank."""
    return np.where(np.isnan(values), np.nan, 1 + (values[:, None] > values).sum(axis=1))
