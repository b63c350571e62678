"""The network and its loss, as Lightning trains them."""

from dataclasses import dataclass
from typing import Any

import torch
from pytorch_lightning import LightningModule
from pytorch_lightning.utilities.types import OptimizerLRScheduler
from pytorch_optimizer import SOAP
from torch import Tensor

from hybridfc.core.errors import HybridfcError, require
from hybridfc.neural.pretrained.inputs import describe
from hybridfc.neural.pretrained.network import Network
from hybridfc.pretraining.batches import WindowBatch
from hybridfc.pretraining.loss import long_range_losses, near_loss, validation_scores

# The far weeks and the trajectories cost most, so they are learned on one step in so many.
LONG_RANGE_EVERY = 4


@dataclass(frozen=True)
class Optimiser:
    """SOAP (Vyas et al. 2024), which needs far fewer steps here than AdamW.

    Its rate rises over the `warm_up` share of the steps and then falls to zero.
    """

    learning_rate: float = 2e-3
    weight_decay: float = 0.1
    warm_up: float = 0.03
    max_gradient_norm: float = 1.0
    precondition_every: int = 30
    precondition_up_to: int = 200

    def __post_init__(self) -> None:
        require(self.learning_rate > 0, "optimiser.learning_rate must be positive")
        require(self.weight_decay >= 0, "optimiser.weight_decay cannot be negative")
        require(0 < self.warm_up < 1, "optimiser.warm_up must be between 0 and 1")
        require(self.max_gradient_norm > 0, "optimiser.max_gradient_norm must be positive")
        require(self.precondition_every >= 1, "optimiser.precondition_every must be at least 1")
        require(self.precondition_up_to >= 1, "optimiser.precondition_up_to must be at least 1")


class PretrainingModule(LightningModule):
    """Trains `network` for `steps` steps, of which an earlier run has made `done`."""

    def __init__(self, network: Network, optimiser: Optimiser, steps: int, done: int = 0) -> None:
        super().__init__()
        self.network, self.optimiser, self.steps, self.done = network, optimiser, steps, done

    @property
    def step(self) -> int:
        """How many steps have been made, in this run and those before it."""
        return self.done + self.global_step

    def training_step(self, batch: WindowBatch) -> dict[str, Tensor]:
        inputs = describe(batch.window)
        state = self.network(inputs)
        losses = {"near": near_loss(self.network, state, inputs, batch.outcomes)}
        if self.step % LONG_RANGE_EVERY == 0:
            losses |= long_range_losses(self.network, state, inputs, batch.outcomes)
        total = torch.stack(list(losses.values())).sum()
        if not total.isfinite():
            raise HybridfcError(
                f"pretraining diverged at step {self.step + 1}: lower optimiser.learning_rate"
            )
        return {"loss": total, **{name: loss.detach() for name, loss in losses.items()}}

    def validation_step(self, batch: WindowBatch) -> None:
        scores = validation_scores(self.network, describe(batch.window), batch.outcomes)
        self.log_dict({f"validation/{name}": each for name, each in scores.items()}, batch_size=1)

    def configure_optimizers(self) -> OptimizerLRScheduler:
        settings, parameters = self.optimiser, list(self.parameters())
        groups: list[dict[str, Any]] = [
            {"params": [part for part in parameters if part.ndim > 1]},
            {"params": [part for part in parameters if part.ndim == 1], "weight_decay": 0.0},
        ]
        soap = SOAP(
            groups,
            settings.learning_rate,
            (0.95, 0.98),
            weight_decay=settings.weight_decay,
            precondition_frequency=settings.precondition_every,
            max_precondition_dim=settings.precondition_up_to,
        )

        def share_of_rate(since_resuming: int) -> float:
            step = self.done + since_resuming
            return min((step + 1) / (settings.warm_up * self.steps), 1 - step / self.steps)

        schedule = torch.optim.lr_scheduler.LambdaLR(soap, share_of_rate)
        return {"optimizer": soap, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}

    def configure_gradient_clipping(self, *_: object, **__: object) -> None:
        torch.nn.utils.clip_grad_norm_(self.parameters(), self.optimiser.max_gradient_norm)
