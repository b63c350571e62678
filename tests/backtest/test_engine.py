from dataclasses import dataclass, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hybridfc.backtest.engine import Backtest
from hybridfc.backtest.origins import select_origins
from hybridfc.backtest.snapshots import MANY_PLACES
from hybridfc.backtest.store import Store
from hybridfc.core.archive import Archive
from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.errors import HybridfcError, InputError, TooLittleDataError
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.published import Published
from hybridfc.core.versions import Versions
from hybridfc.system.fingerprints import fingerprint
from tests.builders import ORIGIN, make_dataset, make_history, waves
from tests.toys import Follower, Survivor, Toy

pytestmark = pytest.mark.usefixtures("cold_store")
VALUES = waves(20, 3)
DATASET = make_dataset(VALUES)
ORIGINS = DATASET.origins


@pytest.fixture
def toy(stage):
    return Toy(stage=str(stage.folder))


def run(model, dataset=DATASET, origins=ORIGINS, **options):
    return Backtest(dataset, **options).run(model, origins).quantiles()


def test_a_second_run_computes_nothing(toy, stage):
    assert_array_equal(run(toy), run(toy))
    assert stage.origins() == list(map(str, ORIGINS))


def test_settings_and_seed_key_the_store(toy, stage):
    first = run(toy)
    assert_allclose(run(replace(toy, factor=2.0)), 2 * first)
    assert not np.array_equal(run(toy, seed=1), first)
    assert len(stage.calls()) == 3 * len(ORIGINS)


def test_seeds_share_a_model_that_draws_nothing(cold_store):
    class Certain(Toy):
        stochastic = False

    run(Certain(), seed=0), run(Certain(), seed=1)
    assert len(list(cold_store.rglob("*.npz"))) == len(ORIGINS)


def test_inputs_key_the_store():
    first = run(Follower(Toy()))
    assert_allclose(run(Follower(Toy(factor=3.0))), 3 * first)
    assert not np.array_equal(run(Follower(Toy()), seed=1), first)


def test_a_changed_prior_remakes_only_the_origins_that_see_it(cold_store):
    def with_prior(points):
        forecasts = {each.origin: each for each in make_history(points, ORIGINS[-1]).forecasts}
        return replace(DATASET, teams={"team": forecasts.get})

    points = np.ones((3, 3, 4))
    model = Follower(Published("team"), window=1)
    first = run(model, with_prior(points))
    points = np.concatenate([points[:2], 5 * points[2:]])
    second = run(model, with_prior(points))
    assert_array_equal(second[:2], first[:2])
    assert_allclose(second[2], 3.0)
    assert len(list(cold_store.rglob("*.npz"))) == 4


def test_a_new_week_and_the_truth_leave_earlier_entries_valid(toy, stage):
    run(toy)
    longer = make_dataset(np.vstack([VALUES, 1e6 * VALUES[-1]]), origins=4, end=ORIGIN + WEEK)
    run(toy, replace(longer, name="other", label="Other"), longer.origins)
    assert stage.origins() == list(map(str, longer.origins))


def test_a_revision_remakes_only_the_origins_that_could_see_it(toy, stage):
    run(toy)
    old = DATASET.archive.weekly["cases"]
    revised = Versions.from_records(
        7,
        np.append(old.dates, old.dates[0]),
        np.append(old.locations, 0),
        np.append(old.published, np.datetime64(ORIGINS[-1] - DAY)),
        np.append(old.values, 1e6),
    )
    run(toy, replace(DATASET, archive=replace(DATASET.archive, weekly={"cases": revised})))
    assert stage.origins() == list(map(str, (*ORIGINS, ORIGINS[-1])))


def test_the_digest_of_a_large_snapshot_is_remembered_only_while_it_holds(cold_store, monkeypatch):
    def digest(values):
        return Backtest(make_dataset(values)).data_fingerprint(ORIGINS[0])

    values = waves(20, MANY_PLACES)
    expected = fingerprint(make_dataset(values).archive.as_of(ORIGINS[0]))
    assert digest(values) == expected != digest(values + 1)
    for memo in cold_store.rglob("*.txt"):
        memo.write_text(memo.read_text()[:9])
    assert digest(values) == expected
    monkeypatch.setattr(Archive, "as_of", lambda *_: pytest.fail("a snapshot was built"))
    assert digest(values) == expected


def test_an_origin_does_not_depend_on_the_others_asked_for(tmp_path):
    model = Follower(window=2)
    alone = run(model, origins=ORIGINS[1:2], store=Store(tmp_path / "other"))
    assert_array_equal(alone[0], run(model)[1])


def test_equal_inputs_are_computed_once(toy, stage):
    run(Follower(Follower(toy, window=1), window=1))
    assert stage.origins() == [str(ORIGINS[0] + week * WEEK) for week in range(-2, 3)]


def test_inputs_before_the_first_release_are_hindcast_and_are_no_origins():
    old = DATASET.archive.weekly["cases"]
    published = np.maximum(old.published, np.datetime64(ORIGINS[0]))
    late = Versions.from_records(7, old.dates, old.locations, published, old.values)
    dataset = replace(DATASET, archive=replace(DATASET.archive, weekly={"cases": late}))
    past = Backtest(dataset).snapshot(Follower(window=2), ORIGINS[0]).inputs["base"]
    assert_array_equal(past.medians()[..., 0], VALUES[-9:-6])
    with pytest.raises(InputError, match="outside toy"):
        select_origins(dataset, first=ORIGINS[0] - WEEK)


def test_a_failure_ends_the_run_and_keeps_what_was_finished(toy, stage):
    stage.order("raise", ORIGINS[1])
    with pytest.raises(ArithmeticError):
        run(Follower(toy))
    stage.release()
    run(Follower(toy))
    assert stage.origins() == list(map(str, sorted((*ORIGINS, ORIGINS[1]))))


def test_a_survivor_gets_a_failed_input_as_missing_until_it_recovers(toy, stage):
    stage.order("raise", ORIGINS[1])
    seen = Backtest(DATASET).snapshot(Survivor(toy), ORIGINS[1]).inputs["base"].latest
    assert seen.is_missing
    assert seen.drops[0].reason == "failed: as ordered"
    assert not run(Survivor(toy))[1].any()
    stage.release()
    assert run(Survivor(toy))[1].all()


def test_too_short_a_past_is_missing_but_too_short_an_origin_is_an_error():
    past = Backtest(DATASET).snapshot(Follower(Toy(minimum_weeks=14), 1), ORIGINS[0]).inputs["base"]
    assert [forecast.is_missing for forecast in past.forecasts] == [True, False]
    with pytest.raises(TooLittleDataError, match="at least 15"):
        run(Toy(minimum_weeks=15))


def test_a_forecast_for_another_origin_is_refused():
    class Late(Toy):
        def forecast(self, snapshot, rng):
            return replace(super().forecast(snapshot, rng), origin=ORIGIN)

    with pytest.raises(HybridfcError, match="snapshot's origin"):
        run(Late())


@dataclass(frozen=True)
class Rounded(Forecaster):
    def forecast(self, snapshot, rng):
        return snapshot.to_forecast(
            np.tile(4 * snapshot.weekly()[-1, :, None, None].round(), (4, 23))
        )


@pytest.mark.parametrize(
    ("unit", "value", "expected"),
    [
        ("rate", 0.25, 1.0),
        ("proportion", 0.001, 0.004),
        ("proportion", 0.5, 1.0),
        ("percent", 0.5, 2.0),
        ("percent", 50, 100),
        ("count", 0.25, 0),
    ],
)
def test_models_see_counts_and_answer_in_the_unit_of_the_data(unit, value, expected):
    found = run(Rounded(), make_dataset(np.full((20, 2), value), unit=unit))
    assert_allclose(found, expected, rtol=1e-3)


def test_origins_keep_the_breaks_of_the_task_and_extend_beyond_it():
    dataset = replace(DATASET, origins=(ORIGINS[0], ORIGINS[2]))
    assert select_origins(dataset) == dataset.origins
    assert select_origins(dataset, last=ORIGINS[2] + WEEK) == (*dataset.origins, ORIGINS[2] + WEEK)
    assert select_origins(dataset, ORIGINS[1], ORIGINS[1]) == (ORIGINS[1],)
    assert select_origins(DATASET, every=2) == dataset.origins
