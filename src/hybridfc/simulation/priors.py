"""Forecasts that are wrong in the ways that a mechanistic model's are. All ranges are assumed."""

import numpy as np

from hybridfc.simulation.draws import Draws, Singles


def mechanistic_medians(draws: Draws, log_course: Singles, horizons: int) -> Singles:
    """Log medians `[origin, horizon, panel, place]` from each of `draws.weeks` origins.

    `log_course` is `[week, panel, place]`: from three weeks before the first origin to `horizons`
    weeks after the last. The model carries on the recent growth, foresees some part of how it
    will change, and keeps its errors from one origin to the next: it starts from the wrong level,
    grows too fast or too slowly, and turns too early or too late.
    """
    origins = 3 + np.arange(draws.weeks)
    steps = np.arange(1, horizons + 1, dtype=np.float32)[:, None, None]
    now, before = log_course[origins], log_course[origins - 3]
    growth = ((now - before) / 3)[:, None]
    level = (0.6 * now + 0.4 * log_course[origins - 1])[:, None] + 0.4 * growth
    carried_on = level + growth * steps * draws.uniform(0.6, 1) ** steps
    outcome = log_course[origins[:, None] + np.arange(1, horizons + 1)]
    # A model may foresee a wave's course, but not a single week's noise.
    foreseen = level + steps * ((outcome - level) * steps).sum(1, keepdims=True) / (steps**2).sum()
    foresight = 0.5 * draws.uniform(0, 1) ** 3

    def lasting_error(size: Singles) -> Singles:
        shared = draws.drift(3.0, draws.by_week) + 0.5 * draws.normal()
        return (size * (shared + draws.drift(2.0, draws.by_cell)))[:, None]

    wrong_level = lasting_error(draws.log_uniform(0.06, 0.4))
    wrong_growth = lasting_error(draws.log_uniform(0.04, 0.16)) * steps
    wrong_turn = lasting_error(draws.log_uniform(0.003, 0.02)) * steps**2
    return (
        carried_on + foresight * (foreseen - carried_on) + wrong_level + wrong_growth + wrong_turn
    )
