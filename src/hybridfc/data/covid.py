"""The COVID-19 tasks: JHU's counts as they were published, and EpiBench's forecasts of them."""

from dataclasses import replace
from datetime import date

import numpy as np

from hybridfc.core.archive import Archive
from hybridfc.core.calendar import SATURDAY, WEEK, week_end_on_or_before, weeks_between
from hybridfc.core.dataset import Dataset
from hybridfc.core.facts import Facts, Hemisphere
from hybridfc.core.places import Places
from hybridfc.core.signal import Signal
from hybridfc.core.versions import Versions
from hybridfc.data import us_geography
from hybridfc.data.diseases import load_disease
from hybridfc.data.epibench import epibench_teams
from hybridfc.data.jhu_archive import jhu_snapshot, jhu_versions
from hybridfc.data.team_readers import team_readers
from hybridfc.formats.us_places import NATION

HUB_ENSEMBLE = "COVIDhub-ensemble"
HUB_BASELINE = "COVIDhub-baseline"
# EpiBench's own fixed methods are its variants and ensembles of SIkJalpha.
EPIBENCH_METHOD = "SIkJa"
FIRST_REPORT_DELAY_DAYS = 1


def covid_deaths(
    prior: str | None = "MOBS-GLEAM_COVID",
    cutoff_days: int | None = None,
    nation: bool = False,
    disease: str = "covid",
    hemisphere: Hemisphere | None = None,
) -> Dataset:
    """Weekly deaths in the 50 states, with cases as a leading signal."""
    places = _states(nation=nation)
    deaths, cases = (jhu_versions(signal, places.codes) for signal in ("deaths", "cases"))
    archive = Archive(
        places,
        replace(_facts("deaths", prior, disease, hemisphere), leading=("cases",)),
        daily={"deaths": deaths, "cases": cases},
        weekly={"cases": _weekly_tail(cases, _first_reports("state-case", places))},
        cutoff_days=cutoff_days,
    )
    truth = archive.latest()
    teams = team_readers(epibench_teams("state-death", places.codes), prior)
    return Dataset(
        name="covid_deaths",
        label="COVID-19 deaths in US states",
        archive=archive,
        truth=truth,
        origins=weeks_between(date(2020, 9, 5), date(2021, 3, 20)),
        teams=teams,
        automated_teams=tuple(name for name in teams if EPIBENCH_METHOD in name),
        hub_ensemble=HUB_ENSEMBLE,
        hub_baseline=HUB_BASELINE,
        caveats=falling_totals(truth),
    )


def covid_cases(
    prior: str | None = None,
    cutoff_days: int | None = None,
    nation: bool = False,
    disease: str = "covid",
    hemisphere: Hemisphere | None = None,
) -> Dataset:
    """Weekly cases in the 50 states."""
    places = _states(nation=nation)
    reports = _first_reports("state-case", places)
    facts = _facts("cases", prior, disease, hemisphere)
    archive = _case_archive(places, reports, facts, cutoff_days)
    truth = archive.latest()
    return Dataset(
        name="covid_cases",
        label="COVID-19 cases in US states",
        archive=archive,
        truth=truth,
        origins=_reported_weeks(reports, date(2020, 8, 1), date(2021, 3, 20)),
        teams=team_readers(epibench_teams("state-case", places.codes), prior),
        hub_baseline=HUB_BASELINE,
        caveats=(
            f"After {archive.daily['cases'].dates[-1]}, truth is each week's first report.",
            *falling_totals(truth),
        ),
    )


def covid_counties(
    prior: str | None = None,
    cutoff_days: int | None = None,
    nation: bool = False,
    disease: str = "covid",
    hemisphere: Hemisphere | None = None,
) -> Dataset:
    """Weekly cases in 3,142 counties."""
    places = us_geography.with_ages(us_geography.counties(nation=nation))
    reports = _first_reports("county-case", places)
    facts = _facts("cases", prior, disease, hemisphere)
    archive = _case_archive(places, reports, facts, cutoff_days)
    newest = jhu_snapshot("cases", archive.daily["cases"].releases[-1].item())
    elsewhere = newest.counties_reported_elsewhere()
    return Dataset(
        name="covid_counties",
        label="COVID-19 cases in US counties",
        archive=archive,
        truth=_county_truth(archive, reports),
        origins=_reported_weeks(reports, date(2020, 8, 1), date(2022, 1, 15)),
        teams=team_readers(epibench_teams("county-case", places.codes), prior),
        hub_ensemble=HUB_ENSEMBLE,
        hub_baseline=HUB_BASELINE,
        periods={
            "Delta": (date(2021, 7, 17), date(2021, 8, 14)),
            "Omicron": (date(2021, 12, 18), date(2022, 1, 15)),
        },
        caveats=(
            "Truth is each week's first report, floored at zero; some weeks have none.",
            f"{len(elsewhere)} counties show zero because JHU counts them in larger districts: "
            f"{', '.join(elsewhere)}.",
        ),
    )


def falling_totals(truth: Signal) -> tuple[str, ...]:
    """A caveat if the truth has negative weeks."""
    falls = int((truth.values < 0).sum())
    if not falls:
        return ()
    return (f"Weeks in which a cumulative count fell stay negative in the truth: {falls} in all.",)


def _states(*, nation: bool) -> Places:
    places = us_geography.named_places(us_geography.FIFTY_STATES + ((NATION,) if nation else ()))
    return us_geography.with_ages(us_geography.with_air_travel(us_geography.with_census(places)))


def _first_reports(task: str, places: Places) -> Signal:
    return epibench_teams(task, places.codes)[HUB_BASELINE].last_observed_weeks()


def _facts(signal: str, prior: str | None, disease: str, hemisphere: Hemisphere | None) -> Facts:
    target = f"wk inc covid {signal.removesuffix('s')}"
    return Facts(signal, target, prior=prior, disease=load_disease(disease), hemisphere=hemisphere)


def _case_archive(
    places: Places, reports: Signal, facts: Facts, cutoff_days: int | None
) -> Archive:
    cases = jhu_versions("cases", places.codes)
    tail = _weekly_tail(cases, reports)
    return Archive(places, facts, {"cases": cases}, {"cases": tail}, cutoff_days)


def _weekly_tail(daily: Versions, reports: Signal) -> Versions:
    """The first reports of the weeks after the daily snapshots end.

    Earlier ones would count as releases, and cut an origin off before a late snapshot.
    """
    first = week_end_on_or_before(daily.dates[-1].item(), SATURDAY) + WEEK
    weeks = _reported_weeks(reports, first, reports.end)
    tail = Signal(weeks[0], 7, reports.between(weeks[0], weeks[-1]))
    return Versions.from_signal(tail, FIRST_REPORT_DELAY_DAYS)


def _county_truth(archive: Archive, reports: Signal) -> Signal:
    """First reports, after the last snapshot's values for the weeks before they begin."""
    latest = archive.latest()
    earlier = latest.between(latest.start, reports.start - WEEK)
    return Signal(latest.start, 7, np.vstack([earlier, reports.values]))


def _reported_weeks(reports: Signal, first: date, last: date) -> tuple[date, ...]:
    weeks = reports.dates[~np.isnan(reports.values).all(axis=1)].tolist()
    return tuple(week for week in weeks if first <= week <= last)
