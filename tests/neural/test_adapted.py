"""The corrector on the pretrained weights."""

import logging
from dataclasses import replace

import numpy as np
import pytest

from hybridfc.backtest.plan import plan
from hybridfc.config.experiment import Experiment
from hybridfc.core.calendar import WEEK
from hybridfc.core.errors import InputError
from hybridfc.core.levels import MEDIAN
from hybridfc.data.demo import demo
from hybridfc.neural.adapted import replay as replaying
from hybridfc.neural.adapted.last_layer import LastLayer
from hybridfc.neural.adapted.module import LastLayerModule
from hybridfc.neural.adapted.replay import replay, rewound
from hybridfc.neural.adapted.states import NetworkStates
from hybridfc.neural.adapted.trust import earned_shares, pooled
from hybridfc.neural.heads.mis import IntervalScore
from hybridfc.neural.heads.point import Point
from hybridfc.neural.heads.quantile import Quantile
from hybridfc.neural.heads.spline import Spline
from hybridfc.neural.pretrained.model import Pretrained
from hybridfc.neural.pretrained.weights import WeightsFile
from hybridfc.neural.training import Hardware, Schedule
from tests.builders import make_archive, make_history, make_snapshot, waves
from tests.neural.kit import adapted, random_examples, recipe, small_corrector, snapshot_with_prior

USUAL = Schedule(epochs=4, steps_per_epoch=8, batch_size=8, learning_rate=0.03, min_epochs=4)
LEARNING = ("deep", "deepseir_quantile", "deepmetapop_quantile", "deepgleam_per_horizon")
HEADS = ("point", "quantile", "mis", "spline", "dropout", "bootstrap", "sgnht")


def run(model, snapshot=None, seed=0):
    return model.forecast(snapshot or snapshot_with_prior(), np.random.default_rng(seed))


def configured(*options):
    return Experiment.from_overrides(options).model


def test_a_rewound_snapshot_is_what_that_origin_saw():
    archive = demo(places=3, weeks=30).archive
    now = archive.as_of(archive.latest().end - 2 * WEEK)
    then, again = archive.as_of(now.origin - 3 * WEEK), rewound(now, 3)
    assert not np.array_equal(now.weekly()[-7:-3], then.weekly(weeks=4), equal_nan=True)
    assert again.origin == then.origin
    np.testing.assert_array_equal(again.weekly(weeks=4), then.weekly(weeks=4))
    np.testing.assert_array_equal(again.reports, then.reports)
    assert all(signal.end <= then.origin for signal in again.weeks.values())


@pytest.mark.parametrize("largest_batched", [256, 0])
def test_a_replay_is_the_networks_own_forecast_of_that_day(monkeypatch, largest_batched):
    monkeypatch.setattr(replaying, "LARGEST_BATCHED", largest_batched)
    snapshot = snapshot_with_prior()
    past = replay(Pretrained(), snapshot, [5, 0])
    for row, then in enumerate([rewound(snapshot, 5), snapshot]):
        live = run(Pretrained(), then).quantiles
        np.testing.assert_allclose(past.decode(past.quantiles)[row], live, 1e-3, 1e-2)


@pytest.mark.parametrize("weeks", [30, 200])
def test_a_replay_passes_over_a_dump_unless_cleaning_is_off(weeks):
    clean = waves(weeks) + 200
    dumped = clean.copy()
    dumped[-6, 0] *= 20

    def median(values, *options):
        model = configured("experiment=deep", *options).pretrained
        past = replay(model, make_snapshot(values), [5, 0])
        return past.decode(past.quantiles)[0, 0, 0, MEDIAN]

    assert median(dumped) == pytest.approx(median(clean), rel=0.25)
    assert median(dumped, "cleaning.dump_factor=null") > 1.25 * median(clean)


def test_an_auxiliary_series_never_becomes_a_further_signal():
    plain = snapshot_with_prior()
    other = replace(plain.weeks[plain.facts.signal], values=waves(24)[::-1])
    facts = replace(plain.facts, auxiliary=("other",))
    beside = replace(plain, weeks={**plain.weeks, "other": other}, facts=facts)
    model = adapted(pretraining=None)
    np.testing.assert_array_equal(run(model, beside).quantiles, run(model, plain).quantiles)


def test_shares_recover_a_known_mixture_despite_wild_errors():
    rng = np.random.default_rng(0)
    gaps, true = rng.normal(size=(2, 2, 5000, 3, 1)), np.array([[0.6, -0.3], [0.1, 0.5]])
    errors = np.tensordot(true, gaps, 2) + 0.3 * rng.standard_cauchy(gaps.shape[2:]).clip(-50, 50)
    errors[::7] = np.nan
    shares = earned_shares(gaps, errors, np.ones_like(errors))
    np.testing.assert_allclose(shares, true.clip(min=0), atol=0.03)


def test_pooling_gives_the_moments_of_a_mixture_of_normals():
    rng, gaps, shares = np.random.default_rng(0), [2.0, -1.0], [0.3, 0.2]
    draws = rng.normal(rng.choice([*gaps, 0], 100_000, p=[*shares, 0.5]))
    moments = pooled(np.array([gaps]), np.array([shares]))
    np.testing.assert_allclose(moments, [draws.mean(), draws.std()], atol=0.015)


def test_a_window_does_not_see_its_own_targets():
    snapshot, values = snapshot_with_prior(), waves(28)[:-4]
    values[-3:] *= 5
    spoiled = make_snapshot(values, places=snapshot.places, inputs=snapshot.inputs)
    first, second = (NetworkStates(Pretrained(), 8).examples(one) for one in (snapshot, spoiled))
    np.testing.assert_array_equal(first.past[:, :, :-3], second.past[:, :, :-3])
    # The first guess takes its unit from the whole history.
    np.testing.assert_allclose(first.future[:, :, :-3], second.future[:, :, :-3], atol=0.001)
    assert (second.target[0, -4] > first.target[0, -4]).all()


@pytest.mark.parametrize("horizons", [4, 32])
def test_with_a_short_history_and_no_prior_it_is_the_pretrained_forecast(horizons):
    snapshot = make_snapshot(waves(4))
    snapshot = replace(snapshot, facts=replace(snapshot.facts, horizons=horizons))
    ours = run(adapted(prior=None, seeds=4, schedule=USUAL), snapshot)
    np.testing.assert_allclose(ours.quantiles, run(Pretrained(), snapshot).quantiles, 1e-3, 1e-2)


def test_trust_in_the_prior_follows_its_record():
    rng = np.random.default_rng(0)
    values = waves(44, 12) * rng.lognormal(0, 0.3, (44, 12))
    knowing = snapshot_with_prior(values, bias=1.0)
    medians = knowing.inputs["prior"].medians()
    medians[:-1] *= rng.lognormal(0, 1.0, medians[:-1].shape)
    guessing = replace(knowing, inputs={"prior": make_history(medians)})
    forecasts = [run(adapted(schedule=USUAL), one) for one in (knowing, guessing)]
    earned, unearned, alone = (
        np.abs(np.log1p(forecast.median) - np.log1p(values[-4:].T)).mean()
        for forecast in (*forecasts, run(Pretrained(), replace(knowing, inputs={})))
    )
    assert earned < 0.7 * alone
    assert earned < 0.8 * unearned


def test_a_prior_in_the_wrong_unit_does_little_harm():
    values = waves(44, 12)
    wrong = snapshot_with_prior(values, bias=100.0)
    ours, alone = run(adapted(schedule=USUAL), wrong), run(Pretrained(), replace(wrong, inputs={}))
    assert np.abs(np.log((ours.median + 1) / (alone.median + 1))).mean() < 0.2


def fitted(examples, head):
    layer = recipe(backbone=LastLayer(), head=head, schedule=USUAL)
    module = LastLayerModule(layer, examples, {0: 1}, 0)
    module.fit(Hardware())
    return module


def test_what_held_out_weeks_contradict_is_not_kept():
    examples = random_examples(40)
    sign = np.where(recipe().hold_out.mask(examples, 0), -1, 1)[..., None]
    agreeing, contradicted = (
        fitted(replace(examples, target=0 * examples.target + each * examples.future[0]), Point())
        for each in (1, sign)
    )
    assert agreeing.network.cues[0, 0] > 0.5
    assert not any(weights.any() for weights in contradicted.parameters())


@pytest.mark.parametrize("head", [Quantile(), IntervalScore(), Spline()])
def test_intervals_widen_where_the_network_has_been_too_sure(head):
    examples = random_examples(40, 12)
    module = fitted(replace(examples, target=1.5 * examples.target), head)
    quantiles = head.quantiles(module.draws()[0], np.zeros(1))
    # The prior holds back part of the change.
    assert 1.25 < (quantiles[-2] - quantiles[1]).mean() / (2 * 1.96) < 1.55


def test_a_samplers_noise_goes_from_a_normal_to_the_errors_seen():
    layer, levels = recipe(backbone=LastLayer(), head=Point()), np.array([0.159, 0.841])
    examples = random_examples(60, 12)
    none, many = (
        LastLayerModule(layer, replace(examples, target=size * examples.target), {0: 1}, 0)
        for size in (np.nan, 2.0)
    )
    np.testing.assert_allclose(none.observation_errors(levels), [-1, 1], atol=0.01)
    np.testing.assert_allclose(many.observation_errors(levels), [-2, 2], atol=0.2)


def test_trajectories_have_the_forecasts_quantiles_and_hang_together():
    forecast = run(adapted())
    medians = np.median(forecast.trajectories, axis=0)
    np.testing.assert_allclose(medians, forecast.quantiles[..., MEDIAN], rtol=0.01)
    assert np.corrcoef(np.log1p(forecast.trajectories[:, 0, 2:]).T)[0, 1] > 0.3


@pytest.mark.parametrize("name", [*LEARNING, *(f"deepgleam_{head}" for head in HEADS)])
def test_the_experiments_start_from_the_shipped_weights(name):
    assert configured(f"experiment={name}").pretrained.file == WeightsFile.read(None)


@pytest.mark.parametrize("option", ["experiment=deepgleam_paper", "model=corrector"])
def test_the_papers_model_and_older_overlays_train_from_scratch(option):
    assert configured(option).pretrained is None


@pytest.mark.parametrize(
    "option",
    ["model.backbone.units=32", "model.backbone.filter.kind=laplacian", "model.features.weeks=6"],
)
def test_a_setting_that_the_weights_do_not_fit_trains_from_scratch_and_says_so(option, caplog):
    with caplog.at_level(logging.WARNING, "hybridfc"):
        model = configured("experiment=deepgleam_quantile", option)
    assert f"do not fit {option}, so the network trains from scratch" in caplog.text
    model = replace(model, schedule=small_corrector().schedule, seeds=1)
    assert np.array_equal(run(model).quantiles, run(replace(model, weights=None)).quantiles)


def test_no_diffusion_steps_hide_the_graph_from_the_pretrained_network():
    model = configured("experiment=deepgleam_quantile", "model.backbone.filter.steps=0")
    assert not model.pretrained.graph


@pytest.fixture
def other_weights(tmp_path):
    path = tmp_path / "other.safetensors"
    path.write_bytes(replace(WeightsFile.read(None).weights, seed=987).to_bytes())
    return str(path)


def test_the_weights_key_the_store(other_weights):
    archive = make_archive(waves())
    models = [adapted(prior=None, weights=each) for each in ("shipped", other_weights, None)]
    assert len({plan(model, archive).identity for model in models}) == 3


def save(model, folder):
    path, forecast = folder / "model.safetensors", run(model)
    path.write_bytes(forecast.diagnostics["checkpoint"].tobytes())
    return str(path), forecast


def test_a_checkpoint_trained_from_scratch_sets_the_weights_aside(tmp_path):
    path, then = save(adapted(weights=None), tmp_path)
    assert np.array_equal(run(adapted(checkpoint=path), seed=1).quantiles, then.quantiles)


def test_a_last_layer_serves_later_origins_but_no_other_weights(tmp_path, other_weights):
    path, _ = save(adapted(), tmp_path)
    assert not run(adapted(checkpoint=path), snapshot_with_prior(waves(70))).is_missing
    for weights in (other_weights, None):
        with pytest.raises(InputError, match=f"SHA-256 is {WeightsFile.read(None).digest}"):
            adapted(checkpoint=path, weights=weights)
