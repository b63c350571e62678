"""The corrector's networks as one Lightning module."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import torch
from scipy.special import stdtrit
from torch import Tensor

from hybridfc.core.arrays import Floats, Ints
from hybridfc.neural.backbone import Backbone, Batch, Sizes
from hybridfc.neural.criterion import Criterion
from hybridfc.neural.examples import Examples, HoldOut
from hybridfc.neural.stacked import generators_from
from hybridfc.neural.training import DivergedError, Hardware, Schedule, StackedModule, fit

VALIDATION_WINDOWS = 24
CELLS_AT_ONCE = 200_000
PLACES_IN_BATCH = 6400
HOPELESS_LOSS = 1e5
ASSUMED_ERRORS = 30


@dataclass(frozen=True)
class Recipe:
    """All that decides how networks are built and trained."""

    backbone: Backbone
    head: Criterion
    schedule: Schedule
    hold_out: HoldOut


class CorrectorModule(StackedModule):
    """Networks stacked by seed, then by the head's replica, then by horizon if those are apart.

    `seeds` maps each seed's number, which picks its held-out weeks, to its value. `order` seeds
    the batches, which all share. Until it is `replicated`, each seed has one replica. With
    thousands of places, batches hold fewer windows, which bounds their memory.
    """

    past: Tensor
    future: Tensor
    prior: Tensor
    target: Tensor
    weight: Tensor
    trains: Tensor
    validates: Tensor
    training_cells: Tensor

    def __init__(
        self,
        recipe: Recipe,
        examples: Examples,
        seeds: Mapping[int, int],
        order: int,
        window_weights: Floats | None = None,
    ) -> None:
        horizons, windows, places = examples.target.shape
        if window_weights is None:
            window_weights = np.ones((len(seeds), 1, windows))
        self.copies = window_weights.shape[1]
        self.parts = horizons if recipe.backbone.separate_horizons else 1
        batch_size = min(recipe.schedule.batch_size or windows, max(PLACES_IN_BATCH // places, 1))
        schedule = replace(recipe.schedule, batch_size=batch_size)
        super().__init__(schedule, len(seeds) * self.copies * self.parts)
        self.recipe, self.examples, self.seeds, self.order = recipe, examples, seeds, order
        self.windows = max(windows - 1, 1)
        self.known_targets = int(np.isfinite(examples.target).sum())
        features, weeks = examples.past.shape[:2]
        outputs = recipe.head.outputs()
        sizes = Sizes(
            features, weeks, len(examples.future), horizons // self.parts, places, outputs
        )
        self.generators = generators_from(self._network_seeds(copies_differ=False))
        self.network = recipe.backbone.build(
            sizes, examples.graph, self.generators, recipe.head.dropout_rate()
        )
        self._hold_data(window_weights)
        self.diagnostics: dict[str, np.ndarray] = {}

    def _hold_data(self, window_weights: Floats) -> None:
        examples, known = self.examples, np.isfinite(self.examples.target)
        held = np.stack([self.recipe.hold_out.mask(examples, number) for number in self.seeds])
        trains = (~held[:, None] * window_weights[:, :, None]).reshape(-1, *held.shape[1:], 1)
        weight = np.where(known, examples.weight, 0.0)
        data = {
            "past": examples.past[None],
            "future": examples.future[None],
            "prior": examples.prior[None],
            "target": examples.target[None],
            "weight": weight[None] * known.sum() / max(weight.sum(), 1e-300),
            "trains": trains,
            "validates": held.repeat(self.copies, axis=0)[..., None],
        }
        for name, values in data.items():
            self.register_buffer(name, torch.tensor(values, dtype=torch.float32), persistent=False)
        cells = self._by_network(self.trains * self.weight.sum(-1, keepdim=True)).sum((1, 2, 3))
        self.register_buffer("training_cells", cells, persistent=False)

    def fit(self, hardware: Hardware) -> None:
        """Train with Adam."""
        fit(self, self.windows, hardware, self.order)
        self.diagnostics = self.curves()
        # Saturated gates keep a lost network's loss finite.
        if np.nanmax(self.diagnostics["training_loss"]) > HOPELESS_LOSS:
            raise DivergedError("lower model.schedule.learning_rate")

    def replicated(self) -> Self:
        """A module with the head's replicas, each starting from its seed's weights."""
        head, windows = self.recipe.head, self.windows
        weights = np.zeros((len(self.seeds), head.replicas(), self.examples.target.shape[1]))
        for row, seed in enumerate(self.seeds.values()):
            weights[row, :, :windows] = head.window_weights(windows, np.random.default_rng(seed))
        module = type(self)(self.recipe, self.examples, self.seeds, self.order, weights)
        module.start_from(self.state_dict())
        module.diagnostics = self.diagnostics.copy()
        return module

    def start_from(self, weights: Mapping[str, Tensor]) -> None:
        """Give each seed's replicas the weights of a module that has one replica per seed."""
        self.load_state_dict(
            {
                name: values.unflatten(0, (-1, self.parts))
                .repeat_interleave(self.copies, dim=0)
                .flatten(0, 1)
                for name, values in weights.items()
            }
        )

    def replica_seeds(self) -> Ints:
        """A distinct seed for every network in the stack."""
        return self._network_seeds(copies_differ=True)

    def by_posterior(self, traces: Tensor) -> Tensor:
        """Regroup `[step, network, ...]` as `[seed and horizon, step, replica, ...]`."""
        grouped = traces.unflatten(1, (-1, self.copies, self.parts))
        return grouped.movedim((1, 3), (0, 1)).flatten(0, 1)

    def fullest_windows(self, count: int) -> Tensor:
        """The windows with the most weight to train on."""
        return (self.trains.mean(0) * self.weight[0]).sum((0, 2)).argsort(stable=True)[-count:]

    def training_losses(self, batch: Tensor) -> Tensor:
        """Each network's mean loss per cell, as the batch estimates it."""
        trains = self._by_network(self.trains[..., batch, :])
        inputs = self._batch(batch)
        target = self._by_network(self.target[..., batch, :])
        outputs = self.network(replace(inputs, teacher=target.where(trains > 0, torch.nan)))
        expected_cells = self.training_cells.clamp(min=1e-9) * len(batch) / self.windows
        return self._total_loss(outputs, batch, trains) / expected_cells

    def validation_losses(self) -> Tensor:
        total = cells = torch.zeros(self.replicas, device=self.device)
        for batch in self._validation_batches():
            validates = self._by_network(self.validates[..., batch, :])
            total = total + self._total_loss(self.network(self._batch(batch)), batch, validates)
            cells = cells + (validates * self._by_network(self.weight[..., batch, :])).sum(
                (1, 2, 3)
            )
        return total / cells.clamp(min=1e-9)

    @torch.no_grad()
    def observation_errors(self, levels: Floats) -> Floats:
        """Weighted quantiles of held-out targets minus the mean centre of a seed's replicas.

        Assumed errors fill out the held-out ones, which matters where those are few.
        """
        self.eval()
        assumed = stdtrit(5, (np.arange(ASSUMED_ERRORS) + 0.5) / ASSUMED_ERRORS)
        errors, weights = [assumed], [np.ones(ASSUMED_ERRORS)]
        for batch in self._validation_batches():
            centres = self._by_seed(self.network(self._batch(batch)))[:, :, 0].mean(dim=1)
            weight = self.validates[:: self.copies, :, batch] * self.weight[..., batch, :]
            errors.append((self.target[..., batch, :] - centres)[weight > 0].cpu().numpy())
            weights.append(weight[weight > 0].cpu().numpy())
        return np.quantile(
            np.concatenate(errors), levels, weights=np.concatenate(weights), method="inverted_cdf"
        )

    @torch.no_grad()
    def draws(self) -> Tensor:
        """The outputs for the last window: `[seed, draw, output, horizon, place]`."""
        for generator, seed in zip(self.generators, self.replica_seeds(), strict=True):
            generator.manual_seed(int(seed))
        last = self.target.shape[-2] - 1
        passes = torch.full((self.recipe.head.passes(),), last, device=self.device)
        # Training mode keeps dropout on.
        self.train()
        outputs = [self.network(self._batch(batch)) for batch in self._in_pieces(passes)]
        return self._by_seed(torch.cat(outputs, dim=-2)).movedim(-2, 2).flatten(1, 2).double().cpu()

    def _network_seeds(self, *, copies_differ: bool) -> Ints:
        return np.array(
            [
                np.random.SeedSequence([seed, (copy + 1) * copies_differ, part]).generate_state(1)[
                    0
                ]
                for seed in self.seeds.values()
                for copy in range(self.copies)
                for part in range(self.parts)
            ],
            dtype=np.int64,
        )

    def _batch(self, windows: Tensor) -> Batch:
        future = self._by_network(self.future[..., windows, :])
        prior = self._by_network(self.prior[..., windows, :])
        return Batch(self.past[..., windows, :], future, prior)

    def _total_loss(self, outputs: Tensor, batch: Tensor, counted: Tensor) -> Tensor:
        target = self._by_network(self.target[..., batch, :]).nan_to_num()
        weight = self._by_network(self.weight[..., batch, :]) * counted
        return (self.recipe.head.loss(outputs.float(), target) * weight).sum((1, 2, 3))

    def _validation_batches(self) -> Iterator[Tensor]:
        """Windows spread over the whole history, the same for any set of seeds."""
        count = min(self.windows, VALIDATION_WINDOWS)
        chosen = np.linspace(self.windows - 1, 0, count).round().astype(np.int64)
        return self._in_pieces(torch.tensor(chosen, device=self.device))

    def _in_pieces(self, windows: Tensor) -> Iterator[Tensor]:
        return iter(windows.split(max(CELLS_AT_ONCE // (self.replicas * self.target.shape[-1]), 1)))

    def _by_network(self, cells: Tensor) -> Tensor:
        """Give each network its own horizon of `[replica, ..., horizon, window, place]`."""
        if self.parts == 1:
            return cells
        cells = cells.expand(self.replicas // self.parts, *cells.shape[1:])
        return cells.movedim(-3, 1).flatten(0, 1).unsqueeze(-3)

    def _by_seed(self, outputs: Tensor) -> Tensor:
        """Regroup outputs as `[seed, replica, output, horizon, window, place]`."""
        grouped = outputs.unflatten(0, (-1, self.copies, self.parts))
        return grouped.movedim(2, 3).flatten(3, 4)
