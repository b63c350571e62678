"""A stochastic, age-structured metapopulation model in the manner of GLEAM."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.blocks import blocks
from hybridfc.core.errors import require, require_positive
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.mechanistic.burden import HISTORY_WEEKS, Burden
from hybridfc.mechanistic.drivers import drop_silent, is_fresh, leading_signal
from hybridfc.mechanistic.metapopulation import selection
from hybridfc.mechanistic.metapopulation.age_groups import AgeGroups
from hybridfc.mechanistic.metapopulation.epidemic import TransmissionSetting
from hybridfc.mechanistic.metapopulation.evidence import Evidence, usual_variance
from hybridfc.mechanistic.metapopulation.growth_paths import GrowthModel, ObservationModel, Trend
from hybridfc.mechanistic.metapopulation.mobility import Mobility
from hybridfc.mechanistic.metapopulation.trajectories import Reporting, Scenario, simulate
from hybridfc.mechanistic.natural_history import delay_matrix, generation_weeks, seasonal_forcing

SHARED_TREND = Trend(persistence=0.7, volatility=0.115)
LOCAL_TREND = Trend(persistence=0.55, volatility=0.11)
# Beyond this many places and runs together, there are fewer runs, down to those returned.
PLACE_RUNS = 40_000
RETURNED_RUNS = 100
# Bounds memory only.
PLACE_RUNS_AT_ONCE = 320_000
# Reports drawn for each run, which steadies the outer quantiles.
DRAWS_PER_RUN = 3


@dataclass(frozen=True, eq=False)
class _Calibrated:
    """Some places' part of the forecast and of its diagnostics."""

    quantiles: Floats
    trajectories: Floats
    severity: Floats
    effective_runs: Floats


@dataclass(frozen=True)
class Metapopulation(Forecaster):
    """Places coupled by air travel and commuting (Wu et al. 2021, DeepGLEAM, section 2.2.1).

    As in GLEAM, stochastic trajectories get a severity multiplier, are filtered by recent trends
    and are weighted by AIC. Unlike GLEAM's they begin a few weeks before the origin, on growth
    rates drawn to agree with the data, and the places are the data's own.

    Attributes:
        runs: How many trajectories are simulated.
        fit_weeks: How many weeks of reports they are compared with.
        shared_trend: The growth that a region's places have in common.
        local_trend: Each place's departure from it.
        trend_tolerance: The filter's width, in standard errors of the observed trend.
        guiding_power: The part of the likelihood that guides the runs. The rest weighs them, so
            that no report counts twice.
        uncleaned_variance: How much noisier future reports are than past ones, which were cleaned.
    """

    runs: int = 400
    fit_weeks: int = 6
    shared_trend: Trend = SHARED_TREND
    local_trend: Trend = LOCAL_TREND
    trend_tolerance: float = 3.0
    mobility: Mobility = field(default_factory=Mobility)
    cleaning: Cleaning = field(default_factory=Cleaning)
    observation: ObservationModel = field(default_factory=ObservationModel)
    guiding_power: float = 0.8
    uncleaned_variance: float = 2.0

    def __post_init__(self) -> None:
        require(self.runs >= 10, "model.runs must be at least 10")
        require(4 <= self.fit_weeks <= 26, "model.fit_weeks must be between 4 and 26")
        require(0 < self.guiding_power < 1, "model.guiding_power must be between 0 and 1")
        require_positive(self, "trend_tolerance", "uncleaned_variance")

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:
        snapshot.require_weeks(2, "metapopulation")
        names = filter(None, (snapshot.facts.signal, leading_signal(snapshot)))
        evidence = [Evidence.of(snapshot, name, self.fit_weeks, self.cleaning) for name in names]
        runs = min(self.runs, max(PLACE_RUNS // len(snapshot.places), RETURNED_RUNS))
        burdens = [Burden.of(snapshot, item.signal, self.cleaning) for item in evidence]
        # A place that reports more than its people could have had must serve others as well.
        # Otherwise a few simulated infections, and their chance, would stand for many reports.
        catchment = np.max([burden.lowest_share for burden in burdens], axis=0, initial=1)
        burdens = [burden.among_more_people(catchment) for burden in burdens]
        scenarios, variance = self._plan(snapshot, evidence, burdens, runs, rng)
        population = catchment * snapshot.population
        simulated = self._simulate(snapshot, population, evidence, scenarios, rng)
        parts = [
            self._calibrate(
                [item.only(places) for item in evidence],
                [np.concatenate([each[:, places] for each in batches], 2) for batches in simulated],
                variance[:, places],
                rng,
            )
            for places in blocks(len(snapshot.places), runs * self.fit_weeks)
        ]
        quantiles = np.concatenate([part.quantiles for part in parts])
        trajectories = np.concatenate([part.trajectories for part in parts], axis=1)
        drops = drop_silent(snapshot, quantiles, self.fit_weeks)
        trajectories[:, np.isnan(quantiles[:, 0, 0])] = np.nan
        return snapshot.to_forecast(
            quantiles,
            trajectories=trajectories,
            diagnostics={
                "severity": np.concatenate([part.severity for part in parts]),
                "effective_runs": np.concatenate([part.effective_runs for part in parts]),
            },
            drops=drops,
        )

    def _plan(
        self,
        snapshot: Snapshot,
        evidence: list[Evidence],
        burdens: list[Burden],
        runs: int,
        rng: np.random.Generator,
    ) -> tuple[Iterator[Scenario], Floats]:
        """Batches of the runs' growth, and the forecast signal's noise, outliers allowed for."""
        disease, horizons = snapshot.facts.disease, snapshot.facts.horizons
        longest = max(disease.outcome(item.signal).delay_days for item in evidence)
        past = min(self.fit_weeks + int(longest // 7) + 1, HISTORY_WEEKS)
        led = is_fresh(snapshot, evidence[-1].signal)
        immune = np.where(led, burdens[-1].immune, burdens[0].immune)
        susceptible = disease.susceptible_share - immune
        pushes = _growth_pushes(snapshot, susceptible, evidence[-1].signal)
        explained = self.shared_trend.accumulate(pushes)[-past - horizons :]

        regions = snapshot.places.regions
        model = GrowthModel(
            self.shared_trend,
            self.local_trend,
            regions,
            explained[:past],
            disease,
            self.observation,
        )
        posterior = model.fit(evidence, self.guiding_power)

        def scenario(count: int) -> Scenario:
            growth = explained[..., None] + posterior.sample(count, horizons, rng)
            starts = [
                model.first_reports(item, growth[:past]) / burden.share[:, None] / 7
                for item, burden in zip(evidence, burdens, strict=True)
            ]
            return Scenario(
                growth=growth,
                past_weeks=past,
                first_infections=np.where(led[:, None], starts[-1], starts[0]),
                susceptible_share=susceptible[-self.fit_weeks - 2],
                persistence=self.shared_trend.persistence,
            )

        # An even number, since runs are drawn in opposite pairs.
        size = 2 * max(PLACE_RUNS_AT_ONCE // len(regions) // 2, 1)
        scenarios = (scenario(min(size, runs - done)) for done in range(0, runs, size))
        return scenarios, posterior.variance.T[: len(evidence[0].counts)]

    def _simulate(
        self,
        snapshot: Snapshot,
        population: Floats,
        evidence: list[Evidence],
        scenarios: Iterator[Scenario],
        rng: np.random.Generator,
    ) -> list[tuple[Floats, ...]]:
        """By signal and batch, the observed weeks; for the forecast signal also the weeks ahead."""
        disease, places = snapshot.facts.disease, snapshot.places
        ages = AgeGroups.of(places, disease.severity_per_year)
        setting = TransmissionSetting(
            disease, population, ages, self.mobility.coupling(places, population)
        )
        batches = [
            simulate(setting, scenario, _reporting(setting, evidence, scenario), rng)
            for scenario in scenarios
        ]
        return list(zip(*batches, strict=True))

    def _calibrate(
        self,
        evidence: list[Evidence],
        simulated: list[Floats],
        variance: Floats,
        rng: np.random.Generator,
    ) -> _Calibrated:
        target, observed = evidence[0], len(evidence[0].counts)
        severity = selection.severity_multipliers(simulated[0][:observed], target, variance)
        fitted, ahead = np.split(simulated[0] * severity, [observed])
        kept = selection.follows_trend(fitted, target, self.trend_tolerance)
        for item, runs in zip(evidence[1:], simulated[1:], strict=True):
            scaled = runs * selection.severity_multipliers(runs, item, item.variance)
            kept &= selection.follows_trend(scaled, item, self.trend_tolerance)
        weights = selection.akaike_weights(
            fitted, target, variance / (1 - self.guiding_power), kept
        )

        level_error = 1 / np.sqrt((1 / variance).sum(axis=0)).clip(1)
        ahead = ahead * rng.lognormal(0, level_error[:, None], severity.shape)
        return _Calibrated(
            *_summarise(ahead, weights, self.uncleaned_variance * target.dispersion, rng),
            severity=(weights * severity).sum(axis=1),
            effective_runs=1 / (weights**2).sum(axis=1),
        )


def _reporting(
    setting: TransmissionSetting, evidence: list[Evidence], scenario: Scenario
) -> list[Reporting]:
    signals = []
    horizons = len(scenario.growth) - scenario.past_weeks
    for item in evidence:
        ahead = 7.0 * np.arange(1, horizons + 1 if item is evidence[0] else 1)
        last_days = np.append(item.last_days, ahead) + 7 * scenario.past_weeks - 1
        outcome = setting.disease.outcome(item.signal)
        delays = delay_matrix(last_days, 7 * len(scenario.growth), outcome.delay_days)
        is_severe = item.signal in ("admissions", "deaths")
        risk = setting.ages.risk if is_severe else np.ones_like(setting.ages.risk)
        signals.append(Reporting(delays, outcome.share * risk))
    return signals


def _growth_pushes(snapshot: Snapshot, susceptible: Floats, signal: str) -> Floats:
    """`[week, location]`: changes of growth due to the season, and until the origin to immunity."""
    disease = snapshot.facts.disease
    weeks = np.arange(-HISTORY_WEEKS, snapshot.facts.horizons + 1)
    middles = np.datetime64(snapshot.origin, "D") + 7 * weeks - 3
    changes = np.diff(seasonal_forcing(middles, snapshot.places, snapshot.facts), axis=0)
    delay = round(disease.outcome(signal).delay_days / 7)
    reported = np.minimum(np.arange(HISTORY_WEEKS) + delay, HISTORY_WEEKS - 1)
    changes[:HISTORY_WEEKS] += np.diff(np.log(susceptible), axis=0)[reported]
    return changes / generation_weeks(disease)


def _summarise(
    ahead: Floats, weights: Floats, dispersion: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Quantiles of the reports that follow the weighted runs, and joint samples of them.

    Each place has weights of its own, so the joint samples take their ranks from whole runs and
    their values from the place's weighted distribution.
    """
    draws = DRAWS_PER_RUN * weights.shape[1]
    chosen = np.take_along_axis(ahead, selection.resample(weights, draws)[None], axis=2)
    reports = np.sort(_report(chosen, dispersion, rng), axis=2)
    ranks = _report(ahead[..., :RETURNED_RUNS], dispersion, rng).argsort(axis=2).argsort(axis=2)
    positions = ((ranks + 0.5) * draws / ranks.shape[2]).astype(np.int64)
    trajectories: np.ndarray = np.take_along_axis(reports, positions, axis=2).T.astype(np.float32)
    return np.quantile(reports, HUB_LEVELS, axis=2).T, trajectories


def _report(expected: Floats, dispersion: Floats, rng: np.random.Generator) -> Floats:
    """Counts as they are reported: Poisson about a rate with heavy-tailed errors."""
    excess = dispersion[:, None] * usual_variance(expected) - 1 / (expected + 1)
    error = np.sqrt(np.clip(excess, 0, 1) / 2) * rng.laplace(size=expected.shape)
    return rng.poisson(np.minimum(expected * np.exp(error), 1e15)).astype(np.float64)
