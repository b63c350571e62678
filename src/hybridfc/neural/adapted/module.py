"""Training a last layer: drawn toward no change, and kept only where held-out weeks gain."""

import numpy as np
import torch
from scipy.special import ndtri
from torch import Tensor

from hybridfc.core.arrays import Floats
from hybridfc.neural.module import ASSUMED_ERRORS, CorrectorModule

PRIOR_VARIANCE = 0.04
# The errors of one week move together, so that a week is worth at most this many.
ERRORS_PER_WEEK = 10
NORMAL_ERRORS = ndtri((np.arange(1000) + 0.5) / 1000)


class LastLayerModule(CorrectorModule):
    """Every weight has a normal prior around zero, which is the pretrained forecast."""

    @property
    def evidence(self) -> float:
        """How many independent errors the targets are worth."""
        by_week = self.weight.sum(dim=(0, 1, 3))
        weeks = float(by_week.sum() ** 2 / by_week.square().sum().clamp(min=1e-30))
        return weeks * min(self.weight.shape[-1], ERRORS_PER_WEEK)

    def on_fit_start(self) -> None:
        super().on_fit_start()
        self.eval()
        with torch.no_grad():
            unchanged = self.validation_losses().float()
        self.train()
        # A replica without held-out weeks cannot show a gain.
        self._best_loss = unchanged.where(unchanged > 0, -torch.inf)
        self._shrinkage = self._calibrated_loss() / (2 * PRIOR_VARIANCE * max(self.evidence, 1))

    def training_step(self, batch: Tensor) -> Tensor:
        size = sum(weights.square().sum() for weights in self.parameters())
        return super().training_step(batch) + self._shrinkage * size

    @torch.no_grad()
    def observation_errors(self, levels: Floats) -> Floats:
        """From all weeks, which so small a layer cannot memorise, and at first a normal's."""
        self.eval()
        windows = self._in_pieces(torch.arange(self.target.shape[-2], device=self.device))
        centres = [self._by_seed(self.network(self._batch(batch))) for batch in windows]
        known = self.weight[0] > 0
        errors = (self.target[0] - torch.cat(centres, dim=-2)[:, :, 0].mean(dim=(0, 1)))[known]
        weights = self.weight[0][known] * self.evidence / max(len(errors), 1)
        assumed = np.full(len(NORMAL_ERRORS), ASSUMED_ERRORS / len(NORMAL_ERRORS))
        return np.quantile(
            np.append(errors.cpu(), NORMAL_ERRORS),
            levels,
            weights=np.append(weights.cpu(), assumed),
            method="inverted_cdf",
        )

    def _calibrated_loss(self) -> float:
        """The head's loss if the network were calibrated: the unit that makes it a likelihood."""
        head, errors = self.recipe.head, torch.tensor(NORMAL_ERRORS)[None]
        return float(head.loss(errors.new_zeros(1, head.outputs(), errors.shape[1]), errors).mean())
