"""The hubs' flat line."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hybridfc.core.arrays import Floats, carry_forward
from hybridfc.core.blocks import blocks
from hybridfc.core.errors import require
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS, interpolate_levels
from hybridfc.core.snapshot import Snapshot

# Consecutive Fibonacci numbers: pairing rank i with rank i * STRIDE spreads the pairs evenly.
WALKS, STRIDE = 233, 144
RANKS = np.arange(WALKS) - WALKS // 2
WALK_LEVELS = 0.5 + RANKS / WALKS
PARTNERS = (RANKS * STRIDE + WALKS // 2) % WALKS


@dataclass(frozen=True)
class Baseline(Forecaster):
    """The last observed week, with the spread of a random walk on the place's past changes.

    It follows the baseline of the COVID-19 Forecast Hub and of FluSight (Cramer et al. 2022):
    weekly changes count with both signs, and quantiles are cut at zero. A lattice takes the place
    of their random draws, so the result needs no seed.

    Attributes:
        window_weeks: How many weekly changes it looks back on.
    """

    window_weeks: int = 130

    stochastic: ClassVar[bool] = False

    def __post_init__(self) -> None:
        require(self.window_weeks >= 1, "model.window_weeks must be at least 1")

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:  # noqa: ARG002
        snapshot.require_weeks(1, "baseline")
        weekly = snapshot.weekly()[-self.window_weeks - 1 :]
        count, horizons = len(snapshot.places), snapshot.facts.horizons
        quantiles = np.empty((count, horizons, len(HUB_LEVELS)))
        for places in blocks(count, horizons * WALKS):
            quantiles[places] = _random_walk(weekly[:, places], horizons)
        return snapshot.to_forecast(quantiles)


def _random_walk(weekly: Floats, horizons: int) -> Floats:
    """`[location, horizon, level]`, wider where the last weeks are gaps."""
    last = np.maximum(carry_forward(weekly)[-1], 0.0)
    steps = _weekly_steps(weekly, last)
    walks = np.zeros_like(steps)
    weeks_stale = np.isfinite(weekly)[::-1].argmax(axis=0)
    for week in range(weeks_stale.max()):
        stale = weeks_stale > week
        walks[stale] = np.sort(walks[stale] + steps[stale])
    spreads = []
    for _ in range(horizons):
        walks = np.sort(walks + steps)
        spreads.append(interpolate_levels(walks, WALK_LEVELS, HUB_LEVELS))
    return last[:, None, None] + np.stack(spreads, axis=1)


def _weekly_steps(weekly: Floats, last: Floats) -> Floats:
    """`[location, walk]`: evenly spaced quantiles of the changes, in the lattice's order."""
    sizes = np.abs(np.diff(weekly, axis=0, prepend=np.nan)).T.copy()
    # Without two weeks in a row, counting noise is all that is known.
    sizes[:, 0] = np.where(np.isnan(sizes).all(axis=1), np.sqrt(last + 1), np.nan)
    sizes.sort()
    counts = np.isfinite(sizes).sum(axis=1)
    steps = np.full((len(last), WALKS), np.nan)
    for count in np.unique(counts[counts > 0]):
        known = sizes[counts == count, :count]
        changes = np.concatenate([-known[:, ::-1], known], axis=1)
        levels = np.linspace(0, 1, 2 * count)
        upper = interpolate_levels(changes, levels, WALK_LEVELS[RANKS > 0])
        ordered = np.concatenate([-upper[:, ::-1], np.zeros((len(upper), 1)), upper], axis=1)
        steps[counts == count] = ordered[:, PARTNERS]
    return steps
