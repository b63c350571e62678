import logging

import numpy as np
import pytest
import torch

from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import HybridfcError, InputError
from hybridfc.neural.heads.sgnht import SgMcmc
from hybridfc.neural.sgnht import Sgnht, split_r_hat
from hybridfc.neural.stacked import generators_from
from hybridfc.neural.training import Hardware
from tests.neural.kit import adapted, small_corrector, snapshot_with_prior


def test_it_recovers_the_posterior_of_a_bayesian_linear_regression():
    rng = np.random.default_rng(0)
    design = rng.normal(size=(40, 3)) @ np.array([[1, 0.6, 0], [0, 1, 0.4], [0, 0, 0.5]])
    outcome = design @ [1.0, -2.0, 0.5] + rng.normal(size=40)
    covariance = np.linalg.inv(design.T @ design + np.eye(3) / 0.2)
    mean = covariance @ design.T @ outcome
    design, outcome = torch.tensor(design), torch.tensor(outcome)

    weights = torch.zeros(25, 3, dtype=torch.float64, requires_grad=True)
    sampler = Sgnht([weights], generators_from(range(25)), 0.02, 2.0, prior_variance=0.2)
    draws = []
    for _ in range(3000):
        rows = torch.tensor(rng.choice(40, 38, replace=False))
        sampler.zero_grad()
        ((weights @ design[rows].T - outcome[rows]).square().sum() / 2 * 40 / 38).backward()
        sampler.step()
        draws.append(weights.detach().numpy().copy())

    whitened = (np.concatenate(draws[500:]) - mean) @ np.linalg.cholesky(np.linalg.inv(covariance))
    np.testing.assert_allclose(whitened.mean(axis=0), 0, atol=0.1)
    np.testing.assert_allclose(np.cov(whitened.T), np.eye(3), atol=0.12)


def test_r_hat_tells_mixed_chains_from_stuck_and_drifting_ones():
    noise = torch.randn(200, 4, generator=torch.Generator().manual_seed(0))
    assert split_r_hat(noise) == pytest.approx(1, abs=0.02)
    assert split_r_hat(noise + torch.arange(4)) > 1.3
    assert split_r_hat(noise + torch.linspace(0, 5, 200)[:, None]) > 1.3
    assert split_r_hat(torch.stack([noise, noise + torch.arange(4)], dim=-1)) > 1.3


@pytest.mark.parametrize("initial_deviation", [None, 0.05])
def test_convergence_diagnostics_are_logged(caplog, initial_deviation):
    head = SgMcmc(chains=3, burn_in=2, steps=8, initial_deviation=initial_deviation)
    with caplog.at_level(logging.INFO, "hybridfc"):
        small_corrector(head=head).forecast(snapshot_with_prior(), np.random.default_rng(0))
    assert "origin 2021-01-02: split R-hat" in caplog.text


def test_chains_that_have_not_mixed_get_a_warning(caplog):
    model = adapted(head=SgMcmc(chains=3, burn_in=0, steps=8))
    with caplog.at_level(logging.WARNING, "hybridfc"):
        model.forecast(snapshot_with_prior(), np.random.default_rng(0))
    assert "have not mixed: raise head.steps" in caplog.text


def test_the_default_chains_mix_on_real_data(real_data):
    options = ["experiment=deepgleam_sgnht", "data=covid_deaths", "origins.last=2020-09-05"]
    forecast = Experiment.from_overrides([*options, "executor=serial"]).forecasts().latest
    assert 1 < forecast.diagnostics["r_hat"] <= 1.1


@pytest.mark.parametrize("precision", ["16-mixed", "bf16-mixed"])
def test_half_precision_is_refused_before_the_work(precision):
    model, snapshot = (
        adapted(head=SgMcmc(), hardware=Hardware("cpu", precision)),
        snapshot_with_prior(),
    )
    with pytest.raises(InputError, match=f"cannot sample with trainer.precision={precision}"):
        model.for_data(snapshot.facts, snapshot.places)


def test_chains_that_diverge_name_the_origin_and_the_setting():
    model = small_corrector(head=SgMcmc(chains=2, step_size=10.0))
    with pytest.raises(HybridfcError, match=r"origin 2021-01-02: lower head\.step_size"):
        model.forecast(snapshot_with_prior(), np.random.default_rng(0))
