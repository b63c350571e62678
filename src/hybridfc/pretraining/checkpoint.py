"""An unfinished pretraining, as a safetensors file: Lightning's own checkpoints are pickles."""

import json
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

Curves = list[dict[str, float]]
"""A row of losses and scores for each reported `step`."""


@dataclass(frozen=True, eq=False)
class TrainingState:
    """All that the next step depends on, beside the recipe.

    Attributes:
        parts: The states of the module, the optimiser and half precision's gradient scaler.
    """

    recipe: dict[str, Any]
    step: int
    curves: Curves
    parts: dict[str, Any]

    @classmethod
    def of(
        cls, trainer: Trainer, recipe: dict[str, Any], step: int, curves: Curves
    ) -> "TrainingState":
        """As a trainer stands now."""
        parts = {
            "module": trainer.lightning_module.state_dict(),
            "optimiser": trainer.optimizers[0].state_dict(),
            "scaler": trainer.precision_plugin.state_dict(),
        }
        return cls(recipe, step, curves, parts)

    def restore(self, trainer: Trainer) -> None:
        """Put a trainer where this one stood."""
        saved = self.parts["optimiser"]
        # JSON has turned the parameters' numbers into text.
        moments = {int(number): state for number, state in saved["state"].items()}
        trainer.lightning_module.load_state_dict(self.parts["module"])
        trainer.optimizers[0].load_state_dict(saved | {"state": moments})
        trainer.precision_plugin.load_state_dict(self.parts["scaler"])

    def write(self, path: Path) -> None:
        """Replace the file at once, so that a kill leaves the earlier one."""
        tensors: dict[str, Tensor] = {}

        def set_aside(tensor: Tensor) -> dict[str, object]:
            # Products round differently in the other layout, so a resumed run needs the same.
            flipped = tensor.ndim == 2 and not tensor.is_contiguous()
            name = str(len(tensors))
            tensors[name] = (tensor.T if flipped else tensor).cpu().contiguous().clone()
            return {"tensor": name, "flipped": flipped}

        header = json.dumps({"version": FORMAT_VERSION, **vars(self)}, default=set_aside)
        with atomic_path(path) as partial:
            partial.write_bytes(safetensors.torch.save(tensors, {METADATA_KEY: header}))

    @classmethod
    def read(cls, path: Path) -> "TrainingState":
        """What `write` wrote."""
        try:
            tensors, header = read_safetensors(path.read_bytes(), METADATA_KEY)
            require(header["version"] <= FORMAT_VERSION, f"a newer hybridfc wrote {path}")
            parts = _with_tensors(header["parts"], tensors)
            return cls(dict(header["recipe"]), int(header["step"]), list(header["curves"]), parts)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error
        except (SafetensorError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{path} is not a whole checkpoint; remove it to start anew"
            ) from error


def _with_tensors(node: object, tensors: dict[str, Tensor]) -> Any:  # noqa: ANN401
    if isinstance(node, list):
        return [_with_tensors(item, tensors) for item in node]
    if not isinstance(node, dict):
        return node
    if "tensor" in node:
        tensor = tensors[node["tensor"]].clone()
        return tensor.T if node["flipped"] else tensor
    return {key: _with_tensors(item, tensors) for key, item in node.items()}
