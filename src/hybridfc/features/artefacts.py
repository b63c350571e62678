"""The detector of reporting artefacts, which warnings, charts and the models' cleaning share.

A week is suspect if it lies far outside all that the weeks before it would explain, and outside
all that the weeks after it would, where there are any. So a surge that was under way, that the
other places share or that the next week confirms is kept, and so is a decline to zero.
"""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hybridfc.core.arrays import Bools, Floats, read_only
from hybridfc.core.blocks import blocks
from hybridfc.core.signal import Signal
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.artefact_rules import Artefact, ArtefactRules
from hybridfc.features.course import shared_growth, usual_noise

# Half of the default `cleaning.dump_factor`, at which mending begins.
LEAST_FACTOR = 1.5


@dataclass(frozen=True, eq=False)
class Artefacts:
    """The verdict on each week of a series.

    Attributes:
        kinds: The `Artefact` of each cell.
        mended: The series with each late report shared among the weeks that it covers, other
            backlogs cut to the course, and gaps for missed reports. Up to two of those after the
            last sound week follow the course instead, lest a model forecast from an old level.
        noise: Each place's usual departure from the course.
    """

    kinds: NDArray[np.int8]
    mended: Floats
    noise: Floats

    @property
    def suspect(self) -> Bools:
        """Which cells are artefacts."""
        return self.kinds > Artefact.SOUND


def find_artefacts(
    snapshot: Snapshot, name: str | None = None, factor: float = LEAST_FACTOR
) -> Artefacts:
    """The verdict on `snapshot.weekly(name)`, which is in counts, as models get it."""
    signal = snapshot.weeks.get(name or snapshot.facts.signal)
    if signal is None:
        return judge(snapshot.weekly(name), factor)
    first = snapshot.weeks[snapshot.facts.signal].start
    return _judge_signal(signal, first, snapshot.origin, factor)


def sound_outcomes(snapshot: Snapshot, origins: tuple[date, ...]) -> Floats:
    """`Snapshot.outcomes` less artefacts, so that one place's widens no other's intervals."""
    sound = np.where(find_artefacts(snapshot).suspect, np.nan, snapshot.weekly())
    first = snapshot.weeks[snapshot.facts.signal].start
    return Signal(first, 7, sound).outcomes(origins, snapshot.facts.horizons)


def judge(weekly: Floats, factor: float = LEAST_FACTOR, noise: Floats | None = None) -> Artefacts:
    """Judge counts `[week, ..., location]`. Negative weeks are passed over, and stay as they are.

    No week within `factor` of the course is suspect. A short stretch of a longer series should
    bring that one's `noise`.
    """
    counts = np.where(weekly < 0, np.nan, weekly)
    noise = usual_noise(counts) if noise is None else noise
    by_series = (len(weekly), -1)
    rules = ArtefactRules(
        counts=counts.reshape(by_series),
        shared=shared_growth(counts).reshape(by_series),
        noise=np.broadcast_to(noise, weekly.shape[1:]).ravel(),
        factor=factor,
    )
    pieces = [rules.only(some).verdict() for some in blocks(len(rules.noise), 8 * len(weekly))]
    kinds, mended = (np.hstack(part).reshape(weekly.shape) for part in zip(*pieces, strict=True))
    kinds.flags.writeable = False
    return Artefacts(kinds, read_only(np.where(weekly < 0, weekly, mended)), noise)


# The members of an ensemble all ask about the same few signals.
@lru_cache(maxsize=4)
def _judge_signal(signal: Signal, first: date, last: date, factor: float) -> Artefacts:
    return judge(signal.between(first, last), factor)
