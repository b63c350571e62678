"""Series as a learning problem: the errors of a first guess, in units of a typical error.

Places share their shocks, so a season holds thousands of differences between places but only a
few national turns. A model that learns those turns repeats the last one. Until the history is
long, the part of the features and of the errors that all places share is therefore shrunk.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hybridfc.core.arrays import Floats, Ints, known_mean
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.projection import FirstGuess
from hybridfc.features.windows import (
    Windows,
    auxiliary_signals,
    auxiliary_windows,
    leading_windows,
    target_windows,
)

# Two years: the least that shows a season twice.
SEASONAL_WEEKS = 104
# Assumed: among fewer places, what they share cannot be told from what is their own.
FEWEST_PLACES = 5
# Assumed: weeks after which a window of a short history counts half.
RECENT_HALF_LIFE = 6
# Assumed: a week's drift of the fourth root, which is about 20% of the count.
TYPICAL_CHANGE = 0.05
# In typical errors. Beyond it, an error is one place's artefact and says nothing of the others.
LARGEST_SHARED_ERROR = 10.0
USUAL_GUESS = FirstGuess()


@dataclass(frozen=True, eq=False)
class TrainingSeries:
    """One series to learn from. Its arrays are `[horizon, window, place]`.

    Attributes:
        leading: The windows of each leading signal; None where this series has no such signal.
        guess: The first guess, in the windows' units.
        trust: From 0 to 1, how far the history allows what places share to be learned.
        seasonal: Whether there are enough years to tell the season from the epidemic's course.
    """

    windows: Windows
    leading: tuple[Windows | None, ...]
    guess: Floats
    trust: float
    seasonal: bool

    @property
    def ages(self) -> Ints:
        """How many weeks before the last each window ends."""
        return np.arange(len(self.windows.ends))[::-1]

    @cached_property
    def spread(self) -> Floats:
        """A typical error: drift that grows since the last report, and the place's own noise."""
        windows = self.windows
        steps = 1 + np.arange(len(self.guess))[:, None, None] + windows.staleness
        drift = TYPICAL_CHANGE * windows.level * steps**0.7
        counting_variance = windows.level / (4 * windows.counts_per_root)
        return np.sqrt(drift**2 + (counting_variance + windows.roughness**2) / 2)

    @cached_property
    def errors(self) -> Floats:
        """The outcomes in typical errors from the guess; NaN after a window that is mostly gaps."""
        observed = self.windows.observed
        usable = observed[-2:].any(axis=0) & (observed.sum(axis=0) >= 2)
        return np.where(usable, self.to_errors(self.windows.outcomes), np.nan)

    @cached_property
    def weight(self) -> Floats:
        """Scores are in counts, so large places and peaks matter more; so do recent weeks."""
        recency = self.trust + (1 - self.trust) * 0.5 ** (self.ages[:, None] / RECENT_HALF_LIFE)
        own_part = np.where(self.windows.is_total, 0.1, 1.0)
        return np.sqrt(self.windows.counts_per_root * self.spread) * recency * own_part

    def to_errors(self, roots: Floats) -> Floats:
        """From the windows' units."""
        return (roots - self.guess) / self.spread

    def to_counts(self, errors: Floats) -> Floats:
        """From the last window's `[..., horizon, place]`."""
        return self.windows.to_counts(self.guess[:, -1] + self.spread[:, -1] * errors)

    def shrink_common_features(self, features: Floats) -> Floats:
        """Shrink the mean over places of `[..., window, place]`."""
        return features - (1 - self.trust) * self.windows.overall(features)

    def decorrelate_errors(self, errors: Floats) -> Floats:
        """Give each week's shared error a sign that varies by place: it widens but cannot steer."""
        bounded = errors.clip(-LARGEST_SHARED_ERROR, LARGEST_SHARED_ERROR)
        shared = known_mean(bounded, axis=-1, weights=self.weight)[..., None]
        signs = np.random.default_rng(0).choice([-1.0, 1.0], size=errors.shape[-2:])
        return errors + shared * (self.trust - 1 + np.sqrt(1 - self.trust**2) * signs)


def target_series(
    snapshot: Snapshot, cleaning: Cleaning, nowcast: bool = True, guess: FirstGuess = USUAL_GUESS
) -> TrainingSeries:
    """The forecast signal. Its last window is the one to forecast from."""
    windows = target_windows(snapshot, cleaning, nowcast)
    return TrainingSeries(
        windows=windows,
        leading=tuple(leading_windows(snapshot, cleaning)),
        guess=guess.projection(snapshot, windows, cleaning),
        trust=_trust(snapshot),
        seasonal=_is_seasonal(snapshot),
    )


def auxiliary_series(snapshot: Snapshot, guess: FirstGuess = USUAL_GUESS) -> list[TrainingSeries]:
    """The data set's auxiliary series, with the features that `target_series` has."""
    absent = (None,) * len(snapshot.facts.leading)
    return [
        TrainingSeries(
            windows, absent, guess.damped_trend(windows), _trust(snapshot), _is_seasonal(snapshot)
        )
        for windows in auxiliary_windows(snapshot)
    ]


def without_auxiliary(snapshot: Snapshot) -> Snapshot:
    """For a model that does not learn from those series, and must not count them as history."""
    return replace(snapshot, facts=replace(snapshot.facts, auxiliary=()))


def _history_lengths(snapshot: Snapshot) -> list[int]:
    signals = (snapshot.weeks[snapshot.facts.signal], *auxiliary_signals(snapshot))
    return [int(np.isfinite(signal.values).any(axis=1).sum()) for signal in signals]


def _is_seasonal(snapshot: Snapshot) -> bool:
    return max(_history_lengths(snapshot)) >= SEASONAL_WEEKS


def _trust(snapshot: Snapshot) -> float:
    if len(snapshot.places) < FEWEST_PLACES:
        return 1.0
    weeks = sum(_history_lengths(snapshot))
    # In steps, so that what was learned from an auxiliary series serves for many origins.
    return round(weeks**4 / (weeks**4 + SEASONAL_WEEKS**4), 1)
