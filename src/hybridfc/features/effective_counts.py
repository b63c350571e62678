"""Rates, proportions and percents as the counts that would be equally noisy.

Such a series is a count over a denominator that is seldom published, such as the visits to a
city's hospitals or the patients of sentinel doctors. If the count is Poisson, the square root of
the series has variance 1 / (4 * denominator), so its roughness gives an effective denominator
for each place. Times that, the series can be treated as any count is, whatever its unit.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import comb

import numpy as np
from scipy.special import ndtri

from hybridfc.core.arrays import Floats, known_mean, known_median
from hybridfc.core.facts import CEILINGS, WHOLES
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.signal import Signal
from hybridfc.core.snapshot import Snapshot

# Assumed: two years hold both quiet and busy weeks.
NOISE_WEEKS = 104
# A smooth epidemic leaves little trace in differences of this order.
DIFFERENCES = 3
# The count of a place's mean week: as assumed at first, the weeks of data that this assumption is
# worth, and its bounds. Beyond the upper one, counting is no longer what makes a series noisy.
ASSUMED_COUNT, ASSUMED_WEEKS, COUNT_RANGE = 100.0, 4.0, (1.0, 1e4)
# The people or visits behind a series that has been zero everywhere.
ASSUMED_DENOMINATOR = 1e5


class EffectiveCounts:
    """A snapshot as models see it, and the way back to the data's unit.

    Attributes:
        snapshot: Every signal in counts, but for the auxiliary ones, which may have any unit.
        per_unit: By place, the counts in one unit of the forecast signal.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        facts = snapshot.facts
        factors = {
            name: _denominators(snapshot.weekly(name, NOISE_WEEKS), WHOLES[facts.unit_of(name)])
            for name in snapshot.weeks
            if facts.unit_of(name) != "count" and name not in facts.auxiliary
        }
        self.per_unit = factors.get(facts.signal, np.ones(len(snapshot.places)))
        self.snapshot = replace(
            snapshot,
            weeks=_signals_times(snapshot.weeks, factors),
            days=_signals_times(snapshot.days, factors),
        )
        if facts.unit != "count":
            inputs = {
                name: History(tuple(map(self._in_counts, history.forecasts)))
                for name, history in snapshot.inputs.items()
            }
            reports = _times(snapshot.reports, self.per_unit)
            self.snapshot = replace(self.snapshot, reports=reports, inputs=inputs)

    def in_own_unit(self, forecast: Forecast) -> Forecast:
        """A model's forecast in the data's unit, and within that unit's bounds."""
        unit = self.snapshot.facts.unit
        if unit == "count":
            return forecast
        return _mapped(forecast, lambda x: np.clip(x / self.per_unit[:, None], 0, CEILINGS[unit]))

    def _in_counts(self, forecast: Forecast) -> Forecast:
        return _mapped(forecast, lambda values: _times(values, self.per_unit[:, None]))


def _denominators(weekly: Floats, whole: float) -> Floats:
    """Per place of `[week, location]` values; one without any takes the others' median."""
    weekly = np.where(weekly < 0, np.nan, weekly)
    level = known_mean(weekly, axis=0)
    if not (seen := level > 0).any():
        return np.full(len(level), ASSUMED_DENOMINATOR / whole)
    roots = np.sqrt(weekly[:, seen] / level[seen])
    sizes = np.abs(np.diff(roots, DIFFERENCES, axis=0))
    # A run of zeros says nothing of the noise.
    sizes[sum(roots[shift:][: len(sizes)] for shift in range(DIFFERENCES + 1)) == 0] = np.nan
    variance = (known_median(sizes, axis=0) / ndtri(0.75)) ** 2 / comb(2 * DIFFERENCES, DIFFERENCES)
    measured = np.clip(1 / (4 * variance + 1e-12), *COUNT_RANGE)
    weeks = np.isfinite(sizes).sum(axis=0)
    # Without a week the measure is NaN, whose power is 1 as it should be.
    counts = ASSUMED_COUNT * (measured / ASSUMED_COUNT) ** (weeks / (weeks + ASSUMED_WEEKS))
    denominators = np.full(len(level), np.median(counts / level[seen]))
    denominators[seen] = counts / level[seen]
    return denominators


def _times(values: Floats, factors: Floats) -> Floats:
    """Rounded, so that the same data in another unit gives a model the very same numbers."""
    return (values * factors).astype(np.float32).astype(np.float64)


def _signals_times(
    signals: Mapping[str, Signal], factors: Mapping[str, Floats]
) -> dict[str, Signal]:
    return {
        name: replace(each, values=_times(each.values, factors[name])) if name in factors else each
        for name, each in signals.items()
    }


def _mapped(forecast: Forecast, convert: Callable[[Floats], Floats]) -> Forecast:
    """`convert` gets `[..., location, horizon]`."""
    paths = forecast.trajectories
    return replace(
        forecast,
        quantiles=np.moveaxis(convert(np.moveaxis(forecast.quantiles, -1, 0)), 0, -1),
        trajectories=None if paths is None else convert(paths),
    )
