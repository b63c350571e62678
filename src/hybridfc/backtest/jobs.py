"""One model at one origin: the unit of work that an executor runs."""

import zlib
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from hybridfc.core.errors import HybridfcError
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.effective_counts import EffectiveCounts


@dataclass(frozen=True)
class JobResult:
    """A job's forecast, or the error that it raised."""

    key: str
    result: Forecast | Exception


@dataclass(frozen=True)
class Job:
    """It carries all that it needs, so a worker needs neither the data nor the store."""

    key: str
    model: Forecaster
    snapshot: Snapshot
    seed: int

    def run(self) -> JobResult:
        """Forecast. Only a lack of memory, which says nothing of the model, is raised."""
        try:
            return JobResult(self.key, self._forecast())
        except MemoryError:
            raise
        except Exception as error:
            return JobResult(self.key, error)

    def _forecast(self) -> Forecast:
        snapshot, name = self.snapshot, type(self.model).__name__
        stream = (snapshot.origin.toordinal(), zlib.crc32(name.encode()))
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=stream))
        counts = EffectiveCounts(snapshot)
        # Threaded sums round differently, and the result must not depend on the machine's cores.
        with threadpool_limits(1, user_api="blas"):
            forecast = self.model.forecast(counts.snapshot, rng)
        asked = (snapshot.origin, snapshot.places.codes, snapshot.facts.horizons)
        if not isinstance(forecast, Forecast) or asked != (
            forecast.origin,
            forecast.locations,
            forecast.quantiles.shape[1],
        ):
            raise HybridfcError(
                f"{name} must return a Forecast for the snapshot's origin, places and horizons"
            )
        return counts.in_own_unit(forecast)
