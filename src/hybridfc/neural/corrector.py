"""DeepGLEAM: a graph network that corrects a prior (Wu et al. 2021)."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
from torch import Tensor

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import HybridfcError, InputError, require
from hybridfc.core.facts import Facts
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.places import Places
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.distributions import in_order_of
from hybridfc.features.training_series import without_auxiliary
from hybridfc.neural.adapted.last_layer import LastLayer
from hybridfc.neural.adapted.module import LastLayerModule
from hybridfc.neural.adapted.settings import misfits, reads_graph
from hybridfc.neural.adapted.states import MOST_ORIGINS, NetworkStates
from hybridfc.neural.backbone import Backbone
from hybridfc.neural.checkpoint import Checkpoint, read_bytes
from hybridfc.neural.examples import PRIOR, Examples, Features, HoldOut
from hybridfc.neural.heads.head import Head
from hybridfc.neural.heads.quantile import Quantile
from hybridfc.neural.module import CorrectorModule, Recipe
from hybridfc.neural.pretrained.model import Pretrained
from hybridfc.neural.threads import one_thread
from hybridfc.neural.training import DivergedError, Hardware, Schedule
from hybridfc.neural.trends import Trends
from hybridfc.system.fingerprints import fingerprint

MINIMUM_WEEKS = 4
ERROR_LEVELS = (np.arange(1001) + 0.5) / 1001
KEPT_PRETRAININGS = 4

log = logging.getLogger(__name__)
_auxiliary_fits: dict[str, dict[str, Tensor]] = {}


@dataclass(frozen=True)
class Corrector(Forecaster):
    """Refitted at every origin from that origin's snapshot.

    Attributes:
        prior: The forecaster to correct; None leaves the network on its own.
        history: How many of the prior's past origins it learns from.
        seeds: How many networks are trained, in one stack, and have their quantiles averaged.
        pretraining: The schedule for the data set's auxiliary series; None skips them.
        checkpoint: A saved model to forecast with, in place of training.
        weights: "shipped", or a file from `hybridfc pretrain`: the pretrained network, of which
            only a last layer is fitted. With None, `backbone` is trained from scratch.
        adapt: With False, the pretrained network and its own quantiles are used as they are. Any
            other head, or a checkpoint, still needs a last layer.
    """

    prior: Forecaster | None
    features: Features
    backbone: Backbone
    head: Head
    schedule: Schedule
    pretraining: Schedule | None = None
    hold_out: HoldOut = field(default_factory=HoldOut)
    history: int = 104
    seeds: int = 1
    hardware: Hardware = field(default_factory=Hardware)
    checkpoint: str | None = None
    weights: str | None = None
    adapt: bool = True
    pretrained: Pretrained | None = field(default=None, init=False, repr=False)
    _saved: bytes = field(default=b"", init=False, repr=False)

    def __post_init__(self) -> None:
        require(self.seeds >= 1, "model.seeds must be positive")
        require(self.history >= 0, "model.history cannot be negative")
        if self.checkpoint is not None:
            # The content, not the name, must key the store.
            object.__setattr__(self, "_saved", read_bytes(self.checkpoint))
        object.__setattr__(self, "pretrained", self._read_weights())

    def _read_weights(self) -> Pretrained | None:
        """The pretrained network, unless a checkpoint or a setting calls for another."""
        saved = Checkpoint.from_bytes(self._saved, str(self.checkpoint)) if self._saved else None
        if saved and saved.network is None:
            return None
        network = None
        if self.weights is not None and (unfit := misfits(self.features, self.backbone)):
            log.warning(
                "The pretrained weights do not fit %s, so the network trains from scratch.",
                " and ".join(unfit),
            )
        elif self.weights is not None:
            cleaning = cast("Trends", self.features).cleaning
            network = Pretrained(self.weights, graph=reads_graph(self.backbone), cleaning=cleaning)
        if saved and saved.network != (network and network.file.digest):
            raise InputError(
                f"{self.checkpoint} is a last layer for the pretrained weights whose SHA-256 is "
                f"{saved.network}; name them in model.weights, with the settings of its run"
            )
        return network

    def inputs(self) -> Mapping[str, Forecaster]:
        return {} if self.prior is None else {PRIOR: self.prior}

    def past_origins(self) -> int:
        return min(self.history, MOST_ORIGINS) if self.pretrained else self.history

    def gives_quantiles(self) -> bool:
        return len(self.head.levels) > 1

    def for_data(self, facts: Facts, places: Places) -> Forecaster:  # noqa: ARG002
        if self.checkpoint is None:
            if self.pretrained and not self.adapt and isinstance(self.head, Quantile):
                return replace(self.pretrained, prior=self.prior)
            self.head.check(self.hardware)
        return self

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:
        snapshot.require_weeks(MINIMUM_WEEKS, "the corrector")
        if self.pretraining is None and not self.pretrained:
            snapshot = without_auxiliary(snapshot)
        try:
            with one_thread():
                examples = self._features.examples(snapshot)
                checkpoint, curves = (
                    (self._load(snapshot), {})
                    if self._saved
                    else self._train(snapshot, examples, rng)
                )
                quantiles = self._predict(checkpoint, examples)
        except DivergedError as error:
            raise HybridfcError(f"training diverged at origin {snapshot.origin}: {error}") from None
        saved = np.frombuffer(checkpoint.to_bytes(), dtype=np.uint8)
        trajectories = None
        if self.pretrained:
            start = self.pretrained.forecast(snapshot, np.random.default_rng(checkpoint.seeds))
            quantiles[np.isnan(start.median)] = np.nan
            if start.trajectories is not None and self.gives_quantiles():
                trajectories = in_order_of(start.trajectories, quantiles)
        return snapshot.to_forecast(
            quantiles,
            self.head.levels,
            trajectories=trajectories,
            diagnostics={**curves, "checkpoint": saved},
        )

    @property
    def _features(self) -> Features:
        if self.pretrained and isinstance(self.features, Trends):
            return NetworkStates(self.pretrained, self.past_origins(), self.features)
        return self.features

    @property
    def _recipe(self) -> Recipe:
        backbone = LastLayer(self.backbone.separate_horizons) if self.pretrained else self.backbone
        return Recipe(backbone, self.head, self.schedule, self.hold_out)

    def _module(self, examples: Examples, seeds: Sequence[int], order: int) -> CorrectorModule:
        kind = LastLayerModule if self.pretrained else CorrectorModule
        return kind(self._recipe, examples, dict(enumerate(seeds)), order)

    def _train(
        self, snapshot: Snapshot, examples: Examples, rng: np.random.Generator
    ) -> tuple[Checkpoint, dict[str, np.ndarray]]:
        order, *seeds = rng.integers(2**31, size=1 + self.seeds).tolist()
        module = self._module(examples, seeds, order)
        if weights := self._pretrain(snapshot, rng):
            module.start_from(weights)
        module = self.head.train(module, self.hardware)
        errors = module.observation_errors(ERROR_LEVELS)
        errors -= np.median(errors)
        features, weights = len(examples.future), module.state_dict()
        network = self.pretrained.file.digest if self.pretrained else None
        checkpoint = Checkpoint(snapshot.origin, tuple(seeds), features, errors, weights, network)
        return checkpoint, module.diagnostics

    def _pretrain(self, snapshot: Snapshot, rng: np.random.Generator) -> dict[str, Tensor]:
        """Weights learned on related series. Origins that see the same series share the work."""
        weights: dict[str, Tensor] = {}
        if self.pretraining is None:
            return weights
        recipe = replace(self._recipe, schedule=self.pretraining)
        # The run's seed without the origin's share in it.
        run_rng = np.random.default_rng(getattr(rng.bit_generator.seed_seq, "entropy", 0))
        order, *seeds = run_rng.integers(2**31, size=1 + self.seeds).tolist()
        key = fingerprint([recipe, self.hardware, order, seeds])
        for related in self._features.related_examples(snapshot):
            key = fingerprint([key, related], skip=[related.to_counts])
            if key not in _auxiliary_fits:
                module = CorrectorModule(recipe, related, dict(enumerate(seeds)), order)
                if weights:
                    module.start_from(weights)
                module.fit(self.hardware)
                if len(_auxiliary_fits) >= KEPT_PRETRAININGS:
                    _auxiliary_fits.clear()
                _auxiliary_fits[key] = module.state_dict()
            weights = _auxiliary_fits[key]
        return weights

    def _load(self, snapshot: Snapshot) -> Checkpoint:
        checkpoint = Checkpoint.from_bytes(self._saved, str(self.checkpoint))
        require(
            checkpoint.origin <= snapshot.origin,
            f"{self.checkpoint} was trained at origin {checkpoint.origin}, so it has seen the "
            f"future of origin {snapshot.origin}; set origins.first={checkpoint.origin}",
        )
        return checkpoint

    def _predict(self, checkpoint: Checkpoint, examples: Examples) -> Floats:
        examples = replace(examples, future=examples.future[: checkpoint.future_features])
        module = self._module(examples, checkpoint.seeds, order=0).replicated()
        try:
            module.load_state_dict(checkpoint.weights)
        except RuntimeError as error:
            raise InputError(
                f"{self.checkpoint} does not fit this model and data; "
                "use the settings in the config.yaml of the run that saved it"
            ) from error
        by_seed = [self.head.quantiles(draws, checkpoint.errors) for draws in module.draws()]
        counts = examples.to_counts(np.mean(by_seed, axis=0))
        if not np.isfinite(counts).all():
            raise DivergedError("lower model.schedule.learning_rate")
        return counts.transpose(2, 1, 0)
