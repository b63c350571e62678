"""Scoring and ranking every entry, on both scales and in every view."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Floats
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import InputError, require, require_choice
from hybridfc.core.forecast import History
from hybridfc.evaluation.by_phase import phase_masks
from hybridfc.evaluation.log_probability import log_probability
from hybridfc.evaluation.ratios import quotient
from hybridfc.evaluation.scores import (
    COVERAGES,
    POINT_METRICS,
    SCALES,
    WIS_PARTS,
    from_mean,
    log_history,
    log_truth,
    outcomes_of,
    score_history,
)
from hybridfc.evaluation.skill import Tournament, median_ranks, ranks
from hybridfc.evaluation.summary import ALL
from hybridfc.leaderboard.entries import Entry
from hybridfc.leaderboard.method import KINDS
from hybridfc.leaderboard.views import View, views_of

log = logging.getLogger(__name__)

RANKED_BY = ("wis", "mae")
METRICS = (*POINT_METRICS, "wis", *WIS_PARTS, "bias", *(f"coverage_{each}" for each in COVERAGES))

ByMetric = Mapping[str, Floats]


@dataclass(frozen=True)
class RankingRules:
    """How entries are ranked; see conf/leaderboard.yaml."""

    score: str | None = None
    scale: str = "natural"
    only: str | None = None
    min_share: float = 0.25

    def __post_init__(self) -> None:
        require_choice("scale", self.scale, SCALES)
        for setting, value, choices in (
            ("score", self.score, RANKED_BY),
            ("only", self.only, KINDS),
        ):
            if value is not None:
                require_choice(setting, value, choices)
        require(
            isinstance(self.min_share, int | float) and 0 <= self.min_share <= 1,
            "min_share must be between 0 and 1",
        )


@dataclass(frozen=True, eq=False)
class Board:
    """A leaderboard.

    Attributes:
        score: The metric that orders the tables.
        references: The entries that are the task's "baseline", "ensemble" and "prior".
        columns: Every figure `[scale, view, entry]`, by the name of its column.
    """

    dataset: Dataset
    origins: tuple[date, ...]
    rules: RankingRules
    score: str
    entries: list[Entry]
    references: Mapping[str, int]
    views: list[View]
    columns: Mapping[str, Floats]

    @cached_property
    def breakdown(self) -> pd.DataFrame:
        """A row per scale, view and entry with a scored forecast there, the best entry first."""
        scale, view, entry = np.nonzero(self.columns["count"])
        rank, skill = (
            self.columns[f"{self.score}_{column}"][scale, view, entry]
            for column in ("rank", "skill")
        )
        order = np.lexsort((skill, rank, view, scale))
        scale, view, entry = scale[order], view[order], entry[order]
        labels = {
            "scale": np.array(SCALES)[scale],
            **{
                key: np.array([getattr(each, key) for each in self.views])[view]
                for key in ("period", "by", "value")
            },
            "rank": rank[order],
            "model": np.array([each.name for each in self.entries])[entry],
            "kind": np.array([each.kind for each in self.entries])[entry],
        }
        figures = {name: values[scale, view, entry] for name, values in self.columns.items()}
        return pd.DataFrame(labels | figures)

    @property
    def table(self) -> pd.DataFrame:
        """The ranking of the whole task and of each period, on the chosen scale."""
        rows = self.breakdown
        chosen = rows[(rows["scale"] == self.rules.scale) & (rows["by"] == ALL)]
        return chosen.drop(columns=["by", "value"]).reset_index(drop=True)


def rank_entries(
    dataset: Dataset, origins: tuple[date, ...], entries: Sequence[Entry], rules: RankingRules
) -> Board:
    """Rank the entries that have a scored forecast at any of `origins`."""
    horizons = dataset.archive.facts.horizons
    wanted = [entry for entry in entries if rules.only in (None, entry.kind)]
    scored = [(entry, each) for entry in wanted if (each := _score(entry, dataset, origins))]
    require(
        scored,
        f"there is nothing to rank: no {rules.only or 'scored'} forecast of {dataset.label} "
        f"from {origins[0]} to {origins[-1]}; name the folders of some runs or submissions",
    )
    with_quantiles = sum("wis" in scales[0] for _, scales in scored)
    score = rules.score or ("wis" if 2 * with_quantiles > len(scored) else "mae")
    require(score == "mae" or with_quantiles, "score=wis needs quantiles, and no entry has any")
    names = [entry.name for entry, _ in scored]
    roles = {
        "baseline": dataset.hub_baseline,
        "ensemble": dataset.hub_ensemble,
        "prior": dataset.archive.facts.prior,
    }
    references = {role: names.index(name) for role, name in roles.items() if name in names}
    views = list(views_of(dataset, origins, phase_masks(dataset.truth, origins, horizons)))
    figures = []
    for scale, truth in enumerate((dataset.truth, log_truth(dataset.truth))):
        scores = _stacked([scales[scale] for _, scales in scored])
        outcomes = truth.outcomes(origins, horizons)
        figures.append([_figures(view, scores, outcomes, references, rules) for view in views])
    columns = {
        name: np.array([[view[name] for view in scale] for scale in figures], dtype=np.float64)
        for name in figures[0][0]
    }
    kept = [entry for entry, _ in scored]
    return Board(dataset, origins, rules, score, kept, references, views, columns)


def _score(entry: Entry, dataset: Dataset, origins: tuple[date, ...]) -> list[ByMetric] | None:
    """An entry's scores on each scale, if it has any. A team's bad file costs only that team."""
    try:
        scales = _on_both_scales(entry.history(dataset, origins), dataset)
    except InputError as error:
        if entry.folder:
            raise
        log.warning("%s is left out: %s", entry.name, error)
        return None
    if not scales[0] and entry.folder:
        log.warning("%s is left out: none of its forecasts has an outcome yet", entry.folder)
    return scales if scales[0] else None


def _on_both_scales(history: History, dataset: Dataset) -> list[ByMetric]:
    natural = score_history(history, dataset.truth, METRICS)
    logged = score_history(log_history(history), log_truth(dataset.truth), METRICS)
    # The probability of a count does not depend on the scale, and a rate has no counts.
    probability = {}
    if natural.has("wis") and dataset.archive.facts.unit == "count":
        pairs = zip(history.forecasts, outcomes_of(history, dataset.truth), strict=True)
        probability = {"log_score": np.stack([log_probability(*pair) for pair in pairs])}
    # Single precision halves the memory that counties take.
    return [
        {
            metric: values.astype(np.float32)
            for metric, values in {**scores.values, **probability}.items()
            if not np.isnan(natural.values.get(metric, values)).all()
        }
        for scores in (natural, logged)
    ]


def _stacked(entries: Sequence[ByMetric]) -> dict[str, Floats]:
    """`[entry, origin, location, horizon]` for each metric that any entry has."""
    nothing = np.full_like(entries[0]["mae"], np.nan)
    return {
        metric: np.stack([entry.get(metric, nothing) for entry in entries])
        for metric in (*METRICS, "log_score")
        if any(metric in entry for entry in entries)
    }


def _figures(
    view: View,
    scores: ByMetric,
    outcomes: Floats,
    references: Mapping[str, int],
    rules: RankingRules,
) -> dict[str, np.ndarray]:
    """One view's columns, with a value per entry."""
    parts = {metric: view.select(values) for metric, values in scores.items()}
    counts = {metric: (~np.isnan(part)).sum(axis=(1, 2, 3)) for metric, part in parts.items()}
    possible = (~np.isnan(view.select(outcomes))).sum()
    figures = {"count": counts["mae"], "share": quotient(counts["mae"], possible)}
    for metric, part in parts.items():
        total = np.asarray(np.nansum(part, axis=(1, 2, 3), dtype=np.float64))
        figures[metric] = from_mean(metric, quotient(total, counts[metric]))
    for metric in (metric for metric in RANKED_BY if metric in parts):
        is_ranked = counts[metric] >= rules.min_share * possible
        compared = _comparisons(parts[metric], references, is_ranked)
        figures |= {f"{metric}_{name}": values for name, values in compared.items()}
    return figures


def _comparisons(
    scores: Floats, references: Mapping[str, int], is_ranked: np.ndarray
) -> dict[str, np.ndarray]:
    tournament = Tournament(scores)
    skill = tournament.skill()
    ratios = {f"vs_{role}": tournament.ratio(entry) for role, entry in references.items()}
    skills = {"skill": skill}
    if "baseline" in references:
        skills["scaled_skill"] = tournament.skill(references["baseline"])
    columns: dict[str, np.ndarray] = {"rank": ranks(np.where(is_ranked, skill.value, np.nan))}
    columns["median_rank"] = median_ranks(scores)
    for name, each in (skills | ratios).items():
        columns |= {name: each.value, f"{name}_low": each.low, f"{name}_high": each.high}
        if name in ratios:
            columns[f"{name}_count"] = each.count
    return columns
