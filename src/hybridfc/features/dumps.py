"""`cleaning.rule=neighbours`: the mending of single weeks, on which older checkpoints rest."""

from functools import partial

import numpy as np

from hybridfc.core.arrays import Bools, Floats
from hybridfc.core.blocks import in_blocks

# A report this many times those around it is nearer to two weeks' counts than to one's.
CATCH_UP = 1.5


def mend_dumps(weekly: Floats, negative: Bools, factor: float) -> Floats:
    """Treat dumps and missed reports in `[week, location]`, apart from the `negative` weeks."""
    capped = in_blocks(partial(_cap_dumps, factor=factor), weekly, _growth_elsewhere(weekly))
    missed = in_blocks(partial(_is_missed, factor=factor), capped, _growth_elsewhere(capped))
    return _mend(capped, missed & ~negative)


def _cap_dumps(weekly: Floats, elsewhere: Floats, factor: float) -> Floats:
    """Replace each dump by the highest of its neighbours, allowing for growth all around it."""
    before_last, last, following, after_next = _neighbours(weekly)
    # A new wave looks like a dump at the newest week, unless it was already growing there
    # or is growing elsewhere too.
    own_growth = np.minimum(_growth(last, before_last), factor)
    growth = np.fmax(np.fmax(elsewhere, own_growth), 1)
    expected = np.fmax.reduce([last * growth, before_last, following, after_next])
    return np.where(weekly > factor * (expected + _counting_noise(expected)), expected, weekly)


def _is_missed(weekly: Floats, elsewhere: Floats, factor: float) -> Bools:
    """Which weeks lie far below all their neighbours, allowing for decline all around them."""
    before_last, last, following, after_next = _neighbours(weekly)
    decline = np.fmin(np.fmin(elsewhere, _growth(last, before_last)), 1)
    expected = np.fmin.reduce([last * decline, before_last, following, after_next])
    # A series' first week has none to fall from.
    has_fallen = np.fmin(last, before_last) > 0
    return has_fallen & (factor * weekly < expected - _counting_noise(expected))


def _mend(weekly: Floats, missed: Bools) -> Floats:
    """Make gaps of the missed weeks, except where the next week caught up: those two share."""
    _, last, following, after_next = _neighbours(weekly)
    weeks, places = np.nonzero(missed & (following > CATCH_UP * np.fmax(last, after_next)))
    mended = np.where(missed, np.nan, weekly)
    mended[weeks, places] = mended[weeks + 1, places] = (weekly + following)[weeks, places] / 2
    return mended


def _neighbours(weekly: Floats) -> list[Floats]:
    """The two weeks before each week, and the two after it."""
    padded = np.pad(weekly, ((2, 2), (0, 0)), constant_values=np.nan)
    return [padded[shift : shift + len(weekly)] for shift in (0, 1, 3, 4)]


def _counting_noise(expected: Floats) -> Floats:
    return 3 * np.sqrt(np.maximum(expected, 0) + 1)


def _growth(now: Floats, before: Floats) -> Floats:
    return (np.maximum(now, 0) + 5) / (np.maximum(before, 0) + 5)


def _growth_elsewhere(weekly: Floats) -> Floats:
    """Each week's growth as a geometric mean over the other places; 1 where there is none."""
    _, last, _, _ = _neighbours(weekly)
    return in_blocks(_mean_growth_of_others, weekly, last, axis=0)


def _mean_growth_of_others(now: Floats, before: Floats) -> Floats:
    logs = np.log(_growth(now, before))
    known, filled = ~np.isnan(logs), np.nan_to_num(logs)
    others = known.sum(axis=1, keepdims=True) - known
    return np.exp((filled.sum(axis=1, keepdims=True) - filled) / np.maximum(others, 1))
