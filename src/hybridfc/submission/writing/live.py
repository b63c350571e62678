"""Which week is the newest, and letting its forecast see all the data at hand."""

from dataclasses import replace
from datetime import date

import numpy as np

from hybridfc.core.archive import Archive
from hybridfc.core.calendar import WEEK
from hybridfc.core.errors import TooLittleDataError
from hybridfc.core.versions import Versions


def newest_week(archive: Archive, today: date) -> date:
    """The last week with an observation, unless it is the one that is still running."""
    latest = archive.latest()
    weeks: list[date] = latest.dates[np.isfinite(latest.values).any(axis=1)].tolist()
    complete = [week for week in weeks if not today <= week < today + WEEK]
    if not complete:
        raise TooLittleDataError("the data holds no complete week")
    return complete[-1]


def with_late_releases(archive: Archive, origin: date) -> Archive:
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
