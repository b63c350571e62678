"""Continuous piecewise linear fits by least squares, with break-points anywhere between weeks.

With the other breaks held, the best place for one is found exactly in a single pass over the
series (Hudson 1966, "Fitting segmented curves whose join points have to be estimated"). Fits move
one break at a time in that way. R's `segmented` linearises instead, and restarts by bootstrap.
"""

import math

import numba
import numpy as np

from hybridfc.core.arrays import Floats

# The weeks of the first fit, and bounds on the search for breaks as weeks are added.
FIRST_WEEKS = 15
MOST_NEW_BREAKS = 3
SHORTEST_PHASE = 2.0
RESTARTS = 12
# `fit_breaks` lets breaks come this close, so that a pair of them can follow a jump.
CLOSEST = 0.25
_kernel = numba.njit(cache=True, fastmath=True, error_model="numpy")


def fit_breaks(series: Floats, count: int) -> Floats:
    """The `count` best break-points of a series without gaps, whose first week is at 0."""
    return np.sort(_fit_breaks(series, count, _workspace(count, len(series))))


@_kernel
def _fit_breaks(series: Floats, count: int, work: Floats) -> Floats:
    best, breaks = np.empty(count), np.empty(count)
    least = np.inf
    for restart in range(RESTARTS):
        # The first start is greedy. The others move two breaks of the best fit far away.
        breaks[:] = best
        for index in range(count):
            if restart == 0:
                breaks[index] = _best_break(series, breaks[:index], CLOSEST, work)[0]
            elif (index + restart) % count < 2:
                spot = (restart * 0.618034 + (index + restart) % count * restart * 0.414214) % 1
                breaks[index] = 1 + spot * (len(series) - 3)
        squares = _refine(series, breaks, CLOSEST, 1e-4, work)
        if restart == 0 or squares < least:
            least, best[:] = squares, breaks
    return best


def recursive_breaks(series: Floats) -> Floats:
    """Break-points as they would have been found week by week, the oldest staying fixed.

    This is Algorithm 1 of Adiga et al. (2023). Each week replaces the last two breaks by a fit
    to the weeks since the one before them. The paper leaves the number of breaks open: here BIC
    chooses it.
    """
    work = _workspace(MOST_NEW_BREAKS, len(series))
    breaks, trial = np.empty(len(series) + MOST_NEW_BREAKS), np.empty(MOST_NEW_BREAKS)
    return breaks[: _follow(series, breaks, trial, work)]


@_kernel
def _follow(series: Floats, breaks: Floats, trial: Floats, work: Floats) -> int:
    count = 0
    for end in range(min(FIRST_WEEKS, len(series)), len(series) + 1):
        kept = max(count - 2, 0)
        start = math.ceil(breaks[kept - 1]) if kept else 0
        loose = breaks[kept : kept + MOST_NEW_BREAKS]
        for index in range(count - kept):
            loose[index] -= start
        count = kept + _refit(series[start:end], loose, count - kept, trial, work)
        for index in range(count - kept):
            loose[index] += start
    return count


def fitted_line(series: Floats, breaks: Floats) -> Floats:
    """The fit with these break-points, at each week."""
    work = _workspace(len(breaks), len(series))
    _residuals(series, breaks, work)
    return series - work[-1, : len(series)]


def _workspace(breaks: int, weeks: int) -> Floats:
    """Rows for a basis, running sums and residuals. Allocating them would cost more than a fit."""
    return np.empty((breaks + 4, max(weeks, 2 * breaks + 4)))


@_kernel
def _refit(series: Floats, breaks: Floats, count: int, trial: Floats, work: Floats) -> int:
    """Move the first `count` breaks, add or remove some by BIC, and say how many there are."""
    weeks, peak = len(series), series[_largest(series)]
    # Each break has two parameters. The floor keeps rounding errors from counting as a fit.
    penalty, floor = weeks ** (2 / weeks), 1e-9 * (1 + peak * peak)
    for index in range(count):
        breaks[index] = max(breaks[index], SHORTEST_PHASE * (index + 1))
    squares = _refine(series, breaks[:count], SHORTEST_PHASE, 0.02, work) + floor
    held = count
    while count < len(trial) and weeks > 2 * count + 6:
        spot, fewer = _best_break(series, breaks[:count], SHORTEST_PHASE, work)
        if (fewer + floor) * penalty >= squares:
            break
        breaks[count], count = spot, count + 1
        squares = _refine(series, breaks[:count], SHORTEST_PHASE, 0.02, work) + floor
    if count == held and count > 0:
        _copy(breaks[:count], trial)
        last = _largest(trial[:count])
        trial[last] = trial[count - 1]
        if _residuals(series, trial[: count - 1], work) + floor < squares * penalty:
            count -= 1
            _copy(trial[:count], breaks)
    _sort_few(breaks[:count])
    return count


# NumPy's own forms of the next three would take numba seconds longer to compile.
@_kernel
def _largest(values: Floats) -> int:
    best = 0
    for index in range(len(values)):
        if values[index] > values[best]:
            best = index
    return best


@_kernel
def _copy(values: Floats, target: Floats) -> None:
    for index in range(len(values)):
        target[index] = values[index]


@_kernel
def _sort_few(values: Floats) -> None:
    for end in range(len(values), 1, -1):
        for index in range(1, end):
            if values[index] < values[index - 1]:
                values[index], values[index - 1] = values[index - 1], values[index]


@_kernel
def _refine(series: Floats, breaks: Floats, gap: float, tolerance: float, work: Floats) -> float:
    """Move each break in turn until none gains `tolerance` of the squares, and return those."""
    if len(breaks) == 0:
        return _residuals(series, breaks, work)
    squares, idle = np.inf, 0
    for move in range(30 * len(breaks)):
        index = move % len(breaks)
        held, breaks[index] = breaks[index], breaks[-1]
        spot, fewer = _best_break(series, breaks[:-1], gap, work)
        breaks[-1], breaks[index] = breaks[index], spot if spot > 0 else held
        idle = 1 if move == 0 or fewer < squares * (1 - tolerance) else idle + 1
        squares = fewer
        if idle >= len(breaks):
            break
    return squares


@_kernel
def _residuals(series: Floats, breaks: Floats, work: Floats) -> float:
    """Put an orthonormal basis in the first rows of `work`, and the residuals in the last."""
    weeks, rows = len(series), len(breaks) + 2
    level, slope = 1 / np.sqrt(weeks), np.sqrt(12 / max(weeks * (weeks**2 - 1), 1))
    for week in range(weeks):
        work[0, week], work[1, week] = level, (week - (weeks - 1) / 2) * slope
        work[-1, week] = series[week]
    for row in range(2, rows):
        for week in range(weeks):
            work[row, week] = max(week - breaks[row - 2], 0.0)
        squares = _project_out(work, row, row, weeks)
        scale = 1 / np.sqrt(squares) if squares > 1e-10 else 0.0
        for week in range(weeks):
            work[row, week] *= scale
    return _project_out(work, len(work) - 1, rows, weeks)


@_kernel
def _project_out(work: Floats, target: int, rows: int, weeks: int) -> float:
    """Remove from one row what the first rows explain, and return the squares that are left."""
    for row in range(rows):
        product = 0.0
        for week in range(weeks):
            product += work[row, week] * work[target, week]
        for week in range(weeks):
            work[target, week] -= product * work[row, week]
    squares = 0.0
    for week in range(weeks):
        squares += work[target, week] ** 2
    return squares


@_kernel
def _best_break(series: Floats, others: Floats, gap: float, work: Floats) -> tuple[float, float]:
    """The best further break, `gap` from all others and the ends, and the squares that it leaves.

    A break `back` weeks before `week` adds the column `ramp + back * step`, both starting at that
    week. Their products with the basis are running sums. Without room, the break is 0.
    """
    squares = _residuals(series, others, work)
    weeks, rows, margin = len(series), len(others) + 2, max(gap, 1.0)
    best, gain = 0.0, 0.0
    ramp_error = step_error = 0.0
    sums = work[-2]
    for index in range(2 * rows):
        sums[index] = 0.0
    for week in range(weeks - 1, 1, -1):
        length = weeks - week
        steps, both = float(length), length * (length - 1) / 2
        ramps = both * (2 * length - 1) / 3
        ramp_error, step_error = ramp_error + step_error, step_error + work[-1, week]
        for row in range(rows):
            ramp, step = sums[2 * row] + sums[2 * row + 1], sums[2 * row + 1] + work[row, week]
            sums[2 * row], sums[2 * row + 1] = ramp, step
            ramps, both, steps = ramps - ramp * ramp, both - ramp * step, steps - step * step
        low, high = max(week - 1.0, margin), min(float(week), weeks - 1 - margin)
        for other in others:
            if other < week - 0.5:
                low = max(low, other + gap)
            else:
                high = min(high, other - gap)
        if low > high:
            continue
        turning = step_error * ramps - ramp_error * both, ramp_error * steps - step_error * both
        inside = week - turning[0] / turning[1] if turning[1] != 0 else low
        for spot in (low, high, min(max(inside, low), high)):
            back = week - spot
            norm = ramps + back * (2 * both + back * steps)
            explained = (ramp_error + back * step_error) ** 2
            if norm > 1e-8 and explained > gain * norm:
                best, gain = spot, explained / norm
    return best, max(squares - gain, 0.0)
