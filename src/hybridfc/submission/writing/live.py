"""Which round is open, and letting its forecast see all the data at hand."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from hybridfc.core.archive import Archive
from hybridfc.core.calendar import DAY, WEEK
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import TooLittleDataError
from hybridfc.core.versions import Versions
from hybridfc.hubs.config import Hub, RelativeWindow
from hybridfc.hubs.task import calendar_of, weekly_tasks

# Data that is further behind the open round than this was not meant for it.
LATEST_WEEKS = 3


def newest_week(archive: Archive, today: date) -> date:
    """The last week with an observation, unless it is the one that is still running."""
    latest = archive.latest()
    weeks: list[date] = latest.dates[np.isfinite(latest.values).any(axis=1)].tolist()
    complete = [week for week in weeks if not today <= week < today + WEEK]
    if not complete:
        raise TooLittleDataError("the data holds no complete week")
    return complete[-1]


def open_origin(hub: Hub, newest: date, today: date) -> date:
    """That of the round that is open today, unless the data is far behind it; or else `newest`."""
    for task in weekly_tasks(hub).values():
        for day in task.rounds:
            origin = task.calendar.origin(day)
            is_open = today <= task.calendar.deadline(day) < today + WEEK and _has_begun(
                hub, day, today
            )
            if is_open and newest < origin <= newest + LATEST_WEEKS * WEEK:
                return origin
    return newest


def is_closed(hub: Hub, origin: date, today: date) -> bool:
    """Whether the deadline of an origin's round has passed."""
    calendar = calendar_of(hub)
    return calendar.deadline(calendar.round(origin)) < today


def about_round(hub: Hub | None, origin: date, newest: date, today: date) -> Iterator[str]:
    """For an origin that was not given, where `newest` is the data's last week."""
    # Each hub's data is of its own age at the deadline.
    is_old = is_closed(hub, newest, today) if hub else newest + WEEK < today
    if newest < origin or is_old:
        outcome = "The open round is forecast from further back. " * (newest < origin)
        outcome = outcome or "Its round has closed. " * bool(hub)
        yield (
            f"Stale data: its newest complete week ended on {newest}, {(today - newest).days} days "
            f"ago. {outcome}Update the file or the clone; without a clone, data=flusight takes "
            "data.ref=main."
        )


def seen_live(dataset: Dataset, origin: date, today: date) -> Dataset:
    """The data set for an origin's forecast, which sees all at hand unless it is a past one."""
    if origin < newest_week(dataset.archive, today):
        return dataset
    return replace(dataset, archive=_with_late_releases(dataset.archive, origin))


def _has_begun(hub: Hub, day: date, today: date) -> bool:
    round_ = hub.find_round(str(day))
    window = round_.window if round_ else None
    if isinstance(window, RelativeWindow):
        return day + window.start * DAY <= today
    return window is None or window.start <= today


def _with_late_releases(archive: Archive, origin: date) -> Archive:
    """The archive as if all that came after the origin's cut-off had come in time.

    Earlier origins keep their snapshots, so their stored forecasts still serve.
    """
    cutoff = np.datetime64(archive.cutoff(origin), "D")

    def in_time(versions: Versions) -> Versions:
        return replace(
            versions,
            published=np.minimum(versions.published, cutoff),
            releases=np.unique(np.minimum(versions.releases, cutoff)),
        )

    return replace(
        archive,
        daily={name: in_time(versions) for name, versions in archive.daily.items()},
        weekly={name: in_time(versions) for name, versions in archive.weekly.items()},
    )
