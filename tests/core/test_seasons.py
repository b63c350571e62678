from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from hybridfc.config.experiment import Experiment
from hybridfc.core.facts import Facts
from hybridfc.core.seasons import northness, season_of, weeks_since_midwinter
from hybridfc.data.diseases import load_disease
from hybridfc.mechanistic.seir.model import Seir
from hybridfc.statistical.boosting import Boosting
from tests.builders import ORIGIN, make_archive, make_places, waves

FACTS = Facts("cases", "cases")


def at(*latitudes):
    return make_places(len(latitudes), coordinates=np.column_stack([latitudes, latitudes]))


@pytest.mark.parametrize(
    ("latitudes", "hemisphere", "expected"),
    [
        ((50, 0, -35), None, (1, 0, -1)),
        ((-40, -30, np.nan), None, (-1, -1, -1)),
        ((np.nan,), None, (1,)),
        ((np.nan, 50), "south", (-1, -1)),
    ],
)
def test_where_places_are_taken_to_lie(latitudes, hemisphere, expected):
    facts = replace(FACTS, hemisphere=hemisphere)
    np.testing.assert_array_equal(northness(at(*latitudes), facts), expected)


def test_each_hemisphere_has_its_own_midwinter():
    days = np.array(["2023-01-01", "2023-07-02"], "datetime64[D]")
    weeks = weeks_since_midwinter(days, np.array([False, True]))
    np.testing.assert_allclose(np.abs(weeks), [[0, 26], [26, 0]], atol=0.2)


def test_a_winter_lies_within_one_season():
    days = date(2024, 5, 4), date(2024, 9, 7), date(2025, 1, 4)
    assert [season_of(day, at(50), FACTS) for day in days] == ["2023-24", "2024-25", "2024-25"]
    assert [season_of(day, at(-35), FACTS) for day in days] == ["2024"] * 3


@pytest.mark.parametrize("model", [Seir(), Boosting(trees=10, rows=2000)])
def test_the_south_is_the_north_half_a_year_later(model):
    def median(hemisphere, origin):
        facts = {"disease": load_disease("influenza"), "hemisphere": hemisphere}
        snapshot = make_archive(waves(110, 3), end=origin, **facts).as_of(origin)
        return model.forecast(snapshot, np.random.default_rng(0)).median

    autumn, spring = ORIGIN.replace(month=10, day=30), ORIGIN.replace(2022, 4, 30)
    np.testing.assert_allclose(median("south", spring), median("north", autumn), rtol=0.005)
    assert not np.allclose(median("north", spring), median("north", autumn), rtol=0.005)


@pytest.mark.parametrize(("options", "is_said"), [([], True), (["data.hemisphere=south"], False)])
def test_assuming_the_north_is_said(tmp_path, caplog, options, is_said):
    path = tmp_path / "cases.csv"
    path.write_text("location,date,value\n" + "".join(f"a,2024-01-{d},5\n" for d in (13, 20, 27)))
    assert Experiment.from_overrides(["data=table", f"data.path={path}", *options]).dataset
    assert ("data.hemisphere" in caplog.text) == is_said
