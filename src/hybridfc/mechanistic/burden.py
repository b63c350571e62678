"""The infections, and so the immunity, that a snapshot's counts imply."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats, carry_forward
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning

HISTORY_WEEKS = 52
# Counts that imply more infections than these mean that more of them are counted than assumed.
HIGHEST_WEEKLY_ATTACK = 0.06
HIGHEST_IMMUNITY = 0.55


@dataclass(frozen=True, eq=False)
class Burden:
    """The past year of one signal.

    Attributes:
        share: Per place, the share of infections that the signal is taken to count.
        lowest_share: The lowest that its counts allow.
        protected: `[week, location]`: the counted infections, per head, that still protect at the
            start of each week and at the end of the last.
    """

    share: Floats
    lowest_share: Floats
    protected: Floats

    @classmethod
    def of(cls, snapshot: Snapshot, signal: str, cleaning: Cleaning) -> "Burden":
        """A place that reports more than others is taken to have both more and worse illness."""
        disease = snapshot.facts.disease
        weekly = np.maximum(cleaning.weekly(snapshot, signal, HISTORY_WEEKS), 0)
        rates = np.nan_to_num(carry_forward(weekly)) / snapshot.population
        protected = np.zeros((HISTORY_WEEKS + 1, rates.shape[1]))
        for week, rate in enumerate(rates):
            protected[week + 1] = protected[week] * np.exp(-7 / disease.immunity_days) + rate
        lowest = np.maximum(
            rates.max(axis=0) / HIGHEST_WEEKLY_ATTACK,
            protected.max(axis=0) / (HIGHEST_IMMUNITY * disease.susceptible_share),
        )
        total = rates.sum(axis=0) + 1e-12
        share = disease.outcome(signal).share * np.sqrt(np.clip(total / np.median(total), 0.25, 4))
        return cls(np.maximum(share, lowest), lowest, protected)

    @property
    def immune(self) -> Floats:
        """`protected` as a share of people, counted or not."""
        return self.protected / self.share
