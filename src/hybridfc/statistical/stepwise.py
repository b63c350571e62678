"""Least squares with stepwise selection in both directions, by partial F tests."""

import numba
import numpy as np
from scipy import special

from hybridfc.core.arrays import Floats, Ints

# Sums of squares below this are rounding error.
COLLINEAR = 1e-9
# A regression keeps at least this many more rows than coefficients.
SPARE_ROWS = 2

kernel = numba.njit(cache=True, error_model="numpy", fastmath={"contract", "reassoc"})


def stepwise_forecasts(
    series: Floats,
    candidates: Ints,
    targets: Floats,
    *,
    origins: int,
    rows: int,
    significance: float,
    intercept: bool,
) -> Floats:
    """Select and fit a regression for each of the last `origins` weeks, each place and horizon.

    Args:
        series: `[series, week]`, without gaps.
        candidates: `[place, candidate, 2]`: the series and lag of each regressor; -1 pads.
        targets: `[place, horizon, week]`: what to predict from each week, or NaN. That of horizon
            h (from 0) is known h + 1 weeks later, and no earlier origin is fitted to it.
        origins: From how many of the newest weeks to predict.
        rows: How many of the newest weeks with a known target each fit may use.
        significance: The p-value below which a regressor enters, and above which it leaves.
        intercept: Whether every regression has one.

    Returns:
        `[origin, place, horizon]`; NaN where an intercept has no row to be fitted to.
    """
    critical = special.stdtrit(np.arange(rows + 1), 1 - significance / 2) ** 2
    out = np.empty((*targets.shape[:2], origins))
    # Copies have one layout, whatever came in, so the kernel is compiled once.
    _forecast_places(series.copy(), candidates.copy(), targets.copy(), critical, intercept, out)
    return out.transpose(2, 0, 1)


@kernel
def _dot(left: Floats, right: Floats, rows: int) -> float:
    total = 0.0
    for row in range(rows):
        total += left[row] * right[row]
    return total


@kernel
def _sweep(table: Floats, column: int, rows: int) -> None:
    """Take one column's least-squares fit out of every column, over the `rows` and beyond them."""
    pivot = table[column].copy()
    squares = _dot(pivot, pivot, rows)
    for other in range(len(table)):
        share = _dot(table[other], pivot, rows) / squares
        for row in range(rows + 1):
            table[other, row] -= share * pivot[row]


@kernel
def _gain(table: Floats, column: int, rows: int) -> float:
    """By how much a column would lower the sum of squares of the last column."""
    squares = _dot(table[column], table[column], rows)
    return _dot(table[column], table[-1], rows) ** 2 / squares if squares > COLLINEAR else 0.0


@kernel
def _weakest(table: Floats, chosen: list[int], fixed: int, rows: int) -> tuple[int, float]:
    """The position in `chosen` of the column that adds least to the others, and what it adds."""
    weakest, least = -1, np.inf
    small = np.empty((len(chosen) + 1, rows + 1))
    for position in range(fixed, len(chosen) - 1):
        for slot, column in enumerate(chosen + [len(table) - 1]):  # noqa: RUF005
            for row in range(rows + 1):
                small[slot, row] = table[column, row]
        for other in range(len(chosen)):
            if other != position:
                _sweep(small, other, rows)
        gain = _gain(small, position, rows)
        if gain < least:
            weakest, least = position, gain
    return weakest, least


@kernel
def _predict(table: Floats, rows: int, critical: Floats, fixed: int) -> float:
    """Regress the last column on a selection of the others, and predict the row after the `rows`.

    The first `fixed` columns are always in. The target is zero in that extra row, so its residual
    there is minus the prediction.
    """
    chosen = list(range(fixed))
    residuals = table.copy()
    for column in chosen:
        _sweep(residuals, column, rows)
    for _ in range(2 * rows):
        spare = rows - len(chosen) - 1
        best, most = -1, COLLINEAR
        for column in range(fixed, len(table) - 1):
            gain = _gain(residuals, column, rows)
            if gain > most:
                best, most = column, gain
        left = _dot(residuals[-1], residuals[-1], rows) - most
        if best < 0 or spare < SPARE_ROWS or most * spare <= critical[spare] * left:
            break
        chosen.append(best)
        _sweep(residuals, best, rows)

        weakest, least = _weakest(table, chosen, fixed, rows)
        if weakest >= 0 and least * spare <= critical[spare] * max(left, COLLINEAR):
            chosen.pop(weakest)
            residuals = table.copy()
            for column in chosen:
                _sweep(residuals, column, rows)
    return -residuals[-1, rows]


@kernel
def _forecast_place(
    series: Floats, candidates: Ints, targets: Floats, critical: Floats, fixed: int, out: Floats
) -> None:
    weeks, most_rows, count = series.shape[1], len(critical) - 1, 0
    while count < len(candidates) and candidates[count, 0] >= 0:
        count += 1
    table = np.ones((fixed + count + 1, most_rows + 1))
    used = np.empty(most_rows + 1, dtype=np.int64)
    for horizon in range(len(targets)):
        for slot in range(out.shape[1]):
            origin, rows = weeks - out.shape[1] + slot, 0
            for week in range(max(origin - horizon - most_rows, 0), origin - horizon):
                if np.isfinite(targets[horizon, week]):
                    used[rows], table[-1, rows] = week, targets[horizon, week]
                    rows += 1
            used[rows], table[-1, rows] = origin, 0.0
            for column in range(count):
                source, lag = candidates[column, 0], candidates[column, 1]
                for row in range(rows + 1):
                    table[fixed + column, row] = series[source, max(used[row] - lag, 0)]
            out[horizon, slot] = _predict(table, rows, critical, fixed)


@numba.njit(cache=True, parallel=True)
def _forecast_places(
    series: Floats, candidates: Ints, targets: Floats, critical: Floats, fixed: bool, out: Floats
) -> None:
    for place in numba.prange(len(targets)):
        _forecast_place(series, candidates[place], targets[place], critical, int(fixed), out[place])
