"""Scores of single forecasts: quantiles `[..., level]` against outcomes `[...]`.

The definitions are those of scoringutils (Bosse et al. 2022) and, for the weighted interval score,
Bracher et al. (2021). A score is NaN where the forecast or the outcome is.
"""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import InputError
from hybridfc.core.levels import MEDIAN_ONLY, interpolate_levels, level_text, tidy_levels


@dataclass(frozen=True, eq=False)
class WisParts:
    """The three parts that add up to the weighted interval score."""

    dispersion: Floats
    overprediction: Floats
    underprediction: Floats

    @property
    def total(self) -> Floats:
        """The weighted interval score."""
        return self.dispersion + self.overprediction + self.underprediction


@dataclass(frozen=True, eq=False)
class Interval:
    """A central interval that is meant to miss with probability `alpha`."""

    lower: Floats
    upper: Floats
    alpha: float

    @classmethod
    def of(cls, quantiles: Floats, levels: Floats, percent: int) -> "Interval":
        """The interval that covers `percent`; NaN if the forecast lacks one of its ends."""
        alpha = 1 - percent / 100
        ends = np.flatnonzero(np.abs(np.abs(levels - 0.5) - percent / 200) < 1e-9)
        if len(ends) < 2:
            nothing = np.full(quantiles.shape[:-1], np.nan)
            return cls(nothing, nothing, alpha)
        return cls(quantiles[..., ends[0]], quantiles[..., ends[1]], alpha)

    @property
    def width(self) -> Floats:
        """The distance between the ends."""
        return self.upper - self.lower

    def miss(self, outcomes: Floats) -> Floats:
        """How far outside the outcome fell."""
        return np.maximum(self.lower - outcomes, 0) + np.maximum(outcomes - self.upper, 0)

    def score(self, outcomes: Floats) -> Floats:
        """The interval score of Gneiting and Raftery (2007)."""
        return self.width + 2 / self.alpha * self.miss(outcomes)

    def covers(self, outcomes: Floats) -> Floats:
        """1 if the outcome is inside, ends included, and otherwise 0."""
        return 1 - np.sign(self.miss(outcomes))


def unpaired_level(levels: Floats) -> str | None:
    """Why the levels do not form central intervals, if they do not."""
    for level in levels[~np.isin(levels, tidy_levels(1 - levels))]:
        return f"WIS needs levels in pairs: {level_text(level)} has no {level_text(1 - level)}"
    return None


def wis_parts(quantiles: Floats, levels: Floats, outcomes: Floats) -> WisParts:
    """The weighted interval score over the forecast's own central intervals and median."""
    if fault := unpaired_level(levels):
        raise InputError(fault)
    pairs, has_median = divmod(len(levels), 2)
    lower = quantiles[..., : pairs + has_median]
    upper = quantiles[..., ::-1][..., : pairs + has_median]
    weights = np.array([1.0] * pairs + [0.5] * has_median) / (len(levels) / 2)
    observed = outcomes[..., None]
    return WisParts(
        dispersion=(upper - lower) @ (weights * levels[: len(weights)]) + 0 * outcomes,
        overprediction=np.maximum(lower - observed, 0) @ weights,
        underprediction=np.maximum(observed - upper, 0) @ weights,
    )


def bias(quantiles: Floats, levels: Floats, outcomes: Floats) -> Floats:
    """From -1 (every quantile too low) to 1 (every quantile too high); 0 at the median."""
    median = interpolate_levels(quantiles, levels, MEDIAN_ONLY)[..., 0]
    padded = np.concatenate([[0.0], levels, [1.0]])
    highest_not_above = padded[(quantiles <= outcomes[..., None]).sum(axis=-1)]
    lowest_not_below = padded[(quantiles < outcomes[..., None]).sum(axis=-1) + 1]
    level = np.where(outcomes < median, highest_not_above, lowest_not_below)
    return (1 - 2 * level) * np.abs(np.sign(outcomes - median))


def smape(points: Floats, outcomes: Floats) -> Floats:
    """The error over the mean size of forecast and outcome, from 0 to 2. 0/0 is 0."""
    size = (np.abs(points) + np.abs(outcomes)) / 2
    return np.abs(points - outcomes) / np.where(size == 0, 1.0, size)
