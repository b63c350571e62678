"""The metapopulation's simulator against closed forms."""

import numpy as np
import pytest
from scipy import signal, sparse, stats
from scipy.optimize import brentq

from hybridfc.core.disease import Disease
from hybridfc.core.places import AgeStructure, Graph
from hybridfc.mechanistic.metapopulation.age_groups import AgeGroups
from hybridfc.mechanistic.metapopulation.binomial import binomial
from hybridfc.mechanistic.metapopulation.epidemic import Epidemic, TransmissionSetting
from hybridfc.mechanistic.metapopulation.mobility import Mobility
from hybridfc.mechanistic.natural_history import reproduction_number
from tests.builders import make_places

DISEASE = Disease(latent_days=2.0, infectious_days=3.0, susceptible_share=1.0)
CONTACTS = np.array([[9.0, 4.0, 1.0], [2.0, 6.0, 1.0], [1.0, 2.0, 2.0]])
AGES = AgeStructure(np.array([[0.25, 0.5, 0.25]]), CONTACTS[None], np.zeros(3, dtype=np.int64))
FIRST_TO_SECOND = Graph(np.array([0]), np.array([1]), np.array([1000.0]))


def outbreak(places, r0, days, seeds=200.0, mobility=None):
    """An epidemic seeded in the first place, and its infections `[day, place, age, run]`."""
    coupling = (mobility or Mobility()).coupling(places, places.population)
    setting = TransmissionSetting(DISEASE, places.population, AgeGroups.of(places, 0.1), coupling)
    infectious = np.zeros((len(places), 20))
    infectious[0] = seeds
    epidemic = Epidemic(setting, np.ones(len(places)), 0 * infectious, infectious)
    beta, rng = np.full_like(infectious, r0 / DISEASE.infectious_days), np.random.default_rng(0)
    return epidemic, np.stack([epidemic.advance_day(beta, rng) for _ in range(days)])


def test_people_are_conserved_whole_and_never_negative():
    places = make_places(3, np.array([40.0, 4e3, 4e6]), ages=AGES, graph=FIRST_TO_SECOND)
    epidemic, infections = outbreak(places, 8.0, 60, seeds=10.0)
    epidemic.seed(np.full((3, 20), 100.0))
    epidemic.wane(200, np.random.default_rng(1))
    people = np.stack(
        [epidemic.susceptible, epidemic.exposed, epidemic.infectious, epidemic.recovered]
    )
    assert infections[:, 1].sum() > 0
    assert (people >= 0).all()
    assert (people == np.rint(people)).all()
    assert (people.sum(axis=(0, 2)) == places.population[:, None]).all()


@pytest.mark.parametrize("r0", [1.5, 3.0])
def test_final_size(r0):
    epidemic, _ = outbreak(make_places(1), r0, 400)
    attack = brentq(lambda z: z - 1 + np.exp(-r0 * z), 0.01, 1)
    assert epidemic.recovered.mean() / 1e6 == pytest.approx(attack, abs=0.002)


def test_final_size_by_age():
    epidemic, _ = outbreak(make_places(3, ages=AGES), 2.0, 300)
    next_generation = 2.0 * CONTACTS / np.linalg.eigvals(CONTACTS).real.max()
    attack = np.ones(3)
    for _ in range(200):
        attack = 1 - np.exp(-next_generation @ attack)
    simulated = epidemic.recovered[0].mean(axis=1) / (1e6 * AGES.shares[0])
    np.testing.assert_allclose(simulated, attack, atol=0.003)


@pytest.mark.parametrize("growth", [-0.4, 0.5])
def test_reproduction_number_gives_the_growth_asked_for(growth):
    r0 = reproduction_number(np.array(growth), DISEASE)
    _, infections = outbreak(make_places(1, 1e11), r0, 42, seeds=1e6)
    weekly = infections.reshape(6, -1).sum(axis=1)
    assert np.log(weekly[-1] / weekly[-2]) == pytest.approx(growth, abs=0.005)


def test_no_travel_means_no_spread():
    places = make_places(3, graph=FIRST_TO_SECOND)
    _, grounded = outbreak(places, 3.0, 80, mobility=Mobility(air_share=0.0))
    _, flying = outbreak(places, 3.0, 80)
    assert list(grounded.sum(axis=(0, 2, 3)) > 0) == [True, False, False]
    assert list(flying.sum(axis=(0, 2, 3)) > 0) == [True, True, False]


@pytest.mark.parametrize("law", ["radiation", "gravity"])
def test_commuting_falls_with_distance_and_is_mutual(law):
    coordinates = np.array([[40, -90], [40, -89.7], [40, -89], [np.nan, np.nan]])
    places = make_places(4, np.array([1e5, 3e5, 3e5, 1e5]), coordinates=coordinates)
    coupling = Mobility(commuting_law=law).coupling(places, places.population).toarray()
    meetings = coupling * places.population[:, None]
    assert coupling[0, 1] > coupling[0, 2] > coupling[0, 3] == 0
    np.testing.assert_allclose(meetings, meetings.T)


def test_given_commuters_replace_the_law_and_totals_are_left_out():
    flows = Graph(np.array([0, 0]), np.array([1, 2]), np.array([3e4, 3e4]))
    places = make_places(3, commuting=flows, parents=("P2", "P2", ""), coordinates=np.eye(3, 2))
    coupling = Mobility().coupling(places, places.population)
    assert sparse.issparse(coupling)
    np.testing.assert_allclose(coupling.toarray(), [[0, 0.01, 0], [0.01, 0, 0], [0, 0, 0]])


@pytest.mark.parametrize(
    ("trials", "chance", "distance"),
    [
        *((3, 0.4, 0.004), (1e6, 2e-6, 0.004), (20, 0.9, 0.004), (9, 1, 0), (500, 0.3, 0.006)),
        pytest.param(5000, 0.001, 0.032, id="where the normal law fits worst"),
    ],
)
def test_binomial_draws_follow_the_law(trials, chance, distance):
    draws = binomial(np.full(200_000, float(trials)), chance, np.random.default_rng(0))
    values, counts = np.unique(draws, return_counts=True)
    exact = stats.binom.cdf(values, trials, chance)
    np.testing.assert_allclose(np.cumsum(counts) / len(draws), exact, atol=distance)
    assert draws.mean() == pytest.approx(trials * chance, rel=0.005)
    assert draws.var() == pytest.approx(trials * chance * (1 - chance), rel=0.02)


def test_binomial_draws_do_not_repeat_one_another():
    draws = binomial(np.full(200_000, 500.0), 0.3, np.random.default_rng(0)) - 150
    covariances = signal.correlate(draws, draws)[len(draws) :]
    assert np.abs(covariances).max() < 0.02 * (draws @ draws)
