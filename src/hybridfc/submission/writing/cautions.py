"""What a modeller should know before sending a forecast: stale or partial data, a missing prior."""

from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np

from hybridfc.backtest.plan import PlannedModel
from hybridfc.core.arrays import Bools
from hybridfc.core.calendar import reference_date
from hybridfc.core.dataset import Dataset
from hybridfc.core.forecast import Forecast
from hybridfc.core.places import Places
from hybridfc.core.snapshot import Snapshot
from hybridfc.report import suspects
from hybridfc.submission.findings import some
from hybridfc.submission.writing.plausibility import SILENT_WEEKS


def about_data(snapshot: Snapshot, history_advice: str | None) -> Iterator[str]:
    """Places whose last week is absent, and those with reporting artefacts."""
    if days := len(snapshot.days_after_origin()):
        yield (
            f"Partial data: the week ending {reference_date(snapshot.origin)} has only {days} of "
            "its days, so it is forecast, as the first week."
        )
    is_absent = np.isnan(snapshot.weekly(weeks=SILENT_WEEKS))
    is_late = is_absent[-1] & ~is_absent.all(axis=0)
    places, week = snapshot.places, f"the week ending {snapshot.origin}"
    if is_absent[-1].all():
        stale = f"Stale data: {week} has not been reported, so the forecast rests on earlier weeks."
        yield " ".join(filter(None, [stale, history_advice]))
    elif is_late.any():
        yield f"Partial data: {week} is missing for {_named(places, is_late)}."
    yield from suspects.warnings(snapshot)


def priors_of(model: PlannedModel, dataset: Dataset, origin: date) -> list[str]:
    """The teams whose forecasts the model asks for, or the successors that stand in for them."""
    return list(dict.fromkeys(dataset.team_for(team, origin) for team in model.teams))


def about_priors(teams: Iterable[str], dataset: Dataset, origin: date) -> Iterator[str]:
    """Published forecasts that are not all there."""
    for team in teams:
        prior = dataset.published(team, (origin,)).latest
        if prior.is_missing:
            yield f"Missing prior: {team} has no forecast for {reference_date(origin)}."
        elif (lacking := np.isnan(prior.median).all(axis=1)).any():
            places = _named(dataset.archive.places, lacking)
            yield f"Missing prior: {team} has no forecast of {places}."


def about_gaps(forecast: Forecast, places: Places) -> Iterator[str]:
    """Places that the model did not forecast in full."""
    if (lacking := np.isnan(forecast.median).any(axis=1)).any():
        yield f"The model gave no forecast, at some or all horizons, of {_named(places, lacking)}."


def _named(places: Places, chosen: Bools | np.bool_) -> str:
    return some(places.names[place] for place in np.flatnonzero(chosen))
