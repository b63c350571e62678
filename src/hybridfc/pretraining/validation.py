"""Simulated epidemics that no pretraining learns from, and example forecasts of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import torch

from hybridfc.core.errors import require
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.neural.pretrained.inputs import describe
from hybridfc.neural.pretrained.network import Network
from hybridfc.neural.pretrained.window import Window
from hybridfc.pretraining.batches import WindowBatch, draw_batch
from hybridfc.pretraining.corpus import PANEL_WEEKS
from hybridfc.simulation.panels import simulate_panels
from hybridfc.simulation.regimes import REGIMES
from hybridfc.system.stream import Lines

PANELS, PLACES = 40, 12
# Simulating costs more than drawing, so several batches come from the same panels.
BATCHES_PER_SIMULATION = 4
# Sets these draws apart from those of any training, whatever the two seeds.
HELD_OUT = (0, 0)
SHOWN_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
SHOWN_PAST, SHOWN_AHEAD = 40, 12


@dataclass(frozen=True)
class Validation:
    """`conf/pretrain.yaml` explains each setting."""

    every: int = 500
    batches: int = 24
    seed: int = 0

    def __post_init__(self) -> None:
        require(self.every >= 1, "validation.every must be at least 1")
        require(self.batches >= 1, "validation.batches must be at least 1")
        require(self.seed >= 0, "validation.seed cannot be negative")

    def held_out(self) -> list[WindowBatch]:
        """The same batches for every recipe, from each regime in turn."""
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=HELD_OUT))
        batches: list[WindowBatch] = []
        for number in range(self.batches):
            if number % BATCHES_PER_SIMULATION == 0:
                panels = simulate_panels(_regime(number), PANELS, PLACES, PANEL_WEEKS, rng)
            batches.append(draw_batch(panels, PANELS, rng))
        return batches


def _regime(batch_number: int) -> str:
    return list(REGIMES)[batch_number // BATCHES_PER_SIMULATION % len(REGIMES)]


def examples(network: Network, held_out: list[WindowBatch]) -> Iterator[tuple[str, Lines]]:
    """A forecast of each regime beside what followed, always for the same place and origin."""
    for number in range(0, len(held_out), BATCHES_PER_SIMULATION)[: len(REGIMES)]:
        window, outcomes = held_out[number]
        with torch.no_grad():
            inputs = describe(Window(*(part.to(network.norm.weight.device) for part in window)))
            encoded = network.quantiles(network(inputs), SHOWN_AHEAD)
            quantiles = inputs.scale.decode(encoded.flatten(-2)).view_as(encoded).cpu()
        course = torch.cat([window.values[:, 0, :, -SHOWN_PAST:], outcomes[..., :SHOWN_AHEAD]], -1)
        course = course.flatten(0, 1).double()
        shown = int((course > 0).sum(dim=-1).argmax())
        fan = quantiles.flatten(0, 1)[shown].double().numpy()
        weeks = np.arange(1.0 - SHOWN_PAST, SHOWN_AHEAD + 1)
        lines = {"truth": (weeks, course[shown].numpy())}
        for level in SHOWN_LEVELS:
            lines[f"{level:.1%}"] = (weeks[SHOWN_PAST:], fan[:, abs(HUB_LEVELS - level).argmin()])
        yield _regime(number), lines
