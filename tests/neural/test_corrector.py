from dataclasses import replace

import numpy as np
import pytest
import torch

from hybridfc.core.calendar import WEEK
from hybridfc.core.errors import HybridfcError, InputError, TooLittleDataError
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.signal import Signal
from hybridfc.neural import corrector
from hybridfc.neural.dcrnn import Dcrnn
from hybridfc.neural.residuals import Residuals
from hybridfc.neural.training import Hardware, Schedule
from hybridfc.neural.trends import Trends
from tests.builders import ORIGIN, make_history, make_snapshot, waves
from tests.neural.kit import QUICK, small_corrector, snapshot_with_prior


def run(model, snapshot=None, seed=0):
    return model.forecast(snapshot or snapshot_with_prior(), np.random.default_rng(seed))


@pytest.mark.parametrize("features", [Trends(), Residuals()])
def test_it_improves_on_a_biased_prior(features):
    values = waves(60)
    schedule = Schedule(epochs=8, steps_per_epoch=8, batch_size=8, learning_rate=0.02)
    model = small_corrector(features=features, schedule=schedule, backbone=Dcrnn(linear_skip=True))
    errors = [
        np.abs(run(model, snapshot_with_prior(values[:end], 1.6)).median - values[end - 4 : end].T)
        for end in (50, 60)
    ]
    assert np.mean(errors) < 0.7 * 0.6 * values[[*range(46, 50), *range(56, 60)]].mean()


@pytest.mark.parametrize("features", [Trends(), Residuals()])
@pytest.mark.parametrize("lacking", ["a place", "this week", "every week"])
def test_every_place_gets_a_forecast_whatever_the_prior_lacks(features, lacking):
    snapshot = snapshot_with_prior()
    medians = snapshot.inputs["prior"].medians()
    medians[{"a place": np.s_[:, 2], "this week": -1, "every week": np.s_[:]}[lacking]] = np.nan
    snapshot = replace(snapshot, inputs={"prior": make_history(medians)})
    quantiles = run(small_corrector(features=features), snapshot).quantiles
    assert np.isfinite(quantiles).all()


def test_a_prior_of_quantiles_counts_as_its_median():
    snapshot = snapshot_with_prior()
    fans = make_history(snapshot.inputs["prior"].medians()[..., None] * np.linspace(0, 2, 23))
    with_fans = run(small_corrector(), replace(snapshot, inputs={"prior": fans}))
    np.testing.assert_allclose(with_fans.quantiles, run(small_corrector()).quantiles, rtol=1e-4)


def test_residual_channel_h_is_the_observation_minus_the_forecast_made_h_weeks_earlier():
    observed = 100.0 * np.arange(1, 7)
    made = np.arange(4)[:, None, None] + 10.0 * np.arange(1, 5)
    snapshot = make_snapshot(observed, inputs={"prior": make_history(made)})
    examples = Residuals(weeks=7).examples(snapshot)
    residuals, unknown = np.split(examples.past[:, :, -1, 0], 2)
    scale = np.diff(examples.to_counts(np.arange(2.0)[:, None, None])[:, 0, 0])
    np.testing.assert_allclose(residuals[:, -1] * scale, [600 - 12, 600 - 21, 600 - 30, 0])
    assert unknown[:, -1].tolist() == [0, 0, 0, 1]
    assert unknown[:, :4].all()


def test_four_weeks_are_enough_and_three_are_refused():
    model = small_corrector(prior=None)
    assert np.isfinite(run(model, make_snapshot([10, 12, 11, 13])).quantiles).all()
    with pytest.raises(TooLittleDataError, match="at least 4"):
        run(model, make_snapshot([10, 12, 11]))


def test_a_run_that_diverges_names_the_origin_and_the_setting():
    model = small_corrector(schedule=replace(QUICK, learning_rate=1e30))
    with pytest.raises(HybridfcError, match=r"2021-01-02: lower model\.schedule\.learning_rate"):
        run(model)


def test_mixed_precision_stays_close_to_full_precision():
    mixed = run(small_corrector(hardware=Hardware(precision="bf16-mixed")))
    np.testing.assert_allclose(mixed.median, run(small_corrector()).median, rtol=0.05)


@pytest.mark.skipif(torch.cuda.is_available(), reason="this machine has a GPU")
def test_asking_for_an_absent_gpu_is_refused_before_the_work():
    snapshot = snapshot_with_prior()
    with pytest.raises(InputError, match="no CUDA GPU"):
        small_corrector(hardware=Hardware("gpu")).for_data(snapshot.facts, snapshot.places)


def test_pretraining_matters_and_does_not_depend_on_what_ran_before():
    snapshot = snapshot_with_prior()
    older = Signal(ORIGIN - 200 * WEEK, 7, waves(120, seed=1))
    facts = replace(snapshot.facts, auxiliary=("ili",))
    snapshot = replace(snapshot, facts=facts, weeks={**snapshot.weeks, "ili": older})
    model = small_corrector(pretraining=QUICK)
    run(model, snapshot, seed=1)
    cold, warm = run(model, snapshot), run(model, snapshot)
    corrector._auxiliary_fits.clear()
    assert np.array_equal(cold.quantiles, warm.quantiles)
    assert np.array_equal(cold.quantiles, run(model, snapshot).quantiles)
    skipped = run(small_corrector(), snapshot)
    assert not np.array_equal(cold.quantiles, skipped.quantiles)
    assert np.array_equal(skipped.quantiles, run(small_corrector()).quantiles)


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "model.safetensors"
    path.write_bytes(run(small_corrector()).diagnostics["checkpoint"].tobytes())
    return path


def test_a_checkpoint_refuses_an_origin_whose_future_it_has_seen(saved):
    earlier = ORIGIN - WEEK
    snapshot = snapshot_with_prior()
    prior = History((Forecast.missing(earlier, snapshot.places.codes, 4, "none"),))
    snapshot = replace(snapshot, origin=earlier, inputs={"prior": prior})
    with pytest.raises(InputError, match="seen the future"):
        run(small_corrector(checkpoint=str(saved)), snapshot)


def test_a_checkpoint_still_serves_once_the_history_has_a_calendar(saved):
    later = snapshot_with_prior(waves(120))
    assert np.isfinite(run(small_corrector(checkpoint=str(saved)), later).quantiles).all()


def test_a_checkpoint_of_another_model_or_a_damaged_one_gets_a_message(saved):
    with pytest.raises(InputError, match="does not fit"):
        run(small_corrector(checkpoint=str(saved), backbone=Dcrnn(units=5)))
    saved.write_bytes(saved.read_bytes()[:-9])
    with pytest.raises(InputError, match=r"model\.safetensors: not a whole"):
        small_corrector(checkpoint=str(saved))
