"""A forecaster that gives any other one joint samples, and sums of places."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hybridfc.core.errors import require
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.snapshot import Snapshot
from hybridfc.ensemble.base import as_forecaster
from hybridfc.targets.copula import Copula
from hybridfc.targets.samples import copula_samples
from hybridfc.targets.sums import sum_to_parents


@dataclass(frozen=True)
class Joint(Forecaster):
    """Gives any forecaster trajectories, by a copula fitted to its errors at `window` origins."""

    base: Forecaster | str
    window: int = 12
    samples: int = 1000

    def __post_init__(self) -> None:
        self.inputs()
        require(self.window >= 0, "the copula's window cannot be negative")
        require(self.samples >= 1, "the number of samples must be at least 1")

    def inputs(self) -> Mapping[str, Forecaster]:
        return {"base": as_forecaster(self.base, "model.base")}

    def past_origins(self) -> int:
        return self.window

    def gives_quantiles(self) -> bool:
        return self.inputs()["base"].gives_quantiles()

    def copula(self, snapshot: Snapshot) -> Copula:
        """The dependence of the base's past errors."""
        return Copula.fit(snapshot.inputs["base"].forecasts[-self.window - 1 : -1], snapshot)

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:
        latest, copula = snapshot.inputs["base"].latest, self.copula(snapshot)
        paths = copula_samples(latest, snapshot.places, copula, self.samples, rng)
        return replace(latest, trajectories=paths)

    def sums(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:
        """The base's forecast, added up to each parent region and to all places."""
        latest, copula = snapshot.inputs["base"].latest, self.copula(snapshot)
        return sum_to_parents(latest, snapshot.places, copula, self.samples, rng)
