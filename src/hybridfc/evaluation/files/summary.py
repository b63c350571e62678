"""Mean scores by model, and ratios to a baseline on the forecasts that both made."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hybridfc.core.errors import require, require_choice
from hybridfc.evaluation.files.rules import MAIN_SCORES
from hybridfc.evaluation.files.scorer import SCORES, task_columns
from hybridfc.evaluation.ratios import paired_sums, quotient
from hybridfc.formats.tables.table import listed, quoted

GROUPS = ("model_id", "target", "output_type")


def summarise(
    scores: pd.DataFrame, by: Sequence[str] = (), baseline: str | None = None
) -> pd.DataFrame:
    """One row per model, target, output type and value of the columns `by`.

    Models forecast different weeks and places, so their means do not compare. With several
    models, `ratio` is the score named in `ratio_of` over that of `baseline`, on `shared` forecasts.
    """
    for name in by:
        require_choice("--by", name, tuple(n for n in task_columns(scores) if n not in GROUPS))
    groups = [*GROUPS, *dict.fromkeys(by)]
    grouped = scores.groupby(groups, dropna=False)
    table = grouped[[name for name in SCORES if name in scores]].mean()
    table.insert(0, "count", grouped.size())
    if "rmse" in table:
        table["rmse"] = np.sqrt(table["rmse"])
    models = scores["model_id"].unique().tolist()
    require(
        baseline in (None, *models),
        f"no forecast of the baseline {quoted(str(baseline))} was scored, only of {listed(models)}",
    )
    ratios = [
        part
        for _, rows in scores.groupby("target")
        if rows["model_id"].nunique() > 1
        for part in _ratios(rows, groups, baseline or _likely_baseline(rows))
    ]
    if not ratios:
        return table.reset_index()
    compared = pd.concat(ratios).astype({"shared": "Int64"})
    return table.reset_index().merge(compared, on=groups, how="left")


def _likely_baseline(scores: pd.DataFrame) -> str:
    """The model that is called a baseline, or else the one with the most forecasts."""
    counts = scores.groupby("model_id").size()
    return max(counts.index, key=lambda model: ("baseline" in model.casefold(), counts[model]))


def _ratios(scores: pd.DataFrame, groups: list[str], baseline: str) -> Iterator[pd.DataFrame]:
    tasks = task_columns(scores)
    for kind, rows in scores.groupby("output_type"):
        theirs, metric = scores[scores["model_id"] == baseline], MAIN_SCORES[kind]
        if (theirs["output_type"] == kind).any() or kind in ("pmf", "cdf"):
            theirs = theirs[theirs["output_type"] == kind]
        else:
            # Points, quantiles and samples have only the error of their centre in common.
            metric = "mae"
        theirs = theirs.dropna(subset=metric).drop_duplicates(tasks)
        both = rows.merge(theirs[[*tasks, metric]], on=tasks, suffixes=("", "_baseline"))
        own, reference = both[[metric, f"{metric}_baseline"]].to_numpy().T
        ours, base, shared = paired_sums(own, reference, ())
        sums = both[groups].assign(ours=ours, base=base, shared=shared)
        sums = sums.groupby(groups, dropna=False, as_index=False).sum()
        ratio = quotient(sums["ours"].to_numpy(), sums["base"].to_numpy())
        yield sums[groups].assign(
            baseline=baseline, ratio=ratio, ratio_of=metric, shared=sums["shared"]
        )
