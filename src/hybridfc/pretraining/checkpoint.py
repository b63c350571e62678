"""An unfinished pretraining, as a safetensors file: Lightning's own checkpoints are pickles."""

import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import safetensors.torch
from pytorch_lightning import Trainer
from safetensors import SafetensorError
from torch import Tensor

from hybridfc.core.errors import InputError, require
from hybridfc.neural.pretrained.weights import read_safetensors
from hybridfc.system.atomic import atomic_path

FORMAT_VERSION = 1
METADATA_KEY = "hybridfc.pretraining"
MODULE, OPTIMISER = "module/", "optimiser/"

Curves = list[dict[str, float]]
"""A row of losses and scores for each reported `step`."""


@dataclass(frozen=True, eq=False)
class TrainingState:
    """All that the next step depends on, beside the recipe.

    Attributes:
        tensors: The network's weights and the optimiser's moments.
        scaler: The state of half precision's gradient scaler, if there is one.
    """

    recipe: dict[str, Any]
    step: int
    curves: Curves
    tensors: dict[str, Tensor]
    scaler: dict[str, Any]

    @classmethod
    def of(
        cls, trainer: Trainer, recipe: dict[str, Any], step: int, curves: Curves
    ) -> "TrainingState":
        """As a trainer stands now."""
        weights = trainer.lightning_module.state_dict()
        tensors = {f"{MODULE}{name}": part for name, part in weights.items()}
        for number, moments in trainer.optimizers[0].state_dict()["state"].items():
            tensors |= {f"{OPTIMISER}{number}/{name}": part for name, part in moments.items()}
        copies = {name: part.cpu().clone() for name, part in tensors.items()}
        return cls(recipe, step, curves, copies, trainer.precision_plugin.state_dict())

    def restore(self, trainer: Trainer) -> None:
        """Put a trainer where this one stood. The learning rate follows from the step."""
        moments: dict[int, dict[str, Tensor]] = defaultdict(dict)
        for key, part in self._under(OPTIMISER).items():
            number, _, name = key.partition("/")
            moments[int(number)][name] = part.clone()
        optimiser = trainer.optimizers[0]
        trainer.lightning_module.load_state_dict(self._under(MODULE))
        optimiser.load_state_dict(optimiser.state_dict() | {"state": moments})
        trainer.precision_plugin.load_state_dict(self.scaler)

    def _under(self, prefix: str) -> dict[str, Tensor]:
        return {
            name.removeprefix(prefix): part
            for name, part in self.tensors.items()
            if name.startswith(prefix)
        }

    def write(self, path: Path) -> None:
        """Replace the file at once, so that a kill leaves the earlier one."""
        header = {name: getattr(self, name) for name in ("recipe", "step", "curves", "scaler")}
        metadata = {METADATA_KEY: json.dumps({"version": FORMAT_VERSION, **header})}
        with atomic_path(path) as partial:
            partial.write_bytes(safetensors.torch.save(self.tensors, metadata))

    @classmethod
    def read(cls, path: Path) -> "TrainingState":
        """What `write` wrote."""
        try:
            tensors, header = read_safetensors(path.read_bytes(), METADATA_KEY)
            require(header["version"] <= FORMAT_VERSION, f"a newer hybridfc wrote {path}")
            recipe, step = dict(header["recipe"]), int(header["step"])
            return cls(recipe, step, list(header["curves"]), tensors, dict(header["scaler"]))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error
        except (SafetensorError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{path} is not a whole checkpoint; remove it to start anew"
            ) from error
