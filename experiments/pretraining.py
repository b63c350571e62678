"""How the score grows with data and size, for docs/concepts/weights.md.

python -m experiments.pretraining FOLDER

Each run resumes in its own folder below FOLDER.
"""

import sys
from pathlib import Path

import pandas as pd

from experiments.pages import markdown_table, replace_block
from experiments.suite import geometric_mean, run_suite
from hybridfc.cli.main import main
from hybridfc.config.compose import quoted
from hybridfc.neural.pretrained.weights import WeightsFile
from hybridfc.pretraining.job import CURVES

SMALL = ("steps=2000", "series_per_batch=1024", "corpus.series=60000")
RUNS = {
    "tiny": ("steps=400", "series_per_batch=1024", "corpus.series=12000"),
    "small": SMALL,
    "small, another seed": (*SMALL, "seed=1"),
    "small, narrow": (*SMALL, "network.width=48"),
    "small, wide": (*SMALL, "network.width=224"),
    "small, simulations only": (*SMALL, "corpus.real_share=0"),
    "shipped": (),
}
HEADER = ("Recipe", "Series", "Examples", "Weights", "Held-out WIS", "Suite", "Worst task")


def row(name: str, folder: Path) -> list[str]:
    """Pretrain on one device, unless that is done, and score the result."""
    out = folder / name.replace(",", "").replace(" ", "-")
    if main(["pretrain", *RUNS[name], "trainer.devices=1", f"out={quoted(str(out))}"]):
        sys.exit(f"the run {name!r} failed")
    weights = WeightsFile.read(str(out)).weights
    ratios = run_suite("pretrained", f"model.weights={quoted(str(out))}", "model.samples=0")[
        "ratio"
    ]
    return [
        name,
        f"{weights.recipe['corpus']['series']:,}",
        f"{weights.recipe['steps'] * weights.recipe['series_per_batch'] / 1e6:.1f} million",
        f"{round(sum(part.numel() for part in weights.network.parameters()), -3):,}",
        f"{pd.read_csv(out / CURVES)['validation/wis'].dropna().iloc[-1]:.4f}",
        f"{geometric_mean(ratios):.3f}",
        f"{ratios.max():.2f}",
    ]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    table = markdown_table(HEADER, [row(name, Path(sys.argv[1])) for name in RUNS])
    replace_block("concepts/weights.md", "scaling", table)
