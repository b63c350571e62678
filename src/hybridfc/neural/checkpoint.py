"""A trained corrector as safetensors bytes, which hold no code."""

import json
from dataclasses import dataclass, field
from datetime import date

import safetensors.torch
import torch
from safetensors import SafetensorError
from torch import Tensor

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import InputError
from hybridfc.neural.pretrained.weights import read_safetensors
from hybridfc.system.folders import user_path

FORMAT_VERSION = 2
METADATA_KEY = "hybridfc"
WEIGHT = "weights."


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """All that forecasting needs beyond the settings and a snapshot.

    Attributes:
        origin: The origin that it was trained for.
        seeds: The seeds of its networks, which also fix the dropout masks.
        future_features: How many of `Examples.future` it was trained on.
        errors: Evenly spaced quantiles of its errors.
        network: For a last layer, the digest of the pretrained weights under it.
    """

    origin: date
    seeds: tuple[int, ...]
    future_features: int
    errors: Floats
    weights: dict[str, Tensor] = field(repr=False)
    network: str | None = None

    def to_bytes(self) -> bytes:
        """The content of a .safetensors file."""
        header = {
            "version": FORMAT_VERSION,
            "origin": str(self.origin),
            "seeds": self.seeds,
            "future_features": self.future_features,
            "network": self.network,
        }
        tensors = {
            WEIGHT + name: values.cpu().contiguous() for name, values in self.weights.items()
        }
        # One key, because the library writes several in an order that varies.
        metadata = {METADATA_KEY: json.dumps(header)}
        return safetensors.torch.save({"errors": torch.tensor(self.errors), **tensors}, metadata)

    @classmethod
    def from_bytes(cls, content: bytes, name: str) -> "Checkpoint":
        """Parse the content of the file `name`."""
        try:
            tensors, header = read_safetensors(content, METADATA_KEY)
            if header["version"] > FORMAT_VERSION:
                raise InputError(
                    f"{name}: a newer hybridfc wrote this checkpoint; upgrade to read it"
                )
            return cls(
                origin=date.fromisoformat(header["origin"]),
                seeds=tuple(map(int, header["seeds"])),
                future_features=int(header["future_features"]),
                errors=tensors.pop("errors").numpy(),
                weights={key.removeprefix(WEIGHT): values for key, values in tensors.items()},
                network=header.get("network") and str(header["network"]),
            )
        except (SafetensorError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"{name}: not a whole hybridfc checkpoint") from error


def read_bytes(path: str) -> bytes:
    """A checkpoint file's content, checked."""
    try:
        content = user_path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    Checkpoint.from_bytes(content, path)
    return content
