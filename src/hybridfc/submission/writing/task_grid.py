"""The cells by which a hub names each place and week of a forecast."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from hybridfc.core.calendar import DAY, WEEK, reference_date, week_end_on_or_before
from hybridfc.core.errors import InputError, require
from hybridfc.core.snapshot import Snapshot
from hybridfc.hubs.config import MISSING, Hub, ModelTask, Round, Target
from hybridfc.hubs.task import END_COLUMNS, calendar_of
from hybridfc.submission.findings import some
from hybridfc.submission.writing.request import Request


@dataclass(frozen=True, eq=False)
class TaskGrid:
    """`first_horizon` is the hub's number for the week after the origin."""

    round: Round
    round_id: str
    first_horizon: int
    nowcast: bool
    given: Mapping[str, str]

    @classmethod
    def of(cls, hub: Hub, request: Request, origin: date) -> "TaskGrid":
        """The grid of the round that a request names, or else of the origin's own."""
        calendar = calendar_of(hub)
        usual, expected = calendar.first_horizon, calendar.round(origin)
        # A round may be a few days early or late, as for a holiday.
        days = [str(expected + shift * DAY) for shift in sorted(range(-3, 4), key=abs)]
        round_id = request.round_id or next(filter(hub.find_round, days), days[0])
        round_ = hub.find_round(round_id)
        if round_ is None:
            advice = "" if request.round_id else f". {_advice(hub, origin)}"
            raise InputError(hub.why_no_round(round_id) + advice)
        given = {str(column): str(cell) for column, cell in (request.task_ids or {}).items()}
        unknown = [column for column in given if column not in round_.task_columns]
        require(not unknown, f"task_ids: the hub has no column {some(unknown)}")
        first = request.first_horizon
        if first is None:
            first = usual if round_id in days else _first_horizon(round_, round_id, origin)
        return cls(round_, round_id, first, request.nowcast, given)

    def cells(
        self, task: ModelTask, target: Target, snapshot: Snapshot, *, is_weekly: bool
    ) -> pd.DataFrame:
        """The tasks that the hub permits, indexed by their position in `[location, week]`.

        A target that is not weekly, such as a peak, has one task per place.
        """
        weeks = range(snapshot.facts.horizons + 1 if is_weekly else 1)
        place, week = np.indices((len(snapshot.places), len(weeks))).reshape(2, -1)
        ends = np.array([str(snapshot.origin + step * WEEK) for step in weeks])
        varying = {
            "location": np.array(task.choices("location").spelt(snapshot.places.codes))[place],
            "horizon": (week + self.first_horizon - 1).astype(str),
            **dict.fromkeys(END_COLUMNS, ends[week]),
        }
        varying = varying if is_weekly else {"location": varying["location"]}
        cells = pd.DataFrame(index=range(len(place)))
        keep = np.ones(len(place), dtype=bool)
        for column in self.round.task_columns:
            permitted = task.choices(column).permitted
            if permitted == (MISSING,):
                cells[column] = MISSING
            elif column in varying:
                cells[column] = varying[column]
            else:
                cells[column] = self._constant(column, task, target, snapshot.origin)
            keep &= cells[column].isin(permitted).to_numpy()
        is_required = str(self.first_horizon - 1) in task.choices("horizon").required
        if is_weekly and not (self.nowcast or is_required):
            keep &= week > 0
        return cells[keep]

    def _constant(self, column: str, task: ModelTask, target: Target, origin: date) -> str:
        known = {"reference_date": str(reference_date(origin)), **target.keys, **self.given}
        choices = task.choices(column)
        if column == self.round.id_column:
            return self.round_id
        if column in known:
            return known[column]
        if len(choices.required or choices.permitted) == 1:
            return choices.permitted[0]
        raise InputError(
            f"the hub's column {column} may be {some(choices.permitted)}; "
            f"say which the data is of, with task_ids={{{column}:VALUE}}"
        )


def _advice(hub: Hub, origin: date) -> str:
    """What to type for an origin without a round: the origin of the last round before it."""
    try:
        rounds = sorted(date.fromisoformat(id_) for round_ in hub.rounds for id_ in round_.ids)
    except ValueError:
        return "Name the round with round_id"
    calendar = calendar_of(hub)
    nearest = max((day for day in rounds if day <= calendar.round(origin)), default=rounds[0])
    its_origin = week_end_on_or_before(calendar.origin(nearest) + 3 * DAY, origin.weekday())
    return (
        f"Origin {origin} needs that round: in season, update the hub; "
        f"for round {nearest}, set origin={its_origin}"
    )


def _first_horizon(round_: Round, round_id: str, origin: date) -> int:
    """Horizon 0 is the week that ends on the round's date. Any other calendar must be stated."""
    if "horizon" not in round_.task_columns:
        return 0
    with suppress(ValueError):
        weeks, days = divmod((reference_date(origin) - date.fromisoformat(round_id)).days, 7)
        if days == 0:
            return weeks
    raise InputError(
        f"round {round_id} does not say how its weeks are numbered, so give first_horizon: "
        f"the hub's horizon for the week ending {reference_date(origin)}"
    )
