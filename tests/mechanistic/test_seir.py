from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from hybridfc.core.disease import Disease
from hybridfc.core.published import Published
from hybridfc.mechanistic.seir.design import Design
from hybridfc.mechanistic.seir.fit import Compartments, Fit, Rates, fit_beta, project
from hybridfc.mechanistic.seir.model import Seir
from hybridfc.mechanistic.seir.outlook import BetaOutlook
from tests.builders import make_history, make_places, make_snapshot

RATES = Rates(np.array([1 / 3]), np.array([1 / 4]), 0.0, np.zeros(1))
START = Compartments(*np.array([[1 - 1e-6], [0.0], [1e-6], [0.0]]))
PAPER = BetaOutlook(weighted=False, ramp_days=7, pooling=0.0, persistence=1.0, seasonal=False)
STEADY = make_snapshot(np.full((20, 2), 700.0), places=make_places(2, 1e8))


def run(model, snapshot=STEADY):
    return model.forecast(snapshot, np.random.default_rng(0))


def test_people_are_conserved():
    state, rates = START, replace(RATES, waning=0.01, importation=np.array([1e-4]))
    for _ in range(200):
        state, _ = state.advance(np.array([2.5]), rates)
        shares = np.array(list(vars(state).values()))
        assert (shares >= 0).all()
        assert shares.sum() == pytest.approx(1)


@pytest.mark.parametrize("r0", [1.4, 2.5])
def test_final_size(r0):
    attack = project(np.full((1000, 1), r0 / 4), START, RATES).sum()
    assert attack == pytest.approx(brentq(lambda z: z - 1 + np.exp(-r0 * z), 0.01, 1), abs=1e-4)


def test_a_known_beta_is_recovered():
    beta = (0.4 + 0.2 * np.sin(np.arange(150) / 10) - 0.15 * (np.arange(150) > 90))[:, None]
    rates = replace(RATES, importation=np.array([1e-7]))
    fit = fit_beta(project(beta, START, rates), START, rates)
    np.testing.assert_allclose(fit.beta, beta, atol=1e-9)


def test_an_outlying_beta_is_left_out_of_the_mean():
    beta = np.full(30, 0.3)
    beta[-4] = 2.0
    fit = Fit(beta, beta, np.ones(30), START)
    assert PAPER.recent_beta(fit) == pytest.approx(0.3)
    assert replace(PAPER, outlier_deviations=9).recent_beta(fit) == pytest.approx(0.3 + 1.7 / 14)


def test_the_papers_outlook_continues_exponential_growth():
    days = 100 * np.exp(0.03 * np.arange(140 + 28))
    snapshot = make_snapshot(days[:140], step=1, places=make_places(1, 1e10))
    median = run(Seir(outlook=PAPER, importation=0.0), snapshot).median[0]
    np.testing.assert_allclose(median, days[140:].reshape(4, 7).sum(axis=1), rtol=0.01)


def test_without_travel_an_epidemic_stays_in_its_place():
    counts = np.column_stack([100 * 1.3 ** np.arange(15), np.zeros(15)])
    assert run(Seir(), make_snapshot(counts)).median[1] == pytest.approx(0, abs=1e-9)


def test_importation_adds_infections_without_any_infectious_person():
    nobody = Compartments(*np.array([[1.0], [0.0], [0.0], [0.0]]))
    infections = project(np.zeros((5, 1)), nobody, replace(RATES, importation=np.array([1e-7])))
    np.testing.assert_allclose(infections, 1e-7, rtol=1e-5)


def test_a_scenario_shows_only_after_the_reporting_delay():
    design = Design(delay_days=[7])
    lower, same, higher = (run(Seir(design, scenario=by)).median[0] for by in (0.7, 1.0, 1.2))
    assert lower[0] == same[0] == higher[0]
    assert (lower[1:] < 0.8 * same[1:]).all()
    assert (higher[1:] > 1.15 * same[1:]).all()


def test_the_three_outcomes_follow_the_diseases_shares():
    forecast, disease = run(Seir()), Disease()
    np.testing.assert_allclose(forecast.diagnostics["cases"], forecast.median, rtol=1e-6)
    for name in ("admissions", "deaths"):
        expected = 700 * disease.outcome(name).share / disease.case_share
        np.testing.assert_allclose(forecast.diagnostics[name], expected, rtol=0.02)


def test_the_papers_intervals_span_its_factors_on_beta():
    low, high = run(Seir(outlook=PAPER, intervals="design")).quantiles[0, -1, [0, -1]]
    assert low < 0.6 * 700
    assert 1.2 * 700 < high < 2 * 700


@pytest.mark.parametrize("weeks", [1, 2])
def test_feedback_extends_the_data_before_the_scenario(weeks):
    medians = np.array([[[1000.0, 1400, 9, 9], [np.nan] * 4]])
    snapshot = replace(STEADY, inputs={"feedback": make_history(medians)})
    model = Seir(feedback=Published(), feedback_weeks=weeks)
    fed, halved = run(model, snapshot).median, run(replace(model, scenario=0.5), snapshot).median
    np.testing.assert_allclose(fed[0, :weeks], medians[0, 0, :weeks])
    np.testing.assert_allclose(halved[:, :weeks], fed[:, :weeks])
    assert (fed[0, weeks:] > 0.9 * fed[0, weeks - 1]).all()
    assert (halved[:, -1] < 0.7 * fed[:, -1]).all()
    np.testing.assert_allclose(fed[1, :weeks], 700, rtol=0.02)
