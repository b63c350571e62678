"""What each member adds to an ensemble. Only the combination is refitted, never a member."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Floats, known_mean
from hybridfc.core.errors import InputError, require
from hybridfc.core.facts import Facts
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.places import Places
from hybridfc.core.signal import Signal
from hybridfc.core.snapshot import Snapshot
from hybridfc.ensemble.base import Ensemble
from hybridfc.ensemble.phases import PHASES, phase_names
from hybridfc.features.effective_counts import EffectiveCounts

# Every subset of the members is scored.
MOST_MEMBERS = 10
EFFECTS = ("leave_one_out", "marginal", "marginal_relative")


@dataclass(frozen=True, eq=False)
class Ablation:
    """One origin's effects, `[location, horizon, member]`. Positive means that the member helps.

    An effect is NaN where it is the only member that is not dropped, or there is no outcome.

    Attributes:
        errors: `[location, horizon]`, the absolute error of the whole ensemble's median.
        leave_one_out: By how much that grows without the member.
        marginal: By how much it lowers the error, on average over all subsets of the others.
        marginal_relative: The same as a share of the outcome, where that is positive: the score of
            Adiga et al. (2023), with its sign turned.
    """

    members: tuple[str, ...]
    errors: Floats
    leave_one_out: Floats
    marginal: Floats
    marginal_relative: Floats


def ensemble_within(model: Forecaster, facts: Facts, places: Places) -> Ensemble:
    """The ensemble that a model is on such data, or that it wraps, if it can be ablated."""
    model = model.for_data(facts, places)
    while not isinstance(model, Ensemble):
        if "base" not in model.inputs():
            raise InputError("ablation needs an ensemble, such as experiment=bma")
        model = model.inputs()["base"].for_data(facts, places)
    count = len(model.inputs())
    require(
        2 <= count <= MOST_MEMBERS,
        f"ablation tries every subset, so it needs 2 to {MOST_MEMBERS} members; there are {count}",
    )
    return model


def ablate(ensemble: Ensemble, snapshot: Snapshot, outcomes: Floats, seed: int = 0) -> Ablation:
    """Score the ensemble of every subset of members against `[location, horizon]` outcomes."""
    # The subsets must see counts, as the run's own ensemble did.
    seen = EffectiveCounts(snapshot)
    panel, per_unit = ensemble.panel(seen.snapshot), seen.per_unit[:, None]
    median_of, everyone = ensemble.subset_medians(panel, seed), range(len(panel.members))
    whole = np.abs(median_of(everyone) / per_unit - outcomes)
    leave_one_out = np.full(panel.usable.shape, np.nan)
    gains, pairs = np.zeros((2, *panel.usable.shape))
    for size in range(1, len(everyone) + 1):
        for subset in combinations(everyone, size):
            errors = (
                whole if size == len(everyone) else np.abs(median_of(subset) / per_unit - outcomes)
            )
            # The subset is one side of a pair for each member: with it, or without it. A pair
            # counts where the side without it still has a forecast.
            inside = np.isin(everyone, subset)
            usable = panel.usable & inside
            counts = usable.sum(axis=-1, keepdims=True) - usable > 0
            gains += np.where(counts, np.where(inside, -1, 1) * errors[..., None], 0.0)
            pairs += counts & inside
            if size == len(everyone) - 1:
                leave_one_out[..., ~inside] = (errors - whole)[..., None]
    marginal = gains / np.where(pairs > 0, pairs, np.nan)
    relative = marginal / np.where(outcomes > 0, outcomes, np.nan)[..., None]
    return Ablation(panel.members, whole, leave_one_out, marginal, relative)


def ablation_table(
    ensemble: Ensemble, snapshots: Iterable[Snapshot], truth: Signal, seed: int = 0
) -> pd.DataFrame:
    """The mean of each effect by origin, member and phase of the target week, judged in hindsight.

    `count` is the number of scored forecasts, and `mae` the whole ensemble's error on them. Totals
    among the places, such as the nation, are left out.
    """
    numbers = (phase_names(truth.values)[..., None] == np.array(PHASES)).argmax(axis=-1)
    phases = Signal(truth.start, truth.step, numbers.astype(float))
    rows = []
    for snapshot in snapshots:
        targets = (snapshot.origin,), snapshot.facts.horizons
        outcomes = truth.outcomes(*targets)[0]
        outcomes[snapshot.places.is_total] = np.nan
        if np.isnan(outcomes).all():
            continue
        ablation = ablate(ensemble, snapshot, outcomes, seed)
        for number, phase in enumerate(PHASES):
            cells = (phases.outcomes(*targets)[0] == number) & ~np.isnan(ablation.errors)
            if cells.any():
                effects = [known_mean(getattr(ablation, name)[cells], axis=0) for name in EFFECTS]
                rows += [
                    (snapshot.origin, phase, name, cells.sum(), ablation.errors[cells].mean(), *own)
                    for name, *own in zip(ablation.members, *effects, strict=True)
                ]
    return pd.DataFrame(rows, columns=["origin", "phase", "member", "count", "mae", *EFFECTS])
