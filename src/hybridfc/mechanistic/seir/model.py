"""A separate SEIR model for each place, with a daily varying transmissibility."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import WEEK
from hybridfc.core.disease import OUTCOMES
from hybridfc.core.errors import require, require_choice, require_positive
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.signal import Signal
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.error_bands import BAND_FACTOR, error_bands
from hybridfc.features.nowcast import backfill_factors
from hybridfc.mechanistic.drivers import drop_silent, unless_unobserved, with_best_driver
from hybridfc.mechanistic.seir.design import Design
from hybridfc.mechanistic.seir.outlook import BetaOutlook
from hybridfc.mechanistic.seir.run import FitData, Fitting, SeirRun

# Bounds memory only.
SERIES_AT_ONCE = 8000
# The paper draws five factors on beta per cell from 0.8 to 1.1; these are spread evenly.
BETA_FACTORS = (0.83, 0.89, 0.95, 1.01, 1.07)


@dataclass(frozen=True)
class Seir(Forecaster):
    """The compartmental member of Adiga et al. (2021), section 2.4.

    By default it departs from the paper in `BetaOutlook`, and in taking its intervals from its own
    past errors. Diagnostics hold the median cases, admissions and deaths, `[location, horizon]`.

    Attributes:
        importation: Daily infections from outside, per person.
        intervals: "errors", or the paper's "design": the spread of cells and factors on beta.
        scenario: The factor on beta after the origin, or after the weeks of feedback.
        feedback: A forecaster whose first `feedback_weeks` medians extend the data.
        hindcasts: From how many earlier origins it learns its errors.
        band_factor: By how much the intervals are wider than past errors imply.
    """

    stochastic: ClassVar[bool] = False

    design: Design = field(default_factory=Design)
    outlook: BetaOutlook = field(default_factory=BetaOutlook)
    importation: float = 1e-7
    intervals: str = "errors"
    scenario: float = 1.0
    feedback: Forecaster | None = None
    feedback_weeks: int = 1
    cleaning: Cleaning = field(default_factory=Cleaning)
    fitting: Fitting = field(default_factory=Fitting)
    hindcasts: int = 12
    band_factor: float = BAND_FACTOR

    def __post_init__(self) -> None:
        require(0 <= self.importation <= 1, "model.importation must be between 0 and 1")
        require(0 <= self.scenario <= 100, "model.scenario must be between 0 and 100")
        require(1 <= self.hindcasts <= 26, "model.hindcasts must be between 1 and 26")
        require_positive(self, "band_factor")
        require_choice("model.intervals", self.intervals, ("errors", "design"))
        require_choice("model.feedback_weeks", self.feedback_weeks, (1, 2))

    def inputs(self) -> Mapping[str, Forecaster]:
        return {} if self.feedback is None else {"feedback": self.feedback}

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:  # noqa: ARG002
        snapshot.require_weeks(2, "seir")
        outcomes = self._after_feedback(snapshot) if self.feedback else self._outcomes(snapshot)
        medians = np.median(outcomes, axis=1)
        if self.intervals == "design":
            quantiles = np.moveaxis(np.quantile(outcomes[0], HUB_LEVELS, axis=0), 0, -1)
        else:
            past = with_best_driver(snapshot, partial(self._hindcasts, snapshot))
            quantiles = error_bands(snapshot, np.concatenate([past, medians[:1]]), self.band_factor)
        drops = drop_silent(snapshot, quantiles)
        diagnostics = dict(zip(OUTCOMES, medians[1:].astype(np.float32), strict=True))
        return snapshot.to_forecast(quantiles, diagnostics=diagnostics, drops=drops)

    def _outcomes(self, snapshot: Snapshot) -> Floats:
        """`[signal, projection, location, horizon]`: the forecast signal, then the outcomes."""

        def project(driver: str) -> Floats:
            data = FitData(snapshot, driver, 0, self.cleaning, self.fitting)
            batch = max(SERIES_AT_ONCE // len(snapshot.places), 1)
            signals, projections = (snapshot.facts.signal, *OUTCOMES), []
            for cells in self.design.cells(snapshot.facts.disease, batch):
                run = SeirRun(data, cells, self.importation)
                for factor in BETA_FACTORS if self.intervals == "design" else (1.0,):
                    infections = run.infections(self.outlook, factor, self.scenario)
                    projections.append([run.outcome(infections, name) for name in signals])
            return np.concatenate(projections, axis=1)

        return with_best_driver(snapshot, project)

    def _hindcasts(self, snapshot: Snapshot, driver: str) -> Floats:
        """`[origin, location, horizon]`: earlier status-quo forecasts, from the design's centre."""
        data = FitData(snapshot, driver, self.hindcasts, self.cleaning, self.fitting)
        run = SeirRun(data, self.design.centre(snapshot.facts.disease), self.importation)
        points = []
        for _ in range(self.hindcasts):
            points.append(
                run.outcome(run.infections(self.outlook, 1.0, 1.0), snapshot.facts.signal)[0]
            )
            run.advance_week()
        return unless_unobserved(snapshot, np.stack(points))

    def _after_feedback(self, snapshot: Snapshot) -> Floats:
        """Refit to the data and the feedback. Where that is missing, our own median stands in."""
        signal, weeks = snapshot.facts.signal, min(self.feedback_weeks, snapshot.facts.horizons)
        outcomes = replace(self, scenario=1.0)._outcomes(snapshot)
        given = snapshot.inputs["feedback"].latest.median[:, :weeks]
        medians = np.where(np.isnan(given), np.median(outcomes[0, :, :, :weeks], axis=0), given)
        observed = snapshot.weekly()
        values = np.vstack([observed * backfill_factors(snapshot, len(observed)), medians.T])
        start = snapshot.origin - (len(observed) - 1) * WEEK
        extended = replace(
            snapshot,
            origin=snapshot.origin + weeks * WEEK,
            weeks={**snapshot.weeks, signal: Signal(start, 7, values)},
            days={name: days for name, days in snapshot.days.items() if name != signal},
            reports=snapshot.reports[:0],
        )
        first = outcomes[..., :weeks].copy()
        first[[name == signal for name in (signal, *OUTCOMES)]] = medians
        return np.concatenate([first, self._outcomes(extended)[..., :-weeks]], axis=-1)
