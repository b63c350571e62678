"""The whole suite from an empty store. `HYBRIDFC_HUBS` names the folder of the hubs' clones."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from experiments.benchmarks.commands import cost_of
from experiments.benchmarks.timing import Figure, show
from hybridfc.config.compose import quoted


def whole_suite(name: str) -> str:
    """Time on the clock, and the memory of all processes together."""
    options = ["benchmark", f"experiment={name}", f"hubs={quoted(os.environ['HYBRIDFC_HUBS'])}"]
    with TemporaryDirectory() as folder:
        cost = cost_of([*options, f"out={folder}/out"], Path(folder, "store"))
    return f"{cost.seconds / 60:.1f} min, {cost.gigabytes:.1f} GB"


def measure() -> list[Figure]:
    """With as many workers as the command chooses."""
    peer = f"`pretrained`: {whole_suite('pretrained')}"
    return [Figure("`hybrid` on the suite's 310 origins", whole_suite("hybrid"), peer)]


if __name__ == "__main__":
    show(measure())
