"""What training needs to know of an uncertainty method."""

from abc import ABC, abstractmethod

import numpy as np
from torch import Tensor

from hybridfc.core.arrays import Floats
from hybridfc.neural.training import Hardware


class Criterion(ABC):
    """The outputs of the networks, their loss, and how the networks of one seed differ."""

    @abstractmethod
    def outputs(self) -> int:
        """How many numbers the network gives for each place and horizon."""

    @abstractmethod
    def loss(self, outputs: Tensor, target: Tensor) -> Tensor:
        """The loss of each cell, `[replica, ...]`; `target` has the same shape."""

    def check(self, hardware: Hardware) -> None:
        """Refuse hardware on which the method cannot train."""
        hardware.check()

    def replicas(self) -> int:
        """How many networks each seed trains."""
        return 1

    def dropout_rate(self) -> float:
        """The rate in training and in each forecasting pass."""
        return 0.0

    def passes(self) -> int:
        """How many times each network forecasts."""
        return 1

    def window_weights(self, windows: int, rng: np.random.Generator) -> Floats:  # noqa: ARG002
        """How much each window counts for each replica: `[replica, window]`."""
        return np.ones((self.replicas(), windows))
