"""A linear layer on the frozen network, which changes nothing while its weights are zero."""

from collections.abc import Sequence
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from hybridfc.core.places import Graph
from hybridfc.neural.backbone import Backbone, Batch, Sizes
from hybridfc.neural.stacked import StackedDropout

# One common stretch is learned more readily than a change to the distribution's shape.
SHAPE = 0.5


@dataclass(frozen=True)
class LastLayer(Backbone):
    """Shifts the centre by the features, and stretches the rest. `per_horizon` fits one each."""

    per_horizon: bool = False

    @property
    def separate_horizons(self) -> bool:
        return self.per_horizon

    def build(
        self,
        sizes: Sizes,
        graph: Graph | None,  # noqa: ARG002
        generators: Sequence[torch.Generator],
        dropout: float,
    ) -> nn.Module:
        return _Layer(sizes, generators, dropout)


class _Layer(nn.Module):
    def __init__(self, sizes: Sizes, generators: Sequence[torch.Generator], dropout: float) -> None:
        super().__init__()
        spreads = sizes.head_outputs - 1
        self.state, self.cues, self.stretch, self.shape = (
            nn.Parameter(torch.zeros(len(generators), size))
            for size in (sizes.past_features, sizes.future_features, min(spreads, 1), spreads)
        )
        self.dropout = StackedDropout(dropout, generators)

    def forward(self, batch: Batch) -> Tensor:
        centre = self._weighted(self.state, batch.past) + self._weighted(self.cues, batch.future)
        spread = (self.stretch + SHAPE * self.shape)[..., None, None, None]
        return torch.cat([centre[:, None], spread.expand(-1, -1, *centre.shape[1:])], dim=1)

    def _weighted(self, weights: Tensor, features: Tensor) -> Tensor:
        """Sum `[replica, feature, ...]`. Features that all replicas share are not copied."""
        return torch.einsum("rf,rf...->r...", weights, self.dropout(features))
