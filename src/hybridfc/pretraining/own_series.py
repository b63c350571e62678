"""A user's data set as a series to learn from."""

import logging
from datetime import date

import numpy as np

from hybridfc.core.calendar import week_end_on_or_before
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import require
from hybridfc.neural.pretrained.reading import further_signals, zones
from hybridfc.pretraining.real_series import RealSeries
from hybridfc.simulation.panels import SIGNALS

log = logging.getLogger(__name__)

FEWEST_WEEKS = 26


def own_series(dataset: Dataset, until: date | None) -> RealSeries:
    """The target and the first further signals, as they were known for the week of `until`."""
    facts = dataset.archive.facts
    newest = dataset.archive.latest().end
    snapshot = dataset.archive.as_of(
        week_end_on_or_before(min(until or newest, newest), facts.week_end)
    )
    target = snapshot.weeks[facts.signal]
    known = np.isfinite(target.values)
    weeks = target.dates[known.any(axis=1)]
    require(
        len(weeks) >= FEWEST_WEEKS,
        f"{dataset.label} has {len(weeks)} weeks to learn from; pretraining needs {FEWEST_WEEKS}",
    )
    is_count = facts.unit == "count"
    further = further_signals(snapshot)
    alike = [name for name in further if (facts.unit_of(name) == "count") == is_count]
    names = [facts.signal, *alike][:SIGNALS]
    if unused := [name for name in further if name not in names]:
        log.info("Pretraining leaves out the signals %s", ", ".join(unused))
    first, last = weeks[0].item(), weeks[-1].item()
    values = np.stack([snapshot.weeks[name].between(first, last).T for name in names])
    return RealSeries(
        dataset.name,
        values[:, known.any(axis=0)].astype(np.float32),
        first,
        is_count,
        forcing=facts.disease.seasonal_amplitude,
        zone=round(np.median(zones(snapshot))),
    )
