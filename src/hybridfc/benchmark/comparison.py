"""One model's forecasts on a task, against those of the hub's ensemble."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hybridfc.benchmark.task import BenchmarkTask
from hybridfc.core.arrays import Floats, known_mean
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import InputError, require
from hybridfc.core.forecast import History
from hybridfc.evaluation.ratios import paired_ratio
from hybridfc.evaluation.scores import log_history, score_history
from hybridfc.formats.us_places import NATION

COVERAGES = ("coverage_50", "coverage_95")


def ensemble_of(task: BenchmarkTask, dataset: Dataset) -> str:
    """The team to compare with, whose files the hub must have."""
    team = task.ensemble or dataset.hub_ensemble
    if team is None or team not in dataset.teams:
        raise InputError(f"{dataset.label} has no files of {team or 'an ensemble'} to compare with")
    return team


def compare(task: BenchmarkTask, dataset: Dataset, history: History) -> dict[str, float]:
    """A row of the benchmark's table. The model is scored only where the ensemble is."""
    team = ensemble_of(task, dataset)
    ensemble = dataset.published(team, history.origins)
    on_its_levels = History(
        tuple(
            replace(ours, levels=theirs.levels, quantiles=ours.at(theirs.levels))
            for ours, theirs in zip(history.forecasts, ensemble.forecasts, strict=True)
        )
    )
    own, reference = (_scores(task, dataset, each) for each in (on_its_levels, ensemble))
    made = np.isfinite(reference["wis"])
    require(made.any(), f"{team} has no quantile forecast with an outcome at these origins")
    ratio = paired_ratio(own["wis"], reference["wis"])
    return {
        "ratio": ratio.value,
        "ratio_low": ratio.low,
        "ratio_high": ratio.high,
        "share": ratio.count / made.sum(),
        **{name: float(known_mean(own[name][made], axis=0)) for name in (*COVERAGES, "wis")},
        "count": ratio.count,
        **{f"ensemble_{name}": reference[name][made].mean() for name in (*COVERAGES, "wis")},
        "ensemble_count": int(made.sum()),
        **{
            f"ratio_horizon_{step}": paired_ratio(own["wis"][..., step], theirs).value
            for step, theirs in enumerate(np.moveaxis(reference["wis"], -1, 0))
        },
    }


def over_tasks(table: pd.DataFrame) -> pd.DataFrame:
    """Each experiment's geometric mean ratio, and its plain mean share and coverage."""
    groups = table.groupby("experiment", sort=False)
    return pd.DataFrame(
        {
            "tasks": groups.size(),
            "ratio": groups["ratio"].agg(lambda ratios: np.exp(np.log(ratios.to_numpy()).mean())),
            **groups[["share", *COVERAGES]].mean(),
        }
    ).reset_index()


def _scores(task: BenchmarkTask, dataset: Dataset, history: History) -> dict[str, Floats]:
    truth = dataset.truth
    if task.scale == "log":
        history = log_history(history)
        truth = replace(truth, values=np.log1p(np.maximum(truth.values, 0)))
    scores = score_history(history, truth, ("wis", *COVERAGES))
    parts = np.array(dataset.archive.places.codes) != NATION
    return {name: values[:, parts, : task.horizons] for name, values in scores.values.items()}
