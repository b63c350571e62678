"""Origins drawn from the corpus, each shown as a forecaster would have found it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from torch.utils.data import Dataset

from hybridfc.core.arrays import Days
from hybridfc.core.calendar import weeks_since_new_year
from hybridfc.core.holidays import weeks_since_easter
from hybridfc.neural.pretrained.network import HORIZONS
from hybridfc.neural.pretrained.window import (
    KINDS,
    PRIOR_HORIZONS,
    PRIOR_ORIGINS,
    REVISED_WEEKS,
    WEEKS,
    Window,
    as_tensor,
)
from hybridfc.pretraining.corpus import PLACES
from hybridfc.simulation.draws import Draws, Singles
from hybridfc.simulation.panels import SIGNALS, Panels
from hybridfc.simulation.priors import mechanistic_medians
from hybridfc.simulation.revisions import first_and_current, unpublished

SHORTEST_HISTORY = 3
# How often a step has none, one or two further signals.
FURTHER_SIGNALS = (0.38, 0.54, 0.08)
SHARE_WITH_PRIOR = 0.15
SHARE_AT_NEW_YEAR = 0.25
# The odds that a kind of signal is the target, and that it is the first further signal.
ODDS = {
    "cases": (1.2, 4.0),
    "syndrome": (1.2, 1.0),
    "visits": (0.6, 4.0),
    "admissions": (1.5, 1.0),
    "deaths": (1.0, 1.0),
}


class WindowBatch(NamedTuple):
    """Windows, and what followed them: `[panel, place, horizon]`."""

    window: Window
    outcomes: torch.Tensor


class CorpusBatches(Dataset[WindowBatch]):
    """Batch number n depends only on n and the seed, so a run can resume or be split anywhere."""

    def __init__(self, corpus: Mapping[int, Panels], count: int, series: int, seed: int) -> None:
        self.corpus, self.count, self.series, self.seed = corpus, count, series, seed

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, number: int) -> WindowBatch:
        rng = np.random.default_rng([self.seed, number])
        places = rng.choice(list(PLACES), p=list(PLACES.values()))
        return draw_batch(self.corpus[places], max(self.series // places, 1), rng)


def draw_batch(panels: Panels, count: int, rng: np.random.Generator) -> WindowBatch:
    """Any signal of a panel may be the target. Whatever a user may lack is sometimes hidden."""
    places, weeks = panels.values.shape[2:]
    chosen = rng.integers(len(panels), size=count)
    signals = _in_order_of_use(panels.signals[chosen], rng)
    signals = signals[:, : 1 + rng.choice(SIGNALS, p=FURTHER_SIGNALS)]
    origins = _origins(panels.first_week[chosen], weeks, rng)
    rows = np.repeat(chosen[:, None], signals.shape[1], axis=1)
    # A further signal is now and then of another epidemic altogether.
    rows[:, 1:] += rng.random(rows[:, 1:].shape) < 0.04
    rows %= len(panels)
    padded = np.full((*rows.shape, places, WEEKS + weeks + HORIZONS), np.nan, np.float32)
    padded[..., WEEKS:-HORIZONS] = panels.values[rows, signals]
    course = sliding_window_view(padded, WEEKS + HORIZONS, axis=-1)[
        np.arange(count), :, :, origins + 1
    ]
    prior = _prior(course[:, 0], rng)
    values, first_reports = _as_published(course[..., :WEEKS], rng)
    days = panels.first_week[chosen] + 7 * origins

    def sometimes(share: float, *axes: int) -> np.ndarray:
        return rng.random((count, *axes)) < share

    names = panels.signals[rows, signals]
    # Users call most things cases.
    names = np.where(np.isin(names, KINDS) | sometimes(0.25, rows.shape[1]), names, "cases")
    kinds = names[..., None] == np.array(KINDS)
    said_forcing = panels.forcing[chosen] * np.exp(0.3 * rng.standard_normal(count))
    window = Window(
        values=as_tensor(values),
        is_count=torch.from_numpy(panels.is_count[rows, signals] & sometimes(0.9, rows.shape[1])),
        kinds=as_tensor(kinds & sometimes(0.8, rows.shape[1], 1)),
        first_reports=as_tensor(np.where(sometimes(0.8, 1, 1), first_reports, np.nan)),
        since_new_year=as_tensor(weeks_since_new_year(days)),
        since_easter=as_tensor(weeks_since_easter(days)),
        zone=as_tensor(np.repeat(panels.zone[chosen, None], places, axis=1)),
        forcing=as_tensor(said_forcing * sometimes(0.7)),
        travel=as_tensor(panels.travel[chosen] * sometimes(0.5, 1, 1)),
        prior=as_tensor(prior),
    )
    return WindowBatch(window, as_tensor(course[:, 0, :, WEEKS:]))


def _origins(first_weeks: Days, weeks: int, rng: np.random.Generator) -> np.ndarray:
    """Any week, but more often one around the new year, when holidays make forecasts hardest."""
    first, stop = SHORTEST_HISTORY + 6, weeks - 4
    anywhen = rng.integers(first, stop, size=len(first_weeks))
    new_year = anywhen - weeks_since_new_year(first_weeks + 7 * anywhen).round().astype(int)
    near = new_year + rng.integers(-6, 7, size=len(anywhen))
    moved = (rng.random(len(near)) < SHARE_AT_NEW_YEAR) & (first <= near) & (near < stop)
    return np.where(moved, near, anywhen)


def _in_order_of_use(names: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each panel's signals by position: the target first, and early signals mostly next."""
    odds = np.array([[ODDS[name] for name in panel] for panel in names])
    as_target, as_further = np.moveaxis(rng.exponential(1 / odds), -1, 0)
    as_further[np.arange(len(names)), as_target.argmin(axis=1)] = -1
    return as_further.argsort()


def _as_published(final: Singles, rng: np.random.Generator) -> tuple[Singles, Singles]:
    """The signals as they stood at the origin, and the target's first reports."""
    panels, signals, places, _ = final.shape
    values, ages = final.copy(), np.arange(WEEKS)[::-1]
    draws = Draws(rng, REVISED_WEEKS, panels, places)
    for signal in reversed(range(signals)):
        series = values[:, signal]
        newest = series[..., -REVISED_WEEKS:].transpose(2, 0, 1)
        first, current = first_and_current(draws, newest, chance=0.45 if signal else 0.7)
        late = unpublished(draws, chance_for_all=0.15 if signal else 0.05)
        newest[:] = np.where(late, np.nan, current)
        history = np.where(draws.chance(0.3), draws.log_uniform(SHORTEST_HISTORY, 110), WEEKS)
        history = np.where(
            draws.chance(0.03, draws.by_place), draws.log_uniform(1, 100, draws.by_place), history
        )
        # A further signal may have stopped, or be missing from some places.
        stopped = draws.chance(0.05 * bool(signal)) * draws.log_uniform(2, 40)
        absent = draws.chance(
            draws.uniform(0, 0.7) * draws.chance(0.3 * bool(signal)), draws.by_place
        )
        series[(ages > (history - WEEKS * absent)[..., None]) | (ages < stopped[..., None])] = (
            np.nan
        )
    return values, first.transpose(1, 2, 0)


def _prior(course: Singles, rng: np.random.Generator) -> Singles:
    """Medians `[panel, place, origin, horizon]` for the last panels of the batch; else NaN."""
    panels, places, _ = course.shape
    prior = np.full((panels, places, PRIOR_ORIGINS, PRIOR_HORIZONS), np.nan, np.float32)
    if not (count := rng.binomial(panels, SHARE_WITH_PRIOR)):
        return prior
    weeks = course[-count:, :, WEEKS - PRIOR_ORIGINS - 3 : WEEKS + PRIOR_HORIZONS].clip(min=0)
    offset = 0.03 * np.nan_to_num(weeks[..., :-PRIOR_HORIZONS]).mean(axis=-1, keepdims=True) + 1e-9
    draws = Draws(rng, PRIOR_ORIGINS, count, places)
    logs = mechanistic_medians(draws, np.log(weeks + offset).transpose(2, 0, 1), PRIOR_HORIZONS)
    sent = draws.chance(0.9, draws.by_week) & draws.chance(0.95, draws.by_cell)
    prior[-count:] = np.where(sent[:, None], np.exp(logs.clip(max=30)), np.nan).transpose(
        2, 3, 0, 1
    )
    return prior
