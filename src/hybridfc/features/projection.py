"""What the leading signals already imply, as cases do for deaths."""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats, interpolate_gaps, known_mean
from hybridfc.core.errors import require
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.windows import Windows

# Weeks from a leading signal to the forecast one: the means tried, and where their tails are cut.
MEAN_DELAYS, LONGEST_DELAY = (0.5, 1.5, 2.5, 3.5), 8
# Assumed: the trust that is left in a leading signal after each week without a report.
STALE_TRUST = 0.4
# Assumed: with this power, a candidate whose errors are 7% larger gets half the weight.
SHARPNESS = 10.0


@dataclass(frozen=True)
class FirstGuess:
    """The projection whose errors the learned members forecast.

    Attributes:
        damping: The share of growth that lasts a week.
        roughness: The relative roughness at which a series' newest week is half believed.
        ratio_memory: The weekly decay of past weeks in the ratio to a leading signal.
        score_memory: That of past errors in the candidates' weights.
    """

    damping: float = 0.6
    roughness: float = 0.05
    ratio_memory: float = 0.8
    score_memory: float = 0.8

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require(0 < value <= 1, f"model.first_guess.{name} must be above 0 and at most 1")

    def projection(self, snapshot: Snapshot, windows: Windows, cleaning: Cleaning) -> Floats:
        """The guess in the windows' units, `[horizon, window, place]`.

        Each leading signal, delayed by a few weeks and scaled by its recent ratio to the forecast
        signal, is a candidate, and so is the damped trend. They are weighted by recent errors.
        """
        trend = self.damped_trend(windows)
        candidates = [trend]
        count = len(windows.ends)
        weeks = count + 2 * LONGEST_DELAY
        target = cleaning.weekly(snapshot, weeks=weeks)
        newest = windows.to_counts(windows.level[-1])
        target[-1] = np.where(windows.observed[-1, -1], newest, np.nan)
        for name in snapshot.facts.leading:
            leading = cleaning.weekly(snapshot, name, weeks)
            paths, freshness = _paths(leading, self._reach(windows)), _freshness(leading)[-count:]
            for delay in MEAN_DELAYS:
                implied = _implied(target, paths, delay, self.ratio_memory)[:, -count:]
                candidates.append(
                    trend + freshness * np.nan_to_num(windows.to_roots(implied) - trend)
                )
        return np.tensordot(_weights(candidates, windows, self.score_memory), candidates, axes=1)

    def damped_trend(self, windows: Windows) -> Floats:
        """Recent growth, half the place's own and half all places', dying away."""
        logs = np.log(windows.lags)
        own = (logs[-1] - logs[-3]) / 2
        shared = windows.overall((own + logs[-1] - logs[-2]) / 2)
        # Where a series is rough, the week before says as much of its level as the newest does.
        noise = windows.roughness**2
        doubt = noise / (noise + (self.roughness * windows.level) ** 2)
        level = logs[-1] - doubt * (logs[-1] - (logs[-2] + logs[-3] + 3 * shared) / 2) / 2
        growth = shared + (1 - doubt) * (own - shared) / 2
        return np.exp(level + self._reach(windows) * growth)

    def _reach(self, windows: Windows) -> Floats:
        """How many weeks' worth of today's growth each horizon gets."""
        return np.cumsum(self.damping ** np.arange(1, len(windows.outcomes) + 1))[:, None, None]


def _paths(leading: Floats, reach: Floats) -> Floats:
    """For each week, the weeks before it and their damped continuation: `[step, week, place]`."""
    filled = np.where(_freshness(leading) > 0, np.maximum(interpolate_gaps(leading), 0), np.nan)
    padded = np.pad(filled, ((LONGEST_DELAY, 0), (0, 0)), constant_values=np.nan)
    before = np.stack([padded[shift : shift + len(filled)] for shift in range(LONGEST_DELAY + 1)])
    own = np.log((before[-1] + 5) / (before[-3] + 5)) / 2
    shared = known_mean(own, axis=1, weights=np.sqrt(np.nan_to_num(before[-1]) + 1))[:, None]
    growth = np.clip((own + shared) / 2, -0.7, 0.7)
    return np.concatenate([before, before[-1] * np.exp(reach * growth)])


def _freshness(leading: Floats) -> Floats:
    """One for a week that was reported, and less for each week since the last report."""
    weeks = np.arange(len(leading))[:, None]
    reported = np.maximum.accumulate(np.where(np.isnan(leading), -np.inf, weeks), axis=0)
    return np.power(STALE_TRUST, weeks - reported)


def _implied(target: Floats, paths: Floats, mean_delay: float, memory: float) -> Floats:
    """Counts `[horizon, week, place]` if the ratio to the delayed signal stays as it is."""
    # A gamma distribution of shape 4, over the middles of the weeks.
    delays = np.arange(LONGEST_DELAY + 1)[::-1] + 0.5
    kernel = delays**3 * np.exp(-4 * delays / (mean_delay + 0.5))
    steps = range(len(paths) - LONGEST_DELAY)
    delayed = np.stack([np.tensordot(kernel, paths[s : s + len(kernel)], axes=1) for s in steps])
    both = np.isfinite(target + delayed[0])
    sums = np.where(both, [np.maximum(target, 0), delayed[0]], 0.0)
    for week in range(1, len(target)):
        sums[:, week] += memory * sums[:, week - 1]
    followed, led = np.where(sums[1] > 0, sums, np.nan)
    pooled = np.nansum(followed, axis=1, keepdims=True) + 1e-9
    pooled /= np.nansum(led, axis=1, keepdims=True) + 1e-9
    return delayed[1:] * (followed + 1) / (led + 1 / pooled)


def _weights(candidates: list[Floats], windows: Windows, memory: float) -> Floats:
    recency = memory ** np.arange(len(windows.ends))[::-1, None]
    weights = recency * np.sqrt(windows.counts_per_root)
    errors = [np.nansum(np.abs(windows.outcomes - guess) * weights) for guess in candidates]
    skill = ((min(errors) + 1e-9) / (np.array(errors) + 1e-9)) ** SHARPNESS
    return skill / skill.sum()
