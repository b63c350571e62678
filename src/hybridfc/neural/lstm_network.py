"""Stacked LSTM networks, each of which learns from its own group of places."""

from collections.abc import Sequence
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from hybridfc.core.errors import require
from hybridfc.neural.stacked import StackedDropout, StackedLinear
from hybridfc.neural.training import Schedule, StackedModule


@dataclass(frozen=True)
class Layers:
    """An LSTM layer, a dense one with ReLU, dropout, and a linear output with an L2 penalty."""

    units: int = 16
    dense_units: int = 16
    dropout: float = 0.2
    output_penalty: float = 0.01

    def __post_init__(self) -> None:
        require(min(self.units, self.dense_units) >= 1, "model.layers needs at least one unit")
        require(0 <= self.dropout < 1, "model.layers.dropout must be at least 0 and below 1")
        require(self.output_penalty >= 0, "model.layers.output_penalty cannot be negative")


class StackedLstm(nn.Module):
    """Maps windows `[replica, channel, step, example]` to `[replica, output, example]`."""

    def __init__(
        self, channels: int, outputs: int, layers: Layers, generators: Sequence[torch.Generator]
    ) -> None:
        super().__init__()
        self.layers = layers
        self.gates = StackedLinear(channels + layers.units, 4 * layers.units, generators)
        self.dense = StackedLinear(layers.units, layers.dense_units, generators)
        self.dropout = StackedDropout(layers.dropout, generators)
        # Small output weights start training from the flat forecast.
        self.output = StackedLinear(layers.dense_units, outputs, generators, gain=0.1)

    def encode(self, windows: Tensor) -> Tensor:
        """The dense layer's values, which dropout has not touched yet."""
        units = self.layers.units
        hidden = cell = windows.new_zeros(len(windows), units, windows.shape[-1])
        for step in windows.unbind(dim=2):
            gates, candidate = self.gates(torch.cat([step, hidden], dim=1)).split(3 * units, dim=1)
            admit, keep, emit = gates.sigmoid().chunk(3, dim=1)
            cell = keep * cell + admit * candidate.tanh()
            hidden = emit * cell.tanh()
        return self.dense(hidden).relu()

    def decode(self, encoded: Tensor) -> Tensor:
        """One pass through dropout and the output layer."""
        return self.output(self.dropout(encoded))

    def forward(self, windows: Tensor) -> Tensor:
        return self.decode(self.encode(windows))


@dataclass(frozen=True, eq=False)
class LstmExamples:
    """All places' examples, and which of them each replica sees.

    Attributes:
        windows: `[example, channel, step]`.
        targets: `[example, output]`.
        weights: `[example, output]`; zero where the target is unknown.
        training: `[replica, slot]` example numbers.
        validation: The same, held out.
    """

    windows: Tensor
    targets: Tensor
    weights: Tensor
    training: Tensor
    validation: Tensor


class LstmModule(StackedModule):
    """Trains a `StackedLstm` on the weighted mean of absolute errors raised to `power`."""

    windows: Tensor
    targets: Tensor
    weights: Tensor
    training_numbers: Tensor
    validation_numbers: Tensor

    def __init__(
        self, network: StackedLstm, examples: LstmExamples, schedule: Schedule, power: int
    ) -> None:
        super().__init__(schedule, replicas=len(examples.training))
        self.network = network
        self.power = power
        self.register_buffer("windows", examples.windows)
        self.register_buffer("targets", examples.targets)
        self.register_buffer("weights", examples.weights)
        self.register_buffer("training_numbers", examples.training)
        self.register_buffer("validation_numbers", examples.validation)

    def training_losses(self, batch: Tensor) -> Tensor:
        penalty = self.network.output.weight.square().sum(dim=(1, 2))
        losses = self._losses(self.training_numbers[:, batch])
        return losses + self.network.layers.output_penalty * penalty

    def validation_losses(self) -> Tensor:
        return self._losses(self.validation_numbers)

    def _losses(self, numbers: Tensor) -> Tensor:
        outputs = self.network(self.windows[numbers].movedim(1, -1)).transpose(1, 2)
        errors, weights = (outputs - self.targets[numbers]).abs(), self.weights[numbers]
        total = (errors**self.power * weights).sum(dim=(1, 2))
        return total / weights.sum(dim=(1, 2)).clamp(min=1e-6)
