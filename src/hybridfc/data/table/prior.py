"""A user's own forecasts, as the prior."""

import logging
from dataclasses import dataclass
from datetime import date

import pandas as pd

from hybridfc.core.calendar import WEEKDAYS
from hybridfc.core.errors import about, require
from hybridfc.core.facts import Facts
from hybridfc.core.forecast import Forecast
from hybridfc.core.places import Places
from hybridfc.formats.forecasts.tidy import forecast_files, read_forecasts, to_forecasts
from hybridfc.formats.tables.names import signal_named
from hybridfc.formats.tables.options import ReadOptions
from hybridfc.formats.tables.read import Source
from hybridfc.formats.tables.table import listed
from hybridfc.system.folders import user_path

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Prior:
    """One model's forecasts by origin."""

    model_id: str
    forecasts: dict[date, Forecast]


def read_prior(source: Source, places: Places, facts: Facts, options: ReadOptions) -> Prior:
    """Read a forecast file, a folder of them, or a DataFrame."""
    if isinstance(source, pd.DataFrame):
        name, frames = "the prior", [read_forecasts(source, options)]
    else:
        name, files = str(source), forecast_files([user_path(str(source))])
        frames = [read_forecasts(file, options) for file in files]
    frame = pd.concat(frames, ignore_index=True)
    target = _choose_target(name, frame, facts)
    models = frame["model_id"].unique().tolist()
    require(
        frame.groupby("reference_date")["model_id"].nunique().max() == 1,
        f"{name} holds forecasts of several models ({listed(models)}); data.prior takes one",
    )
    with about(name):
        forecasts = to_forecasts(frame, target, places.codes, facts.horizons)
    require(
        forecasts,
        f"{name} forecasts none of the data's places ({listed(places.codes, 3)}) at horizons 0 to "
        f"{facts.horizons - 1}; it has {listed(frame['location'].unique(), 3)}",
    )
    for origin in forecasts:
        require(
            origin.weekday() == facts.week_end,
            f"{name} has weeks that end on {WEEKDAYS[origin.weekday()]}; those of the data end "
            f"on {WEEKDAYS[facts.week_end]} (see data.week_end)",
        )
    _warn_of_repairs(name, list(forecasts.values()))
    return Prior(models[0] if len(models) == 1 and models[0] else "own-model", forecasts)


def _choose_target(name: str, frame: pd.DataFrame, facts: Facts) -> str:
    """The data's target, or else the only weekly one that could be meant."""
    weekly = frame["horizon"].notna() & ~frame["output_type"].isin(["pmf", "cdf"])
    targets = frame.loc[weekly, "target"].unique().tolist()
    if facts.target.casefold() in map(str.casefold, targets):
        return facts.target
    targets = [target for target in targets if "cum" not in target and "day " not in target]
    fitting = [target for target in targets if signal_named(target) == facts.signal]
    chosen = fitting or targets
    require(
        len(chosen) == 1,
        f"{name} has the targets {listed(frame['target'].unique())}; "
        "name the weekly incident one with data.target",
    )
    if chosen[0] and not fitting:
        log.warning("%s: its %r is taken to be the data's %r", name, chosen[0], facts.target)
    return chosen[0]


def _warn_of_repairs(name: str, forecasts: list[Forecast]) -> None:
    if crossed := sum("crossed" in each.diagnostics for each in forecasts):
        log.warning("%s: quantiles cross at %d origins, and were sorted", name, crossed)
    if dropped := sorted({drop.location for each in forecasts for drop in each.drops}):
        log.warning("%s: left out forecasts with too few quantiles, of %s", name, listed(dropped))
