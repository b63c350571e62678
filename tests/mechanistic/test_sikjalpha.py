import numpy as np
import pytest
from scipy.optimize import lsq_linear

from hybridfc.features.cleaning import Cleaning
from hybridfc.mechanistic.lag_regression import bounded_least_squares
from hybridfc.mechanistic.sikjalpha import SikjAlpha
from tests.builders import make_places, make_snapshot
from tests.mechanistic.test_members import with_leading_cases

UNSMOOTHED = Cleaning(smoothing_days=1, dump_factor=None)


def epidemic(days):
    """Cases from the paper's equation, with k = 2, J = 7 and ten infections per case."""
    cases = list(np.linspace(5, 10, 14))
    while len(cases) < days:
        pressure = 0.12 * sum(cases[-7:]) + 0.06 * sum(cases[-14:-7])
        cases.append((1 - 10 * sum(cases) / 1e7) * pressure)
    return np.array(cases)


@pytest.mark.parametrize("unknowns", [1, 2, 3])
def test_bounded_least_squares_agrees_with_scipy(unknowns):
    rng = np.random.default_rng(0)
    design = rng.uniform(size=(40, 12, unknowns))
    counts = design @ rng.normal(0.5, 1, (40, unknowns, 1)) + rng.normal(0, 0.1, (40, 12, 1))
    ours = bounded_least_squares(design.mT @ design, (design.mT @ counts)[..., 0])
    theirs = [lsq_linear(x, y[:, 0], (0, 1), "bvls").x for x, y in zip(design, counts, strict=True)]
    np.testing.assert_allclose(ours, theirs, atol=1e-6)


@pytest.mark.parametrize("selection", ["validation", "fit"])
def test_its_own_case_equation_is_continued(selection):
    cases = epidemic(238)
    model = SikjAlpha(selection, infections_per_case=10, persistence=1.0, cleaning=UNSMOOTHED)
    snapshot = make_snapshot(cases[:210], step=1, places=make_places(1, 1e7))
    median = model.forecast(snapshot, np.random.default_rng(0)).median[0]
    np.testing.assert_allclose(median, cases[210:].reshape(4, 7).sum(axis=1), rtol=1e-3)


def test_the_lag_of_deaths_is_found():
    cases = 1000 + 600 * np.sin(np.arange(238) / 9)
    deaths = np.array(
        [0.002 * cases[max(day - 21, 0) : max(day - 14, 0)].sum() for day in range(238)]
    )
    snapshot = with_leading_cases(deaths[:210], cases[:210], step=1)
    model = SikjAlpha("validation", death_lags=[[1, 1], [3, 3], [4, 5]], cleaning=UNSMOOTHED)
    median = model.forecast(snapshot, np.random.default_rng(0)).median[0]
    np.testing.assert_allclose(median[:2], deaths[210:224].reshape(2, 7).sum(axis=1), rtol=1e-6)
