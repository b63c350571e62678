"""Online conformal recalibration of any forecaster's intervals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy.ndimage import gaussian_filter1d

from hybridfc.core.arrays import Bools, Floats, known_mean
from hybridfc.core.errors import require
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS, MEDIAN
from hybridfc.core.snapshot import Snapshot
from hybridfc.ensemble.base import as_forecaster, with_courses
from hybridfc.features.artefacts import sound_outcomes
from hybridfc.features.distributions import (
    HUB_SCORES,
    POISSON_DEVIATION_OF_ROOT,
    around,
    assumed_offsets,
    hub_quantiles,
)

COVERAGES = 2 * HUB_LEVELS[MEDIAN + 1 :] - 1
# Scores are counted in bins, so that memory does not grow with the number of past errors.
BIN_WIDTH = 0.05
LOG_FACTORS = BIN_WIDTH * np.arange(-60, 61)
# Small and large counts err in different ways: each size learns mostly from its like.
SIZES = np.log1p([0.0, 5.0, 30.0, 200.0, 1500.0])
OTHER_SIZES = 0.01
# Long horizons are scored late, so each also learns from its neighbours.
NEXT_HORIZON = 0.6
# The deviation of the log of the errors' size, between the scored weeks and those to come.
DRIFT = 0.35
# Widths are compared by the 80% interval. Its change counts this much against the factor.
WIDTH_LEVELS = [MEDIAN - 8, MEDIAN + 8]
OWN_CHANGE = 1.5
# Errors of one week move together, so that a week is worth at most this many independent ones.
ERRORS_PER_WEEK = 10.0
# No change at all is worth this many independent errors.
UNCHANGED_ERRORS = 3.0
NARROWEST = 0.5 * POISSON_DEVIATION_OF_ROOT * HUB_SCORES[MEDIAN + 1 :]


@dataclass(frozen=True)
class Recalibrated(Forecaster):
    """Stretches each central interval by the factor that would have given it its coverage.

    The median is kept, and a point forecast gets intervals. The score of a past forecast is the
    factor that its interval needed to reach the outcome, on the scale of square roots. The new
    factor is a recency-weighted quantile of the scores, as in Barber et al. (2023), "Conformal
    prediction beyond exchangeability". Unlike there, scores are pooled over places and blurred to
    allow for drift, and the factor is shrunk toward one while they are few, or if the base has
    changed its own width since. So coverage is measured, not guaranteed.

    Attributes:
        base: The forecaster to recalibrate, or a team's name.
        window: How many past origins it learns from. With 0 no interval is stretched.
        half_life: The age in weeks at which an error counts half.
    """

    base: Forecaster | str
    window: int = 12
    half_life: float = 4.0

    stochastic: ClassVar[bool] = False

    def __post_init__(self) -> None:
        self.inputs()
        require(self.window >= 0, "model.window cannot be negative")
        require(self.half_life > 0, "model.half_life must be positive")

    def inputs(self) -> Mapping[str, Forecaster]:
        return {"base": as_forecaster(self.base, "model.base")}

    def past_origins(self) -> int:
        return self.window

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:  # noqa: ARG002
        *past, latest = snapshot.inputs["base"].forecasts[-self.window - 1 :]
        if latest.is_missing:
            return latest
        quantiles = hub_quantiles(latest)
        if not past:
            return replace(latest, levels=HUB_LEVELS, quantiles=quantiles)
        log_factors = self._record(past, snapshot).log_factors(quantiles)
        factors = np.exp(np.einsum("phs,hsc->phc", _size_shares(quantiles), log_factors))
        stretched = _stretch(quantiles, factors)
        recalibrated = replace(latest, levels=HUB_LEVELS, quantiles=stretched)
        return with_courses(recalibrated, latest.trajectories)

    def _record(self, past: list[Forecast], snapshot: Snapshot) -> "_Record":
        record = _Record(snapshot.facts.horizons)
        outcomes = sound_outcomes(snapshot, tuple(forecast.origin for forecast in past))
        for forecast, outcome in zip(past, outcomes, strict=True):
            ages = (snapshot.origin - forecast.origin).days / 7 - 1 - np.arange(outcome.shape[1])
            recency = 0.5 ** (np.maximum(ages, 0) / self.half_life)
            record.add(hub_quantiles(forecast), np.maximum(outcome, 0.0), recency)
        return record


class _Record:
    """Weighted sums over past forecasts, by horizon and size."""

    def __init__(self, horizons: int) -> None:
        self.scores = np.zeros((horizons, len(SIZES), len(COVERAGES), len(LOG_FACTORS)))
        self.widths = np.zeros((horizons, len(SIZES), 2))
        self.evidence = np.zeros(horizons)

    def add(self, quantiles: Floats, outcomes: Floats, recency: Floats) -> None:
        scored = ~np.isnan(quantiles[..., MEDIAN] + outcomes)
        self.scores += recency[:, None, None, None] * _tally_scores(quantiles, outcomes)
        self.widths += recency[:, None, None] * _tally_widths(quantiles, scored)
        errors = scored.sum(axis=0)
        self.evidence += recency * errors / (1 + errors / ERRORS_PER_WEEK)

    def log_factors(self, quantiles: Floats) -> Floats:
        """`[horizon, size, coverage]`, for the forecast that has these quantiles."""
        horizons = np.arange(len(self.evidence))
        horizon_weights = NEXT_HORIZON ** np.abs(horizons[:, None] - horizons)
        scores, evidence = (
            np.tensordot(horizon_weights, self.scores, 1),
            horizon_weights @ self.evidence,
        )
        drifted = gaussian_filter1d(_with_other_sizes(scores), DRIFT / BIN_WIDTH)
        trust = evidence / (evidence + UNCHANGED_ERRORS)
        wanted = trust[:, None, None] * _covering_bins(drifted)
        made = OWN_CHANGE * self._change_of_width(quantiles, horizon_weights)[..., None]
        return np.clip(wanted - made, np.minimum(wanted, 0), np.maximum(wanted, 0))

    def _change_of_width(self, quantiles: Floats, horizon_weights: Floats) -> Floats:
        """`[horizon, size]`: how much a base that learns from its errors has already widened."""
        now = _tally_widths(quantiles, ~np.isnan(quantiles[..., MEDIAN]))
        both = np.stack([_with_other_sizes(self.widths), _with_other_sizes(now)])
        sums, counts = both[..., 0], both[..., 1]
        before, after = sums / np.where(counts > 0, counts, np.nan)
        changes = known_mean((after - before)[None], 1, horizon_weights[..., None] * counts[0])
        return np.nan_to_num(changes)


def _stretch(quantiles: Floats, factors: Floats) -> Floats:
    """Scale each central interval of the hubs' levels by its factor, about the median."""
    sides = _half_widths(quantiles)
    lower, upper = (
        np.sort(np.maximum(side + (factors - 1) * np.maximum(side, NARROWEST), 0.0), axis=-1)
        for side in sides
    )
    offsets = np.concatenate([-lower[..., ::-1], np.zeros_like(lower[..., :1]), upper], axis=-1)
    return around(quantiles[..., MEDIAN], offsets)


def _half_widths(quantiles: Floats) -> tuple[Floats, Floats]:
    """From the median's root down and up to each interval's, the narrowest interval first."""
    offsets = np.sqrt(quantiles) - np.sqrt(quantiles[..., MEDIAN, None])
    return -offsets[..., MEDIAN - 1 :: -1], offsets[..., MEDIAN + 1 :]


def _tally_scores(quantiles: Floats, outcomes: Floats) -> Floats:
    """How many errors needed each factor: `[horizon, size, coverage, bin]`."""
    errors = np.sqrt(outcomes) - np.sqrt(quantiles[..., MEDIAN])
    known = ~np.isnan(errors)
    error = errors[known][:, None]
    side = np.where(error < 0, *_half_widths(quantiles[known]))
    needed = np.where(error == 0, 0.0, 1 + (np.abs(error) - side) / np.maximum(side, NARROWEST))
    bins = np.searchsorted(LOG_FACTORS[:-1], np.log(np.maximum(needed, 1e-9)))
    shape = (outcomes.shape[1], len(COVERAGES), len(LOG_FACTORS))
    cells = np.ravel_multi_index((known.nonzero()[1][:, None], np.arange(shape[1]), bins), shape)
    counts = [
        np.bincount(cells.ravel(), shares.repeat(shape[1]), np.prod(shape)).reshape(shape)
        for shares in _size_shares(quantiles[known]).T
    ]
    return np.stack(counts, axis=1)


def _tally_widths(quantiles: Floats, chosen: Bools) -> Floats:
    """The sum and count of log widths, relative to a plain forecast's: `[horizon, size, 2]`."""
    own = np.ptp(np.sqrt(quantiles[..., WIDTH_LEVELS]), axis=-1)
    plain = np.ptp(assumed_offsets(quantiles[..., MEDIAN])[..., WIDTH_LEVELS], axis=-1)
    terms = np.stack([np.where(chosen, np.log((own + 1) / (plain + 1)), 0.0), chosen], axis=-1)
    return np.einsum("phs,pht->hst", np.nan_to_num(_size_shares(quantiles)), terms)


def _with_other_sizes(sums: Floats) -> Floats:
    return sums + OTHER_SIZES * sums.sum(axis=1, keepdims=True)


def _size_shares(quantiles: Floats) -> Floats:
    """Each forecast's share in the two sizes that its median lies between, on the last axis."""
    sizes = np.log1p(quantiles[..., MEDIAN])
    return np.stack([np.interp(sizes, SIZES, unit) for unit in np.eye(len(SIZES))], axis=-1)


def _covering_bins(tally: Floats) -> Floats:
    """The log factor at which each interval's tally reaches its coverage; 0 for an empty one."""
    reached = tally.cumsum(axis=-1)
    wanted = reached[..., -1:] * COVERAGES[:, None]
    filled = np.divide(
        wanted - reached + tally, tally, out=1.0 * (reached < wanted), where=tally > 0
    )
    log_factors = LOG_FACTORS[0] + BIN_WIDTH * (np.clip(filled, 0, 1).sum(axis=-1) - 1)
    return np.where(reached[..., -1] > 0, log_factors, 0.0)
