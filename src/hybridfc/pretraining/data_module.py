"""One device's batches, as Lightning asks for them."""

import multiprocessing

import numpy as np
from pytorch_lightning import LightningDataModule
from torch.utils.data import DataLoader, Dataset

from hybridfc.pretraining.batches import CorpusBatches, WindowBatch, draw_batch
from hybridfc.pretraining.corpus import PANEL_WEEKS, PLACES, make_corpus
from hybridfc.pretraining.recipe import PretrainingRecipe
from hybridfc.pretraining.validation import Validation
from hybridfc.pretraining.variations import vary

# Independent streams of the recipe's seed.
CORPUS, OWN = 1, 2


class TrainingBatches(Dataset[WindowBatch]):
    """The corpus's batches, some of which give way to variations of the user's own series."""

    def __init__(self, recipe: PretrainingRecipe, rank: int) -> None:
        self.seed, self.own, self.own_share = recipe.seed, recipe.own, recipe.own_share
        devices = recipe.trainer.count
        corpus = make_corpus(recipe.corpus_of_device, recipe.public, self._rng(CORPUS, rank))
        self.series = recipe.series_per_batch // devices
        self.batches = CorpusBatches(corpus, recipe.steps * devices, self.series, recipe.seed)

    def __getitem__(self, number: int) -> WindowBatch:
        rng = self._rng(OWN, number)
        if self.own is None or rng.random() >= self.own_share:
            return self.batches[number]
        _, places, weeks = self.own.values.shape
        places = min(places, rng.choice(list(PLACES), p=list(PLACES.values())))
        count = max(self.series // places, 1)
        return draw_batch(vary(self.own, count, places, min(weeks, PANEL_WEEKS), rng), count, rng)

    def _rng(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=stream))


class PretrainingData(LightningDataModule):
    """The batches that follow the first `done` steps, and the held-out ones."""

    def __init__(
        self, recipe: PretrainingRecipe, validation: Validation, rank: int, done: int
    ) -> None:
        super().__init__()
        self.recipe, self.validation, self.rank, self.done = recipe, validation, rank, done

    def setup(self, stage: str) -> None:  # noqa: ARG002
        self.batches = TrainingBatches(self.recipe, self.rank)
        self.held_out = self.validation.held_out()

    def train_dataloader(self) -> DataLoader[WindowBatch]:
        devices, workers = self.recipe.trainer.count, self.recipe.trainer.loaders
        if workers and multiprocessing.get_start_method(allow_none=True) == "loky":
            # In a sweep or under DDP. A worker would inherit this method, and not know it.
            multiprocessing.set_start_method("spawn", force=True)
        return DataLoader(
            self.batches,
            batch_size=None,
            sampler=range(self.done * devices + self.rank, self.recipe.steps * devices, devices),
            num_workers=workers,
            multiprocessing_context="spawn" if workers else None,
            pin_memory=self.recipe.trainer.accelerator == "gpu",
        )

    def val_dataloader(self) -> DataLoader[WindowBatch]:
        return DataLoader(self.held_out, batch_size=None)  # type: ignore[arg-type]
