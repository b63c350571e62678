"""What the pretrained network is shown: the same record for a simulation and for real data."""

from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor

WEEKS = 168
"""Three years and the weeks around them. Older history is not read."""

REVISED_WEEKS = 8
PRIOR_ORIGINS = 5
PRIOR_HORIZONS = 4
KINDS = ("cases", "admissions", "deaths")


class Window(NamedTuple):
    """Panels of places at an origin each. NaN stands for whatever is unknown.

    Attributes:
        values: `[panel, signal, place, week]`: the target, then any number of further signals.
        is_count: `[panel, signal]`. The unit of any other series does not matter.
        kinds: `[panel, signal, kind]`: 1 where a signal is known to be one of `KINDS`.
        first_reports: `[panel, place, week]`: the target's newest weeks as first published.
        since_new_year: `[panel]`: the origin, in weeks from the nearest 1 January.
        since_easter: `[panel]`: likewise.
        zone: `[panel, place]`: 1 in the north, 0 in the tropics and -1 in the south.
        forcing: `[panel]`: the disease's seasonal amplitude; 0 if it declares none.
        travel: Shares of travellers: `[panel, from, to]`, or sparse `[from, to]` for one panel.
        prior: A prior's medians `[panel, place, origin, horizon]`; the last origin is this one.
    """

    values: Tensor
    is_count: Tensor
    kinds: Tensor
    first_reports: Tensor
    since_new_year: Tensor
    since_easter: Tensor
    zone: Tensor
    forcing: Tensor
    travel: Tensor
    prior: Tensor


def as_tensor(values: ArrayLike) -> Tensor:
    """In the network's precision."""
    return torch.from_numpy(np.array(values, dtype=np.float32, order="C"))
