"""Spline quantile regression."""

from dataclasses import dataclass

import numpy as np
import torch
from scipy.special import ndtri
from torch import Tensor

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require
from hybridfc.neural.heads.head import Head, along_levels, positive

# Stands for the levels 0 and 1, at which the normal law is infinite.
OUTERMOST_LEVEL = 0.004


@dataclass(frozen=True)
class Spline(Head):
    """A piecewise-linear quantile function trained on its exact CRPS (Gasthaus et al. 2019).

    The outputs are the median, a slope per piece and a width per piece: 11 for the paper's five.
    Unlike the paper's, the slopes are positive, and the knots start closer in the tails.
    """

    knots: int = 5

    def __post_init__(self) -> None:
        require(self.knots >= 1, "head.knots must be positive")

    def outputs(self) -> int:
        return 1 + 2 * self.knots

    def loss(self, outputs: Tensor, target: Tensor) -> Tensor:
        starts, widths, slopes = self._pieces(outputs)
        lowest = outputs[:, 0] - _rise(starts, widths, slopes, 0.5)
        excess = target - lowest
        rises = slopes * widths
        # The loss is flat in the level at which the function reaches the target.
        with torch.no_grad():
            climbed = (excess.unsqueeze(1) - (rises.cumsum(1) - rises)) / rises.clamp(min=1e-12)
            level = (climbed.clamp(0, 1) * widths).sum(dim=1)
        changes = slopes.diff(dim=1, prepend=torch.zeros_like(slopes[:, :1]))
        beyond = level.unsqueeze(1).maximum(starts)
        pieces = (1 - starts**3) / 3 - starts - beyond**2 + 2 * beyond * starts
        return (2 * level - 1) * excess + (changes * pieces).sum(dim=1)

    def quantiles(self, draws: Tensor, errors: Floats) -> Floats:  # noqa: ARG002
        return np.stack([self.at(draws, level).mean(dim=0).numpy() for level in self.levels])

    def at(self, outputs: Tensor, level: float) -> Tensor:
        """The quantile function at one level."""
        pieces = self._pieces(outputs)
        return outputs[:, 0] + (_rise(*pieces, level) - _rise(*pieces, 0.5))

    def _pieces(self, outputs: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        edges = np.linspace(0, 1, self.knots + 1)
        edges = 3 * edges**2 - 2 * edges**3
        normal_rises = np.diff(ndtri(edges.clip(OUTERMOST_LEVEL, 1 - OUTERMOST_LEVEL)))
        _, steepness, spacing = outputs.split([1, self.knots, self.knots], dim=1)
        shares = positive(spacing) * along_levels(np.diff(edges), outputs) + 1e-6
        widths = shares / shares.sum(dim=1, keepdim=True)
        slopes = positive(steepness) * along_levels(normal_rises / np.diff(edges), outputs)
        return widths.cumsum(1) - widths, widths, slopes


def _rise(starts: Tensor, widths: Tensor, slopes: Tensor, level: float) -> Tensor:
    """How far the function climbs from level 0 to `level`."""
    return (slopes * (level - starts).relu().minimum(widths)).sum(dim=1)
