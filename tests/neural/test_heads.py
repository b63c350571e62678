"""The conformance test of every head in conf/head, and each head's independent test."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
import torch
from scipy import stats
from scipy.integrate import trapezoid

from hybridfc.config.build import build
from hybridfc.config.experiment import Experiment
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.neural.dcrnn import DECODERS, Dcrnn
from hybridfc.neural.heads.dropout import McDropout
from hybridfc.neural.heads.mis import IntervalScore
from hybridfc.neural.heads.point import Point
from hybridfc.neural.heads.quantile import Quantile
from hybridfc.neural.heads.sampler import Sampler
from hybridfc.neural.heads.spline import Spline
from hybridfc.neural.module import CorrectorModule
from tests.builders import waves
from tests.neural.kit import adapted, random_examples, recipe, small_corrector, snapshot_with_prior

NAMES = sorted(file.name[:-5] for file in (files("hybridfc.conf") / "head").iterdir())
SMALLER = {"chains": 3, "refits": 3, "burn_in": 2, "steps": 8}


@pytest.fixture(scope="module", params=NAMES)
def head(request):
    head = build(Experiment.from_overrides([f"head={request.param}"]).settings, "head")
    return replace(head, **{name: size for name, size in SMALLER.items() if hasattr(head, name)})


def forecast(head, values=None, seed=0, corrector=small_corrector, **settings):
    model = corrector(head=head, **settings)
    return model.forecast(snapshot_with_prior(values), np.random.default_rng(seed))


@pytest.mark.parametrize("decoder", DECODERS)
def test_shapes_with_every_decoder_and_several_seeds(head, decoder):
    quantiles = forecast(head, backbone=Dcrnn(units=3, decoder=decoder), seeds=2).quantiles
    assert quantiles.shape == (6, 4, 1 if type(head) is Point else 23)
    assert np.isfinite(quantiles).all()


def test_quantiles_are_in_order_for_any_outputs(head):
    draws = 5 * torch.randn(3, head.outputs(), 50, generator=torch.Generator().manual_seed(0))
    quantiles = head.quantiles(draws.double(), np.linspace(-2, 2, 101))
    assert quantiles.shape == (len(head.levels), 50)
    assert (np.diff(quantiles, axis=0) >= -1e-12).all()


def test_the_seed_decides_the_forecast(head):
    first, again, other = (forecast(head, seed=seed).quantiles for seed in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_masked_targets_do_not_count_and_gradients_are_finite(head):
    examples = random_examples()
    masked = np.isnan(examples.target)
    filled = replace(examples, weight=np.where(masked, 1e9, examples.weight))
    modules = [CorrectorModule(recipe(head=head), one, {0: 1}, 0) for one in (examples, filled)]
    first, second = (module.training_losses(torch.arange(11)) for module in modules)
    assert first == second
    first.backward()
    assert all(weights.grad.isfinite().all() for weights in modules[0].parameters())


def test_gradients_are_finite_at_extremes(head):
    outputs = torch.tensor([-200.0, 0.0, 200.0]).expand(1, head.outputs(), 3).clone()
    head.loss(outputs.requires_grad_(), torch.tensor([[1e4, 0.0, -1e4]])).sum().backward()
    assert outputs.grad.isfinite().all()


@pytest.mark.parametrize("level", [0.0, 70.0])
def test_all_zero_and_constant_series(head, level):
    model, snapshot = small_corrector(head=head), snapshot_with_prior(np.full((24, 6), level), 1.0)
    result = model.forecast(snapshot, np.random.default_rng(0))
    np.testing.assert_allclose(result.median, level, atol=0.3 + 0.05 * level)


def test_gaps_and_a_place_that_was_never_observed(head):
    values = waves(28)
    values[:, 0] = values[-6:, 1] = values[10:13] = np.nan
    assert np.isfinite(forecast(head, values).quantiles).all()


@pytest.mark.parametrize("decoder", ["direct", "per_horizon"])
def test_on_the_pretrained_network_only_a_place_never_observed_is_left_out(head, decoder):
    values = waves(20)
    values[:, 0] = values[-6:, 1] = values[8:10] = np.nan
    values[:, 2] = 0
    backbone = replace(adapted().backbone, decoder=decoder)
    result = forecast(head, values, corrector=adapted, backbone=backbone)
    assert [drop.location for drop in result.drops] == [result.locations[0]]
    assert (result.trajectories is None) == (type(head) is Point)
    assert result.median[2].max() < 2


@pytest.mark.parametrize("corrector", [small_corrector, adapted])
def test_a_checkpoint_forecasts_again_identically(head, corrector, tmp_path):
    first = forecast(head, corrector=corrector, seeds=2)
    path = tmp_path / "model.safetensors"
    path.write_bytes(first.diagnostics["checkpoint"].tobytes())
    again = forecast(head, seed=5, corrector=corrector, seeds=2, checkpoint=str(path))
    assert np.array_equal(again.quantiles, first.quantiles)
    assert np.array_equal(again.trajectories, first.trajectories)


def fitted_quantiles(head, noise):
    target = torch.tensor(noise.ppf((np.arange(2000) + 0.5) / 2000))[None]
    outputs = torch.zeros(1, head.outputs(), 1, dtype=torch.float64, requires_grad=True)
    optimiser = torch.optim.Adam([outputs], betas=(0.9, 0.9))
    for step in range(400):
        optimiser.param_groups[0]["lr"] = 0.02 if step < 300 else 0.002
        optimiser.zero_grad()
        head.loss(outputs.expand(-1, -1, 2000), target).mean().backward()
        optimiser.step()
    return head.quantiles(outputs.detach(), np.zeros(1))[:, 0]


@pytest.mark.parametrize(
    ("head", "levels", "tolerance"),
    [
        (Quantile(), slice(None), 0.01),
        (IntervalScore(), slice(None), 0.01),
        (IntervalScore(coverage=0.95), [1, 11, 21], 0.01),
        (Spline(), slice(2, -2), 0.03),
    ],
)
def test_the_quantiles_of_known_skewed_noise_are_recovered(head, levels, tolerance):
    noise = stats.gamma(4, loc=-1, scale=0.5)
    reached = noise.cdf(fitted_quantiles(head, noise))
    np.testing.assert_allclose(reached[levels], HUB_LEVELS[levels], atol=tolerance)


def test_the_interval_score_is_the_papers():
    head, outputs = IntervalScore(coverage=0.8), torch.zeros(1, 3, 2)
    half = stats.norm.ppf(0.9)
    expected = [0.5 + 2 * half, 3 + 2 * half + 2 / 0.2 * (3 - half)]
    np.testing.assert_allclose(head.loss(outputs, torch.tensor([[0.5, -3.0]]))[0], expected, 1e-5)


def spline_case():
    outputs = torch.randn(1, 11, 5, generator=torch.Generator().manual_seed(1)).double()
    return outputs, torch.tensor([[-30.0, -1.0, 0.1, 1.5, 30.0]]).double()


def test_the_splines_crps_equals_numerical_integration():
    outputs, target = spline_case()
    levels = np.linspace(0, 1, 1001)
    errors = np.stack([(target - Spline().at(outputs, level))[0] for level in levels])
    integral = trapezoid(2 * errors * (levels[:, None] - (errors < 0)), levels, axis=0)
    assert Spline().outputs() == 11
    np.testing.assert_allclose(Spline().loss(outputs, target)[0], integral, rtol=1e-4)


def test_the_splines_gradients_check():
    outputs, target = spline_case()
    assert torch.autograd.gradcheck(lambda x: Spline().loss(x, target), outputs.requires_grad_())


def test_dropout_at_rate_zero_is_the_point_model():
    point = forecast(Point()).quantiles
    bare = forecast(McDropout(rate=0.0, observation_noise=False)).quantiles
    np.testing.assert_allclose(bare, np.broadcast_to(point, bare.shape), rtol=1e-5)
    np.testing.assert_allclose(forecast(McDropout(rate=0.0)).median, point[..., 0], rtol=1e-5)
    assert (np.ptp(forecast(McDropout(observation_noise=False)).quantiles, axis=-1) > 0).all()


def test_observation_noise_adds_its_variance_to_that_of_the_draws():
    draws = torch.tensor(stats.norm(0, 0.6).ppf((np.arange(25) + 0.5) / 25)).reshape(25, 1, 1)
    errors = stats.norm(0, 0.8).ppf((np.arange(1001) + 0.5) / 1001)
    quantiles = Sampler().quantiles(draws, errors)[:, 0]
    np.testing.assert_allclose(stats.norm.cdf(quantiles), HUB_LEVELS, atol=0.01)
