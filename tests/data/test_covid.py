from datetime import date

import numpy as np
import pytest

from hybridfc.core.errors import InputError
from hybridfc.data.covid import covid_cases, covid_counties, covid_deaths
from hybridfc.data.epibench import FORECASTS, epibench_teams
from hybridfc.data.jhu import BOROUGH_POPULATIONS
from hybridfc.data.jhu_archive import jhu_snapshot
from hybridfc.data.network import DownloadError
from hybridfc.data.sources import EPIBENCH
from hybridfc.data.us_geography import FIFTY_STATES
from hybridfc.formats.forecasts.tidy import read_forecasts, to_forecasts


@pytest.fixture(scope="module")
def deaths(real_data):
    return covid_deaths()


@pytest.fixture(scope="module")
def counties(real_data):
    return covid_counties()


def errors(dataset, team):
    forecasts = dataset.published(team, dataset.origins)
    return forecasts.medians() - dataset.truth.outcomes(dataset.origins, 4)


@pytest.mark.parametrize(
    ("team", "mae", "rmse"),
    [
        ("MOBS-GLEAM_COVID", 74.8, 151.3),
        ("Karlen-pypm", 63.3, 141.0),
        ("COVIDhub-ensemble", 66.3, 142.2),
        ("SIkJaun10_hyper7", 72.7, 147.5),
        ("UCSD_NEU-DeepGLEAM", 75.9, 151.5),
    ],
)
def test_teams_death_forecasts_have_their_known_errors(deaths, team, mae, rmse):
    error = errors(deaths, team)
    assert np.nanmean(np.abs(error)) == pytest.approx(mae, abs=0.05)
    assert np.sqrt(np.nanmean(error**2)) == pytest.approx(rmse, abs=0.05)


def test_the_county_baseline_has_its_known_error(counties):
    assert (len(counties.origins), len(counties.archive.places)) == (72, 3142)
    error = errors(counties, "COVIDhub-baseline")
    assert np.nanmean(np.abs(error)) == pytest.approx(157.6, abs=0.06)


@pytest.mark.parametrize(
    ("origin", "published"),
    [
        (date(2020, 9, 5), date(2020, 9, 6)),
        (date(2020, 9, 12), date(2020, 9, 13)),
        (date(2020, 10, 3), date(2020, 10, 6)),
    ],
)
def test_a_snapshot_is_the_first_file_after_its_origin(deaths, origin, published):
    seen = deaths.archive.as_of(origin).days["deaths"]
    np.testing.assert_array_equal(
        seen.values, jhu_snapshot("deaths", published).incidence(FIFTY_STATES).values
    )


def test_a_later_cutoff_sees_the_daily_snapshots(real_data):
    snapshot = covid_deaths(cutoff_days=4).archive.as_of(date(2020, 9, 5))
    assert len(snapshot.days_after_origin()) == 4


def test_cases_go_on_as_first_reports_with_their_gaps(deaths):
    cases = deaths.archive.as_of(date(2021, 1, 30)).weekly("cases", weeks=6)
    assert np.isfinite(cases).all(axis=1).tolist() == [True, True, True, False, False, True]


def test_every_case_origin_sees_its_own_week(counties):
    for dataset in (counties, covid_cases()):
        assert all(map(dataset.archive.has_report, dataset.origins))


def test_county_first_reports_agree_with_that_weeks_snapshot(counties):
    origin = date(2020, 11, 14)
    seen = counties.archive.as_of(origin).weekly()[-1]
    np.testing.assert_array_equal(np.maximum(seen, 0), counties.truth.between(origin, origin)[0])


def test_new_yorks_rates_hold_steady_when_its_boroughs_are_split(counties):
    boroughs = [counties.archive.places.codes.index(code) for code in BOROUGH_POPULATIONS]
    before, after = (
        counties.archive.as_of(origin).weekly(weeks=4)[:, boroughs].sum(axis=0)
        for origin in (date(2020, 8, 29), date(2020, 9, 5))
    )
    assert after == pytest.approx(before, rel=0.5)


def test_counties_know_their_people_their_state_and_their_faults(counties, deaths):
    places, states = counties.archive.places, deaths.archive.places
    assert places.population.sum() == 328_239_523
    assert places.parents == tuple(code[:2] for code in places.codes)
    assert "24 counties show zero" in counties.caveats[-1]
    county, state = places.codes.index("49035"), states.codes.index("49")
    np.testing.assert_array_equal(
        places.ages.contacts[places.ages.profile[county]],
        states.ages.contacts[states.ages.profile[state]],
    )


def test_states_have_travel_shares_and_missouri_is_not_inflated(deaths):
    places = deaths.archive.places
    assert np.bincount(places.graph.source, places.graph.weight) == pytest.approx(1, abs=0.005)
    assert places.population[places.codes.index("29")] == 6_137_428
    assert set(places.parents) == {"US"}


def test_the_nation_is_a_little_more_than_the_fifty_states(real_data):
    dataset = covid_cases(nation=True)
    origin = dataset.origins[-1]
    assert dataset.archive.places.is_total.tolist() == [False] * 50 + [True]
    forecast = dataset.teams["COVIDhub-baseline"](origin).median[:, 0]
    for week in (forecast, *dataset.archive.as_of(origin).weekly()[[-1, -20]]):
        assert 1 < week[-1] / week[:-1].sum() < 1.02


def test_the_last_file_of_a_week_is_read_as_a_users_copy_would_be(real_data):
    team = epibench_teams("state-death", FIFTY_STATES)["YYG_ParamSearch"]
    folder = real_data / "mirror" / EPIBENCH.repository / FORECASTS / "state-death/YYG_ParamSearch"
    monday, origin = 229, date(2020, 9, 5)
    assert (folder / f"YYG_ParamSearch_{monday - 1}.csv.gz").exists()
    rows = read_forecasts(folder / f"YYG_ParamSearch_{monday}.csv.gz")
    expected = to_forecasts(rows, None, FIFTY_STATES, 4)[origin]
    np.testing.assert_array_equal(team(origin).quantiles, expected.quantiles)


def test_an_unknown_prior_is_refused_with_the_choices(real_data):
    with pytest.raises(InputError, match=r"data\.prior is 'GLEAM'.*MOBS-GLEAM_COVID"):
        covid_deaths(prior="GLEAM")


def test_without_files_or_a_network_the_message_names_the_cache(cache):
    with pytest.raises(DownloadError, match="HYBRIDFC_DATA"):
        covid_deaths()
