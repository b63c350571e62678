"""GLEAM's calibration: scale each trajectory, filter by recent trends, weigh by AIC.

Simulated counts are `[week, place, run]` throughout.
"""

import numpy as np

from hybridfc.core.arrays import Bools, Floats, Ints
from hybridfc.mechanistic.metapopulation.evidence import Evidence

# Assumed: the weeks on each side of a trend, and the share of runs that no filter removes.
TREND_WEEKS = 2
ALWAYS_KEPT = 0.25
# A multiplier of 1 is worth this many reports, which tells where there are next to none.
ASSUMED_REPORTS = 0.3


def severity_multipliers(simulated: Floats, evidence: Evidence, variance: Floats) -> Floats:
    """`[place, run]`: the factor that brings each trajectory closest to the reports."""
    weight = ~np.isnan(evidence.counts) / (variance * (evidence.level + 1))
    weight /= np.maximum(weight.max(axis=0), 1e-300)
    reported = (weight * np.nan_to_num(evidence.counts)).sum(axis=0)
    expected = np.einsum("wp,wpr->pr", weight, simulated)
    return (reported[:, None] + ASSUMED_REPORTS) / (expected + ASSUMED_REPORTS)


def follows_trend(simulated: Floats, evidence: Evidence, tolerance: float) -> Bools:
    """Which runs changed over the last four weeks as the reports did, within `tolerance` errors.

    The closest quarter always passes, and so do all runs where one of those weeks is a gap.
    """
    recent = slice(-2 * TREND_WEEKS, None)
    contrast = np.repeat([-1, 1], TREND_WEEKS) / TREND_WEEKS
    misfit = np.log(simulated[recent] + 0.5) - evidence.log_counts[recent, :, None]
    error = np.sqrt(contrast**2 @ evidence.variance[recent])
    distance = np.abs(np.tensordot(contrast, misfit, 1)) / error[:, None]
    closest = np.quantile(distance, ALWAYS_KEPT, axis=1, keepdims=True)
    return distance <= np.maximum(closest, tolerance)


def akaike_weights(simulated: Floats, evidence: Evidence, variance: Floats, kept: Bools) -> Floats:
    """`[place, run]`: exp(-AIC / 2), summing to 1 over the runs kept.

    Every run has the same number of parameters, so AIC's penalty cancels.
    """
    misfit = np.log(simulated + 0.5) - evidence.log_counts[..., None]
    aic = (misfit**2 / variance[..., None]).sum(axis=0)
    aic[~kept & kept.any(axis=1, keepdims=True)] = np.inf
    weights = np.exp((aic.min(axis=1, keepdims=True) - aic) / 2)
    return weights / weights.sum(axis=1, keepdims=True)


def resample(weights: Floats, draws: int) -> Ints:
    """`[place, draw]`: runs, each as often as its weight says (systematic resampling)."""
    reached = np.rint(np.cumsum(weights, axis=1) * draws).astype(np.int64)
    copies = np.diff(reached, axis=1, prepend=0)
    runs = np.broadcast_to(np.arange(weights.shape[1]), weights.shape)
    return runs.ravel().repeat(copies.ravel()).reshape(len(weights), draws)
