"""A task's peaks and rate changes: which are asked for, and how models have scored on them."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from hybridfc.config.experiment import Experiment
from hybridfc.config.targets import chosen_targets, hub_of_data, peak_weeks
from hybridfc.core.calendar import WEEK
from hybridfc.core.errors import InputError
from hybridfc.evaluation.files.observed import SignalTruth
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.evaluation.files.ranking import COLUMNS, rank_models
from hybridfc.evaluation.files.scorer import Scorer
from hybridfc.evaluation.files.truth import Truth
from hybridfc.formats.forecasts.tidy import RUN_FORECASTS, read_forecasts
from hybridfc.formats.tables.read import Source
from hybridfc.leaderboard.entries import Entry
from hybridfc.leaderboard.submission import submission_files
from hybridfc.targets.derived import derived_targets

log = logging.getLogger(__name__)

TARGET_SCORES = "targets.csv"


class DerivedTask:
    """The targets that follow from a task's own, among those that `option` names."""

    def __init__(self, task: Experiment, option: object) -> None:
        self._task, archive = task, task.dataset.archive
        weekly = archive.facts.target
        offered = derived_targets(weekly)
        chosen = chosen_targets(option, [weekly, *offered])
        self.targets = {name: offered[name] for name in chosen if name != weekly}
        self._hub = hub_of_data(task.settings)
        self.weeks = peak_weeks(self._hub, weekly, archive.places, archive.facts)

    def team_files(self, team: str | None) -> list[Path]:
        """A team's files in the hub's folder, from about the task's origins."""
        first, last = self._task.origins[0] - WEEK, self._task.origins[-1] + 2 * WEEK
        files = self._hub.submissions(team) if self._hub and team else []
        return [file for file in files if str(first) <= file.name[:10] <= str(last)]

    def ranking(self, models: Mapping[str, Sequence[Source]]) -> pd.DataFrame:
        """The table of `rank_models`, on the task's places and origins, given each one's files."""
        dataset = self._task.dataset
        places = dataset.archive.places
        truth = Truth(
            series=SignalTruth({dataset.archive.facts.target: (places.codes, dataset.truth)}.get),
            populations=dict(zip(places.codes, places.population.tolist(), strict=True)),
            peak_weeks=self.weeks,
        )
        scorer = Scorer(truth, ScoreOptions(only=tuple(self.targets)))
        scored = []
        for name, sources in models.items() if self.targets else ():
            try:
                if (scores := scorer.table(sources)) is not None:
                    scored.append(scores.assign(model_id=name))
            except InputError as error:
                log.warning("The peaks and rate changes of %s are left out: %s", name, error)
        if not scored:
            return pd.DataFrame(columns=COLUMNS)
        scores = pd.concat(scored, ignore_index=True)
        days = pd.to_datetime([origin + WEEK for origin in self._task.origins])
        return rank_models(scores[scores["reference_date"].isin(days)], dataset.hub_ensemble)


def rank_derived(task: Experiment, entries: Sequence[Entry]) -> pd.DataFrame:
    """A leaderboard's further targets: by default those that some submission holds."""
    option = task.settings["targets"]
    if option is None:
        held = _targets_in(entry.folder for entry in entries if entry.folder)
        option = sorted(held.intersection(derived_targets(task.dataset.archive.facts.target)))
        if not option:
            return pd.DataFrame()
    derived = DerivedTask(task, option)
    return derived.ranking(
        {
            entry.name: submission_files(entry.folder)
            if entry.folder
            else derived.team_files(entry.name)
            for entry in entries
        }
    )


def _targets_in(folders: Iterable[Path]) -> set[str]:
    """Of a folder of weekly files only the last is opened, and of a run only one column."""
    targets: set[str] = set()
    for file in (file for folder in folders for file in submission_files(folder)[-1:]):
        if file.name == RUN_FORECASTS and "target" in pq.read_schema(file).names:
            column = pq.read_table(file, columns=["target"], read_dictionary=["target"])["target"]
            targets.update(column.unique().to_pylist())
        else:
            targets.update(read_forecasts(file)["target"].unique())
    return targets
