"""Models compared on targets that are not forecast week by week as quantiles: peaks and changes."""

import numpy as np
import pandas as pd

from hybridfc.evaluation.files.scorer import task_columns
from hybridfc.evaluation.skill import Tournament

COLUMNS = (
    *("target", "model", "count", "score", "mean", "log_score", "coverage_95"),
    *("relative_skill", "reference", "ratio", "ratio_low", "ratio_high"),
)


def rank_models(scores: pd.DataFrame, reference: str | None) -> pd.DataFrame:
    """One row per target and model, the best first: by RPS for categories, and else by WIS.

    `scores` has a row per forecast. `ratio` is to `reference`, on the forecasts that both made.
    """
    tables = []
    for target, rows in scores[scores["output_type"].isin(["pmf", "quantile"])].groupby("target"):
        metric = "rps" if (rows["output_type"] == "pmf").any() else "wis"
        if metric in rows and len(rows := rows.dropna(subset=metric)):
            tables.append(_ranked(rows, metric, reference).assign(target=target, score=metric))
    return (pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()).reindex(
        columns=COLUMNS
    )


def _ranked(rows: pd.DataFrame, metric: str, reference: str | None) -> pd.DataFrame:
    model, models = pd.factorize(rows["model_id"], sort=True)
    origin, origins = pd.factorize(rows["reference_date"], sort=True)
    others = [name for name in task_columns(rows) if not name.endswith("_date")]
    task = rows.groupby(others, dropna=False).ngroup().to_numpy()
    by_task = np.full((len(models), len(origins), task.max() + 1, 1), np.nan)
    by_task[model, origin, task, 0] = rows[metric]
    tournament = Tournament(by_task)
    grouped = rows.reindex(columns=[metric, "log_score", "coverage_95"]).groupby(model)
    table = grouped.mean().rename(columns={metric: "mean"})
    table = table.assign(model=models, count=grouped.size())
    table["relative_skill"] = tournament.skill().value
    if reference in models:
        found = tournament.ratio(models.get_loc(reference))
        table = table.assign(
            reference=reference, ratio=found.value, ratio_low=found.low, ratio_high=found.high
        )
    return table.sort_values("relative_skill", kind="stable")
