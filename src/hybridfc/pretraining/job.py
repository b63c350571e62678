"""One pretraining and its folder, from the first step or the last checkpoint to the weights."""

import signal
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import torch
from pytorch_lightning import Callback, Trainer
from pytorch_lightning.callbacks import LambdaCallback

from hybridfc.core.errors import HybridfcError, require
from hybridfc.neural.pretrained.network import Network
from hybridfc.neural.pretrained.weights import FILE_NAME, Weights, WeightsFile
from hybridfc.neural.threads import one_thread
from hybridfc.neural.training import quiet_lightning
from hybridfc.pretraining.checkpoint import TrainingState
from hybridfc.pretraining.data_module import PretrainingData
from hybridfc.pretraining.module import PretrainingModule
from hybridfc.pretraining.monitor import Monitor
from hybridfc.pretraining.recipe import PretrainingRecipe
from hybridfc.pretraining.validation import Validation
from hybridfc.system.atomic import atomic_path, write_text
from hybridfc.system.stream import Stream

CHECKPOINT = "checkpoint.safetensors"
CURVES = "curves.csv"


@dataclass(frozen=True, eq=False)
class Pretraining:
    """Every device runs `train`. The first of them also reports, and writes the files."""

    recipe: PretrainingRecipe
    validation: Validation
    out: Path

    def steps_done(self) -> int:
        """How far `out` has come. The work of another recipe is refused, and left as it is."""
        if (self.out / FILE_NAME).exists():
            stated = WeightsFile.read(str(self.out / FILE_NAME)).weights.recipe
            done = self.recipe.steps
        elif saved := self._saved():
            stated, done = saved.recipe, saved.step
        else:
            return 0
        changes = self.recipe.changes_from(stated)
        require(
            not changes,
            f"{self.out} holds a pretraining with another recipe ({'; '.join(changes[:5])}). "
            "Give the same options, or choose another out",
        )
        return done

    def train(self, rank: int, stream: Stream) -> None:
        """Make the remaining steps."""
        recipe, saved = self.recipe, self._saved()
        done = saved.step if saved else 0
        module = PretrainingModule(self._first_network(), recipe.optimiser, recipe.steps, done)
        data = PretrainingData(recipe, self.validation, rank, done)
        callbacks: list[Callback] = [_Resumable(module, saved)]
        if rank == 0:
            monitor = Monitor(module, data, stream, saved.curves if saved else [])
            keep = LambdaCallback(on_validation_end=lambda trainer, _: self._keep(trainer, monitor))
            callbacks += [monitor, keep]
        with one_thread(), quiet_lightning():
            every = min(self.validation.every, recipe.steps - done)
            recipe.trainer.trainer(every, callbacks).fit(module, datamodule=data)

    def _saved(self) -> TrainingState | None:
        path = self.out / CHECKPOINT
        return TrainingState.read(path) if path.exists() else None

    def _first_network(self) -> Network:
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(self.recipe.seed)
            network = Network(self.recipe.network)
        if self.recipe.start:
            network.load_state_dict(self.recipe.start.weights.network.state_dict())
        return network

    def _keep(self, trainer: Trainer, monitor: Monitor) -> None:
        recipe, network, step = self.recipe, monitor.module.network, monitor.module.step
        if not all(part.half().isfinite().all() for part in network.parameters()):
            raise HybridfcError("pretraining diverged: lower optimiser.learning_rate")
        table = pd.DataFrame(monitor.curves)
        write_text(self.out / CURVES, table.to_csv(index=False, lineterminator="\n"))
        if step < recipe.steps:
            state = TrainingState.of(trainer, recipe.stated(), step, monitor.curves)
            state.write(self.out / CHECKPOINT)
            return
        weights = Weights(network, recipe.real_until, recipe.seed, recipe.stated())
        with atomic_path(self.out / FILE_NAME) as partial:
            partial.write_bytes(weights.to_bytes())
        (self.out / CHECKPOINT).unlink(missing_ok=True)


class _Resumable(Callback):
    """Starts where `saved` stood, and ends with a validation whatever the number of steps."""

    def __init__(self, module: PretrainingModule, saved: TrainingState | None) -> None:
        self.module, self.saved = module, saved
        self._on_termination = signal.getsignal(signal.SIGTERM)

    def on_train_start(self, trainer: Trainer, *_: object) -> None:
        if self.saved:
            self.saved.restore(trainer)
        # Lightning would exit at the signal that precedes SLURM's requeue of a preempted job.
        if signal.getsignal(signal.SIGTERM) is not self._on_termination:
            signal.signal(signal.SIGTERM, self._on_termination)

    def on_train_batch_end(self, trainer: Trainer, *_: object) -> None:
        trainer.should_stop = self.module.step == self.module.steps
