"""Reporting artefacts, as sentences and as marks for charts."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray

from hybridfc.core.arrays import Bools, Days
from hybridfc.core.calendar import WEEK
from hybridfc.core.dataset import Dataset
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.artefact_rules import Artefact
from hybridfc.features.artefacts import find_artefacts
from hybridfc.features.effective_counts import EffectiveCounts
from hybridfc.report.packing import pack_rows

# Older weeks hardly move a forecast.
RECENT_WEEKS = 8
MOST_PLACES = 12
WORDS = {
    Artefact.ZEROS: "Zeros that look like missed reports",
    Artefact.PARTIAL: "Possibly partial data, far below the course",
    Artefact.BACKLOG: "Possibly a backlog, far above the course",
    Artefact.RHYTHM: "Reports on another rhythm than weekly",
}


def artefact_kinds(snapshot: Snapshot, weeks: int | None = None) -> NDArray[np.int8]:
    """The `Artefact` of each cell of `snapshot.weekly(weeks=weeks)`, in any unit."""
    kinds = find_artefacts(EffectiveCounts(snapshot).snapshot).kinds
    weeks = weeks or len(kinds)
    return np.pad(kinds[-weeks:], ((max(weeks - len(kinds), 0), 0), (0, 0)))


def warnings(snapshot: Snapshot, weeks: int | None = RECENT_WEEKS) -> Iterator[str]:
    """A sentence for each kind of artefact in the newest `weeks` weeks, the latest places first."""
    kinds = artefact_kinds(snapshot, weeks)
    ends = snapshot.week_ends(len(kinds))
    for kind, words in WORDS.items():
        found = kinds == kind
        places = np.flatnonzero(found.any(axis=0))
        places = places[np.argsort(found[::-1, places].argmax(axis=0), kind="stable")]
        named = [
            f"{snapshot.places.names[place]} ({_when(found[:, place], ends)})"
            for place in places[:MOST_PLACES]
        ]
        if len(places) > MOST_PLACES:
            named.append(f"{len(places) - MOST_PLACES:,} more, on the page of `hybridfc inspect`")
        if named:
            yield f"{words}: {'; '.join(named)}."


def about_backtest(dataset: Dataset, origins: Sequence[date]) -> Iterator[str]:
    """The artefacts that remain in the truth, from the first origin to the last week forecast."""
    last = min(origins[-1] + dataset.archive.facts.horizons * WEEK, dataset.truth.end)
    weeks = max((last - origins[0]).days // 7, 0) + 1
    return warnings(dataset.in_hindsight(last), weeks)


def marks(snapshot: Snapshot, weeks: int | None = None) -> dict[str, object]:
    """The kinds `[place, week]`, packed for `suspectLines` of assets/fans.js."""
    return pack_rows(artefact_kinds(snapshot, weeks).T)


def _when(found: Bools, ends: Days) -> str:
    """The latest run of weeks, and how many came before it."""
    weeks = np.flatnonzero(found)
    earlier = int(np.flatnonzero(np.diff(weeks, prepend=-2) > 1)[-1])
    first, last = ends[weeks[earlier]], ends[weeks[-1]]
    run = str(last) if first == last else f"{first} to {last}"
    return f"{run} and {earlier} earlier" if earlier else run
