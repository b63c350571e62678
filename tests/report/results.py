"""Finished runs to report on, made without running a model."""

from dataclasses import replace

import numpy as np
from scipy.stats import norm

from hybridfc.backtest.result import Result
from hybridfc.core.forecast import Drop, History
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.evaluation.summary import score_table
from hybridfc.formats.us_places import STATES
from tests.builders import make_dataset, make_history, make_places, waves

MARKUP = "</script><img src=x onerror=alert(1)>[/b]"


def noisy_history(dataset, error, seed, *, point=False):
    outcomes = dataset.truth.outcomes(dataset.origins, 4)
    medians = outcomes * np.random.default_rng(seed).lognormal(0, error, outcomes.shape)
    spread = np.exp(error * norm.ppf(HUB_LEVELS))
    history = make_history(medians if point else medians[..., None] * spread, dataset.origins[-1])
    codes = dataset.archive.places.codes
    return History(tuple(replace(each, locations=codes) for each in history.forecasts))


def with_diagnostics(history, **diagnostics):
    return History(tuple(replace(each, diagnostics=diagnostics) for each in history.forecasts))


def ensemble_result():
    """An ensemble of a network and a prior on twelve states, with markup in every name."""
    states = STATES[:12]
    names = (*(state.name for state in states[:-1]), MARKUP)
    places = make_places(12, codes=tuple(state.fips for state in states), names=names)
    dataset = make_dataset(waves(places=12), origins=10, places=places)
    late = (dataset.origins[5], dataset.origins[-1])
    dataset = replace(dataset, caveats=(f"Caveat {MARKUP}",), periods={f"late {MARKUP}": late})
    weights = np.tile([0.7, 0.3], (12, 4, 1))
    weights[0] = [0.1, 0.9]
    forecasts = with_diagnostics(
        noisy_history(dataset, 0.1, 0),
        members=np.array([f"net {MARKUP}", "prior"]),
        weights=weights,
        phases=np.array(["surge"] * 12),
    ).forecasts
    dropped = replace(forecasts[0], drops=(Drop("01", f"reason {MARKUP}", "prior"),))
    losses = np.array([[4.0, 2.0], [2.0, 1.0], [1.0, np.nan]])
    network = with_diagnostics(
        noisy_history(dataset, 0.2, 1), training_loss=losses, validation_loss=losses + 1
    )
    prior = noisy_history(dataset, 0.3, 2, point=True)
    return Result(
        name=f"run {MARKUP}",
        dataset=dataset,
        forecasts=History((dropped, *forecasts[1:])),
        prior=prior,
        baseline=noisy_history(dataset, 0.5, 3),
        members={f"net {MARKUP}": network, "prior": prior},
        settings={"model": {"note": MARKUP, "units": 8}},
    )


def table_of(result):
    return score_table(result.compared, result.dataset.truth, result.dataset.periods)
