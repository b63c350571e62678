"""Models reason about counts, so rates and proportions reach them as counts in a large place."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hybridfc.core.facts import Unit
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.signal import Signal
from hybridfc.core.snapshot import Snapshot

STAND_IN_POPULATION = 1e7
COUNTS_PER_UNIT = {"rate": 100.0, "proportion": 1e5, "percent": 1e3}


def as_counts(snapshot: Snapshot) -> Snapshot:
    """The snapshot with its forecast signal, and its inputs, in counts."""
    if snapshot.facts.unit == "count":
        return snapshot
    factor = COUNTS_PER_UNIT[snapshot.facts.unit]

    def converted(signals: Mapping[str, Signal]) -> dict[str, Signal]:
        return {
            name: replace(signal, values=signal.values * factor)
            if name == snapshot.facts.signal
            else signal
            for name, signal in signals.items()
        }

    population = np.full(len(snapshot.places), STAND_IN_POPULATION)
    return replace(
        snapshot,
        places=replace(snapshot.places, population=population),
        weeks=converted(snapshot.weeks),
        days=converted(snapshot.days),
        reports=snapshot.reports * factor,
        inputs={
            name: History(tuple(_scaled(forecast, factor) for forecast in history.forecasts))
            for name, history in snapshot.inputs.items()
        },
    )


def from_counts(forecast: Forecast, unit: Unit) -> Forecast:
    """A forecast in counts, back in the data's own unit."""
    if unit == "count":
        return forecast
    return _scaled(
        forecast, 1 / COUNTS_PER_UNIT[unit], {"proportion": 1.0, "percent": 100.0}.get(unit, np.inf)
    )


def _scaled(forecast: Forecast, factor: float, ceiling: float = np.inf) -> Forecast:
    paths = forecast.trajectories
    return replace(
        forecast,
        quantiles=np.minimum(forecast.quantiles * factor, ceiling),
        trajectories=None if paths is None else np.minimum(paths * factor, ceiling),
    )
