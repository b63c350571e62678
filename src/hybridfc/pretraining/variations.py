"""Many panels from one real series, so that the network learns its ways and not its weeks."""

import numpy as np

from hybridfc.core.arrays import bridge_gaps
from hybridfc.pretraining.real_series import RealSeries
from hybridfc.simulation.draws import Draws, Singles, trailing_mean
from hybridfc.simulation.observation import delayed, noisy_counts
from hybridfc.simulation.panels import SIGNALS, Panels
from hybridfc.simulation.travel import relative_sizes, travel_shares


def vary(
    series: RealSeries, panels: int, places: int, weeks: int, rng: np.random.Generator
) -> Panels:
    """Some of its places and years, with sharper or flatter waves, a little earlier or later.

    The signals that it lacks are made up: its excess over the quiet season stands in for
    infections, which are then counted with and without a delay.
    """
    draws = Draws(rng, weeks, panels, places)
    real, starts = _excerpts(series, draws)
    mean = np.nan_to_num(real).sum(axis=1, keepdims=True) / np.maximum(
        np.isfinite(real).sum(axis=1, keepdims=True), 1
    )
    relative = (real / np.maximum(mean, 1e-9)) ** draws.log_uniform(0.75, 1.3)
    severity = np.exp(draws.uniform(0, 0.25) * trailing_mean(draws.drift(30.0, draws.by_week), 0.2))
    noise = draws.uniform(0, 0.06) * draws.normal(real.shape)
    signals = list(relative * mean * severity * np.exp(noise))
    is_count, names = [series.is_count] * len(signals), ["syndrome"] * len(signals)
    excess = _excess(draws, relative[0] * severity)
    filled = bridge_gaps(excess.reshape(weeks, -1).astype(float)).reshape(excess.shape)
    filled = np.nan_to_num(filled).astype(np.float32)
    for name, longest_delay in (("admissions", 1.0), ("visits", 0.1))[: SIGNALS - len(signals)]:
        size = draws.log_uniform(8, 2e3) * np.exp(draws.normal(draws.by_place))
        course = delayed(filled, draws.uniform(0, longest_delay))
        signals.append(np.where(np.isnan(excess), np.nan, noisy_counts(draws, course * size)))
        is_count.append(True)
        names.append(name)
    # A shifted calendar keeps the seasons from being learned by heart, but blurs the holidays.
    shift = rng.integers(-21, 22, panels) * (rng.random(panels) < 0.3) + rng.integers(-1, 2, panels)
    return Panels(
        values=np.stack(signals).transpose(2, 0, 3, 1).astype(np.float32),
        signals=np.tile(names, (panels, 1)),
        is_count=np.tile(is_count, (panels, 1)),
        first_week=np.datetime64(series.first_week) + 7 * starts + shift,
        zone=np.full(panels, series.zone, np.float32),
        forcing=np.full(panels, series.forcing, np.float32),
        # Without a graph of their own, real series would teach nothing to data that has one.
        travel=travel_shares(draws, relative_sizes(draws)),
    )


def _excerpts(series: RealSeries, draws: Draws) -> tuple[Singles, np.ndarray]:
    """`[signal, week, panel, place]`, and the week at which each panel starts."""
    _, places, weeks = series.values.shape
    lacking = ((0, 0), (0, max(draws.places - places, 0)), (0, max(draws.weeks - weeks, 0)))
    values = np.pad(series.values[:SIGNALS], lacking, constant_values=np.nan)
    values = np.where(values >= 0, values, np.nan)
    chosen = draws.uniform(0, 1, (draws.panels, values.shape[1])).argsort()[:, : draws.places]
    # Excerpts pile up at both ends, or the first and last seasons would seldom be seen.
    spare = values.shape[2] - draws.weeks
    starts = draws.rng.integers(-40, spare + 41, draws.panels).clip(0, spare)
    return values[:, chosen, starts[:, None] + np.arange(draws.weeks)[:, None, None]], starts


def _excess(draws: Draws, relative: Singles) -> Singles:
    """What lies above the quiet season's level, lightly smoothed, with a mean of about 1."""
    rank = (np.isfinite(relative).sum(axis=0) * draws.uniform(0.1, 0.5)).astype(int)
    quiet = np.take_along_axis(np.sort(relative, axis=0), rank[None], axis=0)
    before, after = np.roll(relative, 1, axis=0), np.roll(relative, -1, axis=0)
    before[0] = after[-1] = np.nan
    smooth = 0.7 * relative + 0.15 * sum(
        np.where(np.isnan(x), relative, x) for x in (before, after)
    )
    # Small values shrink by a power and large ones lose a constant, so no floor appears.
    return smooth**3 / (smooth + 2 * quiet + 1e-6) ** 2 * (1 + 2 * quiet)
