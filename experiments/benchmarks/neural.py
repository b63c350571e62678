"""A training step beside torch-geometric-temporal's, and stacked replicas beside a loop."""

import importlib.util
import subprocess
import sys
from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from types import ModuleType

import numpy as np
import torch
from torch import Tensor

from experiments.benchmarks.timing import Figure, best_time, show
from hybridfc.config.experiment import Experiment
from hybridfc.core.places import Graph
from hybridfc.neural.dcrnn import Dcrnn
from hybridfc.neural.examples import Examples, HoldOut
from hybridfc.neural.heads.point import Point
from hybridfc.neural.module import CorrectorModule, Recipe
from hybridfc.neural.stacked import clip_each
from hybridfc.neural.threads import one_thread
from hybridfc.neural.training import Schedule
from hybridfc.system.folders import store_folder

PEER = "torch-geometric-temporal==0.56.2"
WINDOWS, WEEKS, PLACES, CHANNELS, UNITS, HORIZONS, REPLICAS = 29, 7, 50, 4, 8, 4, 25


def measure() -> list[Figure]:
    """The paper's sizes on its air-travel graph; forward, backward, clipping and Adam."""
    dataset = Experiment.from_overrides(["data=covid_deaths"]).dataset
    examples = _examples(dataset.archive.places.graph, dataset.origins[0])
    with one_thread():
        return [*_against_peer(examples), *(_against_loop(examples, batch) for batch in (29, 5))]


def _against_peer(examples: Examples) -> list[Figure]:
    ours = best_time(_our_step(examples, WINDOWS, range(1)), repeats=20)
    figures = []
    for name in ("DCRNN", "BatchedDCRNN"):
        peer = best_time(_peer_step(examples, name))
        figures.append(
            Figure(
                "A training step at the paper's sizes",
                f"{ours * 1e3:.1f} ms, {peer / ours:.0f} times as fast",
                f"torch-geometric-temporal's {name}, encoder only: {peer * 1e3:.0f} ms",
            )
        )
    return figures


def _against_loop(examples: Examples, batch: int) -> Figure:
    stacked = best_time(_our_step(examples, batch, range(REPLICAS)), repeats=10)
    steps = [_our_step(examples, batch, [seed]) for seed in range(REPLICAS)]
    loop = best_time(lambda: [step() for step in steps], repeats=10)
    return Figure(
        f"A step of {REPLICAS} stacked replicas at batch {batch}",
        f"{stacked * 1e3:.1f} ms, {loop / stacked:.1f} times as fast",
        f"a loop over them: {loop * 1e3:.0f} ms",
    )


def _examples(graph: Graph | None, origin: date) -> Examples:
    rng = np.random.default_rng(0)
    target = rng.normal(size=(HORIZONS, WINDOWS + 1, PLACES))
    return Examples(
        origin=origin,
        graph=graph,
        ages=np.arange(WINDOWS + 1)[::-1],
        past=rng.normal(size=(CHANNELS, WEEKS, *target.shape[1:])),
        future=np.zeros((1, *target.shape)),
        prior=np.full(target.shape, np.nan),
        target=target,
        weight=np.ones(target.shape),
        to_counts=np.asarray,
    )


def _our_step(examples: Examples, batch: int, seeds: Iterable[int]) -> Callable[[], None]:
    recipe = Recipe(Dcrnn(units=UNITS), Point(), Schedule(), HoldOut("latest"))
    module = CorrectorModule(recipe, examples, {seed: seed for seed in seeds}, 0)
    optimiser, weights = module.configure_optimizers(), list(module.parameters())

    def step() -> None:
        optimiser.zero_grad()
        module.training_losses(torch.arange(batch)).sum().backward()
        clip_each(weights, 5.0)
        optimiser.step()

    return step


def _peer_step(examples: Examples, name: str) -> Callable[[], None]:
    cell, readout = getattr(_peer_module(), name)(CHANNELS, UNITS, K=2), torch.nn.Linear(UNITS, 4)
    weights = [*cell.parameters(), *readout.parameters()]
    optimiser = torch.optim.Adam(weights)
    past = torch.tensor(examples.past[:, :, :WINDOWS], dtype=torch.float32).permute(2, 1, 3, 0)
    target = torch.tensor(examples.target[:, :WINDOWS], dtype=torch.float32).permute(1, 2, 0)
    # The peer fails on a weight of zero, as the graph's smallest is in single precision.
    graph, used = examples.graph, examples.graph.weight.astype(np.float32) > 0
    advance = partial(
        cell,
        edge_index=torch.tensor(np.stack([graph.source, graph.target])[:, used]),
        edge_weight=torch.tensor(graph.weight[used], dtype=torch.float32),
    )

    def encode(window: Tensor) -> Tensor:
        state = None
        for week in window:
            state = advance(week, H=state)
        return state

    def step() -> None:
        optimiser.zero_grad()
        # Its DCRNN takes one window at a time.
        states = torch.stack([*map(encode, past)]) if name == "DCRNN" else advance(past)[:, -1]
        (readout(states) - target).abs().mean().backward()
        torch.nn.utils.clip_grad_norm_(weights, 5.0)
        optimiser.step()

    return step


def _peer_module() -> ModuleType:
    """The peer's one file, installed apart and without torch-sparse, which its package needs."""
    folder = store_folder() / "benchmark-peers"
    file = folder / "torch_geometric_temporal" / "nn" / "recurrent" / "dcrnn.py"
    if not file.exists():
        install = ["-m", "pip", "install", "--quiet", "--no-deps", "--target", str(folder), PEER]
        subprocess.run([sys.executable, *install], check=True)
    specification = importlib.util.spec_from_file_location("peer_dcrnn", file)
    module = sys.modules["peer_dcrnn"] = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


if __name__ == "__main__":
    show(measure())
