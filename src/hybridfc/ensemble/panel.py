"""The members' forecasts side by side, without those that an ensemble must not use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hybridfc.core.arrays import Bools, Floats, known_mean
from hybridfc.core.blocks import EVERYWHERE, blocks
from hybridfc.core.forecast import Drop, Forecast
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.artefacts import sound_outcomes
from hybridfc.features.distributions import around, assumed_offsets, hub_quantiles


@dataclass(frozen=True, eq=False)
class Panel:
    """What an ensemble combines. The last origin is the snapshot's own.

    Attributes:
        medians: `[origin, location, horizon, member]`, NaN where the member is dropped.
        outcomes: `[origin, location, horizon]`, not negative, NaN where not yet known.
    """

    snapshot: Snapshot
    members: tuple[str, ...]
    origins: tuple[date, ...]
    medians: Floats
    outcomes: Floats

    @classmethod
    def of(cls, snapshot: Snapshot, members: Sequence[str], past_origins: int) -> "Panel":
        """Screen the snapshot's inputs of these names, at its own and earlier origins."""
        origins = snapshot.inputs[members[0]].origins[-past_origins - 1 :]
        shape = (len(origins), len(snapshot.places), snapshot.facts.horizons, len(members))
        medians = np.empty(shape)
        for column, name in enumerate(members):
            for row, forecast in enumerate(snapshot.inputs[name].forecasts[-len(origins) :]):
                medians[row, ..., column] = np.maximum(forecast.median, 0.0)
                medians[row, _exceeds_population(forecast, snapshot), :, column] = np.nan
        outcomes = np.maximum(sound_outcomes(snapshot, origins), 0.0)
        return cls(snapshot, tuple(members), origins, medians, outcomes)

    def only(self, columns: Sequence[int]) -> "Panel":
        """The panel of some of the members, by position."""
        members = tuple(self.members[column] for column in columns)
        return replace(self, members=members, medians=self.medians[..., list(columns)])

    @property
    def usable(self) -> Bools:
        """`[location, horizon, member]`: who takes part at the snapshot's origin."""
        return ~np.isnan(self.medians[-1])

    def forecasts(self, row: int = -1) -> list[Forecast]:
        """Each member's forecast from one of the origins, unscreened."""
        from_end = row % len(self.origins) - len(self.origins)
        return [self.snapshot.inputs[name].forecasts[from_end] for name in self.members]

    def blocks(self) -> list[slice]:
        """The places, in pieces whose `quantiles` are small."""
        return blocks(len(self.medians[-1]), self.medians[-1, 0].size * len(HUB_LEVELS))

    def quantiles(self, row: int = -1, places: slice = EVERYWHERE) -> Floats:
        """`[location, horizon, level, member]` at the hubs' levels, NaN where dropped.

        A point member borrows the mean spread of the others, so that it narrows no interval.
        """
        forecasts, medians = self.forecasts(row), self.medians[row, places]
        quantiles = np.stack([hub_quantiles(forecast, places) for forecast in forecasts], axis=-1)
        np.copyto(quantiles, np.nan, where=np.isnan(medians)[:, :, None])
        is_point = np.array([forecast.is_point for forecast in forecasts])
        if is_point.any():
            offsets = np.sqrt(quantiles[..., ~is_point]) - np.sqrt(medians[:, :, None, ~is_point])
            shared = known_mean(offsets, axis=-1)
            for column in np.flatnonzero(is_point):
                points = medians[..., column]
                spread = np.where(np.isnan(shared), assumed_offsets(points), shared)
                quantiles[..., column] = around(points, spread)
        return quantiles

    def drops(self) -> tuple[Drop, ...]:
        """Each member that is left out at the snapshot's origin: where, and why."""
        return tuple(
            drop
            for name, forecast in zip(self.members, self.forecasts(), strict=True)
            for drop in _drops_of(name, forecast, self.snapshot)
        )


def _exceeds_population(forecast: Forecast, snapshot: Snapshot) -> Bools:
    highest = forecast.quantiles[..., -1]
    return snapshot.has_population & (highest > snapshot.places.population[:, None]).any(axis=1)


def _drops_of(member: str, forecast: Forecast, snapshot: Snapshot) -> list[Drop]:
    reasons = {drop.location: drop.reason for drop in forecast.drops if not drop.member}
    if forecast.is_missing:
        return [Drop("", reasons.get("") or next(iter(reasons.values()), "no forecast"), member)]
    absent = np.isnan(forecast.quantiles[..., 0])
    too_large = _exceeds_population(forecast, snapshot)
    drops = []
    for place in np.flatnonzero(absent.any(axis=1) | too_large):
        code = snapshot.places.codes[place]
        if too_large[place]:
            reason = "exceeds the population"
        elif absent[place].all():
            reason = reasons.get(code, "no forecast")
        else:
            reason = "no forecast at horizon " + ", ".join(map(str, np.flatnonzero(absent[place])))
        drops.append(Drop(code, reason, member))
    return drops
