import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hybridfc.features.artefact_rules import Artefact
from hybridfc.features.artefacts import find_artefacts, judge
from hybridfc.features.cleaning import Cleaning
from hybridfc.neural.pretrained.model import Pretrained
from hybridfc.report.suspects import warnings
from hybridfc.statistical.ar import AutoRegression
from hybridfc.statistical.boosting import Boosting
from tests.builders import make_snapshot, waves

NAN = np.nan
LETTERS = dict(zip(Artefact, ".zpbr", strict=True))
COURSE = Cleaning(rule="course")


def verdict(ending, places=1):
    """On a place that had 200 a week, beside others that still have."""
    weekly = np.full((10 + len(ending), places), 200.0)
    weekly[10:, 0] = ending
    found = judge(weekly)
    assert not found.suspect[:10].any()
    assert not found.suspect[:, 1:].any()
    return "".join(LETTERS[kind] for kind in found.kinds[10:, 0]), found.mended[10:, 0]


@pytest.mark.parametrize("places", [1, 2, 30])
@pytest.mark.parametrize(
    ("ending", "kinds", "mended"),
    [
        ([0, 0], "zz", [200, 200]),
        ([NAN, 0], ".z", [NAN, 200]),
        ([0] * 4, "zzzz", [200, 200, NAN, NAN]),
        ([0, 0, 0, 210, 190], "zzz..", [NAN, NAN, NAN, 210, 190]),
        ([0, 0, 600, 200], "zzb.", [200] * 4),
        ([0] * 7, "z" * 7, [0] * 7),
        ([100], "p", [200]),
        ([100, 95], "pp", [200, 200]),
        ([90, 100, 200], "pp.", [NAN, NAN, 200]),
        ([60, 55, 65, 200], "ppp.", [NAN, NAN, NAN, 200]),
        ([20, 380, 200], "pb.", [200] * 3),
        ([560], "b", [200]),
        ([1e9, 200], "b.", [200, 200]),
        ([NAN, 400, 200], "bb.", [200] * 3),
        ([0, 400, 0, 400, 200, 200], "zbzb..", [200] * 6),
        ([NAN, 400, NAN, 400], "bbbb", [200] * 4),
        ([0, 400, 0, 0, 600, 0, 400], "zbzzbzb", [200] * 7),
        ([0, 400] * 3 + [0], "r" * 7, [200] * 7),
        ([NAN, 400] * 4, "r" * 8, [200] * 8),
        ([NAN, 200] * 3, "r" * 6, [NAN, 200] * 3),
        ([0, 0, 0, 800] * 2 + [0, 0, 0, 0, 1000, 200], "r" * 13 + ".", [200] * 14),
    ],
)
def test_each_kind_is_named_and_mended(ending, kinds, mended, places):
    named, values = verdict(ending, places)
    assert named == kinds
    assert_allclose(values, mended)


@pytest.mark.parametrize(
    "ending",
    [
        [300, 600, 1500],
        [600, 1500, 2000],
        [600, 620, 580],
        [600, 620, 200],
        [140, 70, 25, 8, 2, 0, 0, 0],
        [90, 30, 8],
        [100, 100, 100, 100],
        [-40, 200],
        [NAN] * 20 + [30],
    ],
    ids=str,
)
@pytest.mark.parametrize("places", [1, 30])
def test_an_epidemics_own_turns_are_kept(ending, places):
    named, values = verdict(ending, places)
    assert set(named) == {"."}
    assert_array_equal(values, ending)


@pytest.mark.parametrize(("factor", "is_suspect"), [(6, False), (0.5, False), (0, True)])
def test_what_all_places_share_is_believed_unless_the_feed_failed(factor, is_suspect):
    weekly = np.outer([100] * 9 + [100 * factor], np.arange(1, 7.0))
    assert_array_equal(judge(weekly).suspect[-1], is_suspect)


@pytest.mark.parametrize("mean", [0.3, 2, 8, 40, 1000])
def test_counting_noise_is_hardly_ever_named(mean):
    weekly = np.random.default_rng(0).poisson(mean, (100, 100)).astype(float)
    assert judge(weekly).suspect.mean() < 0.003


def test_stretches_are_judged_as_if_alone():
    weekly = waves(24, 5)
    weekly[[7, 12, 23], [0, 1, 2]] = 0, 5000, 0
    noise, stretches = judge(weekly).noise, weekly.reshape(3, 8, 5)
    together = judge(stretches.swapaxes(0, 1), noise=noise).mended.swapaxes(0, 1)
    assert_array_equal(together, [judge(each, noise=noise).mended for each in stretches])
    assert np.count_nonzero(together != stretches) == 3


@pytest.mark.parametrize(("unit", "scale"), [("count", 1), ("percent", 1e-2), ("proportion", 1e-4)])
def test_warnings_name_each_place_and_its_weeks_in_any_unit(unit, scale):
    weekly = np.random.default_rng(1).poisson(400, (40, 5)).astype(float)
    weekly[-2:, 1], weekly[-1, 3], weekly[[-6, -3], 4] = 0, 1500, 150
    assert list(warnings(make_snapshot(weekly * scale, unit=unit))) == [
        "Zeros that look like missed reports: P1 (2020-12-26 to 2021-01-02).",
        "Possibly partial data, far below the course: P4 (2020-12-19 and 1 earlier).",
        "Possibly a backlog, far above the course: P3 (2021-01-02).",
    ]


def test_models_see_what_the_warnings_name():
    weekly = waves(60)
    weekly[-3:, 0] = 0
    snapshot = make_snapshot(weekly)
    assert_array_equal(COURSE.weekly(snapshot, weeks=2), find_artefacts(snapshot).mended[-2:])
    assert np.isnan(COURSE.weekly(snapshot, weeks=2)[-1, 0])


@pytest.mark.parametrize(
    "model",
    [
        AutoRegression(cleaning=COURSE),
        Boosting(trees=20, rows=2000, bags=2, cleaning=COURSE),
        Pretrained(),
    ],
    ids=["ar", "boosting", "pretrained"],
)
@pytest.mark.parametrize("factors", [[0, 0], [8], [0.4], [0, 2] * 5])
def test_a_bad_week_spoils_neither_its_place_nor_the_others(model, factors):
    course = 500 * np.exp(0.4 * np.sin(np.arange(70) / 7))
    clean = np.random.default_rng(2).poisson(course[:, None], (70, 6)).astype(float)
    spoilt = clean.copy()
    spoilt[-len(factors) :, 0] *= factors
    usual, found = (
        model.forecast(make_snapshot(weekly), np.random.default_rng(0)).at(
            np.array([0.025, 0.5, 0.975])
        )
        for weekly in (clean, spoilt)
    )
    assert_allclose(found[..., 1], usual[..., 1], rtol=0.2)
    assert_allclose(np.ptp(found[1:], axis=-1), np.ptp(usual[1:], axis=-1), rtol=0.3)
