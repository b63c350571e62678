"""The batches, the loss and the real series."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import torch

from hybridfc.core.levels import HUB_LEVELS, MEDIAN
from hybridfc.neural.pretrained.weights import WeightsFile
from hybridfc.pretraining import batches
from hybridfc.pretraining.batches import CorpusBatches, draw_batch
from hybridfc.pretraining.corpus import PLACES
from hybridfc.pretraining.loss import weighted_interval_score
from hybridfc.pretraining.real_series import public_series

LAST_REAL_WEEK = date(2020, 2, 15)


def test_a_batch_depends_only_on_its_number_and_the_seed(panels):
    def batch(seed, number):
        return CorpusBatches(dict.fromkeys(PLACES, panels), 9, 96, seed)[number]

    torch.testing.assert_close(batch(0, 4), batch(0, 4), equal_nan=True, atol=0, rtol=0)
    sums = {float(batch(*each).outcomes.nansum()) for each in ((0, 4), (0, 5), (1, 4))}
    assert len(sums) == 3


def test_a_window_ends_in_the_week_before_its_outcomes(panels, monkeypatch):
    monkeypatch.setattr(batches, "first_and_current", lambda _, final, **__: (final, final))
    weeks = np.arange(panels.values.shape[-1], dtype=np.float32) + 1
    numbered = replace(panels, values=np.broadcast_to(weeks, panels.values.shape))
    window, outcomes = draw_batch(numbered, 50, np.random.default_rng(0))
    origin = outcomes[..., :1] - 1
    for found, expected in (
        (outcomes, origin + 1 + torch.arange(outcomes.shape[-1])),
        (window.values, origin[:, None] - torch.arange(window.values.shape[-1]).flip(0)),
    ):
        known = found.isfinite()
        assert known.any()
        assert torch.equal(found[known], expected.expand_as(found)[known])


def test_the_loss_is_the_weighted_sum_of_interval_scores():
    """Equation 1 of Bracher et al. (2021)."""
    rng = np.random.default_rng(0)
    quantiles, outcomes = np.sort(rng.normal(size=(40, 23))), 2 * rng.normal(size=(40, 1))
    low, high, alpha = quantiles[:, :MEDIAN], quantiles[:, :MEDIAN:-1], 2 * HUB_LEVELS[:MEDIAN]
    missed = (low - outcomes).clip(0) + (outcomes - high).clip(0)
    intervals = (alpha / 2 * (high - low + 2 / alpha * missed)).sum(axis=1)
    expected = (abs(outcomes[:, 0] - quantiles[:, MEDIAN]) / 2 + intervals) / (MEDIAN + 0.5)
    found = weighted_interval_score(torch.tensor(quantiles), torch.tensor(outcomes[:, 0]))
    np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_an_unknown_outcome_teaches_nothing():
    quantiles = torch.linspace(-1, 1, 23).requires_grad_()
    weighted_interval_score(quantiles, torch.tensor(torch.nan)).backward()
    assert not quantiles.grad.any()


@pytest.mark.usefixtures("real_data")
def test_no_public_series_goes_beyond_the_week_that_the_shipped_weights_state():
    assert max(series.last_week for series in public_series()) == LAST_REAL_WEEK
    assert WeightsFile.read(None).real_until == LAST_REAL_WEEK
