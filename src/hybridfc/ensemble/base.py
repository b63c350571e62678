"""What all ensembles share: their members, their drops and the form of their result."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require
from hybridfc.core.forecast import Drop, Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS, MEDIAN_ONLY, interpolate_levels
from hybridfc.core.published import Published
from hybridfc.core.snapshot import Snapshot
from hybridfc.ensemble.panel import Panel
from hybridfc.features.distributions import hub_quantiles, in_order_of


@dataclass(frozen=True, eq=False)
class Combination:
    """An ensemble's `[location, horizon, level]` quantiles, and how it came by them.

    `weights` is `[location, horizon, member]`. `phases` names each place's current phase.
    """

    quantiles: Floats
    weights: Floats
    levels: Floats = field(default_factory=lambda: HUB_LEVELS)
    phases: np.ndarray | None = None


@dataclass(frozen=True)
class Ensemble(Forecaster):
    """A forecaster over named members. A team's name stands for its files; None removes a member.

    A member that failed, is late, is not finite or exceeds the population is left out of that
    place and week, and listed in the forecast's `drops`. The forecast's `diagnostics` hold
    `members` (names), `weights` (`[location, horizon, member]`) and perhaps `phases`
    (`[location]`).
    """

    members: Mapping[str, Forecaster | str | None]

    stochastic: ClassVar[bool] = False
    survives_failed_inputs: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require(
            isinstance(self.members, Mapping) and all(isinstance(key, str) for key in self.members),
            "model.members must map names to models or teams, as in {psi: PSI-PROF}",
        )
        require(self.inputs(), "an ensemble needs at least one member")

    def inputs(self) -> Mapping[str, Forecaster]:
        return {
            name: as_forecaster(member, f"model.members.{name}")
            for name, member in self.members.items()
            if member is not None
        }

    @abstractmethod
    def combine(self, panel: Panel, rng: np.random.Generator) -> Combination:
        """Combine the panel's members, who may be only some of this ensemble's."""

    def panel(self, snapshot: Snapshot) -> Panel:
        """The members' forecasts that the snapshot holds, screened."""
        return Panel.of(snapshot, tuple(self.inputs()), self.past_origins())

    def subset_medians(self, panel: Panel, seed: int) -> Callable[[Sequence[int]], Floats]:
        """A function from members' positions to the median of their ensemble, for ablation."""

        def median(columns: Sequence[int]) -> Floats:
            combined = self.combine(panel.only(columns), np.random.default_rng(seed))
            return interpolate_levels(combined.quantiles, combined.levels, MEDIAN_ONLY)[..., 0]

        return median

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:
        panel = self.panel(snapshot)
        combined = self.combine(panel, rng)
        deserted = panel.usable.sum(axis=-1) == 0
        quantiles = np.maximum(combined.quantiles, 0.0, order="C")
        quantiles.sort()
        quantiles[deserted] = np.nan
        diagnostics = {
            "members": np.array(panel.members),
            "weights": np.where(deserted[..., None], 0.0, combined.weights),
        }
        if combined.phases is not None:
            diagnostics["phases"] = combined.phases
        codes = snapshot.places.codes
        left_out = [""] if deserted.all() else np.array(codes)[deserted.all(axis=1)].tolist()
        drops = (*panel.drops(), *(Drop(code, "no usable member") for code in left_out))
        forecast = Forecast(
            snapshot.origin, codes, combined.levels, quantiles, None, diagnostics, drops
        )
        return with_courses(forecast, _leading_trajectories(panel, combined.weights))


def with_courses(forecast: Forecast, paths: Floats | None) -> Forecast:
    """The forecast with trajectories that rank as `paths` do. A point forecast gets none."""
    if paths is None or forecast.is_point:
        return replace(forecast, trajectories=None)
    return replace(forecast, trajectories=in_order_of(paths, hub_quantiles(forecast)))


def _leading_trajectories(panel: Panel, weights: Floats) -> Floats | None:
    """Those of the weightiest member that has them wherever an observed place is forecast."""
    observed = np.isfinite(panel.snapshot.weekly()).any(axis=0)
    forecasts, needed = panel.forecasts(), panel.usable.any(axis=-1) & observed[:, None]  # type: ignore[index]
    for column in np.argsort(-weights.sum(axis=(0, 1)), kind="stable"):
        paths = forecasts[column].trajectories
        if paths is not None and np.isfinite(paths[:, needed]).all():
            return paths
    return None


def as_forecaster(model: object, setting: str) -> Forecaster:
    """A forecaster as it is, or the published forecasts of the team of that name."""
    if isinstance(model, Forecaster):
        return model
    require(isinstance(model, str) and model, f"{setting} must be a model or a team's name")
    return Published(str(model))
