"""Windows, late reports, the first guess and muting: what the learned models are given."""

from dataclasses import replace

import numpy as np
import pytest

from hybridfc.core.signal import Signal
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.nowcast import completion_factors
from hybridfc.features.training_series import target_series, without_auxiliary
from hybridfc.features.windows import target_windows
from tests.builders import make_snapshot, waves

COMPLETE = np.array([0.8, 0.95, 1.0, 1.0])


def late_reports(final):
    """Each week reaches the shares in COMPLETE; the newest have not got that far."""
    reports = COMPLETE[:, None, None] * final
    for lag in range(1, len(COMPLETE)):
        reports[lag, -lag:] = np.nan
    return reports


def guess(snapshot):
    source = target_series(snapshot, Cleaning())
    return source.to_counts(np.zeros(source.guess[:, -1].shape))


def with_cases(deaths, cases):
    snapshot = make_snapshot(deaths, signal="deaths")
    weeks = {**snapshot.weeks, "cases": Signal(snapshot.weeks["deaths"].start, 7, cases)}
    return replace(snapshot, weeks=weeks, facts=replace(snapshot.facts, leading=("cases",)))


def test_a_steady_reporting_delay_is_learned():
    factors = completion_factors(late_reports(100 * waves(30)))
    np.testing.assert_allclose(factors[:, -1], np.tile(1 / COMPLETE[:, None], 6), rtol=0.02)
    assert (factors[:, 0] == 1).all()


def test_an_origins_factors_ignore_revisions_that_it_had_not_seen():
    reports = late_reports(waves(30))
    spoiled = reports.copy()
    for lag in range(len(COMPLETE)):
        spoiled[lag, 21 - lag :] *= 1 + lag
    np.testing.assert_array_equal(*(completion_factors(one)[:, :21] for one in (reports, spoiled)))


def test_windows_hold_first_reports_and_outcomes_the_last():
    final = 100 * waves(30)
    snapshot = replace(make_snapshot(final), reports=late_reports(final))
    raw, corrected = (target_windows(snapshot, Cleaning(), nowcast) for nowcast in (False, True))
    np.testing.assert_allclose(raw.to_counts(raw.level[20]), 0.8 * final[20])
    np.testing.assert_allclose(corrected.to_counts(corrected.level[20]), final[20], rtol=0.02)
    np.testing.assert_allclose(raw.to_counts(raw.outcomes[:, 20]), final[21:25])


def test_a_dump_is_cleaned_from_the_lags_but_stays_an_outcome():
    values = np.full((20, 6), 100.0)
    values[12, 0] = 5000
    windows = target_windows(make_snapshot(values), Cleaning())
    np.testing.assert_allclose(windows.to_counts(windows.lags), 100)
    assert windows.to_counts(windows.outcomes[0, 11])[0] == pytest.approx(5000)


def test_the_guess_continues_growth_and_damps_it():
    values = np.tile(1000 * 1.2 ** np.arange(12)[:, None], 6)
    growth = np.diff(np.log([values[-1, 0], *guess(make_snapshot(values))[:, 0]]))
    assert 0 < growth[3] < growth[2] < growth[1] < growth[0] < np.log(1.2)


def test_a_leading_signal_foretells_a_turn_unless_it_is_stale_or_noise():
    cases = 100 * waves(39, seed=2)
    deaths = (cases[:-5] + cases[1:-4] + cases[2:-3]) / 300
    cases, outcome = cases[3:-2][:-2], deaths[-2:]

    def error(leading):
        return np.abs(guess(with_cases(deaths[:-2], leading))[:2] - outcome).mean()

    alone = np.abs(guess(make_snapshot(deaths[:-2]))[:2] - outcome).mean()
    assert error(cases) < 0.6 * alone
    stale = np.where(np.arange(len(cases))[:, None] < len(cases) - 8, cases, np.nan)
    assert error(stale) == pytest.approx(alone, rel=0.05)
    assert error(np.random.default_rng(0).lognormal(8, 1, cases.shape)) < 1.1 * alone


def test_shared_errors_are_shrunk_until_the_history_is_long():
    short, long = (target_series(make_snapshot(waves(n, 200)), Cleaning()) for n in (30, 300))
    assert (short.seasonal, long.seasonal) == (False, True)
    muted = short.decorrelate_errors(np.full(short.guess.shape, 2.0))
    assert abs(muted.mean()) < 0.1
    assert muted.std() == pytest.approx(2, rel=0.01)
    np.testing.assert_allclose(
        short.shrink_common_features(np.ones(short.guess.shape)), 0, atol=1e-9
    )
    np.testing.assert_allclose(long.decorrelate_errors(np.full(long.guess.shape, 2.0)), 2)


def test_a_missed_report_does_not_collapse_the_guess():
    values = np.full((20, 6), 500.0)
    values[-1, 0] = 0
    np.testing.assert_allclose(guess(make_snapshot(values)), 500)


def test_a_silent_place_is_as_uncertain_as_at_a_later_horizon():
    values = np.full((20, 6), 500.0)
    values[-2:, 0] = np.nan
    spread = target_series(make_snapshot(values), Cleaning()).spread[:, -1]
    np.testing.assert_allclose(spread[:2, 0], spread[2:, 1], rtol=0.01)


def test_one_giant_error_hardly_reaches_the_other_places():
    source = target_series(make_snapshot(np.full((20, 6), 500.0)), Cleaning())
    errors = np.zeros(source.guess.shape)
    errors[:, 10, 0] = 1e6
    assert np.abs(source.decorrelate_errors(errors)[..., 1:]).max() < 4


@pytest.mark.parametrize(("weeks", "counts"), [(52, False), (200, True)])
def test_only_an_auxiliary_series_that_is_learned_from_counts_as_history(weeks, counts):
    plain = make_snapshot(waves(60))
    older = Signal(plain.weeks["cases"].start, 7, waves(weeks))
    facts = replace(plain.facts, auxiliary=("ili",))
    snapshot = replace(plain, facts=facts, weeks={**plain.weeks, "ili": older})
    alone, joined, unused = (
        target_series(each, Cleaning()).trust
        for each in (plain, snapshot, without_auxiliary(snapshot))
    )
    assert (joined > alone) == counts
    assert unused == alone
