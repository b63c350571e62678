"""What follows from a disease's parameters: growth, seasons and delays."""

import numpy as np
from scipy.special import gammainc

from hybridfc.core.arrays import Days, Floats
from hybridfc.core.disease import Disease
from hybridfc.core.facts import Facts
from hybridfc.core.places import Places
from hybridfc.core.seasons import northness

# Assumed: a delay's standard deviation is 0.4 of its mean.
DELAY_SHAPE = 6.0


def reproduction_number(weekly_growth: Floats, disease: Disease) -> Floats:
    """The R at which the daily SEIR model grows at this log rate (the Euler-Lotka equation)."""
    rise = np.expm1(weekly_growth / 7)
    latent, infectious = (
        np.maximum(1 + days * rise, 0.0) for days in (disease.latent_days, disease.infectious_days)
    )
    return latent * infectious


def generation_weeks(disease: Disease) -> float:
    """The mean time between an infection and those that it causes."""
    return (disease.latent_days + disease.infectious_days) / 7


def seasonal_forcing(days: Days, places: Places, facts: Facts) -> Floats:
    """Log transmissibility `[day, location]`: reversed in the south, fading in the tropics."""
    day_of_year = (days - days.astype("datetime64[Y]")).astype(np.float64) + 1
    wave = np.cos(2 * np.pi * (day_of_year - facts.disease.seasonal_peak_day) / 365.25)
    return facts.disease.seasonal_amplitude * wave[:, None] * northness(places, facts)


def delay_matrix(last_days: Floats, days: int, mean_delay: float) -> Floats:
    """`[week, day]`: the share of a day's infections reported in the week to each last day.

    Delays follow a gamma law. Day 0 stands for all earlier days as well.
    """
    earlier = int(4 * mean_delay) + 7
    waited = last_days[:, None] + 0.5 - np.arange(-earlier, days)
    by_end, by_start = (
        gammainc(DELAY_SHAPE, np.maximum(wait, 0) * DELAY_SHAPE / mean_delay)
        for wait in (waited, waited - 7)
    )
    shares = by_end - by_start
    shares[:, earlier] += shares[:, :earlier].sum(axis=1)
    return shares[:, earlier:]
