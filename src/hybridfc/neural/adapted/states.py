"""The frozen network's states as features, and its errors as normal scores to learn."""

from dataclasses import dataclass, field

import numpy as np

from hybridfc.core.arrays import Floats, Ints, known_mean
from hybridfc.core.calendar import WEEK
from hybridfc.core.levels import MEDIAN
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.distributions import HUB_SCORES, normal_scores
from hybridfc.features.training_series import target_series
from hybridfc.neural.adapted.replay import Replay, replay
from hybridfc.neural.adapted.trust import earned_shares, pooled
from hybridfc.neural.examples import Examples, Features, prior_by_week
from hybridfc.neural.pretrained.decoder import HIGH, LOW
from hybridfc.neural.pretrained.model import Pretrained
from hybridfc.neural.trends import Trends

MOST_ORIGINS = 52
# Origins times places, at most: thousands of places learn from fewer origins.
MOST_WINDOWS = 25_000
# An origin that had fewer weeks than this says little of how the network errs now.
FEWEST_WEEKS = 4
HALF_LIFE_WEEKS = 26
# In standard deviations of the network's forecast.
LARGEST_ERROR, LARGEST_GAP = 5.0, 3.0
# All weights have one prior, so a feature's size says how freely it may move the forecast. What
# all places share is small: a season holds few national turns, and the last does not repeat.
STATE, OWN_GAP, SHARED_GAP, CONSTANT = 0.7, 0.3, 0.1, 0.05
# A replay reads weeks that were revised and mended since, so it errs less than a live forecast.
# The factor on its errors is chosen for the 95% coverage on `flusight` and `covid_deaths`.
HINDSIGHT = 1.1


@dataclass(frozen=True)
class NetworkStates(Features):
    """One window for each of the last `origins` weeks, from which the network forecasts again.

    That forecast is first pooled with the prior and the first guess, as far as they have earned.
    A target is the outcome's normal score under the result, so a head that gives a standard
    normal leaves it as it is.
    """

    model: Pretrained
    origins: int
    trends: Trends = field(default_factory=Trends)

    def examples(self, snapshot: Snapshot) -> Examples:
        ages = self._ages(snapshot)
        past = replay(self.model, snapshot, ages.tolist())
        seen = snapshot.outcomes(tuple(snapshot.origin - age * WEEK for age in ages.tolist()))
        outcomes = np.where((seen >= 0) & past.observed[..., None], past.encode(seen), np.nan)
        median = past.quantiles[..., MEDIAN]
        spread = (past.quantiles[..., HIGH] - past.quantiles[..., LOW]) / 2 + 0.01
        others = np.stack([past.encode(each) for each in self._other_medians(snapshot, ages)])
        whole = LARGEST_GAP * np.tanh((others - median) / spread / LARGEST_GAP)
        own = np.stack([_departures(gap, past) for gap in whole])
        gaps = np.stack([own, np.nan_to_num(whole) - own])
        width = np.ptp(past.decode(past.quantiles[..., [LOW, HIGH]]), axis=-1)
        weight = 0.5 ** (ages[:, None, None] / HALF_LIFE_WEEKS) * np.sqrt(width + 1e-12)
        shares = earned_shares(gaps, _bounded((outcomes - median) / spread), weight)
        pull, widening = pooled(gaps, shares)
        offsets = past.quantiles - median[..., None]
        start = (median + spread * pull)[..., None] + widening[..., None] * offsets
        cues = [*(OWN_GAP * gaps[0]), *(SHARED_GAP * gaps[1]), np.full_like(pull, CONSTANT)]
        states = _departures(past.states, past) * STATE / np.sqrt(past.states.shape[-1])
        scores = _bounded(HINDSIGHT * normal_scores(start, HUB_SCORES, outcomes))
        target = np.moveaxis(scores, -1, 0)
        return Examples(
            origin=snapshot.origin,
            graph=None,
            ages=ages,
            past=np.moveaxis(states, -1, 0)[:, None],
            future=np.moveaxis(np.stack(cues), -1, 1),
            prior=np.full(target.shape, np.nan),
            target=target,
            weight=np.moveaxis(weight, -1, 0),
            to_counts=lambda scores: past.decode(_at_scores(start[-1], scores))[-1].T,
        )

    def _other_medians(self, snapshot: Snapshot, ages: Ints) -> list[Floats]:
        """The prior's and the first guess, `[origin, place, horizon]`. A guess needs a record."""
        series = target_series(snapshot, self.trends.cleaning, self.trends.nowcast)
        guess = series.windows.to_counts(series.guess) * (1 if len(ages) > 1 else np.nan)
        both = prior_by_week(snapshot, ages[0] + 1), guess
        return [medians[:, -1 - ages].transpose(1, 2, 0) for medians in both]

    def _ages(self, snapshot: Snapshot) -> Ints:
        """Oldest first, and last the snapshot's own origin."""
        reported = np.flatnonzero(np.isfinite(snapshot.weekly()).any(axis=1)[::-1])  # type: ignore[index]
        ages = reported[: 1 - FEWEST_WEEKS]
        ages = ages[(ages > 0) & (ages <= self.origins)]
        return np.append(ages[: MOST_WINDOWS // len(snapshot.places)][::-1], 0)


def _bounded(errors: Floats) -> Floats:
    return errors.clip(-LARGEST_ERROR, LARGEST_ERROR)


def _departures(values: Floats, past: Replay) -> Floats:
    """`[origin, place, ...]` less its mean over the observed places; zero where unknown."""
    values = np.where(past.observed[..., None], values, np.nan)
    return np.nan_to_num(values - known_mean(values, axis=1)[:, None])


def _at_scores(quantiles: Floats, scores: Floats) -> Floats:
    """Read `[place, horizon, level]` at each cell's own `[level, horizon, place]` scores."""
    scores = scores.T
    below = (np.searchsorted(HUB_SCORES, scores) - 1).clip(0, len(HUB_SCORES) - 2)
    low, high = (np.take_along_axis(quantiles, below + step, axis=-1) for step in (0, 1))
    return low + (high - low) * (scores - HUB_SCORES[below]) / np.diff(HUB_SCORES)[below]
