"""Array types, and reductions that step over gaps (NaN) without warnings."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Days = NDArray[np.datetime64]


def read_only(values: Floats) -> Floats:
    """A float view that cannot be written to, so that no model can alter another's input.

    It is in C order: the order of a sum's terms must not change on the way to a worker.
    """
    view = np.asarray(values, dtype=np.float64, order="C").view()
    view.flags.writeable = False
    return view


def known_mean(
    values: Floats, axis: int | tuple[int, ...], weights: Floats | float = 1.0
) -> Floats:
    """The weighted mean of the values that are not NaN; NaN where there is none."""
    known = ~np.isnan(values)
    total = np.where(known, values * weights, 0.0).sum(axis)
    weight = (known * weights).sum(axis)
    mean: Floats = total / np.where(weight > 0, weight, np.nan)
    return mean


def known_median(values: Floats, axis: int) -> Floats:
    """The median of the values that are not NaN; NaN where there is none."""
    ordered = np.sort(values, axis=axis)
    count = (~np.isnan(ordered)).sum(axis=axis, keepdims=True)
    middle = (np.take_along_axis(ordered, at, axis) for at in ((count - 1) // 2, count // 2))
    return np.squeeze(next(middle) + next(middle), axis) / 2


def carry_forward(values: Floats) -> Floats:
    """Fill each gap of a `[time, location]` array with the last value before it, if any."""
    steps = np.arange(len(values))[:, None]
    last_known = np.maximum.accumulate(np.where(np.isnan(values), 0, steps), axis=0)
    return np.take_along_axis(values, last_known, axis=0)


def bridge_gaps(values: Floats) -> Floats:
    """Fill each gap of a `[time, location]` array with the mean of the values on either side."""
    before, after = carry_forward(values), carry_forward(values[::-1])[::-1]
    return (np.fmin(before, after) + np.fmax(before, after)) / 2


def interpolate_gaps(values: Floats) -> Floats:
    """Fill the gaps of a `[time, location]` array linearly, and hold its ends level."""
    filled = np.array(values, dtype=np.float64)
    missing = np.isnan(filled)
    steps = np.arange(len(filled))
    for column in np.flatnonzero(missing.any(axis=0) & ~missing.all(axis=0)):
        known = ~missing[:, column]
        filled[:, column] = np.interp(steps, steps[known], filled[known, column])
    return filled


def following_weeks(values: Floats, horizons: int) -> Floats:
    """`[week, location, horizon]`: the weeks after each week, NaN beyond the last."""
    padded = np.pad(values[1:], ((0, horizons), (0, 0)), constant_values=np.nan)
    return sliding_window_view(padded, horizons, axis=0)
