"""From infections to what a surveillance system counts: delay, ascertainment, noise.

The delays span those whose sources `conf/disease` gives. The other ranges are assumed.
"""

from dataclasses import dataclass

import numpy as np

from hybridfc.simulation.draws import Draws, Range, Singles, trailing_mean
from hybridfc.simulation.seasons import Calendar, seasonal_wave
from hybridfc.simulation.transmission import Infections

LONGEST_LAG = 4


@dataclass(frozen=True)
class Surveillance:
    """One kind of signal.

    Attributes:
        delay_weeks: The mean time from infection to the report.
        severe: Whether it follows severe infections rather than all.
        size: Its mean weekly count in a typical place.
        background: Illness of other causes, over the epidemic's own mean.
        drift: The standard deviation of log ascertainment, over months.
        holiday: The largest share by which care-seeking falls in a holiday.
        by_report: How often it is counted by the day of the report, which holidays put off.
    """

    name: str
    delay_weeks: Range
    severe: bool
    size: Range
    background: Range
    drift: Range
    holiday: float
    by_report: float


SURVEILLANCE = (
    Surveillance("cases", (0.3, 1.3), False, (20, 1e5), (1e-3, 0.1), (0.04, 0.35), 0.3, 0.7),
    Surveillance("syndrome", (0.2, 1.0), False, (20, 2e4), (0.05, 6.0), (0.03, 0.25), 0.6, 0.1),
    Surveillance("visits", (0.2, 0.9), True, (60, 2e4), (5e-3, 0.3), (0.02, 0.15), 0.0, 0.0),
    Surveillance("admissions", (0.7, 1.7), True, (5, 2e3), (2e-3, 0.25), (0.02, 0.2), 0.05, 0.05),
    Surveillance("deaths", (2.0, 4.2), True, (4, 1e3), (2e-3, 0.15), (0.05, 0.35), 0.0, 0.85),
)


def expected_counts(
    draws: Draws,
    system: Surveillance,
    infections: Infections,
    calendar: Calendar,
    closed: Singles,
    sizes: Singles,
) -> Singles:
    """The mean of each week's report, `[week, panel, place]`. `closed` is `public_holidays`."""
    delay = draws.uniform(*system.delay_weeks) * np.exp(0.15 * draws.normal(draws.by_place))
    events = delayed(infections.severe if system.severe else infections.all, delay)
    events /= events.mean(axis=(0, 2))[:, None]
    events += _background(draws, system, calendar)
    events *= np.exp(_log_ascertainment(draws, system)) * _care_seeking(draws, system, closed)
    events = _put_off(draws, events, closed * draws.chance(system.by_report))
    events /= events.mean(axis=(0, 2))[:, None]
    coverage = np.exp(draws.uniform(0.1, 0.8) * draws.normal(draws.by_place))
    return events * sizes * coverage * draws.log_uniform(*system.size)


def delayed(infections: Singles, mean_weeks: Singles) -> Singles:
    """Spread events over the following weeks: a fixed lag, then a geometric tail."""
    lag = (0.6 * mean_weeks).clip(max=LONGEST_LAG)
    shifted = np.zeros_like(infections)
    for weeks in range(int(lag.max()) + 2):
        earlier = infections[np.maximum(np.arange(len(infections)) - weeks, 0)]
        shifted += np.maximum(1 - np.abs(lag - weeks), 0) * earlier
    return trailing_mean(shifted, 1 / (1 + mean_weeks - lag))


def noisy_counts(draws: Draws, expected: Singles) -> Singles:
    """Poisson counts around a mean that is itself noisy, more so in small places."""
    spread = draws.log_uniform(0.015, 0.16) * np.exp(0.45 * draws.normal(draws.by_place))
    clustering = draws.uniform(0, 1.3) ** 2
    spread = np.sqrt(spread**2 + clustering / (4 + expected))
    own = trailing_mean(draws.heavy_tailed(draws.by_cell), draws.uniform(0.55, 1))
    shared = draws.log_uniform(0.005, 0.05) * draws.heavy_tailed(draws.by_week)
    mean = expected * np.exp((spread * own + shared - spread**2 / 2).clip(-4, 3))
    return draws.rng.poisson(mean).astype(np.float32)


def _background(draws: Draws, system: Surveillance, calendar: Calendar) -> Singles:
    """Other illness has a broad season of its own, and a lull while schools are out."""
    season = draws.uniform(0.1, 0.8) * seasonal_wave(draws, calendar, peak_week=1.5, spread=2.5)
    summer = calendar.share_within(-26, -18) + calendar.share_within(25, 27)
    course = season - draws.uniform(0, 0.4) * trailing_mean(summer, 0.5) * (calendar.zone > 0)
    course += draws.uniform(0.02, 0.15) * draws.drift(6.0, draws.by_week)
    level = draws.log_uniform(*system.background) * np.exp(0.6 * draws.normal(draws.by_place))
    return level * np.exp(course)


def _log_ascertainment(draws: Draws, system: Surveillance) -> Singles:
    """Slow drift, as testing, vaccines and treatment change: of all places, and of each."""
    shared = trailing_mean(draws.drift(60.0, draws.by_week), 0.25) * draws.uniform(0.5, 2.5)
    own = trailing_mean(draws.drift(draws.log_uniform(8, 60), draws.by_cell), 0.5)
    return draws.log_uniform(*system.drift) * (shared + own)


def _care_seeking(draws: Draws, system: Surveillance, closed: Singles) -> Singles:
    """Fewer people seek care on holidays; in hospitals, rather more do."""
    lowest = -0.15 if system.by_report < 0.5 else 0.0
    depth = draws.uniform(lowest, system.holiday) * draws.uniform(0.3, 1.5, draws.by_place)
    return (1 - depth * closed).clip(min=0.1)


def _put_off(draws: Draws, events: Singles, closed: Singles) -> Singles:
    """Reports that are due on holidays come in over the weeks that follow."""
    share = draws.uniform(0.08, 0.4) * draws.uniform(0, 2, draws.by_cell) * closed
    held = events * share.clip(max=0.9)
    events = events - held
    events[1:] += trailing_mean(held, draws.uniform(0.4, 0.9))[:-1]
    return events
