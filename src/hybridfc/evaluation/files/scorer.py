"""Scoring forecast files: one row of scores for each forecast."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Bools
from hybridfc.core.errors import InputError, about
from hybridfc.evaluation.files import rules
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.evaluation.files.tasks import TaskValues, to_tasks
from hybridfc.evaluation.files.truth import FileFacts, Truth, read_truth
from hybridfc.evaluation.scores import METRICS
from hybridfc.formats.forecasts.tidy import forecast_files, read_in_pieces
from hybridfc.formats.tables.places import place_codes, positions
from hybridfc.formats.tables.read import Source
from hybridfc.formats.tables.table import listed, quoted
from hybridfc.hubs.task import is_same_target
from hybridfc.system.folders import user_path
from hybridfc.targets.derived import Derivation, derivation_of
from hybridfc.targets.season import listed_weeks

log = logging.getLogger(__name__)

SCORES = (*METRICS, "crps", "log_score", "brier", "rps")
OUTCOMES = ("observed", "observed_category")
_OWN_COLUMNS = (*SCORES, *OUTCOMES, "count", "baseline", "ratio", "ratio_of", "shared")
_UNKNOWN = {
    None: "the truth lacks their target, place or date",
    Derivation.PEAK_SIZE: "the truth lacks their place, or the end of their season",
    Derivation.PEAK_WEEK: "two weeks tie, or the truth lacks their place or their season's end",
}
_RULES: dict[str, Callable[[TaskValues, np.ndarray], rules.TaskScores]] = {
    "sample": rules.score_samples,
    "pmf": rules.score_categories,
    "cdf": rules.score_thresholds,
}


def score_files(
    sources: Sequence[Source], truth: Source, options: ScoreOptions | None = None
) -> pd.DataFrame:
    """Score files, folders or DataFrames. What cannot be scored is counted in warnings.

    The column `rmse` holds each forecast's squared error. Of several files of one model for the
    same week, the last one counts.
    """
    options = options or ScoreOptions()
    scorer = Scorer(read_truth(truth, options), options)
    scores = scorer.table(sources)
    remarks = [f"{count:,} {text}" for text, count in scorer.remarks.items() if count]
    if scores is None:
        if options.target and not remarks:
            remarks = [f"no file has {quoted(options.target)}, only {listed(scorer.targets)}"]
        raise InputError(f"nothing could be scored: {'; '.join(remarks[:4]) or 'no values'}")
    for remark in remarks:
        log.warning("%s", remark)
    return scores


def task_columns(scores: pd.DataFrame) -> list[str]:
    """The columns of a table of scores that say what was forecast, by whichever model."""
    others = {"model_id", "output_type", "issued", *OUTCOMES, *SCORES}
    return [name for name in scores.columns if name not in others]


@dataclass(eq=False)
class Scorer:
    """Scores files against one truth. `remarks` count what it could not score, and why."""

    truth: Truth
    options: ScoreOptions
    remarks: Counter[str] = field(default_factory=Counter)
    targets: dict[str, None] = field(default_factory=dict)

    def table(self, sources: Sequence[Source]) -> pd.DataFrame | None:
        """A row of scores for each forecast; None if none could be scored."""
        frames = [source for source in sources if isinstance(source, pd.DataFrame)]
        paths = [user_path(source) for source in sources if isinstance(source, str | Path)]
        parts = [part for each in (*forecast_files(paths), *frames) for part in self._score(each)]
        return _last_submissions(pd.concat(parts, ignore_index=True)) if parts else None

    def _score(self, source: Source) -> Iterator[pd.DataFrame]:
        name = "the DataFrame" if isinstance(source, pd.DataFrame) else str(source)
        for frame in read_in_pieces(source, self.options.read):
            yield from self._score_frame(self._chosen(frame), name)

    def _score_frame(self, frame: pd.DataFrame, name: str) -> Iterator[pd.DataFrame]:
        numeric = (frame["output_type"] != "pmf") & frame["target_end_date"].notna()
        weeks = [n for n in frame["target"].unique() if derivation_of(n) is Derivation.PEAK_WEEK]
        file = FileFacts(
            frame.loc[numeric, "target"].unique().tolist(),
            listed_weeks(frame.loc[frame["target"].isin(weeks), "output_type_id"].unique()),
        )
        for (_, kind), given in frame.groupby(["target", "output_type"], observed=True):
            rows = self.truth.in_own_terms(given)
            with about(name):
                tasks = to_tasks(rows, kind)
            scored = self._score_tasks(tasks, rows["target"].iloc[0], kind, file)
            if len(scored):
                yield scored

    def _chosen(self, frame: pd.DataFrame) -> pd.DataFrame:
        self.targets |= dict.fromkeys(frame["target"].cat.categories)
        frame = frame.rename(columns={name: f"{name} (given)" for name in _OWN_COLUMNS})
        keep = frame["value"].notna().to_numpy(copy=True)
        self.remarks["rows have no value, and were left out"] += int((~keep).sum())
        if target := self.options.target:
            names = [name for name in self.targets if not name or is_same_target(name, target)]
            keep &= frame["target"].isin(names).to_numpy()
            frame = frame.assign(target=target)
        if self.options.only:
            keep &= frame["target"].isin(self.options.only).to_numpy()
        if self.options.exclude:
            places = frame["location"].cat
            unwanted = [*self.options.exclude, *place_codes(self.options.exclude, "auto")]
            keep &= positions(places.categories.tolist(), unwanted)[places.codes] < 0
        return frame[keep]

    def _score_tasks(
        self, tasks: TaskValues, target: str, kind: str, file: FileFacts
    ) -> pd.DataFrame:
        subject = f"forecasts of {quoted(target)}" if target else "forecasts"

        def keep(mask: Bools, reason: str) -> TaskValues:
            self.remarks[f"{subject} not scored: {reason}"] += int((~mask).sum())
            return tasks.take(mask)

        if not self.options.nowcasts:
            ahead = ~(tasks.keys["horizon"] < 0).to_numpy()
            tasks = keep(ahead, "they are of weeks up to their origin (see --nowcasts)")
        if not len(tasks.keys):
            return tasks.keys
        if kind == "pmf":
            observed = self.truth.categories(tasks.keys, file)
            known = observed != ""
        else:
            observed = self.truth.values(tasks.keys, file)
            known = ~np.isnan(observed)
        tasks = keep(known, _UNKNOWN.get(derivation_of(target), _UNKNOWN[None]))
        observed = observed[known]
        if self.truth.assumes_north(target, file):
            self.remarks[f"{subject} list no weeks, so a northern winter is assumed"] += len(
                observed
            )
        if self.options.log_scale and kind not in ("pmf", "cdf"):
            tasks = keep(observed >= 0, "a negative outcome has no logarithm")
            tasks = replace(tasks, values=np.log1p(np.maximum(tasks.values, 0)))
            observed = np.log1p(observed[observed >= 0])
        if not len(observed):
            return tasks.keys
        found = _RULES.get(kind, rules.score_quantiles)(tasks, observed)
        self.remarks.update({f"{subject} {text}": count for text, count in found.remarks.items()})
        return _with_scores(tasks.keys, found, observed)


def _with_scores(keys: pd.DataFrame, found: rules.TaskScores, observed: np.ndarray) -> pd.DataFrame:
    scores = pd.DataFrame(found.scores, index=keys.index)
    outcome = pd.Series(observed, index=keys.index, name=OUTCOMES[observed.dtype == object])
    keys = keys.astype(dict.fromkeys(keys.select_dtypes("category"), object))
    if "mae" in scores:
        # A forecast of the level 0.5 alone, as in a run's forecasts.parquet, is a point.
        lone = (keys["output_type"] == "quantile") & ("wis" not in scores or scores["wis"].isna())
        keys = keys.assign(output_type=keys["output_type"].mask(lone, "median"))
    return pd.concat([keys, outcome, scores], axis=1)[scores.notna().any(axis=1)]


def _last_submissions(scores: pd.DataFrame) -> pd.DataFrame:
    tasks = task_columns(scores)
    scores = scores.sort_values("issued", kind="stable")
    replaced = scores.duplicated(["model_id", "output_type", *tasks], keep="last")
    if replaced.any():
        log.warning("%d forecasts were given again in a later file, which counts", replaced.sum())
    columns = ["model_id", *tasks, "output_type", *(n for n in (*OUTCOMES, *SCORES) if n in scores)]
    kept = scores[~replaced].sort_index().reset_index(drop=True)
    return kept[columns].astype({"horizon": "Int64"})
