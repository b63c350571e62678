"""One model's mean score over another's, on the forecasts that both made."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from hybridfc.core.arrays import Bools, Floats, read_only
from hybridfc.evaluation.scores import Scores, from_mean

BLOCK = 4
FEWEST_ORIGINS = 2 * BLOCK
RESAMPLES = 1000


@dataclass(frozen=True)
class Ratio:
    """A ratio on `count` shared forecasts, with its 95% interval. Each is NaN if undefined."""

    value: float
    low: float
    high: float
    count: int


def ratio(model: Scores, reference: Scores, metric: str, where: Bools | None = None) -> Ratio:
    """Compare two models scored at the same origins; below 1 favours `model`."""
    own = model[metric] if where is None else np.where(where, model[metric], np.nan)
    return paired_ratio(own, reference[metric], metric)


def paired_ratio(scores: Floats, reference: Floats, metric: str = "wis") -> Ratio:
    """The same from single scores `[origin, ...]`, which are NaN where no forecast was made."""
    return ratio_of_sums(metric, *paired_sums(scores, reference, tuple(range(1, scores.ndim))))


def paired_sums(scores: Floats, reference: Floats, axis: int | tuple[int, ...]) -> Floats:
    """`[3, ...]`: each one's sum over the forecasts that both made, and the number of those."""
    shared = ~np.isnan(scores) & ~np.isnan(reference)
    return np.stack([np.sum(each, axis, where=shared) for each in (scores, reference, shared)])


def ratio_of_sums(metric: str, above: Floats, below: Floats, counts: Floats) -> Ratio:
    """The same, from each origin's sums of scores over the `counts` forecasts that both made."""
    above, below = above[counts > 0], below[counts > 0]
    draws = resampled_origins(len(above))
    low, high = from_mean(metric, central_range(quotient(draws @ above, draws @ below)))
    value = from_mean(metric, quotient(above.sum(), below.sum()))
    return Ratio(float(value), float(low), float(high), int(counts.sum()))


@cache
def resampled_origins(count: int) -> Floats:
    """How often each origin is drawn in each resample: `[resample, origin]`.

    Errors are correlated across places, and across origins whose target weeks overlap. So whole
    origins are drawn, in circular blocks (Politis and Romano 1992). Fewer than two blocks give no
    resamples. The draws are always the same, so that a score file depends on its forecasts alone.
    """
    if count < FEWEST_ORIGINS:
        return np.empty((0, count))
    starts = np.random.default_rng(0).integers(count, size=(RESAMPLES, -(-count // BLOCK), 1))
    drawn = ((starts + np.arange(BLOCK)) % count).reshape(RESAMPLES, -1)[:, :count]
    cells = drawn + count * np.arange(RESAMPLES)[:, None]
    times = np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape)
    return read_only(times.astype(np.float64))


def central_range(resampled: Floats) -> Floats:
    """The 2.5% and 97.5% points `[2, ...]` of the resamples `[..., resample]` that are not NaN."""
    if not resampled.shape[-1]:
        return np.full((2, *resampled.shape[:-1]), np.nan)
    last = np.maximum((~np.isnan(resampled)).sum(axis=-1, keepdims=True) - 1, 0)
    positions = np.rint(last * [0.025, 0.975]).astype(np.int64)
    return np.moveaxis(np.take_along_axis(np.sort(resampled), positions, axis=-1), -1, 0)


def quotient(above: Floats, below: Floats) -> Floats:
    """`above / below`, NaN where there is nothing to divide by."""
    return above / np.where(below > 0, below, np.nan)
