"""The second run, to the season's end, from which peaks are forecast."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hybridfc.backtest.engine import Backtest
from hybridfc.core.forecast import Forecast
from hybridfc.targets.peak_model import PeakModel
from hybridfc.targets.peaks import Peaks
from hybridfc.targets.season import Season, nearest_season

# Each origin's long trajectories take tens of megabytes.
ORIGINS_AT_ONCE = 8


def forecast_peaks(
    backtest: Backtest, model: PeakModel, submitted: Sequence[Forecast], listed: Season
) -> Iterator[Peaks]:
    """The peaks of each of a backtest's forecasts, in the `listed` weeks of its season."""
    archive = backtest.dataset.archive
    facts = replace(archive.facts, horizons=max(model.longest, archive.facts.horizons))
    dataset = replace(backtest.dataset, archive=replace(archive, facts=facts), teams={})
    long_run = Backtest(dataset, backtest.seed, backtest.store, backtest.executor)
    for start in range(0, len(submitted), ORIGINS_AT_ONCE):
        batch = submitted[start : start + ORIGINS_AT_ONCE]
        origins = [forecast.origin for forecast in batch]
        runs = {name: long_run.attempt(each, origins) for name, each in model.forecasters.items()}
        for at, forecast in enumerate(batch):
            yield model.forecast(
                archive.as_of(forecast.origin),
                nearest_season(forecast.origin, listed),
                forecast,
                {name: history.forecasts[at] for name, history in runs.items()},
                np.random.default_rng([backtest.seed, forecast.origin.toordinal()]),
            )
