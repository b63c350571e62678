"""What a week should be, to judge by its place's course and by the other places'.

Arrays are counts `[week, ..., place]`, with NaN for the weeks that are not to be judged by.
"""

from dataclasses import dataclass

import numpy as np

from hybridfc.core.arrays import Floats, Ints

# Counts below the knee vary as a Poisson count does, those above it in proportion to their size.
KNEE = 100.0
# The deviation of the difference of two Poisson counts, on the scale of `stabilise`.
COUNTING_NOISE = np.sqrt(2 / KNEE)
# A place with fewer cases than this says nothing of growth.
TELLING_COUNT = 5.0
# A place's own weekly growth is carried on up to this factor, and for this many weeks.
STEEPEST_TREND = 3.0
TREND_WEEKS = 2
# A fall that is steeper everywhere at once is a failed feed: no epidemic ends that fast.
STEEPEST_SHARED_FALL = 2.0
# A place's noise is measured on this many weeks, and the other places' counts as this many.
NOISE_WEEKS = 52
POOL_WEEKS = 6
DEVIATIONS_PER_MEDIAN = 1.4826


@dataclass(frozen=True, eq=False)
class Expectation:
    """Each week as the known weeks on one side foretell it; NaN where there are none.

    Attributes:
        low: The lowest count that the place's trend or the other places' would explain.
        likely: The nearest known week, grown as the other places grew.
        high: The highest such count.
        distance: How many weeks away the nearest known week is.
    """

    low: Floats
    likely: Floats
    high: Floats
    distance: Floats

    @classmethod
    def from_before(cls, counts: Floats, shared: Floats) -> "Expectation":
        """From the last two known weeks. `shared` is `shared_growth`."""
        logs, weeks = np.log1p(counts), week_numbers(counts)
        nearest = previous_known(counts)
        second = np.where(nearest < 0, -1, np.take_along_axis(nearest, nearest, axis=0))
        last, distance = at(logs, nearest), np.where(nearest < 0, np.nan, weeks - nearest)
        trend = (last - at(logs, second)) / np.maximum(nearest - second, 1)
        steepest = np.log(STEEPEST_TREND)
        own = last + trend.clip(-steepest, steepest) * np.minimum(distance, TREND_WEEKS)
        course = np.cumsum(shared, axis=0)
        likely, from_second = (course + at(logs - course, rows) for rows in (nearest, second))
        low = np.fmin(np.fmin(likely, own), from_second)
        high = np.fmax(np.fmax(likely, own), from_second)
        low, likely, high = (np.expm1(np.maximum(each, 0)) for each in (low, likely, high))
        return cls(low, likely, high, distance)

    @classmethod
    def from_after(cls, counts: Floats, shared: Floats) -> "Expectation":
        """From the next two known weeks."""
        backward = cls.from_before(counts[::-1], -np.roll(shared[::-1], 1, axis=0))
        return cls(*(part[::-1] for part in vars(backward).values()))


def shared_growth(counts: Floats) -> Floats:
    """The median log growth of the other places into each week; 0 where none tells."""
    telling = np.where(counts >= TELLING_COUNT, counts, np.nan)
    growth = np.diff(np.log1p(telling), axis=0, prepend=np.nan)
    ordered = np.sort(np.concatenate([growth, np.full_like(growth[..., :1], np.nan)], axis=-1))
    known = np.isfinite(growth).sum(axis=-1, keepdims=True)

    def ranked(rank: Ints) -> Floats:
        return np.take_along_axis(ordered, rank, axis=-1)

    def ranked_among_others(rank: Ints) -> Floats:
        return np.where(growth > ranked(rank), ranked(rank), ranked(rank + 1))

    of_all = (ranked((known - 1) // 2) + ranked(known // 2)) / 2
    of_others = (ranked_among_others((known - 2) // 2) + ranked_among_others((known - 1) // 2)) / 2
    median = np.where(np.isnan(growth), of_all, np.where(known > 1, of_others, np.nan))
    return np.maximum(np.nan_to_num(median), -np.log(STEEPEST_SHARED_FALL))


def usual_noise(counts: Floats) -> Floats:
    """Each place's usual departure from the shared course, on the scale of `stabilise`."""
    recent = np.where(counts > 0, counts, np.nan)[-NOISE_WEEKS - 1 :]
    grown = recent[:-1] * np.exp(shared_growth(recent)[1:])
    departures = np.abs(stabilise(recent[1:]) - stabilise(grown))
    own, weeks = _median(departures)
    pooled, _ = _median(own)
    typical = (weeks * np.nan_to_num(own) + POOL_WEEKS * pooled) / (weeks + POOL_WEEKS)
    return np.fmax(DEVIATIONS_PER_MEDIAN * typical, COUNTING_NOISE)


def root_then_log(counts: Floats, knee: float) -> Floats:
    """A square root below the knee and a logarithm above it."""
    return 2 * np.arcsinh(np.sqrt(counts / knee))


def stabilise(counts: Floats) -> Floats:
    """The scale on which a week's departure is judged."""
    return root_then_log(counts + 0.5, KNEE)


def week_numbers(values: np.ndarray) -> Ints:
    """Each cell's row."""
    return np.arange(len(values)).reshape(-1, *[1] * (values.ndim - 1))


def previous_known(values: Floats) -> Ints:
    """The row of the last value before each cell that is not NaN; -1 if there is none."""
    latest = np.maximum.accumulate(np.where(np.isnan(values), -1, week_numbers(values)), axis=0)
    return np.concatenate([np.full_like(latest[:1], -1), latest[:-1]])


def next_known(values: Floats) -> Ints:
    """The row of the first value after each cell that is not NaN; -1 if there is none."""
    backward = previous_known(values[::-1])[::-1]
    return np.where(backward < 0, -1, len(values) - 1 - backward)


def at(values: np.ndarray, rows: Ints) -> Floats:
    """The values in those rows; NaN for row -1."""
    # Row -1 wraps round to the added one. A flat `take` is thrice as quick as `take_along_axis`.
    padded = np.concatenate([values, np.full((1, *values.shape[1:]), np.nan)])
    cells = np.arange(padded[0].size).reshape(padded[0].shape)
    return padded.take(rows * cells.size + cells)


def shifted(values: np.ndarray, weeks: int) -> Floats:
    """The value one week before each cell (1) or after it (-1); NaN beyond the ends."""
    moved = np.roll(values, weeks, axis=0).astype(np.float64)
    moved[0 if weeks > 0 else -1] = np.nan
    return moved


def _median(values: Floats) -> tuple[Floats, Ints]:
    """Of the known values along the first axis, and how many they are."""
    known = np.isfinite(values).sum(axis=0)
    ordered = np.sort(np.concatenate([values, np.full((1, *values.shape[1:]), np.nan)]), axis=0)
    return np.take_along_axis(ordered, (known[None] - 1) // 2, axis=0)[0], known
