"""The infections, and so the immunity, that a snapshot's counts imply."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats, carry_forward
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning

# Assumed: infections of over a year ago no longer protect.
HISTORY_WEEKS = 52
# Assumed: counts that imply more immunity mean that more infections are counted than was thought.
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
            rates.max(axis=0) / disease.highest_weekly_share,
            protected.max(axis=0) / (HIGHEST_IMMUNITY * disease.susceptible_share),
        )
        total = rates.sum(axis=0) + 1e-12
        severity = np.sqrt(np.clip(total / np.median(total), 0.25, 4))
        return cls(
            np.maximum(counted_share(snapshot, signal) * severity, lowest), lowest, protected
        )

    def among_more_people(self, factor: Floats) -> "Burden":
        """The same counts and immunity, had each place this many times its people."""
        return Burden(self.share / factor, self.lowest_share / factor, self.protected / factor)

    @property
    def immune(self) -> Floats:
        """`protected` as a share of people, counted or not."""
        return self.protected / self.share


def counted_share(snapshot: Snapshot, signal: str) -> Floats:
    """Per place, the share of infections that a signal counts, by the disease's parameters.

    Effective counts have no size of their own. So unless both are true counts, a further signal
    stands for as many infections as the forecast signal does.
    """
    facts = snapshot.facts
    if signal == facts.signal or facts.unit == facts.unit_of(signal) == "count":
        return np.full(len(snapshot.places), facts.disease.outcome(signal).share)
    both = np.maximum([snapshot.weekly(name, HISTORY_WEEKS) for name in (signal, facts.signal)], 0)
    further, target = np.sum(both, axis=1, where=np.isfinite(both).all(axis=0)) + 1
    return facts.disease.outcome(facts.signal).share * further / target
