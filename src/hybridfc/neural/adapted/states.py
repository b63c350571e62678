"""The frozen network's states as features, and its errors as normal scores to learn."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats, Ints, known_mean
from hybridfc.core.calendar import WEEK
from hybridfc.core.levels import MEDIAN
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.distributions import HUB_SCORES, normal_scores
from hybridfc.neural.adapted.replay import Replay, replay
from hybridfc.neural.examples import Examples, Features, prior_by_week
from hybridfc.neural.pretrained.model import Pretrained

MOST_ORIGINS = 52
# Origins times places, at most: thousands of places learn from fewer origins.
MOST_WINDOWS = 25_000
# An origin that had fewer weeks than this says little of how the network errs now.
FEWEST_WEEKS = 4
HALF_LIFE_WEEKS = 26
LARGEST_SCORE = 5.0
# The levels 0.15 and 0.85, about one standard deviation from the median.
LOW, HIGH = MEDIAN - 7, MEDIAN + 7
# All weights have one prior, so a feature's size says how freely it may move the forecast. What
# all places share is small: a season holds few national turns, and the last does not repeat.
STATE_SIZE = 1.5
CUE_SIZES = np.array([0.05, 0.4, 1.0, 0.75])
# How far each of `_cues` moves the forecast before the prior has a record.
FIRST_TRUST = np.array([0.0, 0.1, 0.25, 0.0])


@dataclass(frozen=True)
class NetworkStates(Features):
    """One window for each of the last `origins` weeks, from which the network forecasts again.

    A target is the outcome's normal score under that forecast, so a head that gives a standard
    normal leaves the forecast as it is.
    """

    model: Pretrained
    origins: int

    def examples(self, snapshot: Snapshot) -> Examples:
        ages = self._ages(snapshot)
        past = replay(self.model, snapshot, ages.tolist())
        outcomes = snapshot.outcomes(tuple(snapshot.origin - age * WEEK for age in ages.tolist()))
        known = (outcomes >= 0) & past.observed[..., None]
        spread = (past.quantiles[..., HIGH] - past.quantiles[..., LOW]) / 2 + 0.01
        prior = prior_by_week(snapshot, ages[0] + 1)[:, -1 - ages].transpose(1, 2, 0)
        cues = _cues(past, past.encode(prior), spread)
        start = past.quantiles + (spread * np.tensordot(FIRST_TRUST, cues, 1))[..., None]
        scores = normal_scores(start, HUB_SCORES, past.encode(outcomes))
        width = np.ptp(past.decode(start[..., [LOW, HIGH]]), axis=-1)
        recency = 0.5 ** (ages[:, None, None] / HALF_LIFE_WEEKS)
        states = _departures(past.states, past) * STATE_SIZE / np.sqrt(past.states.shape[-1])
        return Examples(
            origin=snapshot.origin,
            graph=None,
            ages=ages,
            past=np.moveaxis(states, -1, 0)[:, None],
            future=np.moveaxis(cues * CUE_SIZES[:, None, None, None], -1, 1),
            prior=np.full(np.roll(scores.shape, 1), np.nan),
            target=np.moveaxis(
                np.where(known, scores.clip(-LARGEST_SCORE, LARGEST_SCORE), np.nan), -1, 0
            ),
            weight=np.moveaxis(recency * np.sqrt(width + 1e-12), -1, 0),
            to_counts=lambda scores: past.decode(_at_scores(start[-1], scores))[-1].T,
        )

    def _ages(self, snapshot: Snapshot) -> Ints:
        """Oldest first, and last the snapshot's own origin."""
        reported = np.flatnonzero(np.isfinite(snapshot.weekly()).any(axis=1)[::-1])
        ages = reported[: 1 - FEWEST_WEEKS]
        ages = ages[(ages > 0) & (ages <= self.origins)]
        return np.append(ages[: MOST_WINDOWS // len(snapshot.places)][::-1], 0)


def _cues(past: Replay, prior: Floats, spread: Floats) -> Floats:
    """`[cue, origin, place, horizon]`, in the forecast's standard deviations.

    They are a constant; how far the prior lies from the median, in all places and beyond that in
    this one; and how far the network moves its median when it is shown the prior.
    """
    median = past.quantiles[..., MEDIAN]
    gap = 2 * np.tanh((prior - median) / spread / 2)
    own_gap = _departures(gap, past)
    aid = ((past.aided - median) / spread).clip(-1, 1)
    shared_gap = np.nan_to_num(gap) - own_gap
    return np.stack([np.ones_like(aid), shared_gap, own_gap, aid])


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
