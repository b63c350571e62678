"""Whether PyTorch can use a GPU here, and if not, why."""

import re
import warnings

import torch

from hybridfc.core.errors import InputError


def require_gpu() -> None:
    """Stop unless there is a CUDA GPU to train on."""
    with warnings.catch_warnings(action="ignore"):
        if not torch.cuda.is_available():
            raise InputError(
                f"trainer=gpu was asked for, but PyTorch finds no CUDA GPU here: {_cause()}. "
                "trainer=cpu needs none"
            )


def _cause() -> str:
    if torch.version.cuda is None:
        return f"torch {torch.__version__} was built without CUDA; pytorch.org has other builds"
    # `is_available` gives the reason as a warning, and only the first time that it is asked.
    try:
        torch.cuda.init()
    except (AssertionError, RuntimeError) as error:
        if old := re.search(r"too old \(found version (\d+)\)", str(error)):
            major, rest = divmod(int(old[1]), 1000)
            return (
                f"the NVIDIA driver is too old. It supports CUDA {major}.{rest // 10}, and torch "
                f"{torch.__version__} was built for CUDA {torch.version.cuda}. Update the driver, "
                "or install a build of torch for the older CUDA from pytorch.org"
            )
        return re.split(r"\.\s|\n", str(error))[0]
    return "no device is visible"
