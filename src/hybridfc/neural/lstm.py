"""The LSTM member."""

from dataclasses import dataclass, field

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.cluster import vq

from hybridfc.core.arrays import Bools, Floats, Ints, following_weeks
from hybridfc.core.errors import require, require_choice
from hybridfc.core.facts import Facts
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS, MEDIAN
from hybridfc.core.places import Places
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.series_forecaster import (
    SATURATION,
    SMALL_COUNT,
    RecentWeeks,
    SeriesForecaster,
    saturated_growth,
    trailing_windows,
)
from hybridfc.neural.lstm_network import Layers, LstmExamples, LstmModule, StackedLstm
from hybridfc.neural.stacked import generators_from
from hybridfc.neural.threads import one_thread
from hybridfc.neural.training import DivergedError, Hardware, Schedule, fit

LOSS_POWERS = {"mae": 1, "mse": 2}
# Assumed: the weeks that define a cluster, its fewest places, and the share that stops training.
CLUSTER_WEEKS = 12
PLACES_PER_CLUSTER = 50
HELD_OUT_SHARE = 0.1
# These bound time and memory.
MAX_TRAINING_EXAMPLES = 32768
MAX_VALIDATION_EXAMPLES = 1024
# Centre and scale of the log counts that tell a network how noisy a place is.
TYPICAL_LOG_COUNT = 4.0
DEFAULT_SCHEDULE = Schedule(
    epochs=6, batch_size=128, steps_per_epoch=15, decay_epoch=4, weight_decay=1.0, patience=3
)


@dataclass(frozen=True)
class Lstm(SeriesForecaster):
    """One small LSTM per group of places, all trained at once, with Monte Carlo dropout.

    After Adiga et al. (2021), section 2.2. The networks see the growth and size of log counts and
    predict growth, so that places of any size can share one. Dropout alone leaves out the noise
    of the observations, so by default its spread is added to that of past errors.

    Attributes:
        clusters: The most k-means clusters of recent log counts to form, and no more than one per
            50 places. None groups the places by parent region.
        window_weeks: How many weeks a network sees.
        training_weeks: How many weeks of each place it learns from.
        loss: "mae" or "mse".
        passes: The number of dropout samples.
        past_errors: False leaves the spread to dropout alone.
    """

    clusters: int | None = 4
    window_weeks: int = 6
    training_weeks: int = 78
    loss: str = "mae"
    passes: int = 100
    past_errors: bool = True
    layers: Layers = field(default_factory=Layers)
    schedule: Schedule = DEFAULT_SCHEDULE
    hardware: Hardware = field(default_factory=Hardware)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.clusters is None or self.clusters >= 1, "model.clusters must be 1 or more")
        require(
            min(self.window_weeks, self.training_weeks, self.passes) >= 1,
            "model.window_weeks, training_weeks and passes must be at least 1",
        )
        require_choice("model.loss", self.loss, tuple(LOSS_POWERS))

    def for_data(self, facts: Facts, places: Places) -> Forecaster:  # noqa: ARG002
        self.hardware.check()
        return self

    def weeks_needed(self, horizons: int) -> int:
        return self.training_weeks + self.window_weeks + horizons

    def quantiles(
        self, snapshot: Snapshot, recent: RecentWeeks, rng: np.random.Generator
    ) -> Floats:
        logs = np.log(recent.counts + SMALL_COUNT)
        channels = (saturated_growth(logs) / SATURATION, logs / TYPICAL_LOG_COUNT - 1)
        windows = np.stack(
            [trailing_windows(channel, self.window_weeks) for channel in channels],
            axis=2,
            dtype=np.float32,
        )
        groups = self.groups(snapshot.places, logs, rng)
        network = self._train(snapshot, recent, windows, groups, rng)
        with one_thread(), torch.no_grad():
            changes, samples = _predict(
                network, windows[-self.hindcast_origins :], groups, self.passes
            )

        points = np.exp(logs[-len(changes) :, :, None] + changes) - SMALL_COUNT
        bands = self.bands(snapshot, recent, points)
        median = bands[..., MEDIAN, None]
        spread = np.moveaxis(np.quantile(samples, HUB_LEVELS, axis=0), 0, -1)
        offsets = (median + SMALL_COUNT) * np.expm1(spread - spread[..., MEDIAN, None])
        if self.past_errors:
            offsets = np.sign(HUB_LEVELS - 0.5) * np.hypot(offsets, bands - median)
        return median + offsets

    def groups(self, places: Places, logs: Floats, rng: np.random.Generator) -> Ints:
        """The number of each place's network, from 0."""
        if self.clusters is None:
            return places.regions
        curves = logs[-CLUSTER_WEEKS:].T
        count = min(self.clusters, max(len(places) // PLACES_PER_CLUSTER, 1))
        centres, _ = vq.kmeans(curves, rng.choice(curves, count, replace=False))
        return np.unique(vq.vq(curves, centres)[0], return_inverse=True)[1]

    def _train(
        self,
        snapshot: Snapshot,
        recent: RecentWeeks,
        windows: NDArray[np.float32],
        groups: Ints,
        rng: np.random.Generator,
    ) -> StackedLstm:
        horizons = snapshot.facts.horizons
        logs = np.log(np.where(recent.observed, recent.counts, np.nan) + SMALL_COUNT)
        targets = following_weeks(logs, horizons) - logs[..., None]
        targets[: -self.training_weeks - 1] = np.nan
        weights = np.isfinite(targets) * np.sqrt(recent.counts + 1)[..., None]
        training, validation = _split_examples(weights.sum(axis=2) > 0, groups, rng)
        examples = LstmExamples(
            windows=torch.from_numpy(windows).flatten(0, 1),
            targets=torch.from_numpy(np.nan_to_num(targets)).float().flatten(0, 1),
            weights=torch.from_numpy(weights).float().flatten(0, 1),
            training=torch.from_numpy(training),
            validation=torch.from_numpy(validation),
        )
        generators = generators_from(rng.integers(2**62, size=len(training)))
        network = StackedLstm(windows.shape[2], horizons, self.layers, generators)
        module = LstmModule(network, examples, self.schedule, LOSS_POWERS[self.loss])
        try:
            fit(module, training.shape[1], self.hardware, int(rng.integers(2**62)))
        except DivergedError as error:
            raise DivergedError(f"the LSTM diverged at origin {snapshot.origin}: {error}") from None
        return network.cpu()


def _split_examples(usable: Bools, groups: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Training and validation `[group, slot]` numbers in the flattened `[week, location]` array.

    A group with fewer examples than slots repeats them, and one with none gets an unusable one.
    """
    numbers = np.arange(usable.size).reshape(usable.shape)
    training, validation = [], []
    for group in range(groups.max() + 1):
        own = rng.permutation(numbers[:, groups == group][usable[:, groups == group]])
        own = own if len(own) else numbers[-1, :1]
        held_out = min(int(HELD_OUT_SHARE * len(own)), MAX_VALIDATION_EXAMPLES)
        training.append(own[held_out:][:MAX_TRAINING_EXAMPLES])
        validation.append(own[: held_out or None])
    return _repeat_to_longest(training), _repeat_to_longest(validation)


def _repeat_to_longest(rows: list[Ints]) -> Ints:
    longest = max(map(len, rows))
    return np.stack([np.resize(row, longest) for row in rows])


def _predict(
    network: StackedLstm, windows: NDArray[np.float32], groups: Ints, passes: int
) -> tuple[Floats, Floats]:
    """Growth `[week, location, horizon]`, and the last week's `[pass, location, horizon]`."""
    members = [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]
    stacked, slots = _repeat_to_longest(members), np.empty_like(groups)
    for places in members:
        slots[places] = np.arange(len(places))

    def decode(encoded: torch.Tensor) -> Floats:
        return network.decode(encoded).double().numpy()[groups, :, slots]

    changes = []
    for week in windows:
        encoded = network.encode(torch.from_numpy(week[stacked]).movedim(1, -1))
        changes.append(decode(encoded))
    network.train()
    return np.stack(changes), np.stack([decode(encoded) for _ in range(passes)])
