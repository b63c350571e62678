"""The pretrained network as a forecaster: nothing is fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import torch

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import MEDIAN
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.distributions import in_order_of
from hybridfc.neural.examples import PRIOR
from hybridfc.neural.pretrained.consensus import consensus
from hybridfc.neural.pretrained.network import HORIZONS
from hybridfc.neural.pretrained.reading import further_signals, read_window
from hybridfc.neural.pretrained.weights import WeightsFile
from hybridfc.neural.pretrained.window import PRIOR_ORIGINS
from hybridfc.neural.threads import one_thread

# Samples times places, at most: thousands of places get fewer trajectories each.
MOST_TRAJECTORIES = 100_000


@dataclass(frozen=True)
class Pretrained(Forecaster):
    """What the network makes of the snapshot. Weeks beyond the 30th repeat that one.

    Attributes:
        weights: A file from `hybridfc pretrain`; None takes the shipped one.
        prior: A forecaster whose medians, and their recent errors, the network also reads.
        signals: Whether it reads the snapshot's further signals.
        graph: Whether it reads the graph of travel.
        samples: How many joint trajectories it draws; 0 for none.
        spread: The factor by which its intervals are widened, on the logarithmic scale.
    """

    weights: str | None = None
    prior: Forecaster | None = None
    signals: bool = True
    graph: bool = True
    samples: int = 200
    spread: float = 1.0
    cleaning: Cleaning = field(default_factory=lambda: Cleaning(rule="course"))
    file: WeightsFile = field(init=False, repr=False)

    def __post_init__(self) -> None:
        require(self.samples >= 0, "model.samples cannot be negative")
        require(0 < self.spread <= 10, "model.spread must be above 0 and at most 10")
        object.__setattr__(self, "file", WeightsFile.read(self.weights))

    def inputs(self) -> Mapping[str, Forecaster]:
        return {} if self.prior is None else {PRIOR: self.prior}

    def past_origins(self) -> int:
        return 0 if self.prior is None else PRIOR_ORIGINS - 1

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:
        snapshot.require_weeks(1, "the pretrained network")
        network, horizons = self.file.weights.network, snapshot.facts.horizons
        signals = further_signals(snapshot) if self.signals else []
        window = read_window(snapshot, signals, self.graph, self.cleaning)
        samples = min(self.samples, max(MOST_TRAJECTORIES // len(snapshot.places), 1))
        generator = torch.Generator().manual_seed(int(rng.integers(2**31)))
        with one_thread(), torch.no_grad():
            encoded, state, scale = consensus(network, window, horizons)
            stretched = encoded[..., MEDIAN, None].lerp(encoded, self.spread)
            decoded = scale.decode(stretched.flatten(-2)).view_as(encoded)
            departures = (
                network.decoder.sample(state, encoded, samples, generator) if samples else None
            )
        quantiles = _held(decoded[0].double().numpy(), horizons, axis=1)
        quantiles[~window.values[0, 0].isfinite().any(dim=-1).numpy()] = np.nan
        if departures is None:
            return snapshot.to_forecast(quantiles)
        order = _held(departures.double().numpy(), horizons, axis=2)
        return snapshot.to_forecast(quantiles, trajectories=in_order_of(order, quantiles))


def _held(values: Floats, horizons: int, axis: int) -> Floats:
    return values.take(np.minimum(np.arange(horizons), HORIZONS - 1), axis=axis)
