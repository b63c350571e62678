"""Training stacked replicas with Lightning, each with its own clipping and early stopping."""

import logging
import signal
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import torch
from lightning_fabric.plugins.environments.lightning import LightningEnvironment
from pytorch_lightning import LightningModule, Trainer
from torch import Tensor

from hybridfc.core.errors import HybridfcError, require, require_choice
from hybridfc.neural.gpu import require_gpu
from hybridfc.neural.stacked import clip_each, per_replica
from hybridfc.neural.threads import one_thread


class DivergedError(HybridfcError):
    """A loss or a weight stopped being finite."""


@dataclass(frozen=True)
class Hardware:
    """Where and in what precision networks train."""

    accelerator: str = "cpu"
    precision: str = "32-true"

    def __post_init__(self) -> None:
        require_choice("trainer.accelerator", self.accelerator, ("cpu", "gpu"))
        require_choice("trainer.precision", self.precision, ("32-true", "bf16-mixed", "16-mixed"))

    def check(self) -> None:
        """Refuse a GPU that PyTorch cannot use, and say why it cannot."""
        if self.accelerator != "cpu":
            require_gpu()


@dataclass(frozen=True)
class Schedule:
    """Adam's schedule.

    Attributes:
        batch_size: Examples in a step; None takes all.
        steps_per_epoch: None makes an epoch one pass. A number keeps the cost the same for any
            length of history.
        decay_epoch: From this epoch on the rate is a tenth.
        patience: A replica stops after so many epochs without a better validation loss...
        min_epochs: ...but not before this one. It keeps its best weights.
    """

    epochs: int = 50
    batch_size: int | None = None
    steps_per_epoch: int | None = None
    learning_rate: float = 0.01
    decay_epoch: int | None = None
    epsilon: float = 1e-8
    weight_decay: float = 0.0
    max_gradient_norm: float = 5.0
    patience: int = 3
    min_epochs: int = 0

    def __post_init__(self) -> None:
        for name in ("epochs", "batch_size", "steps_per_epoch", "learning_rate", "patience"):
            value = getattr(self, name)
            require(value is None or value > 0, f"schedule.{name} must be positive")
        require(self.max_gradient_norm > 0, "schedule.max_gradient_norm must be positive")
        require(self.weight_decay >= 0, "schedule.weight_decay cannot be negative")


class Batches:
    """The examples' numbers in shuffled batches, a new draw each epoch."""

    def __init__(self, examples: int, size: int | None, steps: int | None, seed: int) -> None:
        self.examples = examples
        self.size = min(size or examples, examples)
        self.steps = steps or -(-examples // self.size)
        self._rng = np.random.default_rng(seed)
        self._waiting = np.empty(0, dtype=np.int64)

    def __len__(self) -> int:
        return self.steps

    def __iter__(self) -> Iterator[Tensor]:
        for _ in range(self.steps):
            if len(self._waiting) < self.size:
                self._waiting = np.append(self._waiting, self._rng.permutation(self.examples))
            batch, self._waiting = self._waiting[: self.size], self._waiting[self.size :]
            yield torch.from_numpy(batch)


class StackedModule(LightningModule, ABC):
    """Replicas that train side by side. Every parameter's first axis is the replica.

    A subclass keeps its data in buffers, so that it moves to the device with the weights.
    """

    def __init__(self, schedule: Schedule, replicas: int) -> None:
        super().__init__()
        self.schedule = schedule
        self.replicas = replicas
        self._training_curve: list[Tensor] = []
        self._validation_curve: list[Tensor] = []
        self._step_losses: list[Tensor] = []

    @abstractmethod
    def training_losses(self, batch: Tensor) -> Tensor:
        """Each replica's loss on the examples numbered `batch`."""

    @abstractmethod
    def validation_losses(self) -> Tensor:
        """Each replica's loss on its held-out examples; zero for a replica that has none."""

    def curves(self) -> dict[str, np.ndarray]:
        """Losses `[epoch, replica]`, NaN after a replica has stopped."""
        return {
            "training_loss": torch.stack(self._training_curve).cpu().numpy(),
            "validation_loss": torch.stack(self._validation_curve).cpu().numpy(),
        }

    def configure_optimizers(self) -> torch.optim.Optimizer:
        schedule = self.schedule
        return torch.optim.AdamW(
            self.parameters(),
            lr=schedule.learning_rate,
            eps=schedule.epsilon,
            weight_decay=schedule.weight_decay,
            foreach=True,
        )

    def configure_gradient_clipping(self, *_: object, **__: object) -> None:
        clip_each(self.parameters(), self.schedule.max_gradient_norm)

    def on_fit_start(self) -> None:
        self._best = [parameter.detach().clone() for parameter in self.parameters()]
        self._best_loss = torch.full((self.replicas,), torch.inf, device=self.device)
        self._waited = torch.zeros(self.replicas, device=self.device)
        self._running = torch.ones(self.replicas, dtype=torch.bool, device=self.device)

    def on_train_epoch_start(self) -> None:
        if self.current_epoch == self.schedule.decay_epoch:
            for group in self.trainer.optimizers[0].param_groups:
                group["lr"] /= 10

    def training_step(self, batch: Tensor) -> Tensor:
        losses = self.training_losses(batch)
        self._step_losses.append(losses.detach())
        # A sum, not a mean: a replica's gradient must not depend on how many others there are.
        return losses.sum()

    @torch.no_grad()
    def on_train_epoch_end(self) -> None:
        training = torch.stack(self._step_losses).float().mean(dim=0)
        self._step_losses.clear()
        self.eval()
        validation = self.validation_losses().float()
        self.train()
        if not (training + validation)[self._running].isfinite().all():
            raise DivergedError("lower model.schedule.learning_rate")
        self._training_curve.append(training.where(self._running, torch.nan))
        self._validation_curve.append(validation.where(self._running, torch.nan))
        self._keep_best(validation)

    def _keep_best(self, validation: Tensor) -> None:
        improved = self._running & (validation <= self._best_loss)
        for best, parameter in zip(self._best, self.parameters(), strict=True):
            best.copy_(parameter.where(per_replica(improved, parameter), best))
        self._best_loss = validation.where(improved, self._best_loss)
        self._waited = (self._waited + 1) * ~improved
        if self.current_epoch + 1 >= self.schedule.min_epochs:
            self._running &= self._waited < self.schedule.patience
        self.trainer.should_stop = not self._running.any()

    @torch.no_grad()
    def on_train_end(self) -> None:
        for best, parameter in zip(self._best, self.parameters(), strict=True):
            parameter.copy_(best)


def fit(module: StackedModule, examples: int, hardware: Hardware, seed: int) -> None:
    """Train on `examples` examples, in an order that `seed` fixes, and keep the best weights."""
    schedule = module.schedule
    batches = Batches(examples, schedule.batch_size, schedule.steps_per_epoch, seed)
    run_trainer(module, batches, schedule.epochs, hardware)


def run_trainer(module: LightningModule, batches: Batches, epochs: int, hardware: Hardware) -> None:
    """Run Lightning without its files, its chatter, or its hold on signals and on SLURM."""
    hardware.check()
    on_interrupt = signal.getsignal(signal.SIGINT)
    with one_thread(), quiet_lightning():
        trainer = Trainer(
            accelerator=hardware.accelerator,
            devices=1,
            precision=hardware.precision,  # type: ignore[arg-type]
            max_epochs=epochs,
            barebones=True,
            plugins=[LightningEnvironment()],
        )
        try:
            trainer.fit(module.train(), batches)
        except SystemExit as stop:
            # Lightning answers Ctrl-C by ignoring the next one and exiting.
            signal.signal(signal.SIGINT, on_interrupt)
            raise KeyboardInterrupt from stop
    module.eval()


@contextmanager
def quiet_lightning() -> Iterator[None]:
    """Without its notices and advice."""
    loggers = [logging.getLogger(name) for name in ("pytorch_lightning", "lightning_fabric")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pytorch_lightning|lightning_fabric")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
