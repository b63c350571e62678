"""Exact maximum likelihood for ARMA models of order three at most, and their choice by BIC.

A model is six free numbers: three for the autoregressive partial correlations and three for the
moving average's (Jones 1980), so that every value is stationary and invertible. The bound on the
order keeps the likelihood in registers.
"""

from dataclasses import dataclass

import numba
import numpy as np

from hybridfc.core.arrays import Bools, Floats, Ints

# Bounds the time of the search, which fits every pair of orders.
MAX_ORDER = 3
# As in R's auto.arima, a model with a root this close to the unit circle is refused.
MIN_ROOT = 1.01
# The optimiser's limits and its step for gradients; the tests hold its fits to statsmodels'.
MAX_ITERATIONS = 60
TOLERANCE = 1e-4
DIFFERENCE = 1e-6
MIN_VARIANCE = 1e-12

Three = tuple[float, float, float]
Four = tuple[float, float, float, float]

kernel = numba.njit(cache=True, error_model="numpy", fastmath={"contract"})


@dataclass(frozen=True, eq=False)
class ArmaFits:
    """The chosen model of each series.

    Attributes:
        ar: `[series, 3]` coefficients, zero beyond the order.
        autocovariances: `[series, 4]`, at lags 0 to 3, for innovations of variance 1.
    """

    p: Ints
    q: Ints
    constant: Bools
    bic: Floats
    ar: Floats
    autocovariances: Floats


def fit_arma(series: Floats, max_p: int, max_q: int, allow_constant: bool) -> ArmaFits:
    """Fit every order to each row of `[series, time]`, and keep the one of lowest BIC."""
    table = np.full((len(series), 11), np.inf)
    _search_rows(np.array(series, dtype=np.float64, order="C"), max_p, max_q, allow_constant, table)
    bic, p, q, constant = table[:, :4].T
    return ArmaFits(
        p.astype(np.int64), q.astype(np.int64), constant == 1, bic, table[:, 4:7], table[:, 7:]
    )


@kernel
def _coefficients(first: float, second: float, third: float) -> Three:
    """Durbin and Levinson's recursion, from partial correlations."""
    one = first * (1 - second)
    return one - third * second, second - third * one, third


@kernel
def _ar_partials(free: Floats) -> Three:
    return (
        free[0] / np.sqrt(1 + free[0] ** 2),
        free[1] / np.sqrt(1 + free[1] ** 2),
        free[2] / np.sqrt(1 + free[2] ** 2),
    )


@kernel
def _polynomials(free: Floats) -> tuple[Three, Three]:
    """The AR and MA coefficients, with R's signs."""
    first, second, third = _ar_partials(free)
    # The likelihood often peaks on the unit circle, which this map reaches at a finite value.
    ma = _coefficients(
        free[3] / (1 + free[3] ** 2 / 4),
        free[4] / (1 + free[4] ** 2 / 4),
        free[5] / (1 + free[5] ** 2 / 4),
    )
    return _coefficients(first, second, third), (-ma[0], -ma[1], -ma[2])


@kernel
def _overlaps(ma: Three, other: Three) -> Four:
    """Covariances, at lags 0 to 3, of a moving average with another that lags behind it."""
    return (
        1 + ma[0] * other[0] + ma[1] * other[1] + ma[2] * other[2],
        ma[0] + ma[1] * other[0] + ma[2] * other[1],
        ma[1] + ma[2] * other[0],
        ma[2],
    )


@kernel
def _autocovariances(free: Floats, ar: Three, moving: Four) -> Four:
    """At lags 0 to 3: those of the pure autoregression, convolved with the moving average's."""
    first, second, third = _ar_partials(free)
    g0 = 1 / ((1 - first**2) * (1 - second**2) * (1 - third**2))
    g1 = g0 * first
    g2 = g0 * (first**2 * (1 - second) + second)
    g3 = ar[0] * g2 + ar[1] * g1 + ar[2] * g0
    g4 = ar[0] * g3 + ar[1] * g2 + ar[2] * g1
    g5 = ar[0] * g4 + ar[1] * g3 + ar[2] * g2
    g6 = ar[0] * g5 + ar[1] * g4 + ar[2] * g3
    return (
        moving[0] * g0 + 2 * (moving[1] * g1 + moving[2] * g2 + moving[3] * g3),
        moving[0] * g1 + moving[1] * (g0 + g2) + moving[2] * (g1 + g3) + moving[3] * (g2 + g4),
        moving[0] * g2 + moving[1] * (g1 + g3) + moving[2] * (g0 + g4) + moving[3] * (g1 + g5),
        moving[0] * g3 + moving[1] * (g2 + g4) + moving[2] * (g1 + g5) + moving[3] * (g0 + g6),
    )


@kernel
def _deviance(free: Floats, series: Floats, p: int, constant: bool) -> float:
    """Minus twice the exact log-likelihood, at the best variance and mean.

    Filtering all but the first `p` values by the AR polynomial leaves a banded covariance
    (Ansley 1979), whose LDL' factors give the innovations of the series and of a column of ones.
    """
    ar, ma = _polynomials(free)
    psi1 = ma[0] + ar[0]
    psi2 = ma[1] + ar[0] * psi1 + ar[1]
    psi3 = ma[2] + ar[0] * psi2 + ar[1] * psi1 + ar[2]
    moving, mixed = _overlaps(ma, ma), _overlaps(ma, (psi1, psi2, psi3))
    start = _autocovariances(free, ar, moving)

    values = errors = units = precisions = (0.0, 0.0, 0.0)
    last_l1 = last_l2 = older_l1 = squares = cross = unit_squares = 0.0
    determinant = 1.0
    for t in range(len(series)):
        if t < p:
            value, unit, (c0, c1, c2, c3) = series[t], 1.0, start
        else:
            value = series[t] - ar[0] * values[0] - ar[1] * values[1] - ar[2] * values[2]
            unit, c0 = 1 - ar[0] - ar[1] - ar[2], moving[0]
            c1 = mixed[1] if t < p + 1 else moving[1]
            c2 = mixed[2] if t < p + 2 else moving[2]
            c3 = moving[3]
        c2 -= c3 * older_l1
        c1 -= c3 * last_l2 + c2 * last_l1
        l1, l2, l3 = c1 * precisions[0], c2 * precisions[1], c3 * precisions[2]
        variance = c0 - c3 * l3 - c2 * l2 - c1 * l1
        value -= l3 * errors[2] + l2 * errors[1] + l1 * errors[0]
        unit -= l3 * units[2] + l2 * units[1] + l1 * units[0]

        precisions = (1 / variance, precisions[0], precisions[1])
        values = (series[t], values[0], values[1])
        errors, units = (value, errors[0], errors[1]), (unit, units[0], units[1])
        older_l1, last_l1, last_l2 = last_l1, l1, l2
        squares += value * value * precisions[0]
        cross += value * unit * precisions[0]
        unit_squares += unit * unit * precisions[0]
        determinant *= variance

    if constant:
        squares -= cross * cross / unit_squares
    scale = max(squares / len(series), MIN_VARIANCE)
    return len(series) * (np.log(2 * np.pi * scale) + 1) + np.log(determinant)


@kernel
def _is_stable(first: float, second: float, third: float) -> bool:
    """Whether all roots of 1 - first z - second z^2 - third z^3 lie beyond MIN_ROOT."""
    first, second, third = first * MIN_ROOT, second * MIN_ROOT**2, third * MIN_ROOT**3
    one = (first + third * second) / (1 - third**2)
    two = (second + third * first) / (1 - third**2)
    return abs(third) < 1 and abs(two) < 1 and abs(one) < 1 - two


@kernel
def _is_admissible(free: Floats) -> bool:
    ar, ma = _polynomials(free)
    return _is_stable(ar[0], ar[1], ar[2]) and _is_stable(-ma[0], -ma[1], -ma[2])


@kernel
def _update_inverse_hessian(inverse: Floats, step: Floats, change: Floats, moved: Floats) -> None:
    """The BFGS update after a `step` that made this `change` in the gradient."""
    curvature = spread = 0.0
    for i in range(len(step)):
        moved[i] = 0.0
        for j in range(len(step)):
            moved[i] += inverse[i, j] * change[j]
        curvature += step[i] * change[i]
        spread += moved[i] * change[i]
    if curvature <= 1e-12:
        return
    gain = 1 / curvature
    for i in range(len(step)):
        for j in range(len(step)):
            outer = (1 + spread * gain) * step[i] * step[j]
            inverse[i, j] += gain * (outer - moved[i] * step[j] - step[i] * moved[j])


@kernel
def _minimise(free: Floats, series: Floats, p: int, q: int, constant: bool) -> float:
    """Move `free` to a minimum of the deviance by BFGS, and return that deviance."""
    size = len(free)
    work, inverse = np.zeros((5, size)), np.zeros((size, size))
    gradient, change, step, trial, scratch = work[0], work[1], work[2], work[3], work[4]
    for i in range(size):
        inverse[i, i] = 0.5 / len(series)
    deviance = _deviance(free, series, p, constant)
    for _ in range(MAX_ITERATIONS):
        for i in range(size):
            if i < p or MAX_ORDER <= i < MAX_ORDER + q:
                free[i] += DIFFERENCE
                slope = (_deviance(free, series, p, constant) - deviance) / DIFFERENCE
                free[i] -= DIFFERENCE
                change[i], gradient[i] = slope - gradient[i], slope
        _update_inverse_hessian(inverse, step, change, scratch)
        descent = 0.0
        for i in range(size):
            step[i] = 0.0
            for j in range(size):
                step[i] -= inverse[i, j] * gradient[j]
            descent -= step[i] * gradient[i]

        while descent > TOLERANCE:
            for i in range(size):
                trial[i] = free[i] + step[i]
            lower = _deviance(trial, series, p, constant)
            if -np.inf < lower < deviance - descent / 100:
                break
            step *= 0.3
            descent *= 0.3
        else:
            break
        deviance = lower
        for i in range(size):
            free[i] = trial[i]
    return deviance


@kernel
def _search(series: Floats, max_p: int, max_q: int, allow_constant: bool, best: Floats) -> None:
    """Write the best model's BIC, orders, coefficients and autocovariances to `best`."""
    for p in range(max_p + 1):
        for q in range(max_q + 1):
            for constant in range(1 + allow_constant):
                parameters = p + q + constant + 1
                if parameters > len(series):
                    continue
                free = np.zeros(2 * MAX_ORDER)
                deviance = _minimise(free, series, p, q, constant == 1)
                bic = deviance + parameters * np.log(len(series))
                if bic < best[0] and _is_admissible(free):
                    ar, ma = _polynomials(free)
                    covariances = _autocovariances(free, ar, _overlaps(ma, ma))
                    row = (bic, float(p), float(q), float(constant), *ar, *covariances)
                    for column in range(len(best)):
                        best[column] = row[column]


@numba.njit(cache=True, parallel=True)
def _search_rows(series: Floats, max_p: int, max_q: int, constant: bool, table: Floats) -> None:
    for row in numba.prange(len(series)):
        _search(series[row], max_p, max_q, constant, table[row])
