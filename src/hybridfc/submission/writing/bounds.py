"""Keeping values within a hub's limits, which may cut stray tails and nothing more."""

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import InputError
from hybridfc.report.wording import number
from hybridfc.submission.findings import some

TAIL_LEVELS = (np.arange(100) + 0.5) / 100
# The most of a forecast's chance that may be cut: of any one, and of all together.
MOST_OF_ONE, MOST_OF_ALL = 0.5, 0.1


def require_stray_tails(
    target: str, places: np.ndarray, draws: Floats, low: Floats, high: Floats
) -> None:
    """Refuse forecasts `[task, draw]` that lie largely outside their limits `[task, 1]`."""
    outside = ((draws < low) | (draws > high)).mean(axis=1)
    if not len(outside) or (outside.max() < MOST_OF_ONE and outside.mean() <= MOST_OF_ALL):
        return
    worst = outside.argmax()
    median = number(float(np.median(draws[worst])))
    raise InputError(
        f"the forecasts of {target!r} do not fit the hub's limits in "
        f"{some(places[outside > MOST_OF_ALL])}: one has the median {median}, "
        f"and {outside[worst]:.0%} of it is outside {low[worst, 0]:g} to {high[worst, 0]:g}. "
        "Is the data in the hub's unit?"
    )
