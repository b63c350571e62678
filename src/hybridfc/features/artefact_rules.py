"""The rules that tell each kind of reporting artefact from an epidemic's own turns."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from hybridfc.core.arrays import Bools, Floats, Ints
from hybridfc.features.course import (
    TREND_WEEKS,
    Expectation,
    at,
    next_known,
    previous_known,
    shifted,
    stabilise,
    week_numbers,
)

# In a place's usual departures from the course. Late reports are far commoner than early ones.
LOW_DEVIATIONS = 3.0
HIGH_DEVIATIONS = 4.0
ZERO_DEVIATIONS = 3.5
# Only the next week can tell a backlog from a new wave, so the newest week has more room to rise.
NEWEST_RISE = 1.35
# Zeros that have lasted longer than this are what the place will go on reporting.
LONGEST_SILENCE = 6
# Fewer cases than this fall on alternate weeks by chance.
RHYTHM_COUNT = 8.0
# So many late reports in a row are found, if their intervals are too uneven for a rhythm.
LATE_IN_A_ROW = 6


class Artefact(IntEnum):
    """What is wrong with a week."""

    SOUND = 0
    ZEROS = 1
    PARTIAL = 2
    BACKLOG = 3
    RHYTHM = 4


@dataclass(frozen=True, eq=False)
class ArtefactRules:
    """The rules, for counts `[week, series]`.

    Attributes:
        shared: Their `shared_growth`.
        noise: Their `usual_noise`.
        factor: No week that is within this factor of the course is suspect.
    """

    counts: Floats
    shared: Floats
    noise: Floats
    factor: float

    def verdict(self) -> tuple[NDArray[np.int8], Floats]:
        """Each week's `Artefact`, and the mended counts."""
        counts = self.counts
        # Most series have neither zeros nor gaps, and most rules are for those.
        broken = np.flatnonzero(~(counts > 0).all(axis=0))
        rhythm, zeros, has_ended = np.zeros((3, *counts.shape), dtype=bool)
        rhythm[:, broken], zeros[:, broken], has_ended[:, broken] = self.only(broken)._silences()

        # A report that covers several weeks must not pass for the level of one.
        shares = self._late_shares(zeros, rhythm)
        reports = np.where(zeros | rhythm, np.nan, np.where(np.isnan(shares), counts, shares))
        before, after = self._expectations(reports)
        fell, rose = self._is_below(reports, before), self._is_above(reports, before)
        recovers = rose & self._is_return(reports, before, fell)
        subsides = fell & self._is_return(reports, before, rose)
        partial = self._is_partial(reports, fell & ~subsides, before, after)
        partial |= _is_between(fell, recovers) & ~np.isnan(reports)
        backlog = self._is_backlog(reports, rose & ~recovers, before, after)

        owed, short = zeros | partial, np.flatnonzero(partial.any(axis=0))
        shares[:, short] = self.only(short)._late_shares(owed[:, short], rhythm[:, short])
        late = ~np.isnan(shares)
        missed = owed & ~has_ended & ~late
        course = np.where(_is_near(after), (before.likely + after.likely) / 2, before.high)
        mended = np.select([late, missed, backlog], [shares, np.nan, course], counts)

        some = np.flatnonzero(missed[-TREND_WEEKS - LONGEST_SILENCE :].any(axis=0))
        ahead = Expectation.from_before(mended[:, some], self.shared[:, some])
        is_open = (next_known(mended[:, some]) < 0) & (ahead.distance <= TREND_WEEKS)
        # A low report may be a true fall, so it stands at the lowest that the course explains.
        stand_in = np.where(partial[:, some], ahead.low, ahead.likely)
        mended[:, some] = np.where(missed[:, some] & is_open, stand_in, mended[:, some])
        kinds = np.select(
            [rhythm, zeros, partial, backlog | late],
            [Artefact.RHYTHM, Artefact.ZEROS, Artefact.PARTIAL, Artefact.BACKLOG],
        )
        return kinds.astype(np.int8), mended

    def only(self, series: Ints | slice) -> "ArtefactRules":
        """For some of the series."""
        counts, shared = (
            np.ascontiguousarray(each[:, series]) for each in (self.counts, self.shared)
        )
        return ArtefactRules(counts, shared, self.noise[series], self.factor)

    def _silences(self) -> tuple[Bools, Bools, Bools]:
        """The weeks of a rhythm, the zeros that are missed reports, and those that have lasted."""
        positive = np.where(self.counts > 0, self.counts, np.nan)
        rhythm = rhythm_weeks(positive)
        zeros = (self.counts == 0) & (rhythm | self._is_abrupt_silence(positive))
        silence = len(positive) - 1 - previous_known(positive)
        return rhythm, zeros, zeros & (next_known(positive) < 0) & (silence > LONGEST_SILENCE)

    def _expectations(self, counts: Floats) -> tuple[Expectation, Expectation]:
        before = Expectation.from_before(counts, self.shared)
        return before, Expectation.from_after(counts, self.shared)

    def _deviations(self, counts: Floats, expected: Floats, distance: Floats) -> Floats:
        return (stabilise(counts) - stabilise(expected)) / (
            self.noise * np.sqrt((1 + distance) / 2)
        )

    def _is_below(self, counts: Floats, expected: Expectation) -> Bools:
        return (
            _is_near(expected)
            & (self.factor * counts < expected.low)
            & (self._deviations(counts, expected.likely, expected.distance) < -LOW_DEVIATIONS)
            & (self._deviations(counts, expected.low, expected.distance) < -LOW_DEVIATIONS / 2)
        )

    def _is_above(self, counts: Floats, expected: Expectation) -> Bools:
        return (
            _is_near(expected)
            & (counts > self.factor * expected.high)
            & (self._deviations(counts, expected.likely, expected.distance) > HIGH_DEVIATIONS)
            & (self._deviations(counts, expected.high, expected.distance) > HIGH_DEVIATIONS / 2)
        )

    def _is_abrupt_silence(self, positive: Floats) -> Bools:
        """Whether the weeks without cases began, and ended if they did, faster than epidemics."""
        before, after = self._expectations(positive)
        last, following = previous_known(positive), next_known(positive)
        # A lone report amid zeros sets no level to fall from.
        is_settled = at(before.distance, last) <= LONGEST_SILENCE
        fall, rise = (
            (stabilise(at(low, rows)) - stabilise(np.zeros(1))) / self.noise
            for low, rows in ((shifted(before.low, -1), last), (shifted(after.low, 1), following))
        )
        return is_settled & (fall > ZERO_DEVIATIONS) & ~(rise < ZERO_DEVIATIONS / 2)

    def _is_return(self, reports: Floats, before: Expectation, jumped: Bools) -> Bools:
        """Whether a week is back on the course that the place left by a recent jump."""
        jump, course = previous_known(_marked(jumped)), np.cumsum(self.shared, axis=0)
        left = at(before.likely, jump) * np.exp(course - at(course, jump))
        is_recent = week_numbers(reports) - jump <= LONGEST_SILENCE
        return is_recent & (reports < self.factor * left) & (self.factor * reports > left)

    def _is_partial(
        self, reports: Floats, fell: Bools, before: Expectation, after: Expectation
    ) -> Bools:
        """One week far below those around it, or two of which the second falls no further."""
        second, is_newest = shifted(reports, -1), ~_is_near(after)
        starts_pair = fell & (self.factor * second > reports) & self._is_below(second, before)
        is_second = shifted(starts_pair, 1) > 0
        recovered = is_newest | self._is_below(reports, after)
        ends_pair = is_second & recovered
        return (fell & recovered) | ends_pair | (shifted(ends_pair, -1) > 0)

    def _is_backlog(
        self, reports: Floats, rose: Bools, before: Expectation, after: Expectation
    ) -> Bools:
        """One week far above those around it."""
        is_extreme = reports > NEWEST_RISE * self.factor * before.high
        return rose & np.where(_is_near(after), self._is_above(reports, after), is_extreme)

    def _late_shares(self, owed: Bools, rhythm: Bools) -> Floats:
        """Where a report has caught up on the weeks before it, each one's share; else NaN."""
        shares = np.full(self.counts.shape, np.nan)
        series = np.flatnonzero((owed | np.isnan(self.counts)).any(axis=0))
        # Each pass shows up the next late report in a row of them.
        for _ in range(LATE_IN_A_ROW):
            known = shares[:, series]
            found = self.only(series)._shares_given(known, owed[:, series], rhythm[:, series])
            shares[:, series] = found
            series = series[(np.isnan(found) != np.isnan(known)).any(axis=0)]
            if not len(series):
                break
        return shares

    def _shares_given(self, known: Floats, owed: Bools, rhythm: Bools) -> Floats:
        """`_late_shares`, by a course in which the `known` shares stand for their reports."""
        reports = np.where(owed, np.nan, self.counts)
        weekly = np.where(np.isnan(known) | np.isnan(reports) | rhythm, reports, known)
        before, after = self._expectations(weekly)
        last, span = previous_known(reports), before.distance
        # After another silence, the next report may be a sum as well.
        next_week = np.where(rhythm | (after.distance > 1), np.nan, after.likely)
        course = np.fmax(before.likely, next_week)
        follows_owed = shifted(owed, 1) > 0
        # Nearer, as a ratio, to the sum of all those weeks than to one.
        is_sum = (span > 1) & (span <= 2 * LONGEST_SILENCE) & (reports > np.sqrt(span) * course)
        is_sum &= follows_owed | (self._deviations(reports, course, np.ones(1)) > LOW_DEVIATIONS)
        # Between gaps a report may be one week's. The first of its rhythm shows which it is.
        first_beat = previous_known(np.where(at(rhythm, last) > 0, np.nan, reports))
        is_sum |= rhythm & (follows_owed | (at(is_sum, first_beat) > 0))
        totals = np.nancumsum(self.counts, axis=0)
        shares = np.where(is_sum, (totals - at(totals, last)) / span, np.nan)
        # What far exceeds even those weeks' sum is older still.
        shares = np.where(~rhythm & (shares > 2 * self.factor * course), course, shares)
        return np.where(np.isnan(reports), at(shares, next_known(reports)), shares)


def _is_near(expected: Expectation) -> Bools:
    """Across a long gap, such as a summer without surveillance, nothing is to be expected."""
    return expected.distance <= LONGEST_SILENCE


def _marked(weeks: Bools) -> Floats:
    """Those weeks as the only known ones, for `previous_known` and `next_known`."""
    return np.where(weeks, 0.0, np.nan)


def _is_between(starts: Bools, stops: Bools) -> Bools:
    """The weeks before each stop, back to the latest start."""
    start = at(previous_known(_marked(starts)), next_known(_marked(stops)))
    return start <= week_numbers(starts)


def rhythm_weeks(positive: Floats) -> Bools:
    """Where three reports or more came at one interval, of two to six weeks, with none between."""
    weeks, last, following = week_numbers(positive), previous_known(positive), next_known(positive)
    period = np.where(last < 0, np.nan, weeks - last)
    is_beat = (positive >= RHYTHM_COUNT) & (period > 1) & (period <= LONGEST_SILENCE)
    period = np.where(is_beat, period, np.nan)
    # A month has four weeks or five.
    repeats = np.abs(period - at(period, last)) <= (period > 3)
    beats = repeats & (at(repeats, last) > 0)
    for _ in range(2):
        beats |= is_beat & (at(beats, following) > 0)
    is_waiting = (following < 0) & (at(beats, last) > 0) & (weeks - last <= at(period, last))
    return beats | (np.isnan(positive) & ((at(beats, following) > 0) | is_waiting))
