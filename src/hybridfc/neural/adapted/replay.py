"""The frozen network, run as it would have been at a snapshot's earlier origins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch

from hybridfc.core.arrays import Bools, Floats
from hybridfc.core.calendar import WEEK
from hybridfc.core.forecast import History
from hybridfc.core.signal import Signal
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.neural.pretrained.consensus import consensus
from hybridfc.neural.pretrained.model import Pretrained
from hybridfc.neural.pretrained.network import HORIZONS
from hybridfc.neural.pretrained.reading import further_signals, read_window
from hybridfc.neural.pretrained.series import Scale
from hybridfc.neural.pretrained.window import Window

# Beyond so many places, each origin has a pass of its own, on the sparse graph.
LARGEST_BATCHED = 256


@dataclass(frozen=True, eq=False)
class Replay:
    """What the network made of each origin, on that origin's `scale`.

    Attributes:
        states: `[origin, place, feature]`.
        quantiles: `[origin, place, horizon, level]`.
        observed: `[origin, place]`: False where the network had no week of a place to read.
    """

    states: Floats
    quantiles: Floats
    observed: Bools
    scale: Scale

    def encode(self, values: Floats) -> Floats:
        """Put `[origin, place, horizon]` on the scale of the quantiles."""
        return self.scale.encode(torch.tensor(values)).numpy()

    def decode(self, encoded: Floats) -> Floats:
        """The inverse, for `[origin, place, horizon, level]`."""
        scale = Scale(self.scale.offset[..., None], self.scale.anchor[..., None])
        return scale.decode(torch.tensor(encoded)).numpy()


@torch.no_grad()
def replay(model: Pretrained, snapshot: Snapshot, ages: Sequence[int]) -> Replay:
    """Run `model` from the origins so many weeks before the snapshot's."""
    signals = further_signals(snapshot) if model.signals else []
    # Finding artefacts anew for each earlier origin would cost more than all the rest.
    mended = _mended(snapshot, signals, replace(model.cleaning, smoothing_days=7))
    smoothing = replace(model.cleaning, dump_factor=None)
    windows = [
        read_window(rewound(mended, age), signals, model.graph, smoothing)
        if age
        else read_window(snapshot, signals, model.graph, model.cleaning)
        for age in ages
    ]
    if len(snapshot.places) <= LARGEST_BATCHED:
        travel = windows[0].travel.to_dense()[None]
        panels = (window._replace(travel=travel) for window in windows)
        windows = [Window(*(torch.cat(parts) for parts in zip(*panels, strict=True)))]
    network, passes = model.file.weights.network, []
    held = np.minimum(np.arange(snapshot.facts.horizons), HORIZONS - 1)
    for window in windows:
        encoded, state, scale = consensus(network, window, len(held))
        observed = window.values[:, 0].isfinite().any(dim=-1)
        passes.append((state, encoded[:, :, held], observed, scale.offset, scale.anchor))
    *outputs, offset, anchor = (torch.cat(parts) for parts in zip(*passes, strict=True))
    states, quantiles, seen = (output.numpy() for output in outputs)
    return Replay(states, quantiles, seen, Scale(offset, anchor))


def _mended(snapshot: Snapshot, signals: list[str], cleaning: Cleaning) -> Snapshot:
    """With the artefacts that it shows mended, in the target's earlier reports too."""
    target = snapshot.facts.signal
    values = {name: cleaning.weekly(snapshot, name) for name in (target, *signals)}
    weeks = {name: Signal(snapshot.weeks[target].start, 7, each) for name, each in values.items()}
    reported = slice(-snapshot.reports.shape[1], None)
    clean, raw = values[target][reported], snapshot.weekly()[reported]
    kept = np.isnan(snapshot.reports) | (clean == raw)
    return replace(snapshot, weeks=weeks, reports=np.where(kept, snapshot.reports, clean))


def rewound(snapshot: Snapshot, age: int) -> Snapshot:
    """The snapshot of `age` weeks earlier, as far as this one can tell.

    The target's newest weeks are as that origin saw them, where that is known. Older weeks and
    further signals are as they stand now.
    """
    if age == 0:
        return snapshot
    origin, name = snapshot.origin - age * WEEK, snapshot.facts.signal
    reports = snapshot.reports[:, :-age].copy()
    values = snapshot.weekly()[:-age]
    for lag in range(min(len(reports), reports.shape[1])):
        if np.isfinite(seen := reports[lag, -1 - lag]).any():
            values[-1 - lag] = seen
        reports[lag + 1 :, -1 - lag] = np.nan
    return replace(
        snapshot,
        origin=origin,
        weeks={
            other: Signal(signal.start, 7, signal.between(signal.start, origin))
            for other, signal in snapshot.weeks.items()
            if signal.start <= origin
        }
        | {name: Signal(snapshot.weeks[name].start, 7, values)},
        days={},
        reports=reports,
        inputs={
            role: History(tuple(each for each in history.forecasts if each.origin <= origin))
            for role, history in snapshot.inputs.items()
        },
    )
