"""SIkJalpha: infections and deaths as linear functions of earlier blocks of cases."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import ClassVar

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.blocks import blocks
from hybridfc.core.errors import require, require_choice, require_positive
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.error_bands import BAND_FACTOR, error_bands
from hybridfc.mechanistic.burden import counted_share
from hybridfc.mechanistic.drivers import (
    SmoothDays,
    drop_silent,
    unless_unobserved,
    weekly_sums,
    with_best_driver,
)
from hybridfc.mechanistic.lag_regression import LONGEST_LAG, LagBlocks, fit_lag_weights, lags

# The grids of k and J, and of alpha, from which the hyperparameters come.
CASE_LAYOUTS = (LagBlocks(1, 7), LagBlocks(2, 7), LagBlocks(3, 7), LagBlocks(1, 14))
FORGETTING = (0.7, 0.8, 0.9, 1.0)
# The longest of the shipped windows, and the week that is held out.
LONGEST_WINDOW = 100
VALIDATION_DAYS = 7
# Assumed: enough earlier origins to size the intervals.
HINDCASTS = 10
# Bounds memory only.
CELLS_PER_DAY = 4
# Assumed: counts that imply more infections mean that more of them are reported.
LOWEST_SUSCEPTIBLE_SHARE = 0.5
HISTORY_WEEKS = (LONGEST_WINDOW + LONGEST_LAG + VALIDATION_DAYS) // 7 + 1 + HINDCASTS


@dataclass(frozen=True)
class SikjAlpha(Forecaster):
    """The model of Srivastava, Xu and Prasanna (2020), as the EpiBench paper runs it.

    The case equation drives the leading signal, or else the forecast signal itself; the death
    equation turns a leading signal into the forecast one. Intervals come from past errors.

    Attributes:
        selection: How each place chooses its hyperparameters: by the error on a held-out week
            ("validation"), by that on the last fitted week ("fit"), or not at all ("average").
        infections_per_case: The under-reporting factor; None takes the disease's.
        case_windows: The numbers of days to which the case equation may be fitted.
        death_windows: Likewise for the death equation.
        death_lags: Each choice of the weeks before a death whose cases explain it: [first, last].
        persistence: The share of log R that lasts from one week to the next.
        band_factor: By how much the intervals are wider than past errors imply.
    """

    stochastic: ClassVar[bool] = False

    selection: str = "average"
    infections_per_case: float | None = None
    case_windows: Sequence[int] = (100,)
    death_windows: Sequence[int] = (14, 25, 50)
    death_lags: Sequence[Sequence[int]] = ((2, 2), (3, 3), (4, 4))
    persistence: float = 0.7
    cleaning: Cleaning = field(default_factory=Cleaning)
    band_factor: float = BAND_FACTOR

    def __post_init__(self) -> None:
        require_choice("model.selection", self.selection, ("validation", "fit", "average"))
        require_positive(self, "band_factor")
        require(0 <= self.persistence <= 1, "model.persistence must be between 0 and 1")
        require(
            self.infections_per_case is None or self.infections_per_case >= 1,
            "model.infections_per_case must be at least 1",
        )
        require(
            _lists_within(self.case_windows, LONGEST_WINDOW)
            and _lists_within(self.death_windows, LONGEST_WINDOW),
            f"model.case_windows and death_windows must list days from 1 to {LONGEST_WINDOW}",
        )
        require(
            isinstance(self.death_lags, Sequence)
            and self.death_lags
            and all(
                _lists_within(pair, LONGEST_LAG // 7) and len(pair) == 2 and pair[0] <= pair[1]
                for pair in self.death_lags
            ),
            f"model.death_lags must list pairs [first, last] of weeks from 1 to {LONGEST_LAG // 7}",
        )

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:  # noqa: ARG002
        snapshot.require_weeks(2, "sikjalpha")
        points = with_best_driver(snapshot, partial(self._points, snapshot))
        points[:-1] = unless_unobserved(snapshot, points[:-1])
        quantiles = error_bands(snapshot, points, self.band_factor)
        return snapshot.to_forecast(quantiles, drops=drop_silent(snapshot, quantiles))

    def _points(self, snapshot: Snapshot, driver: str) -> Floats:
        """`[origin, location, horizon]`: the hindcasts and then the forecast."""
        facts = snapshot.facts
        cases, target = (
            SmoothDays.of(snapshot, name, HISTORY_WEEKS, self.cleaning)
            for name in (driver, facts.signal)
        )
        per_report, susceptible = self._susceptible(snapshot, driver, cases.counts)
        horizons, days = facts.horizons, 7 * facts.horizons - cases.last_day
        points = np.empty((HINDCASTS + 1, len(per_report), horizons))
        pieces = blocks(len(per_report), len(cases.counts) * CELLS_PER_DAY)
        for places, back in product(pieces, range(HINDCASTS + 1)):
            past = cases.weeks_earlier(back, places).counts
            left = susceptible[: len(past), places]
            path = self._project_cases(past, left, per_report[places], days)
            if driver != facts.signal:
                path = self._project_deaths(path, target.weeks_earlier(back, places), horizons)
            points[-1 - back, places] = weekly_sums(path, 7 * horizons + 1 - len(path), horizons)
        return points

    def _susceptible(self, snapshot: Snapshot, driver: str, cases: Floats) -> tuple[Floats, Floats]:
        """The share of people that one report takes away, and the share left before each day."""
        disease = snapshot.facts.disease
        factor = self.infections_per_case or 1 / disease.case_share
        infections = factor * (disease.case_share / counted_share(snapshot, driver))
        year = np.nansum(np.maximum(snapshot.weekly(driver, 52), 0), axis=0)
        total = np.maximum(year, cases.sum(axis=0))
        most = (1 - LOWEST_SUSCEPTIBLE_SHARE) / np.maximum(total, 1e-9)
        per_report = np.minimum(infections / snapshot.population, most)
        still_to_come = np.cumsum(cases[::-1], axis=0)[::-1]
        return per_report, 1 - per_report * (total - still_to_come)

    def _project_cases(
        self, cases: Floats, susceptible: Floats, per_report: Floats, days: int
    ) -> Floats:
        """The cases `[day, place]`, followed by `days` projected ones."""
        history = lags(cases) * susceptible[LONGEST_LAG:, :, None]
        weights = _day_weights(self.case_windows, FORGETTING)
        fitted, held_out = self._fit(history, cases[LONGEST_LAG:], CASE_LAYOUTS, weights)
        recent, known = cases[-VALIDATION_DAYS:], cases[:-VALIDATION_DAYS]
        left = susceptible[-VALIDATION_DAYS]
        if held_out is None:
            trial = np.einsum("dpl,cpl->dcp", history[-VALIDATION_DAYS:], fitted)
        else:
            trial = _recur(known, held_out, left, per_report, np.ones(VALIDATION_DAYS))
        chosen = self._choose(fitted, trial, recent)
        lasting = self.persistence ** (np.arange(days) / 7)
        left = susceptible[-1] - per_report * cases[-1]
        return np.concatenate([cases, _recur(cases, chosen[None], left, per_report, lasting)[:, 0]])

    def _project_deaths(self, cases: Floats, deaths: SmoothDays, horizons: int) -> Floats:
        """The deaths `[day, place]` to the end of the last horizon, where `cases` end too."""
        history, ahead = np.split(lags(cases), [deaths.last_day - 7 * horizons])
        layouts = [
            LagBlocks(last - first + 1, 7, 7 * (first - 1)) for first, last in self.death_lags
        ]
        weights = _day_weights(self.death_windows, (1.0,))
        fitted, held_out = self._fit(history, deaths.counts, layouts, weights)
        tried = fitted if held_out is None else held_out
        trial = np.einsum("dpl,cpl->dcp", history[-VALIDATION_DAYS:], tried)
        chosen = self._choose(fitted, trial, deaths.counts[-VALIDATION_DAYS:])
        return np.concatenate([deaths.counts, np.einsum("dpl,pl->dp", ahead, chosen)])

    def _fit(
        self, history: Floats, counts: Floats, layouts: Sequence[LagBlocks], weights: Floats
    ) -> tuple[Floats, Floats | None]:
        """Every candidate on the newest days and, for validation, on those before the last week."""
        days = min(len(history) - VALIDATION_DAYS, LONGEST_WINDOW)

        def fit(rows: slice) -> Floats:
            return fit_lag_weights(history[rows], counts[rows], layouts, weights[:, -days:])

        earlier = slice(-days - VALIDATION_DAYS, -VALIDATION_DAYS)
        return fit(slice(-days, None)), fit(earlier) if self.selection == "validation" else None

    def _choose(self, fitted: Floats, trial: Floats, observed: Floats) -> Floats:
        """`[place, lag]` of `fitted[candidate, place, lag]`, by `trial[day, candidate, place]`."""
        if self.selection == "average":
            return fitted.mean(axis=0)
        best = ((trial - observed[:, None]) ** 2).sum(axis=0).argmin(axis=0)
        return fitted[best, np.arange(len(best))]


def _recur(
    cases: Floats, weights: Floats, susceptible: Floats, per_report: Floats, lasting: Floats
) -> Floats:
    """The next days `[day, candidate, place]`. `lasting` is the share of log R left on each."""
    path = np.zeros((*weights.shape[:2], LONGEST_LAG + len(lasting)))
    path[..., :LONGEST_LAG] = cases[-LONGEST_LAG:].T
    first_r = np.maximum(susceptible * weights.sum(axis=-1), 1e-3)
    for day, share in enumerate(lasting):
        pressure = (weights * path[..., day : day + LONGEST_LAG]).sum(axis=-1)
        new = susceptible * np.minimum(pressure * first_r ** (share - 1), 1 / per_report)
        path[..., LONGEST_LAG + day] = new
        susceptible = susceptible - per_report * new
    return np.moveaxis(path[..., LONGEST_LAG:], -1, 0)


def _day_weights(windows: Sequence[int], forgetting: Sequence[float]) -> Floats:
    """`[candidate, day]`: the weights of squared errors, oldest day first."""
    age = np.arange(LONGEST_WINDOW)[::-1]
    return np.array([alpha ** (2 * age) * (age < days) for days in windows for alpha in forgetting])


def _lists_within(values: object, highest: int) -> bool:
    return (
        isinstance(values, Sequence)
        and len(values) > 0
        and all(isinstance(value, int) and 1 <= value <= highest for value in values)
    )
