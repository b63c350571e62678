"""Which leading signal the mechanistic members follow."""

from dataclasses import replace

import numpy as np
import pytest

from hybridfc.mechanistic.drivers import leading_signal
from hybridfc.mechanistic.seir.model import Seir
from tests.builders import make_snapshot, waves

COURSE = waves(42, 4)
NOISE = np.random.default_rng(0).lognormal(4, 1, (40, 4))


def led_by(cases):
    snapshot = make_snapshot(COURSE[:40], signal="admissions")
    weeks = {**snapshot.weeks, "cases": replace(snapshot.weeks["admissions"], values=cases)}
    return replace(snapshot, weeks=weeks, facts=replace(snapshot.facts, leading=("cases",)))


@pytest.mark.parametrize(
    ("cases", "expected"),
    [
        (10 * COURSE[2:], "cases"),
        (np.where(np.arange(40)[:, None] < 38, np.nan, COURSE[2:]), "cases"),
        (NOISE, None),
        (NOISE * COURSE[2:], None),
    ],
    ids=["leads", "too new to judge", "noise", "drowned in noise"],
)
def test_a_signal_is_followed_unless_it_foretells_worse_than_no_change(cases, expected):
    assert leading_signal(led_by(cases)) == expected


def test_noise_leaves_the_seir_forecast_as_it_is_without_the_signal():
    alone = make_snapshot(COURSE[:40], signal="admissions")
    with_noise, without = (Seir().forecast(each, None).median for each in (led_by(NOISE), alone))
    np.testing.assert_allclose(with_noise, without)
