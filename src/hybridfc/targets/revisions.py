"""What the weeks already seen will be once they have been revised."""

import numpy as np

from hybridfc.core.arrays import Floats, known_mean
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.nowcast import backfill_factors

# Most weeks are hardly revised and a few by much. Student's t with 3 degrees of freedom has such
# tails, and this mean size.
DEGREES_OF_FREEDOM = 3
MEAN_SIZE = 2 * np.sqrt(3) / np.pi
# Assumed: half a year of revisions shows today's practice.
LEARNING_WEEKS = 26
# Larger revisions mend faulty reports, which says little about sound ones.
LARGEST_REVISION = 0.5


def completed(snapshot: Snapshot, weeks: int) -> Floats:
    """`[week, location]`: the newest weeks, with the reports that are expected to come late."""
    return np.maximum(snapshot.weekly(weeks=weeks), 0.0) * backfill_factors(snapshot, weeks)


def revision_sizes(snapshot: Snapshot) -> Floats:
    """By lag: how far, in logarithms, recent reports of that age were from today's values.

    It is the mean distance from the usual revision, and larger values count for more.
    """
    lags = len(snapshot.reports)
    reports = snapshot.reports[:, -LEARNING_WEEKS - lags :]
    now = snapshot.weekly(weeks=reports.shape[1])
    reports, now = reports[:, :-lags], now[:-lags]
    ratios = np.divide(now, reports, out=np.full(reports.shape, np.nan), where=reports * now > 0)
    growth = np.log(ratios).clip(-LARGEST_REVISION, LARGEST_REVISION)
    weights = np.sqrt(np.nan_to_num(now).clip(0))
    usual = known_mean(growth, (1, 2), weights)[:, None, None]
    return np.nan_to_num(known_mean(np.abs(growth - usual), (1, 2), weights))


def revised(
    snapshot: Snapshot, weeks: int, samples: int, least: float, rng: np.random.Generator
) -> Floats:
    """`[sample, location, week]`: the newest weeks' final values, NaN where there is no report.

    `least` is the size of the revisions that even old weeks still get.
    """
    sizes = np.pad(revision_sizes(snapshot), (0, weeks))[:weeks][::-1]
    shocks = rng.standard_t(DEGREES_OF_FREEDOM, (samples, len(snapshot.places), weeks))
    growth = np.maximum(sizes, least) / MEAN_SIZE * shocks
    return completed(snapshot, weeks).T * np.exp(growth.clip(-LARGEST_REVISION, LARGEST_REVISION))


def origin_week(reported: Floats, following: Floats) -> Floats:
    """`[location, value]`: the origin's week, given `[location, value]` of the week after it.

    Where `reported[week, location]` lacks it, it lies on the line from the last report to those.
    """
    known = ~np.isnan(reported[::-1])
    age = known.argmax(axis=0)
    last = reported[::-1][age, np.arange(len(age))][:, None]
    between = last + (following - last) * (age / (age + 1))[:, None]
    return np.where(np.isnan(last), following, between)
