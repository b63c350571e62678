"""The network's weights as a safetensors file, which holds no code and says how it was made."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from datetime import date
from functools import lru_cache
from importlib.resources import files
from typing import Any

import safetensors.torch
import torch
from safetensors import SafetensorError
from torch import Tensor

from hybridfc.core.errors import InputError, about, require
from hybridfc.neural.pretrained.network import Network, Size
from hybridfc.system.folders import user_path
from hybridfc.system.learned import Learned

FORMAT_VERSION = 1
FILE_NAME = "weights.safetensors"
SHIPPED = "shipped"
METADATA_KEY = "hybridfc.pretrained"


@dataclass(frozen=True, eq=False)
class Weights:
    """A trained network and its history.

    Attributes:
        real_until: The last week of any real series that it has seen; None if it saw none.
        recipe: The settings of `hybridfc pretrain` that made it.
    """

    network: Network = field(repr=False)
    real_until: date | None
    seed: int
    recipe: dict[str, Any]

    def to_bytes(self) -> bytes:
        """The content of a .safetensors file, in half precision."""
        header = {
            "version": FORMAT_VERSION,
            "size": asdict(self.network.size),
            "real_until": self.real_until and str(self.real_until),
            "seed": self.seed,
            "recipe": self.recipe,
        }
        tensors = {name: part.cpu().half() for name, part in self.network.state_dict().items()}
        return safetensors.torch.save(tensors, {METADATA_KEY: json.dumps(header)})


@dataclass(frozen=True)
class WeightsFile(Learned):
    """The content of a file of weights. That, and not the file's name, keys the store."""

    content: bytes = field(repr=False)

    @classmethod
    def read(cls, path: str | None) -> "WeightsFile":
        """The file at `path`, or in the folder there, checked; None is "shipped"."""
        is_shipped = path in (None, SHIPPED)
        source = files(__package__) / FILE_NAME if is_shipped else user_path(str(path))
        try:
            source = source / FILE_NAME if source.is_dir() else source
            content = source.read_bytes()
        except OSError as error:
            raise InputError(f"{source}: {error.strerror}") from error
        with about(source):
            _parse(content)
        return cls(content)

    @property
    def digest(self) -> str:
        """The file's SHA-256."""
        return hashlib.sha256(self.content).hexdigest()

    @property
    def real_until(self) -> date | None:
        return self.weights.real_until

    @property
    def weights(self) -> Weights:
        """Shared by all who read the same content: copy the network before changing it."""
        return _parse(self.content)


def read_safetensors(content: bytes, key: str) -> tuple[dict[str, Tensor], dict[str, Any]]:
    """The tensors, and the JSON that the metadata holds under `key`."""
    tensors = safetensors.torch.load(content)
    length = int.from_bytes(content[:8], "little")
    return tensors, json.loads(json.loads(content[8 : 8 + length])["__metadata__"][key])


@lru_cache(maxsize=4)
def _parse(content: bytes) -> Weights:
    require(
        not content.startswith(b"version https://git-lfs"),
        "only a pointer to the weights; run `git lfs pull`",
    )
    try:
        tensors, header = read_safetensors(content, METADATA_KEY)
        require(header["version"] <= FORMAT_VERSION, "a newer hybridfc wrote these weights")
        size, stored = Size(**header["size"]), sum(part.numel() for part in tensors.values())
        # A false header must not make us build a network far larger than the file.
        require(size.blocks * size.width**2 + size.units**2 <= stored, "weights are missing")
        require(all(part.isfinite().all() for part in tensors.values()), "a weight is not finite")
        with torch.random.fork_rng(devices=[]):
            network = Network(size)
        network.load_state_dict(tensors)
        stated = header["real_until"]
        real_until = None if stated is None else date.fromisoformat(stated)
        network.eval().requires_grad_(False)
        return Weights(network, real_until, int(header["seed"]), dict(header["recipe"]))
    except (SafetensorError, KeyError, TypeError, ValueError, OverflowError, RuntimeError) as error:
        raise InputError("not a whole file of weights from `hybridfc pretrain`") from error
