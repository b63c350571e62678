"""The settings of `peaks`, compared on ILINet's seasons and on simulated ones.

No season of FluSight is used. The submitted forecast is the mean of the members' first four weeks.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from experiments.pages import markdown_table, replace_block
from hybridfc.backtest.engine import Backtest
from hybridfc.config.build import build
from hybridfc.config.experiment import Experiment
from hybridfc.core.archive import Archive
from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import SATURDAY, week_end_on_or_before
from hybridfc.core.dataset import Dataset
from hybridfc.core.facts import Facts, Unit
from hybridfc.core.forecast import Forecast
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.places import Places
from hybridfc.core.signal import Signal
from hybridfc.core.snapshot import Snapshot
from hybridfc.core.versions import Versions
from hybridfc.data import downloads, ilinet, us_geography
from hybridfc.data.diseases import load_disease
from hybridfc.data.sources import FLUSION
from hybridfc.evaluation.categories import ranked_probability_score
from hybridfc.evaluation.metrics import wis_parts
from hybridfc.formats.us_populations import POPULATIONS
from hybridfc.simulation.panels import simulate_panels
from hybridfc.targets.peak_model import PeakModel
from hybridfc.targets.peaks import Peaks, observed_peaks
from hybridfc.targets.season import Season, nearest_season, usual_weeks

# The winters of COVID-19 had no wave of influenza.
ILINET_WINTERS = (*range(2012, 2020), 2023)
SIMULATED_PANELS, SIMULATED_PLACES, SIMULATED_WEEKS = 20, 8, 170
# Of the 28 weeks of a season; later, nearly every peak has passed.
ORIGIN_WEEKS = (0, 3, 6, 9, 13)
SUBMITTED_WEEKS = 4
SAMPLES = 500
SCORES = ("Size: WIS of logarithms", "95% cover", "Week: RPS")


@dataclass(frozen=True, eq=False)
class Case:
    """One origin, the members' forecasts from it, and its season as it turned out."""

    snapshot: Snapshot
    season: Season
    long_runs: dict[str, Forecast]
    outcome: Floats

    def peaks(self, model: PeakModel) -> Peaks:
        """By a model with some or all of the members."""
        runs = [run.at(HUB_LEVELS)[:, :SUBMITTED_WEEKS] for run in self.long_runs.values()]
        submitted = self.snapshot.to_forecast(np.mean(runs, axis=0))
        chosen = {name: self.long_runs[name] for name in model.forecasters}
        rng = np.random.default_rng(0)
        return model.forecast(self.snapshot, self.season, submitted, chosen, rng)

    def scores(self, peaks: Peaks) -> Floats:
        """`[score, location]`, for the places whose peak is in one week."""
        size, week = observed_peaks(self.outcome.T)
        sizes, chances = peaks.sizes(HUB_LEVELS), peaks.chances()
        known = (week >= 0) & (sizes[:, 0] > 0)
        size, sizes, chances = size[known], sizes[known], chances[known]
        happened = np.eye(len(self.season))[week[known]]
        return np.array(
            [
                wis_parts(np.log(sizes), HUB_LEVELS, np.log(size)).total,
                (sizes[:, 1] <= size) & (size <= sizes[:, -2]),
                ranked_probability_score(chances, happened),
            ]
        )


def cases_of(
    model: PeakModel, signal: Signal, places: Places, name: str, unit: Unit, years: list[int]
) -> Iterator[Case]:
    """Those of a series that is never revised, in the winters around these new years."""
    facts = Facts(name, name, disease=load_disease("influenza"), unit=unit, horizons=model.longest)
    archive = Archive(places, facts, weekly={name: Versions.from_signal(signal)})
    backtest = Backtest(Dataset(name, name, archive, signal, ()))
    for year in years:
        season = nearest_season(date(year, 2, 1), usual_weeks(SATURDAY))
        for origin in (season[week] for week in ORIGIN_WEEKS):
            members = model.forecasters.items()
            runs = {key: backtest.attempt(member, [origin]).latest for key, member in members}
            # Members are compared on the same cases, and a simulated feed may have fallen silent.
            if not any(run.is_missing for run in runs.values()):
                outcome = signal.between(season[0], season[-1])
                yield Case(archive.as_of(origin), season, runs, outcome)


def ilinet_cases(model: PeakModel) -> list[Case]:
    """Every third state."""
    codes = [code for code in POPULATIONS if code < "60"][::3]
    signal = ilinet.read_ilinet(downloads.read(FLUSION, ilinet.PATH), codes)
    places = us_geography.with_census(us_geography.named_places(codes))
    return list(cases_of(model, signal, places, "cases", "percent", list(ILINET_WINTERS)))


def simulated_cases(model: PeakModel) -> list[Case]:
    """The last whole winter of northern, seasonal epidemics, as counts of admissions."""
    places = Places.from_codes([f"P{number}" for number in range(SIMULATED_PLACES)])
    rng, cases = np.random.default_rng(2026), []
    while len(cases) < SIMULATED_PANELS * len(ORIGIN_WEEKS):
        panels = simulate_panels("seasonal", 10, SIMULATED_PLACES, SIMULATED_WEEKS, rng)
        is_wanted = (panels.signals == "admissions") & panels.is_count & (panels.zone[:, None] > 0)
        for panel, kind in np.argwhere(is_wanted):
            first = week_end_on_or_before(panels.first_week[panel].item(), SATURDAY)
            signal = Signal(first, 7, panels.values[panel, kind].T.astype(float))
            year = signal.end.year - (signal.end.month < 7)
            cases += cases_of(model, signal, places, "admissions", "count", [year])
    return cases


def mean_scores(cases: list[Case], model: PeakModel) -> Floats:
    """Each of `SCORES`, over all places and origins."""
    return np.hstack([case.scores(case.peaks(model)) for case in cases]).mean(axis=1)


def default_model() -> PeakModel:
    """The shipped settings, with fewer samples."""
    return replace(build(Experiment.from_overrides([]).settings, "peaks"), samples=SAMPLES)


def main() -> None:
    """Rewrite the page's table: the shipped settings, and one change at a time."""
    model = default_model()
    variants = {
        "As shipped": model,
        **{
            f"`{name}` alone": replace(model, members={name: member})
            for name, member in model.forecasters.items()
        },
        **{f"`spread={value}`": replace(model, spread=value) for value in (0.9, 1.3)},
    }
    sources = (ilinet_cases(model), simulated_cases(model))
    rows = []
    for name, variant in variants.items():
        pairs = np.transpose([mean_scores(cases, variant) for cases in sources])
        rows.append([name, *(f"{real:.3f}, {simulated:.3f}" for real, simulated in pairs)])
    table = markdown_table(["ILINet, simulated", *SCORES], rows)
    replace_block("concepts/targets.md", "peak-settings", table)


if __name__ == "__main__":
    main()
