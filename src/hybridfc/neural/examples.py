"""A snapshot as windows to learn from, and the split of their targets by time."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np

from hybridfc.core.arrays import Bools, Floats, Ints
from hybridfc.core.errors import require, require_choice
from hybridfc.core.places import Graph
from hybridfc.core.snapshot import Snapshot

PRIOR = "prior"


@dataclass(frozen=True, eq=False)
class Examples:
    """One window per past origin, and last the window to forecast from.

    Attributes:
        ages: How many weeks before `origin` each window ends.
        past: `[feature, week, window, place]`.
        future: `[feature, horizon, window, place]`. Features that only a longer history has come
            last, so that an earlier origin's checkpoint can leave them out.
        prior: The prior's centre `[horizon, window, place]` in the targets' units, or NaN.
        target: `[horizon, window, place]`, in units of a typical error; NaN where unknown.
        weight: How much each target counts.
        to_counts: Turns the last window's `[level, horizon, place]` back into counts.
    """

    origin: date
    graph: Graph | None
    ages: Ints
    past: Floats
    future: Floats
    prior: Floats
    target: Floats
    weight: Floats
    to_counts: Callable[[Floats], Floats]

    @property
    def target_ages(self) -> Ints:
        """How many weeks before the origin each target week ends: `[horizon, window]`."""
        return self.ages - 1 - np.arange(len(self.target))[:, None]


class Features(ABC):
    """What the network sees and what it learns to give."""

    @abstractmethod
    def examples(self, snapshot: Snapshot) -> Examples:
        """The snapshot's own windows; the prior, if any, is its input `PRIOR`."""

    def related_examples(self, snapshot: Snapshot) -> list[Examples]:  # noqa: ARG002
        """Windows of other epidemics, with the same features, to pretrain on."""
        return []


@dataclass(frozen=True)
class HoldOut:
    """Which target weeks validate. A week is never both trained and validated on by one network.

    "latest" holds out the newest `share` of the weeks. "blocks" holds out the same share in runs
    of `block_weeks`, other runs for each seed, so that the seeds together learn from every week
    and are validated on rises, peaks and declines alike.
    """

    kind: str = "blocks"
    share: float = 0.25
    block_weeks: int = 2

    def __post_init__(self) -> None:
        require_choice("hold_out.kind", self.kind, ("blocks", "latest"))
        require(0 < self.share <= 0.5, "hold_out.share must be above 0 and at most 0.5")
        require(self.block_weeks >= 1, "hold_out.block_weeks must be positive")

    def mask(self, examples: Examples, seed_number: int) -> Bools:
        """`[horizon, window]`: True where the target validates."""
        ages = examples.target_ages
        weeks = np.unique(ages[np.isfinite(examples.target).any(axis=-1)])
        rank = np.arange(len(weeks))
        if self.kind == "latest":
            held = rank < min(round(self.share * len(weeks)), len(weeks) - 1)
        else:
            folds = round(1 / self.share)
            held = rank // self.block_weeks % folds == (seed_number + 1) % folds
        return np.isin(ages, weeks[held & ~held.all()])


def prior_by_week(snapshot: Snapshot, weeks: int) -> Floats:
    """The prior's medians from each of the newest weeks, `[horizon, week, place]`, or NaN."""
    medians = np.full((snapshot.facts.horizons, weeks, len(snapshot.places)), np.nan)
    for forecast in snapshot.inputs[PRIOR].forecasts if PRIOR in snapshot.inputs else ():
        age = (snapshot.origin - forecast.origin).days // 7
        if age < weeks:
            medians[:, -1 - age] = forecast.median.T
    return medians
