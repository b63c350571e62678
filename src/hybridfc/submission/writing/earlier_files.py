"""What a model sent in earlier rounds: last week's forecast, and how its files have scored."""

import logging
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np

from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.errors import InputError
from hybridfc.core.forecast import Forecast
from hybridfc.core.signal import Signal
from hybridfc.evaluation.files.observed import SignalTruth
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.evaluation.files.ranking import rank_models
from hybridfc.evaluation.files.scorer import Scorer, task_columns
from hybridfc.evaluation.files.truth import Truth
from hybridfc.hubs.clone import ClonedHub, is_hub
from hybridfc.hubs.config import Hub
from hybridfc.hubs.task import HubTask, is_same_target, weekly_tasks
from hybridfc.hubs.teams import hubs_own_model, read_team_file
from hybridfc.report.review_page import TrackRecord
from hybridfc.submission.file_name import FileName
from hybridfc.submission.writing.form import Form
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.targets.season import listed_weeks

log = logging.getLogger(__name__)

SCORED_ROUNDS = 10
# A round may be moved by a few days, as for a holiday.
LONGEST_WEEK = 10 * DAY


def earlier_files(form: Form, model_id: str, out: Path | None) -> dict[date, Path]:
    """One for each earlier round, oldest first: the hub's copy, or else the one in `out`."""
    hub, found = form.validator.hub, dict[date, Path]()
    for file in (*(out.glob("*") if out else ()), *(hub.submissions(model_id) if hub else ())):
        name = FileName.parse(file.name)
        if name.model_id == model_id and name.ending in ("csv", "parquet"):
            found |= dict.fromkeys(listed_weeks([name.round_id or ""]), file)
    return {day: found[day] for day in sorted(found) if str(day) < form.round_id}


def last_weeks_forecast(
    form: Form, outlook: Outlook, model_id: str, out: Path | None
) -> Forecast | None:
    """That of the outlook's target and places, if the model has a file from the origin before."""
    snapshot, files = outlook.snapshot, earlier_files(form, model_id, out)
    if not files or str(max(files) + LONGEST_WEEK) < form.round_id:
        return None
    task = HubTask(outlook.target, horizons=tuple(range(snapshot.facts.horizons)))
    try:
        return read_team_file(
            files[max(files)], snapshot.origin - WEEK, task, snapshot.places.codes
        )
    except InputError as error:
        log.warning("Last week's forecast is not compared: %s", error)
        return None


def track_record(
    form: Form, outlooks: Sequence[Outlook], model_id: str, out: Path | None
) -> TrackRecord | None:
    """The scores of the model's last files, beside those of the hub's ensemble on the same tasks.

    Outcomes are those that the origin knows. Totals are left out, as they would weigh most.
    """
    hub = form.validator.hub
    own = list(earlier_files(form, model_id, out).values())[-SCORED_ROUNDS:]
    if not own:
        return None
    rounds, ensemble = [file.name[:10] for file in own], None
    if hub and hub.folder and is_hub(hub.folder):
        ensemble = hubs_own_model(ClonedHub(hub.folder).model_ids(), "ensemble", hub.name)
    theirs = hub.submissions(ensemble) if hub and ensemble and ensemble != model_id else []
    theirs = [file for file in theirs if rounds[0] <= file.name[:10] < form.round_id]
    places = [outlook.snapshot.places for outlook in outlooks]
    totals = tuple(str(code) for each in places for code in np.array(each.codes)[each.is_total])
    options = ScoreOptions(exclude=totals)
    try:
        scores = Scorer(_known_truth(outlooks, hub), options).table([*own, *theirs])
    except InputError as error:
        log.warning("The earlier files are not scored: %s", error)
        return None
    if scores is None:
        return None
    is_own = scores["model_id"] == model_id
    keys = [scores[column] for column in (*task_columns(scores), "output_type")]
    scores = scores[is_own.groupby(keys, dropna=False).transform("any")]
    return TrackRecord(rounds, rank_models(scores, ensemble)) if len(scores) else None


def _known_truth(outlooks: Sequence[Outlook], hub: Hub | None) -> Truth:
    def observed(target: str) -> tuple[tuple[str, ...], Signal] | None:
        seen = (each.snapshot for each in outlooks if is_same_target(each.target, target))
        return next(((each.places.codes, each.weeks[each.facts.signal]) for each in seen), None)

    places = (outlook.snapshot.places for outlook in outlooks)
    people = {
        code: float(count)
        for each in places
        for code, count in zip(each.codes, each.population, strict=True)
    }
    tasks = tuple(weekly_tasks(hub).values()) if hub and hub.folder else ()
    return Truth(series=SignalTruth(observed), populations=people, tasks=tasks)
