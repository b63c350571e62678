"""A forecasting task: an archive, its truth, its origins and the teams that took part."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from hybridfc.core.archive import Archive
from hybridfc.core.errors import InputError
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.signal import Signal
from hybridfc.core.snapshot import Snapshot

ForecastReader = Callable[[date], Forecast | None]
"""One team's forecast for an origin, on the data set's places and horizons, if it made one."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """What a backtest runs on. Models never see it.

    Attributes:
        label: The name to show to people; it says so if the data is simulated.
        truth: The weekly values that forecasts are scored against.
        origins: The task's own origins, which are the default.
        teams: A lazy reader per published model.
        hub_ensemble: The team that is the hub's ensemble.
        hub_baseline: The team that is the hub's baseline.
        periods: Named first and last origins that are also scored apart, such as seasons.
        caveats: Sentences to show with every result, such as that the data has no versions.
        automated_teams: The teams whose forecasts come from one fixed method, not from experts.
        rounds: The origins of a hub's rounds, which are forecast even if their data is late.
        successors: The teams that stand in for a prior, in turn, where it made no forecast.
        history_advice: How to get further versions, if this copy of a hub may lack some.
        signal_is_assumed: Whether nothing said what the values are of.
    """

    name: str
    label: str
    archive: Archive
    truth: Signal
    origins: tuple[date, ...]
    teams: Mapping[str, ForecastReader] = field(default_factory=dict)
    hub_ensemble: str | None = None
    hub_baseline: str | None = None
    periods: Mapping[str, tuple[date, date]] = field(default_factory=dict)
    caveats: tuple[str, ...] = ()
    automated_teams: tuple[str, ...] = ()
    rounds: tuple[date, ...] = ()
    successors: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    history_advice: str | None = None
    signal_is_assumed: bool = False

    def team_for(self, model_id: str, origin: date) -> str:
        """The team, or if it made no forecast from `origin`, its first successor that did."""
        line = (model_id, *self.successors.get(model_id, ()))
        return next((t for t in line if t in self.teams and self.teams[t](origin)), model_id)

    def in_hindsight(self, last: date) -> Snapshot:
        """The truth up to the week that ends on `last`, to show to people and never to a model."""
        places, facts = self.archive.places, self.archive.facts
        reports = np.empty((0, 0, len(places)))
        return Snapshot(last, places, facts, {facts.signal: self.truth}, {}, reports)

    def published(self, model_id: str, origins: tuple[date, ...]) -> History:
        """A team's forecasts; those that it did not make in time are missing."""
        if model_id not in self.teams:
            known = ", ".join(sorted(self.teams)) or "none"
            raise InputError(f"{self.name} has no forecasts of {model_id!r}; it has: {known}")
        codes, horizons = self.archive.places.codes, self.archive.facts.horizons
        return History(
            tuple(
                self.teams[model_id](origin)
                or Forecast.missing(origin, codes, horizons, "late or not submitted")
                for origin in origins
            )
        )
