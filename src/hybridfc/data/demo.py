"""The default data set: a simulated epidemic, reported late, and a biased model of it."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy.special import ndtri

from hybridfc.core.archive import Archive
from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import WEEK, weeks_between
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import require
from hybridfc.core.facts import Facts, Hemisphere
from hybridfc.core.forecast import Forecast
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.places import Places
from hybridfc.core.versions import Versions
from hybridfc.data.diseases import load_disease
from hybridfc.data.team_readers import team_readers
from hybridfc.simulation.country import Week, advance_week, invent_places, simulate, travel_matrix

SEED = 1
PRIOR = "simulated-prior"
FIRST_WEEK = date(2022, 1, 8)
ORIGINS = 6
HORIZONS = 4
RELEASE_DELAY_DAYS = 4
DISPERSION = 60.0
# From Sunday to Saturday: how much is booked on each day, and how much of that is reported in time.
WEEKDAY_EFFECT = np.array([0.8, 1.1, 1.1, 1.05, 1.05, 1.05, 0.85])
FIRST_REPORTED = np.array([1.0, 1.0, 1.0, 1.0, 0.95, 0.85, 0.7])


def demo(
    places: int = 12,
    weeks: int = 45,
    prior: str | None = PRIOR,
    disease: str = "generic",
    hemisphere: Hemisphere | None = None,
) -> Dataset:
    """Daily admissions and cases in invented towns. The same settings give the same data."""
    shortest = ORIGINS + HORIZONS + 2
    require(2 <= places <= 100_000, "data.places must be between 2 and 100,000")
    require(shortest <= weeks <= 2_000, f"data.weeks must be between {shortest} and 2,000")
    require(places * weeks <= 5_000_000, "data.places times data.weeks cannot exceed 5,000,000")
    rng = np.random.default_rng(SEED)
    towns = invent_places(places, rng)
    epidemic = simulate(towns, weeks, rng)
    per_person = {
        "admissions": [week.admissions for week in epidemic],
        "cases": [week.cases for week in epidemic],
    }
    archive = Archive(
        towns,
        Facts(
            "admissions",
            "wk inc simulated hosp",
            ("cases",),
            (),
            prior,
            load_disease(disease),
            hemisphere=hemisphere,
        ),
        {
            name: _report(np.array(days) * towns.population, rng)
            for name, days in per_person.items()
        },
    )
    week_ends = weeks_between(FIRST_WEEK, FIRST_WEEK + (weeks - 1) * WEEK)
    origins = week_ends[-ORIGINS - HORIZONS : -HORIZONS]
    submitted = dict(zip(week_ends, epidemic, strict=True))
    del submitted[origins[1]]
    severity = rng.lognormal(np.log(1.15), 0.06, places)
    return Dataset(
        name="demo",
        label="Simulated hospital admissions (demo)",
        archive=archive,
        truth=archive.latest(),
        origins=origins,
        teams=team_readers({PRIOR: _BiasedPrior(towns, submitted, severity)}, prior),
        automated_teams=(PRIOR,),
        caveats=("The data and its prior are simulated: these scores say nothing of real skill.",),
    )


def _report(expected: Floats, rng: np.random.Generator) -> Versions:
    """Noisy counts of `[week, day, location]`, released weekly and completed a week later."""
    mean = expected * WEEKDAY_EFFECT[:, None]
    final = rng.negative_binomial(DISPERSION, DISPERSION / (DISPERSION + mean))
    first = rng.binomial(final, FIRST_REPORTED[:, None])
    # Records are made in their final order, since sorting those of many places takes gigabytes.
    counts = np.stack([first, final], axis=-1)
    kept = np.stack([np.ones_like(first, dtype=bool), first != final], axis=-1)
    week, day, location, revision = np.ogrid[tuple(map(slice, counts.shape))]
    week_ends = np.datetime64(FIRST_WEEK, "D") + 7 * week

    def records(column: np.ndarray) -> np.ndarray:
        return np.broadcast_to(column, kept.shape)[kept]

    released = week_ends + RELEASE_DELAY_DAYS + 7 * revision
    return Versions(
        step=1,
        dates=records(week_ends + day - 6),
        locations=records(location),
        published=records(released),
        values=records(counts).astype(np.float64),
        releases=np.unique(released),
    )


@dataclass(frozen=True, eq=False)
class _BiasedPrior:
    """Runs the epidemic on from each origin's state, as a mechanistic model would.

    It overrates each place's severity, holds transmission fixed, is too sure of itself, and lacks
    the last place.
    """

    places: Places
    weeks: dict[date, Week]
    severity: Floats

    def __call__(self, origin: date) -> Forecast | None:
        if origin not in self.weeks:
            return None
        week, travel = self.weeks[origin], travel_matrix(self.places)
        rng = np.random.default_rng([SEED, origin.toordinal()])
        reproduction = week.reproduction * rng.lognormal(0.0, 0.02, len(self.places))
        totals = []
        for _ in range(HORIZONS):
            week = advance_week(week.end, reproduction, travel)
            totals.append(week.admissions.sum(axis=0) * self.places.population * self.severity)
        spread = 0.08 + 0.05 * np.arange(HORIZONS)
        quantiles = np.transpose(totals)[..., None] * np.exp(spread[:, None] * ndtri(HUB_LEVELS))
        quantiles[-1] = np.nan
        return Forecast(origin, self.places.codes, HUB_LEVELS, quantiles)
