"""A submission: a folder with a method.yaml and the forecasts of that method."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Bools
from hybridfc.core.calendar import DAY
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import InputError, about, require
from hybridfc.core.forecast import Forecast, History
from hybridfc.evaluation.metrics import unpaired_level
from hybridfc.formats.forecasts.tidy import forecast_files, read_in_pieces, to_forecasts
from hybridfc.formats.tables.options import NO_OPTIONS
from hybridfc.leaderboard.method import METHOD_FILE, Method, read_method
from hybridfc.report.wording import counted, some_of


@dataclass(frozen=True, eq=False)
class Submission:
    """A method and its forecasts on a task's places and horizons, by origin."""

    folder: Path
    method: Method
    forecasts: dict[date, Forecast]
    other_places: tuple[str, ...]

    def history(self, dataset: Dataset, origins: tuple[date, ...]) -> History:
        """The forecasts for `origins`; those that were not submitted are missing."""
        name = self.method.name
        return replace(dataset, teams={name: self.forecasts.get}).published(name, origins)

    def faults(self, dataset: Dataset, origins: tuple[date, ...]) -> list[str]:
        """Why the submission cannot be ranked on `origins`, if there is any reason."""
        used = [self.forecasts[origin] for origin in origins if origin in self.forecasts]
        if not used:
            return [
                f"it has no forecast of {dataset.archive.facts.target!r} for the task's places "
                f"and origins, {origins[0]} to {origins[-1]}; "
                f"its origins are: {some_of(sorted(self.forecasts)) or 'none'}"
            ]
        faults = [_foresight(self.method, dataset, used)]
        for find in (_unpaired, _crossed, _negative, _incomplete):
            found = [(each.origin, fault) for each in used if (fault := find(each))]
            more = f" (and at {counted(len(found) - 1, 'more origin')})" * (len(found) > 1)
            faults += [f"origin {origin}: {fault}{more}" for origin, fault in found[:1]]
        return [fault for fault in faults if fault]

    def notes(self, dataset: Dataset, origins: tuple[date, ...]) -> list[str]:
        """How much of the task the submission covers, and what of it is not scored."""
        outcomes = dataset.truth.outcomes(origins, dataset.archive.facts.horizons)
        possible = ~np.isnan(outcomes)
        made = int((possible & ~np.isnan(self.history(dataset, origins).medians())).sum())
        notes = [f"it makes {made:,} of the task's {possible.sum():,} forecasts"]
        if outside := sorted(set(self.forecasts) - set(origins)):
            notes.append(f"origins outside the task are not scored: {some_of(outside)}")
        if self.other_places:
            notes.append(f"places outside the task are not scored: {some_of(self.other_places)}")
        return notes


def find_submissions(paths: Iterable[Path]) -> list[Path]:
    """Each path, or the submissions below it, such as the runs of a sweep."""
    folders: list[Path] = []
    for path in paths:
        is_one = (path / METHOD_FILE).exists() or not path.is_dir()
        below = [] if is_one else sorted(file.parent for file in path.rglob(METHOD_FILE))
        folders += below or [path]
    return list({folder.resolve(): folder for folder in folders}.values())


def read_submission(folder: Path, dataset: Dataset) -> Submission:
    """Read a folder's method, and its forecasts of the task's own target."""
    method = read_method(folder)
    require(
        method.task == dataset.name,
        f"{folder / METHOD_FILE}: task is {method.task!r}, and the data is {dataset.name!r}",
    )
    facts, codes = dataset.archive.facts, dataset.archive.places.codes
    forecasts: dict[date, Forecast] = {}
    sources: dict[date, Path] = {}
    places: set[str] = set()
    for file, frame in _tables(folder):
        models = frame["model_id"].unique().tolist()
        require(len(models) <= 1, f"{file} holds several models: {some_of(models)}")
        places.update(frame["location"].unique())
        with about(file):
            found = to_forecasts(frame, facts.target, codes, facts.horizons)
        for origin in sorted(found.keys() & sources.keys()):
            raise InputError(f"{sources[origin]} and {file} both forecast from origin {origin}")
        forecasts |= found
        sources |= dict.fromkeys(found, file)
    return Submission(folder, method, forecasts, tuple(sorted(places - set(codes))))


def submission_files(folder: Path) -> list[Path]:
    """A run's forecasts.parquet, or else every table below the folder."""
    files = forecast_files([folder])
    for file in files:
        require(file.resolve().is_relative_to(folder.resolve()), f"{file} links out of {folder}")
    return files


def _tables(folder: Path) -> Iterator[tuple[Path, pd.DataFrame]]:
    for file in submission_files(folder):
        for frame in read_in_pieces(file, NO_OPTIONS):
            yield file, frame


def _foresight(method: Method, dataset: Dataset, forecasts: list[Forecast]) -> str | None:
    days = method.cutoff_days
    cutoff = dataset.archive.cutoff
    if days is None or all(cutoff(each.origin) >= each.origin + days * DAY for each in forecasts):
        return None
    return (
        f"it saw data until {counted(days, 'day')} after each origin, past the task's cut-off; "
        f"to allow that, add data.cutoff_days={days}"
    )


def _unpaired(forecast: Forecast) -> str | None:
    return None if forecast.is_point else unpaired_level(forecast.levels)


def _crossed(forecast: Forecast) -> str | None:
    crossed = forecast.diagnostics.get("crossed")
    return None if crossed is None else f"quantiles decrease {_where(forecast, crossed)}"


def _negative(forecast: Forecast) -> str | None:
    negative = forecast.quantiles[..., 0] < 0
    return f"a value is negative {_where(forecast, negative)}" if negative.any() else None


def _incomplete(forecast: Forecast) -> str | None:
    places = [drop.location for drop in forecast.drops]
    return f"some quantiles are missing for {some_of(places)}" if places else None


def _where(forecast: Forecast, cells: Bools) -> str:
    place, horizon = np.argwhere(cells)[0]
    return f"for {forecast.locations[place]} at horizon {horizon}"
