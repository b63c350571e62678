from dataclasses import fields, replace

import numpy as np
import pytest
from scipy.special import lambertw

from hybridfc.simulation import transmission
from hybridfc.simulation.draws import Draws
from hybridfc.simulation.interventions import Response
from hybridfc.simulation.panels import simulate_panels
from hybridfc.simulation.regimes import REGIMES
from hybridfc.simulation.seasons import draw_calendar
from hybridfc.simulation.strains import Strains
from hybridfc.simulation.travel import relative_sizes, travel_shares


def draws(weeks=1, panels=1, places=1):
    return Draws(np.random.default_rng(0), weeks, panels, places)


@pytest.mark.parametrize("regime", REGIMES)
def test_panels_follow_from_their_seed(regime):
    first, again, other = (
        simulate_panels(regime, 3, 2, 30, np.random.default_rng(seed)) for seed in (0, 0, 1)
    )
    for field in fields(first):
        np.testing.assert_array_equal(getattr(first, field.name), getattr(again, field.name))
    assert np.nansum(first.values) != np.nansum(other.values)
    assert not np.isinf(first.values).any()
    counts = first.values[first.is_count]
    np.testing.assert_array_equal(counts, counts.round())


def lone_strains(reproduction):
    """Three that neither protect against each other nor lose their immunity."""
    regime = replace(REGIMES["pandemic"], cross_immunity=(0, 0), immune_weeks=(1e12, 1e12))
    return Strains(draws(), regime, np.log(np.full((1, 1), reproduction)))


@pytest.mark.parametrize("reproduction", [1.2, 1.6, 2.2])
def test_everyone_infected_leaves_the_susceptible(reproduction):
    strains, infected = lone_strains(reproduction), 0
    for _ in range(200):
        strains.infect(strains.incidence * (reproduction * strains.susceptible) ** 0.7, 0.5)
        infected += 0.5 * strains.incidence
    assert infected.min() > 0.2
    np.testing.assert_allclose(infected + strains.susceptible, 1, atol=1e-4)


def test_a_place_sends_all_its_travellers_to_the_others():
    random = draws(panels=20, places=5)
    shares = travel_shares(random, relative_sizes(random))
    np.testing.assert_allclose(shares.sum(axis=-1), 1, rtol=1e-5)
    assert not np.diagonal(shares, axis1=1, axis2=2).any()


def test_drift_has_unit_variance_and_forgets_at_its_pace():
    course = draws().drift(5.0, (6, 20_000))
    np.testing.assert_allclose(course.var(axis=1), 1, atol=0.05)
    assert np.corrcoef(course[0], course[5])[0, 1] == pytest.approx(np.exp(-1), abs=0.03)


@pytest.mark.parametrize("reproduction", [1.2, 1.6, 2.2])
def test_an_unchecked_wave_has_kermack_and_mckendricks_final_size(reproduction, monkeypatch):
    regime = replace(
        REGIMES["pandemic"],
        generation_days=(5, 5),
        reproduction=(reproduction, reproduction),
        immune_weeks=(1e12, 1e12),
        forcing=(0, 0),
        drift=(1e-9, 1e-9),
        cross_immunity=(1, 1),
        variants_per_year=(0, 0),
    )
    monkeypatch.setattr(Response, "next_week", lambda *_: 0)
    monkeypatch.setattr(transmission, "school_holidays", lambda *_: 0)
    random = draws(weeks=100, panels=100)
    alone = np.zeros((100, 1, 1), np.float32)
    infections = transmission.transmit(random, regime, draw_calendar(random), alone)
    final_size = 1 + lambertw(-reproduction * np.exp(-reproduction)).real / reproduction
    assert np.median(infections.all.sum(axis=0)) == pytest.approx(final_size, rel=0.1)
