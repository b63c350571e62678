"""The SEIR model of a snapshot, under some cells of the design."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.disease import OUTCOMES
from hybridfc.core.errors import require
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.nowcast import backfill_factors
from hybridfc.mechanistic.burden import Burden
from hybridfc.mechanistic.drivers import SmoothDays, weekly_sums
from hybridfc.mechanistic.natural_history import delay_matrix, seasonal_forcing
from hybridfc.mechanistic.seir.design import DesignPoints
from hybridfc.mechanistic.seir.fit import Compartments, Rates, fit_beta, project
from hybridfc.mechanistic.seir.outlook import BetaOutlook


@dataclass(frozen=True)
class Fitting:
    """How far back the model looks.

    Attributes:
        weeks: The weeks to which beta is fitted.
        ratio_weeks: The weeks that give another signal's reports per infection.
        ratio_memory: The weight of each of those, as a share of the next one's.
    """

    weeks: int = 8
    ratio_weeks: int = 5
    ratio_memory: float = 0.6

    def __post_init__(self) -> None:
        require(4 <= self.weeks <= 24, "model.fitting.weeks must be between 4 and 24")
        require(
            1 <= self.ratio_weeks <= self.weeks,
            "model.fitting.ratio_weeks must be between 1 and model.fitting.weeks",
        )
        require(0 < self.ratio_memory <= 1, "model.fitting.ratio_memory must be between 0 and 1")


class FitData:
    """What all cells are fitted to: the driving signal, from `hindcasts` weeks before the fit."""

    def __init__(
        self, snapshot: Snapshot, driver: str, hindcasts: int, cleaning: Cleaning, fitting: Fitting
    ) -> None:
        self.fitting = fitting
        self.snapshot, self.driver, self.hindcasts = snapshot, driver, hindcasts
        self.days = SmoothDays.of(snapshot, driver, fitting.weeks + hindcasts, cleaning)
        self.burden = Burden.of(snapshot, driver, cleaning)
        self.population, self.regions = snapshot.population, snapshot.places.regions
        weeks = fitting.ratio_weeks + hindcasts
        signals = {snapshot.facts.signal, *OUTCOMES}
        self.weekly = {name: cleaning.weekly(snapshot, name, weeks) for name in signals}
        self.weekly[snapshot.facts.signal] *= backfill_factors(snapshot, weeks)


class SeirRun:
    """A fit that starts at the earliest hindcast and moves on by weeks.

    Infections are dated by the day on which the driving signal reports them.
    """

    def __init__(self, data: FitData, cells: DesignPoints, importation: float) -> None:
        self.data, self.fitting, self.weeks_back = data, data.fitting, data.hindcasts
        disease, burden = data.snapshot.facts.disease, data.burden
        self.ascertainment = 1 / (cells.infections_per_case * disease.case_share)
        self.later = cells.delay_days - disease.case_delay_days
        self.delay = np.maximum(disease.outcome(data.driver).delay_days + self.later, 1)
        self.share = np.maximum(burden.share * self.ascertainment, burden.lowest_share)
        self.wanted = data.days.counts[:, None] / (self.share * data.population)

        # Imports explain at most half of a place's infections, so a place without any gets none.
        imports = np.minimum(importation, self.wanted.mean(axis=0) / 2)
        self.rates = Rates(
            1 / cells.latent_days, 1 / cells.infectious_days, 1 / disease.immunity_days, imports
        )
        first = self.wanted[:7].mean(axis=0)
        exposed, infectious = first * cells.latent_days, first * cells.infectious_days
        ill_or_immune = burden.protected[-1 - len(self.wanted) // 7] / self.share
        recovered = np.maximum(ill_or_immune - exposed - infectious, 0)
        susceptible = np.maximum(disease.susceptible_share - exposed - infectious - recovered, 0)
        start = Compartments(susceptible, exposed, infectious, recovered)
        self.fit = fit_beta(self.wanted[: 7 * self.fitting.weeks], start, self.rates)

    def advance_week(self) -> None:
        """Move the origin a week on."""
        done = len(self.fit.beta)
        self.fit = self.fit.extended(self.wanted[done : done + 7], self.rates)
        self.weeks_back -= 1

    def infections(self, outlook: BetaOutlook, factor: float, scenario: float) -> Floats:
        """People infected `[day, cell, place]`: the last fitted weeks and the projection.

        `factor` scales all projected beta, and `scenario` that of infections after the origin.
        """
        snapshot, last_day = self.data.snapshot, self.data.days.last_day
        days = np.arange(last_day + 1, 7 * snapshot.facts.horizons + int(self.delay.max()) + 1)
        dates = np.datetime64(snapshot.origin, "D") + days - 7 * self.weeks_back
        infected_on = dates - round(self.delay.mean())
        forcing = seasonal_forcing(infected_on, snapshot.places, snapshot.facts)
        counts = self.data.days.weeks_earlier(self.weeks_back).counts
        beta = outlook.future_beta(self.fit, self.rates, counts, self.data.regions, forcing)
        beta *= factor * np.where(days[:, None, None] > self.delay, scenario, 1.0)
        ahead = project(beta, self.fit.state, self.rates)
        return (
            np.concatenate([self.fit.infections[-7 * self.fitting.weeks :], ahead])
            * self.data.population
        )

    def outcome(self, infections: Floats, signal: str) -> Floats:
        """A signal's weeks ahead, `[cell, place, horizon]`, scaled to its reports if it has any."""
        facts = self.data.snapshot.facts
        first_day = self.data.days.last_day + 1 - 7 * self.fitting.weeks
        if signal == self.data.driver:
            return weekly_sums(infections, first_day, facts.horizons) * self.share[..., None]
        outcome = facts.disease.outcome(signal)
        last_days = 7.0 * np.arange(1 - self.fitting.ratio_weeks, facts.horizons + 1) - first_day
        delays = np.maximum(outcome.delay_days + self.later[:, 0], 1)
        matrices = np.stack(
            [
                delay_matrix(last_days + shift, len(infections), delay)
                for shift, delay in zip(self.delay[:, 0], delays, strict=True)
            ]
        )
        past, ahead = np.split(
            matrices @ infections.swapaxes(0, 1), [self.fitting.ratio_weeks], axis=1
        )
        ratio = self._ratio(signal, past, outcome.share * self.ascertainment)
        return (ratio[:, None] * ahead).mT

    def _ratio(self, signal: str, infections: Floats, assumed: Floats) -> Floats:
        """Reports per infection `[cell, place]`, from `infections[cell, week, place]`."""
        weeks, memory = self.fitting.ratio_weeks, self.fitting.ratio_memory
        reports = self.data.weekly[signal][self.data.hindcasts - self.weeks_back :][:weeks]
        weights = memory ** np.arange(weeks)[::-1, None] * np.isfinite(reports)
        reported = (weights * np.maximum(np.nan_to_num(reports), 0)).sum(axis=0)
        infected = (weights * infections).sum(axis=1)
        # One report's worth of the pooled ratio steadies each place; it is assumed if none reports.
        pooled = (reported.sum() + 1) / (infected.sum(axis=1, keepdims=True) + 1 / assumed)
        return (reported + 1) / (infected + 1 / pooled)
