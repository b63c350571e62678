"""What a forecaster gets: all that was knowable for one origin, and nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from hybridfc.core.arrays import Bools, Days, Floats, known_mean, read_only
from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.errors import TooLittleDataError
from hybridfc.core.facts import Facts
from hybridfc.core.forecast import Drop, Forecast, History
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.places import Places
from hybridfc.core.seasons import northness
from hybridfc.core.signal import Signal


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Observations published by the origin's cut-off, the places, and the model's inputs.

    Attributes:
        weeks: Every signal, by week. `weekly` aligns them.
        days: The signals that have daily values. `daily` aligns them.
        reports: `[lag, week, location]`: the forecast signal's weeks up to the origin, each as it
            stood `lag` origins later. NaN where that version is unknown.
        inputs: The forecasts of the model's declared inputs, by name.
    """

    origin: date
    places: Places
    facts: Facts
    weeks: Mapping[str, Signal]
    days: Mapping[str, Signal]
    reports: Floats
    inputs: Mapping[str, History] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "reports", read_only(self.reports))

    def weekly(self, name: str | None = None, weeks: int | None = None) -> Floats:
        """`[week, location]`, whose last row is the origin's week, with NaN for gaps.

        By default it is the forecast signal, for as many weeks as that has existed. A signal that
        had not been published yet is all gaps.
        """
        if weeks is None:
            weeks = (self.origin - self.weeks[self.facts.signal].start).days // 7 + 1
        signal = self.weeks.get(name or self.facts.signal)
        if signal is None:
            return np.full((weeks, len(self.places)), np.nan)
        return signal.between(self.origin - (weeks - 1) * WEEK, self.origin)

    def daily(self, name: str | None = None, weeks: int | None = None) -> Floats:
        """The same weeks as `[day, location]`. A week known only in total is spread evenly."""
        spread = np.repeat(self.weekly(name, weeks) / 7, 7, axis=0)
        signal = self.days.get(name or self.facts.signal)
        if signal is None:
            return spread
        days = signal.between(self.origin - (len(spread) - 1) * DAY, self.origin)
        partial = np.isnan(days).reshape(-1, 7, len(self.places)).any(axis=1).repeat(7, axis=0)
        return np.where(partial & ~np.isnan(spread), spread, days)

    def days_after_origin(self, name: str | None = None) -> Floats:
        """The days of the first target week that were already published: `[0..6, location]`."""
        signal = self.days.get(name or self.facts.signal)
        if signal is None:
            return np.empty((0, len(self.places)))
        return signal.between(self.origin + DAY, signal.end)

    def week_ends(self, weeks: int) -> Days:
        """The last day of each of the newest `weeks` weeks."""
        return np.datetime64(self.origin, "D") - 7 * np.arange(weeks)[::-1]

    def outcomes(self, origins: tuple[date, ...]) -> Floats:
        """What followed past origins, as far as is known: `[origin, location, horizon]`."""
        return self.weeks[self.facts.signal].outcomes(origins, self.facts.horizons)

    @property
    def southern(self) -> Bools:
        """Which places have their winter in July."""
        return northness(self.places, self.facts) < 0

    @property
    def has_population(self) -> Bools:
        """Where the forecast signal is a true count among a known number of people."""
        return (self.places.population > 0) & (self.facts.unit == "count")

    @property
    def population(self) -> Floats:
        """The people behind each place's counts. Where unknown, they are in proportion to those."""
        declared, known = self.places.population, self.has_population
        if known.all():
            return declared
        level = np.nan_to_num(known_mean(np.maximum(self.weekly(), 0), axis=0))
        total = level[known].sum()
        disease = self.facts.disease
        assumed = disease.infections_per_year / 52 * disease.outcome(self.facts.signal).share
        rate = total / declared[known].sum() if total > 0 else assumed
        return np.where(known, declared, np.maximum(level, 1.0) / rate)

    def require_weeks(self, minimum: int, model: str) -> None:
        """Stop unless some place has been observed for `minimum` weeks."""
        longest = int(np.isfinite(self.weekly()).sum(axis=0).max())
        if longest < minimum:
            raise TooLittleDataError(
                f"{model} needs at least {minimum} observed weeks; "
                f"origin {self.origin} has {longest}"
            )

    def to_forecast(
        self,
        quantiles: Floats,
        levels: Floats = HUB_LEVELS,
        *,
        trajectories: Floats | None = None,
        diagnostics: Mapping[str, np.ndarray] | None = None,
        drops: tuple[Drop, ...] = (),
    ) -> Forecast:
        """Finish a model's `[location, horizon, level]` quantiles: sorted and not negative.

        A place with a value that is not finite is left out, and listed in `drops`.
        """
        broken = ~np.isfinite(quantiles).all(axis=(1, 2))
        tidy = np.maximum(quantiles, 0.0, order="C")
        tidy.sort()
        tidy[broken] = np.nan
        explained = {drop.location for drop in drops if not drop.member}
        left_out = [self.places.codes[place] for place in np.flatnonzero(broken)]
        unexplained = [
            Drop(code, "no finite forecast") for code in left_out if code not in explained
        ]
        return Forecast(
            origin=self.origin,
            locations=self.places.codes,
            levels=levels,
            quantiles=tidy,
            trajectories=trajectories,
            diagnostics=diagnostics or {},
            drops=(*drops, *unexplained),
        )
