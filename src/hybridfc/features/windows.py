"""Series as windows in one unit, so that a model can pool places, signals and diseases."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hybridfc.core.arrays import (
    Bools,
    Days,
    Floats,
    Ints,
    bridge_gaps,
    carry_forward,
    following_weeks,
    known_mean,
)
from hybridfc.core.seasons import weeks_since_midwinter
from hybridfc.core.signal import Signal
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.artefact_rules import Artefact
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.nowcast import completion_factors

# Fourth roots of the share of the 95th percentile are Flusion's scale (Ray et al. 2024). The rest
# is assumed: a window's weeks, the floor that keeps a zero's logarithm finite, and a wave's length.
LAGS = 8
FLOOR = 0.003
HIGH_QUANTILE = 0.95
BURDEN_WEEKS = 20
YEAR = 53
# An auxiliary series' high week is given this count, so that its counting noise is slight.
AUXILIARY_COUNT = 1000.0
# Bounds time and memory.
MOST_CELLS = 150_000


@dataclass(frozen=True, eq=False)
class Windows:
    """One window per week, in fourth roots of the share of a place's usual high week.

    Attributes:
        ends: The last day of each window.
        lags: `[lag, window, place]`, oldest first and with gaps filled. The forecast signal's
            newest lags are as the window's own origin saw them.
        observed: Which lags were not gaps.
        outcomes: `[horizon, window, place]`, as last reported; NaN where unknown or suspect.
        burden: The mean share over the weeks before, `[window, place]`: susceptibles used up.
        unit: The count of each place's usual high week.
        size: Each place's weight in a mean over places.
        is_total: Which places are sums of others, and so add nothing to such a mean.
        southern: Which places have their winter in July.
    """

    ends: Days
    lags: Floats
    observed: Bools
    outcomes: Floats
    burden: Floats
    unit: Floats
    size: Floats
    is_total: Bools
    southern: Bools

    @property
    def season(self) -> Floats:
        """Weeks since each place's midwinter, `[window, place]`."""
        return weeks_since_midwinter(self.ends, self.southern)

    @property
    def level(self) -> Floats:
        """The newest week, `[window, place]`."""
        return self.lags[-1]

    @cached_property
    def roughness(self) -> Floats:
        """How far the lags stray from a smooth curve, `[window, place]`."""
        return np.abs(np.diff(self.lags, n=2, axis=0)).mean(axis=0) / 2

    @cached_property
    def staleness(self) -> Ints:
        """How many of the newest lags are gaps, `[window, place]`."""
        return np.cumprod(~self.observed[::-1], axis=0).sum(axis=0)

    @property
    def counts_per_root(self) -> Floats:
        """The counts that one root unit is worth at the newest week, `[window, place]`."""
        return 4 * self.unit * self.level**3

    def to_roots(self, counts: Floats) -> Floats:
        """From counts `[..., place]`."""
        return _roots(counts, self.unit)

    def to_counts(self, roots: Floats) -> Floats:
        """From roots `[..., place]`."""
        return np.maximum((np.maximum(roots, 0) ** 4 - FLOOR) * self.unit - 0.5, 0)

    def overall(self, values: Floats) -> Floats:
        """The mean of `[..., place]` over the places observed lately, repeated for each place."""
        weights = self.size * ((self.observed[-3:].any(axis=0) & ~self.is_total) + 1e-9)
        mean = np.nan_to_num(known_mean(values, axis=-1, weights=weights))
        return np.broadcast_to(mean[..., None], values.shape)


def target_windows(snapshot: Snapshot, cleaning: Cleaning, nowcast: bool = True) -> Windows:
    """The forecast signal's windows; the last ends at the origin."""
    weekly = snapshot.weekly()
    count = _window_count(snapshot)
    lags = _lagged(weekly, count)
    shared = min(count, snapshot.reports.shape[1])
    factors = completion_factors(snapshot.reports) if nowcast else np.ones(snapshot.reports.shape)
    for lag, reported in enumerate(snapshot.reports):
        then = _lagged(reported, shared)[-1 - lag]
        late = lags[-1 - lag, -shared:]
        late[:] = np.where(np.isnan(then), late, then * factors[lag, -shared:])
    final = weekly.copy()
    newest = min(len(factors), len(final))
    final[-newest:] = lags[-newest:, -1]
    return _windows(snapshot, None, lags, final, cleaning)


def leading_windows(snapshot: Snapshot, cleaning: Cleaning) -> list[Windows]:
    """The windows of each leading signal, for the same weeks as the forecast signal's."""
    series = [(name, snapshot.weekly(name)) for name in snapshot.facts.leading]
    count = _window_count(snapshot)
    return [
        _windows(snapshot, name, _lagged(weekly, count), weekly, cleaning)
        for name, weekly in series
    ]


def auxiliary_signals(snapshot: Snapshot) -> list[Signal]:
    """The auxiliary series that are long enough to show their background."""
    found = [snapshot.weeks[name] for name in snapshot.facts.auxiliary if name in snapshot.weeks]
    return [each for each in found if len(each.values) >= YEAR and np.any(each.values > 0)]


def auxiliary_windows(snapshot: Snapshot) -> list[Windows]:
    """The windows of each auxiliary series, less its background of other causes.

    They depend on that series alone, so they stay the same once it has ended.
    """
    found = []
    for signal in auxiliary_signals(snapshot):
        weekly = np.where(signal.values > 0, signal.values, np.nan)
        year = sliding_window_view(np.pad(weekly, ((YEAR // 2,) * 2, (0, 0)), "edge"), YEAR, axis=0)
        excess = weekly - 0.8 * np.fmin.reduce(year, axis=-1)
        seen = np.isfinite(excess).any(axis=0)
        high = np.ones(len(seen))
        high[seen] = np.nanquantile(excess[:, seen], HIGH_QUANTILE, axis=0)
        counts = excess / high * AUXILIARY_COUNT
        found.append(
            _assemble(
                last=np.datetime64(signal.end, "D"),
                lags=_lagged(counts, min(len(counts), _most_windows(snapshot))),
                final=counts,
                unit=np.full(len(seen), AUXILIARY_COUNT),
                snapshot=snapshot,
            )
        )
    return found


def _most_windows(snapshot: Snapshot) -> int:
    """How many windows a model keeps, so that its cost stays bounded with thousands of places."""
    return max(MOST_CELLS // len(snapshot.places), 3 * LAGS)


def _window_count(snapshot: Snapshot) -> int:
    """How many of the forecast signal's newest weeks end a window."""
    return min(len(snapshot.weekly()), _most_windows(snapshot))


def _lagged(weekly: Floats, count: int) -> Floats:
    padded = np.pad(weekly, ((LAGS - 1, 0), (0, 0)), constant_values=np.nan)
    return np.moveaxis(sliding_window_view(padded, LAGS, axis=0)[-count:], -1, 0).copy()


def _windows(
    snapshot: Snapshot, name: str | None, lags: Floats, final: Floats, cleaning: Cleaning
) -> Windows:
    # Each window is cleaned alone, as its own origin would have: without the weeks after it.
    if (found := cleaning.artefacts(snapshot, name)) is None:
        cleaned, sound = cleaning.repair(lags), cleaning.repair(final)
    else:
        # But a window is too short to show a rhythm.
        rhythm, count = found.kinds == Artefact.RHYTHM, lags.shape[1]
        lags = np.where(_lagged(1.0 * rhythm, count) > 0, _lagged(found.mended, count), lags)
        cleaned = cleaning.repair(lags, found.noise)
        final = sound = np.select([rhythm, found.suspect], [found.mended, np.nan], final)
    unit = _usual_high(sound, snapshot.population)
    return _assemble(np.datetime64(snapshot.origin, "D"), cleaned, final, unit, snapshot)


def _usual_high(weekly: Floats, population: Floats) -> Floats:
    """The pooled high rate, times the population, moved toward each place's own level."""
    rates = np.maximum(weekly, 0) / population
    if not np.any(rates > 0):
        return np.full(len(population), 10.0)
    expected = np.nansum(known_mean(rates, axis=1, weights=population)[:, None] * (rates >= 0), 0)
    relative = (np.nansum(rates, axis=0) * population + 10) / (expected * population + 10)
    high = np.nanquantile(rates / relative, HIGH_QUANTILE)
    return np.maximum(high * population * relative**0.7, 1.0)


def _assemble(
    last: np.datetime64, lags: Floats, final: Floats, unit: Floats, snapshot: Snapshot
) -> Windows:
    count, horizons = lags.shape[1], snapshot.facts.horizons
    shares = np.maximum(final, 0) / unit
    typical = known_mean(shares, axis=1)[:, None]
    # A place unobserved for a whole window keeps its last value, or else follows the others.
    held = carry_forward(shares)
    held = np.nan_to_num(np.where(np.isnan(held), carry_forward(typical), held))
    roots = _roots(lags, unit)
    filled = bridge_gaps(roots.reshape(LAGS, -1)).reshape(roots.shape)
    ahead = following_weeks(_roots(final, unit), horizons)
    used = np.pad(held, ((BURDEN_WEEKS - 1, 0), (0, 0)))
    return Windows(
        ends=last - 7 * np.arange(count)[::-1],
        lags=np.where(np.isnan(filled), _roots(held[-count:] * unit, unit), filled),
        observed=~np.isnan(lags),
        outcomes=np.moveaxis(ahead[-count:], -1, 0),
        burden=sliding_window_view(used, BURDEN_WEEKS, axis=0)[-count:].mean(axis=-1),
        unit=unit,
        size=np.sqrt(snapshot.population),
        is_total=snapshot.places.is_total,
        southern=snapshot.southern,
    )


def _roots(counts: Floats, unit: Floats) -> Floats:
    return np.sqrt(np.sqrt((np.maximum(counts, 0) + 0.5) / unit + FLOOR))
