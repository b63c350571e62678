"""What a pretraining tells while it runs."""

import logging
import time
from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import torch
from pytorch_lightning import Callback, LightningModule, Trainer
from torch import Tensor

from hybridfc.pretraining.checkpoint import Curves
from hybridfc.pretraining.data_module import PretrainingData
from hybridfc.pretraining.module import PretrainingModule
from hybridfc.pretraining.validation import examples
from hybridfc.system.stream import Stream

log = logging.getLogger(__name__)

LOSSES_EVERY = 20


class Monitor(Callback):
    """Streams losses, scores and examples, and keeps the curves. Earlier curves are sent again."""

    def __init__(
        self, module: PretrainingModule, data: PretrainingData, stream: Stream, earlier: Curves
    ) -> None:
        self.module, self.data, self.stream = module, data, stream
        self.curves: Curves = []
        self._losses: dict[str, list[Tensor]] = defaultdict(list)
        for row in earlier:
            self._add(int(row["step"]), {name: row[name] for name in row if name != "step"})

    def on_train_start(self, *_: object) -> None:
        self._started = time.monotonic()

    def on_train_batch_end(  # type: ignore[override]
        self, trainer: Trainer, _: LightningModule, losses: Mapping[str, Any], *__: object
    ) -> None:
        for name in sorted(losses.keys() - {"loss"}):
            self._losses[f"loss/{name}"].append(losses[name])
        if self.module.step % LOSSES_EVERY == 0 and not self._validates_next(trainer):
            self._add(self.module.step, self._mean_losses(trainer))

    def on_validation_end(self, trainer: Trainer, _: LightningModule) -> None:
        step, steps = self.module.step, self.module.steps
        scores = {name: float(score) for name, score in trainer.callback_metrics.items()}
        self._add(step, self._mean_losses(trainer) | scores)
        for regime, lines in examples(self.module.network, self.data.held_out):
            title = f"A {regime} epidemic, after {step:,} steps"
            self.stream.chart(f"examples/{regime}", title, "weeks after the origin", lines)
        left = (time.monotonic() - self._started) / trainer.global_step * (steps - step)
        log.info(
            "Step %d of %d: held-out WIS %.4f, 95%% coverage %.3f; %s left",
            *(step, steps, scores["validation/wis"], scores["validation/coverage_95"]),
            timedelta(seconds=round(left)),
        )

    def _validates_next(self, trainer: Trainer) -> bool:
        is_last = self.module.step == self.module.steps
        return is_last or trainer.global_step % (trainer.val_check_batch or 1) == 0

    def _mean_losses(self, trainer: Trainer) -> dict[str, float]:
        """Since they were last reported."""
        means = {name: float(torch.stack(each).mean()) for name, each in self._losses.items()}
        self._losses.clear()
        return means | {"learning_rate": trainer.optimizers[0].param_groups[0]["lr"]}

    def _add(self, step: int, values: dict[str, float]) -> None:
        self.curves.append({"step": step, **values})
        self.stream.point("step", step, values)
