"""The report's numbers on why a run forecasts as it does: its prior, training and members."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from hybridfc.backtest.result import Result
from hybridfc.core.arrays import Floats, known_mean
from hybridfc.core.forecast import History
from hybridfc.evaluation.by_phase import phase_masks
from hybridfc.evaluation.ratios import ratio
from hybridfc.evaluation.scores import score_history
from hybridfc.evaluation.summary import ALL
from hybridfc.report.failures import ScoredRun
from hybridfc.report.packing import pack

LOSSES = ("training_loss", "validation_loss")
ABLATION_EFFECTS = ("leave_one_out", "marginal")
NO_MEMBER, TIED = -1, -2


@dataclass(frozen=True)
class Correction:
    """The shares of medians that were moved from the prior's upward, and nearer the outcome."""

    raised: float
    nearer: float


def correction(result: Result, outcomes: Floats) -> Correction | None:
    """How the run's medians differ from its prior's; None if they do not."""
    if result.prior is None:
        return None
    medians, prior = result.forecasts.medians(), result.prior.medians()
    moved = (np.abs(medians - prior) > 0) & ~np.isnan(outcomes)
    if not moved.any():
        return None
    nearer = np.abs(medians - outcomes) < np.abs(prior - outcomes)
    return Correction(float((medians > prior)[moved].mean()), float(nearer[moved].mean()))


def all_histories(result: Result) -> Iterator[tuple[str, History]]:
    """The run's forecasts and then each member's, one at a time because they can be large."""
    yield result.name, result.forecasts
    yield from result.members.items()


def training_curves(history: History) -> dict[date, dict[str, Floats]]:
    """Each origin's losses by epoch, as means over the replicas that were still training."""
    return {
        forecast.origin: {
            loss: known_mean(forecast.diagnostics[loss], axis=1)
            for loss in LOSSES
            if loss in forecast.diagnostics
        }
        for forecast in history.forecasts
        if len(forecast.diagnostics.get(LOSSES[0], ()))
    }


def look_inside(result: Result, scored: ScoredRun) -> dict[str, object]:
    """The training curves of the run and its members, and the run's score over each member's."""
    training, members = [], []
    for name, history in all_histories(result):
        if curves := training_curves(history):
            fits = [curves.get(origin) for origin in result.forecasts.origins]
            training.append({"name": name, "fits": fits})
        if history is not result.forecasts and name in member_names(result.forecasts):
            scores = score_history(history, result.dataset.truth, ("mae",))
            members.append({"name": name, **vars(ratio(scored.scores[0], scores, "mae"))})
    return {"training": training, "members": members}


def member_names(history: History) -> list[str]:
    """The members that an ensemble weighted at any origin; none for any other model."""
    weighted = [each.diagnostics for each in history.forecasts if "weights" in each.diagnostics]
    return list(dict.fromkeys(str(name) for each in weighted for name in each.get("members", ())))


def ensemble_weights(history: History) -> dict[str, object] | None:
    """Each member's mean weight, and the dominant member of each origin and place.

    Their first axis is the horizon, with all horizons together first.
    """
    names = member_names(history)
    if not names:
        return None
    places, horizons, _ = history.latest.quantiles.shape
    means = np.full((horizons + 1, len(names), len(history.forecasts)), np.nan)
    dominant = np.full((horizons + 1, len(history.forecasts), places), NO_MEMBER, dtype=np.int16)
    for row, forecast in enumerate(history.forecasts):
        if "weights" not in forecast.diagnostics:
            continue
        columns = np.array([names.index(name) for name in forecast.diagnostics["members"]])
        by_horizon = np.nan_to_num(forecast.diagnostics["weights"]).swapaxes(0, 1)
        weights = np.concatenate([by_horizon.mean(axis=0, keepdims=True), by_horizon])
        top = weights.max(axis=2, keepdims=True)
        is_tied = np.isclose(weights, top).sum(axis=2) > 1
        leaders = np.where(is_tied, TIED, columns[weights.argmax(axis=2)])
        dominant[:, row] = np.where(top[..., 0] > 0, leaders, NO_MEMBER)
        means[:, columns, row] = known_mean(np.where(top > 0, weights, np.nan), axis=1)
    return {"names": names, "means": means, "dominant": [pack(each) for each in dominant]}


def phases(result: Result, scored: ScoredRun) -> dict[str, object]:
    """The run's scores in each phase, and the share of places in it, in hindsight and as judged."""
    run, forecasts = scored.scores[0], result.forecasts.forecasts
    masks = phase_masks(result.dataset.truth, run.origins, scored.outcomes.shape[2])
    return {
        phase: {
            "count": (run.scored & mask).sum(),
            "means": {metric: run.mean(metric, mask) for metric in run.values},
            "ratios": [vars(ratio(run, other, "mae", mask)) for other in scored.scores[1:]],
            "hindsight": known_mean(np.where(run.scored, mask, np.nan)[:, :, 0], axis=1),
            "judged": [
                np.mean(each.diagnostics["phases"] == phase)
                if "phases" in each.diagnostics
                else None
                for each in forecasts
            ],
        }
        for phase, mask in masks.items()
    }


def ablation_effects(ablation: pd.DataFrame) -> list[dict[str, object]]:
    """What each member adds, as a share of the ensemble's MAE, in each phase and in all."""
    columns = ["mae", *ABLATION_EFFECTS]
    sums = ablation[columns].mul(ablation["count"], axis=0)
    sums = sums.assign(phase=ablation["phase"], member=ablation["member"])
    totals = (
        pd.concat([sums.assign(phase=ALL), sums]).groupby(["phase", "member"], sort=False).sum()
    )
    effects = totals[list(ABLATION_EFFECTS)].div(totals["mae"], axis=0)
    return effects.reset_index().to_dict("records")
