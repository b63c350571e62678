"""What all three mechanistic members must do."""

from dataclasses import replace

import numpy as np
import pytest

from hybridfc.config.experiment import Experiment
from hybridfc.core.calendar import DAY
from hybridfc.core.disease import Disease
from hybridfc.core.errors import InputError, TooLittleDataError
from hybridfc.core.signal import Signal
from hybridfc.data.diseases import load_disease
from hybridfc.features.effective_counts import EffectiveCounts
from hybridfc.features.nowcast import backfill_factors
from hybridfc.mechanistic.burden import counted_share
from hybridfc.mechanistic.metapopulation.growth_paths import Trend
from hybridfc.mechanistic.metapopulation.mobility import Mobility
from hybridfc.mechanistic.metapopulation.model import Metapopulation
from hybridfc.mechanistic.seir.design import Design
from hybridfc.mechanistic.seir.model import Seir
from hybridfc.mechanistic.sikjalpha import SikjAlpha
from tests.builders import make_places, make_snapshot, waves

MODELS = {"seir": Seir(), "metapopulation": Metapopulation(), "sikjalpha": SikjAlpha()}


@pytest.fixture(params=MODELS)
def run(request):
    return lambda snapshot: MODELS[request.param].forecast(snapshot, np.random.default_rng(0))


def with_leading_cases(deaths, cases, step=7):
    snapshot = make_snapshot(deaths, step=step, signal="deaths")
    leading = make_snapshot(cases, step=step)
    return replace(
        snapshot,
        facts=replace(snapshot.facts, leading=("cases",)),
        weeks={**snapshot.weeks, **leading.weeks},
        days={**snapshot.days, **leading.days},
    )


@pytest.mark.parametrize("constant", [0, 7])
def test_a_constant_stays(run, constant):
    median = run(make_snapshot(np.full(100, constant))).median
    np.testing.assert_allclose(median, constant, atol=constant / 7 + 1e-6)


def test_four_weeks_are_enough_and_one_is_not(run):
    np.testing.assert_allclose(run(make_snapshot([10, 12, 11, 13])).median, 12.5, atol=3)
    with pytest.raises(TooLittleDataError, match="at least 2"):
        run(make_snapshot([10]))


def test_bad_series_harm_no_other_place(run):
    counts = np.full((30, 7), 200.0)
    counts[:, 1], counts[-10:, 2], counts[-1, 3] = np.nan, np.nan, np.nan
    counts[-2, 4], counts[-1, 5], counts[::2, 6] = -500, 1e9, 0
    forecast = run(make_snapshot(counts))
    assert [drop.location for drop in forecast.drops] == ["P1", "P2"]
    assert "no report" in forecast.drops[0].reason
    np.testing.assert_allclose(forecast.median[[0, 3, 4]], 200, rtol=0.2)
    assert forecast.median[6].max() < 400


@pytest.mark.parametrize("horizons", [1, 30])
@pytest.mark.parametrize("population", [np.nan, 500.0])
def test_any_signal_population_and_horizon(run, population, horizons):
    places = make_places(3, population, parents=("P2", "P2", ""))
    counts = waves(20, 3)
    forecast = run(make_snapshot(counts, places=places, signal="visits", horizons=horizons))
    assert forecast.quantiles.shape == (3, horizons, 23)
    assert not forecast.drops
    assert (np.abs(np.log(forecast.median[:, 0] / counts[-1])) < 0.8).all()


def test_deaths_follow_leading_cases_where_there_are_any(run):
    cases = np.full((30, 3), 2000.0)
    cases[-3:, 0], cases[:, 2] = [2800, 3900, 5400], np.nan
    median = run(with_leading_cases(np.full((30, 3), 100.0), cases)).median
    assert median[0, -1] > 170
    assert 0.6 * median[1, -1] < median[2, -1] < 0.8 * median[0, -1]


def test_a_leading_signal_of_another_unit_stands_for_the_same_infections():
    deaths = waves(30, 3)
    snapshot = with_leading_cases(deaths, deaths / 1e4)
    facts = replace(snapshot.facts, signal_units={"cases": "proportion"})
    seen = EffectiveCounts(replace(snapshot, facts=facts)).snapshot
    infections = [seen.weekly(name) / counted_share(seen, name) for name in ("cases", "deaths")]
    np.testing.assert_allclose(*infections, rtol=0.01)


@pytest.mark.parametrize("unit", ["count", "percent"])
@pytest.mark.parametrize("disease", ["ari", "covid", "ili", "influenza", "rsv"])
def test_a_disease_that_does_not_fit_the_data_does_little_harm(run, disease, unit):
    """A steady series, as if admissions, in a hamlet, a town and a country."""
    values = np.random.default_rng(0).poisson(400, (60, 3)) / (1 if unit == "count" else 5)
    places = make_places(3, np.array([100, 1e4, 1e9]))
    facts = {"signal": "admissions", "disease": load_disease(disease), "unit": unit}
    counts = EffectiveCounts(make_snapshot(values, places=places, **facts))
    median = counts.in_own_unit(run(counts.snapshot)).median
    np.testing.assert_allclose(median, values.mean(), rtol=0.35)


def test_a_stale_last_week_is_forecast_across(run):
    counts = 1000 * 1.2 ** np.arange(20.0)
    stale = make_snapshot(np.append(counts[:-1], np.nan), places=make_places(1, 1e9))
    assert run(stale).median[0, 0] > 1.1 * counts[-2]


def test_days_after_the_origin_count(run):
    snapshot = make_snapshot(np.full(140, 100.0), step=1)
    days = np.append(np.full(140, 100.0), np.full(5, 200.0))[:, None]
    later = replace(snapshot, days={"cases": Signal(snapshot.origin - 139 * DAY, 1, days)})
    assert run(later).median[0, 0] > 1.25 * run(snapshot).median[0, 0]


def test_an_incomplete_newest_week_is_no_decline(run):
    counts = np.full((30, 2), 5000.0)
    counts[-1] = 4000
    snapshot = make_snapshot(counts, places=make_places(2, 1e8))
    reports = snapshot.reports.copy()
    reports[0] = 4000
    snapshot = replace(snapshot, reports=reports)
    np.testing.assert_allclose(backfill_factors(snapshot, 3)[:, 0], [1, 1, 1.25], rtol=0.02)
    np.testing.assert_allclose(run(snapshot).median, 5000, rtol=0.07)


@pytest.mark.parametrize("name", MODELS)
def test_the_configured_defaults_are_the_classes(name):
    configured = Experiment.from_overrides([f"experiment={name}"]).model
    snapshot = with_leading_cases(waves(20, 2) / 9, waves(20, 2, seed=1))
    ours, theirs = (
        m.forecast(snapshot, np.random.default_rng(0)) for m in (configured, MODELS[name])
    )
    np.testing.assert_array_equal(ours.quantiles, theirs.quantiles)


@pytest.mark.parametrize(
    ("kind", "setting", "value"),
    [
        (Seir, "scenario", -1),
        (Seir, "feedback_weeks", 3),
        (Design, "latent_days", 5),
        (Design, "delay_days", []),
        (SikjAlpha, "death_lags", [[3, 2]]),
        (SikjAlpha, "case_windows", ["long"]),
        (Metapopulation, "fit_weeks", 2),
        (Mobility, "commuting_law", "levy"),
        (Disease, "latent_days", 0.5),
        (Disease, "case_share", "half"),
        (lambda persistence: Trend(persistence, 0.1), "persistence", 1.0),
    ],
)
def test_a_wrong_setting_is_named(kind, setting, value):
    with pytest.raises(InputError, match=setting):
        kind(**{setting: value})
