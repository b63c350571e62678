"""What an uncertainty method is.

Outputs are `[replica, output, ...]`, in units in which a typical error is about one. The first
output is the centre. With all outputs at zero a head should give about a standard normal.
"""

from abc import abstractmethod
from typing import ClassVar

import numpy as np
import torch
from scipy.special import ndtri
from torch import Tensor

from hybridfc.core.arrays import Floats
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.neural.criterion import Criterion
from hybridfc.neural.module import CorrectorModule
from hybridfc.neural.training import Hardware


class Head(Criterion):
    """Owns its outputs, its loss and its quantiles. Write it as a frozen dataclass of settings."""

    levels: ClassVar[Floats] = HUB_LEVELS

    @abstractmethod
    def quantiles(self, draws: Tensor, errors: Floats) -> Floats:
        """`[level, ...]`, in order, from one seed's `draws` of the outputs.

        `errors` are evenly spaced quantiles of the centre's held-out errors.
        """

    def train(self, module: CorrectorModule, hardware: Hardware) -> CorrectorModule:
        """Train a module that has one replica per seed; return one with all the head's replicas."""
        trained = module.replicated()
        trained.fit(hardware)
        return trained


def pinball(quantiles: Tensor, target: Tensor, levels: Floats) -> Tensor:
    """Twice the mean pinball loss over the second axis: the weighted interval score."""
    level = along_levels(levels, quantiles)
    error = target.unsqueeze(1) - quantiles
    return 2 * (error * (level - (error < 0).to(error.dtype))).mean(dim=1)


def ordered_quantiles(outputs: Tensor, levels: Floats) -> Tensor:
    """The centre and one positive step per further level, outward, so that none can cross."""
    middle = len(levels) // 2
    rows, steps = np.arange(len(levels))[:, None], np.arange(len(levels) - 1)
    outward = 1.0 * ((middle <= steps) & (steps < rows)) - ((rows <= steps) & (steps < middle))
    normal_steps = outputs.new_tensor(outward * np.diff(ndtri(levels)))
    centre, sizes = outputs.flatten(2).split([1, len(levels) - 1], dim=1)
    return (centre + normal_steps @ positive(sizes)).reshape(outputs.shape)


def positive(outputs: Tensor) -> Tensor:
    """A positive factor that is one at zero, and grows only linearly."""
    return torch.nn.functional.elu(outputs) + 1


def along_levels(values: Floats, like: Tensor) -> Tensor:
    """Values for the second axis of `like`, on its device."""
    return like.new_tensor(values.tolist()).reshape(-1, *[1] * (like.dim() - 2))
