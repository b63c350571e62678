"""Weights that all places share: given by the user, and moved by the members' past scores."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from hybridfc.core.arrays import Floats, known_mean
from hybridfc.core.errors import require
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.ensemble.base import Ensemble
from hybridfc.ensemble.panel import Panel

# Assumed: errors of two months ago count half.
HALF_LIFE_WEEKS = 8.0
# The given weights count as much as this many fully scored origins.
GIVEN_ORIGINS = 4.0
# A weight of zero yields to all others, yet serves where no other member is left.
LAST_RESORT = 1e-12


@dataclass(frozen=True)
class WeightedEnsemble(Ensemble):
    """An ensemble with one weight per member.

    Attributes:
        weights: By member, on any scale. Those not listed get the mean of those that are.
        window: How many past origins move the weights. With 0 they stay as given.
        sharpness: A weight is multiplied by the member's relative WIS to the power of minus this,
            as in Ray et al. (2023), "Comparing trained and untrained probabilistic ensemble
            forecasts of COVID-19 cases and deaths in the United States", but by less while few
            origins are scored.
        default_weights: A preset's, for when `weights` is not given. They may name members that
            have been taken out.
    """

    weights: Mapping[str, float] | None = None
    window: int = 0
    sharpness: float = 6.0
    default_weights: Mapping[str, float] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        given = self._stated
        require(isinstance(given, Mapping), "model.weights must map members' names to numbers")
        for name, weight in given.items():
            is_known = name in self.members or not self.weights
            require(is_known, f"model.weights names {name!r}, which is not a member")
            require(
                isinstance(weight, int | float) and 0 <= weight < np.inf,
                f"model.weights.{name} must be a number that is not negative",
            )
        require(self._given(tuple(self.inputs())).any(), "model.weights cannot all be zero")
        require(self.window >= 0, "model.window cannot be negative")
        require(0 <= self.sharpness <= 100, "model.sharpness must be between 0 and 100")

    def past_origins(self) -> int:
        return self.window

    def member_weights(self, panel: Panel) -> Floats:
        """`[location, horizon, member]`, summing to one over the members that are not dropped."""
        shared = self._given(panel.members) * np.exp(-self.sharpness * log_relative_scores(panel))
        weights = np.maximum(shared / (shared.max() or 1.0), LAST_RESORT) * panel.usable
        total = weights.sum(axis=-1, keepdims=True)
        return weights / np.where(total > 0, total, 1.0)

    @property
    def _stated(self) -> Mapping[str, float]:
        return self.weights or self.default_weights or {}

    def _given(self, members: tuple[str, ...]) -> Floats:
        given = self._stated
        unlisted = np.mean(list(given.values())) if any(given.values()) else 1.0
        return np.array([given.get(name, unlisted) for name in members], dtype=float)


def log_relative_scores(panel: Panel) -> Floats:
    """The logarithm of each member's past WIS over the members' mean, shrunk toward zero.

    Each is compared on the forecasts that it made. Scores are divided by the root of the count
    that was expected, so that neither the largest places nor the many small ones decide alone.
    """
    own, peers, evidence = np.zeros((3, len(panel.members)))
    for row, origin in enumerate(panel.origins[:-1]):
        errors = panel.outcomes[row][..., None, None] - panel.quantiles(row)
        scores = (errors * (HUB_LEVELS[:, None] - (errors < 0))).mean(axis=2)
        scores /= np.sqrt(1 + known_mean(panel.medians[row], axis=-1))[..., None]
        scored = ~np.isnan(scores)
        recency = 0.5 ** ((panel.snapshot.origin - origin).days / 7 / HALF_LIFE_WEEKS)
        own += recency * np.nansum(scores, axis=(0, 1))
        peers += recency * np.nansum(known_mean(scores, -1)[..., None] * scored, axis=(0, 1))
        evidence += recency * scored.mean(axis=(0, 1))
    ratio = np.divide(own, peers, out=np.ones_like(own), where=peers > 0)
    return np.log(np.maximum(ratio, 0.01)) * evidence / (evidence + GIVEN_ORIGINS)
