"""What was understood of a data set, for its user to check before any model runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from epiweeks import Week

from hybridfc.core.archive import Archive
from hybridfc.core.arrays import Floats, Ints
from hybridfc.core.calendar import WEEKDAYS
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import require
from hybridfc.core.places import Places
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.artefact_rules import Artefact
from hybridfc.formats.tables.weeks import CALENDARS, SYSTEMS
from hybridfc.report import suspects
from hybridfc.report.wording import counted, extent, number, place_labels, printable, some_of


@dataclass(frozen=True, eq=False, repr=False)
class Inspection:
    """A data set as it was read. Printed, it is the text of `hybridfc inspect`.

    Attributes:
        origin: The week whose view of the data is shown; None for the last version.
        notes: What the reader assumed, skipped or doubted.
    """

    dataset: Dataset
    origin: date | None = None
    notes: Sequence[str] = ()

    @cached_property
    def snapshot(self) -> Snapshot:
        """The observations that are described."""
        archive = self.dataset.archive
        if self.origin is None:
            latest = archive.latest()
            snapshot = archive.as_of(latest.end)
            return replace(snapshot, weeks={**snapshot.weeks, archive.facts.signal: latest})
        require(
            self.origin.weekday() == archive.facts.week_end,
            f"origin {self.origin} is not a {WEEKDAYS[archive.facts.week_end]}, when weeks end",
        )
        return archive.as_of(self.origin)

    @cached_property
    def summary(self) -> dict[str, str]:
        """A line on each of the target, unit, places, weeks, calendar, versions and so on."""
        dataset, snapshot = self.dataset, self.snapshot
        facts, places, weekly = snapshot.facts, snapshot.places, snapshot.weekly()
        ends, origins = snapshot.week_ends(len(weekly)), dataset.origins
        seen = f", as published by {dataset.archive.cutoff(self.origin)}" if self.origin else ""
        lines = {
            "Data": dataset.label + seen,
            "Target": f"{facts.target} (signal {facts.signal}, disease {facts.disease.name})",
            "Unit": f"{facts.unit}, {_span(weekly)}",
            "Places": "; ".join(_places(places)),
            "Weeks": f"{len(ends):,}, ending {ends[0]} to {ends[-1]}",
            "Calendar": "; ".join(_calendar(dataset.archive, snapshot.origin)),
            "Versions": "; ".join(_versions(dataset.archive)),
            "Gaps": "; ".join(_gaps(weekly, places)),
            "Suspect weeks": _suspects(suspects.artefact_kinds(snapshot) > 0, places),
            "Further signals": "; ".join(_further_signals(snapshot)),
            "Forecasts": _teams(dataset),
            "Backtest": extent(origins, places) if origins else "",
        }
        return {name: line for name, line in lines.items() if line}

    @cached_property
    def warnings(self) -> list[str]:
        """The suspect weeks by kind, and the data set's caveats."""
        return [*suspects.warnings(self.snapshot, weeks=None), *self.dataset.caveats]

    @property
    def weeks(self) -> pd.DataFrame:
        """A row per `location` and `date`, with its `value` and what is `suspect` about it."""
        weekly, codes = self.snapshot.weekly(), self.snapshot.places.codes
        words = np.array(["", *(kind.name.lower() for kind in Artefact if kind)])
        columns = {
            "location": np.repeat(codes, len(weekly)),
            "date": np.tile(self.snapshot.week_ends(len(weekly)), len(codes)),
            "value": weekly.T.ravel(),
            "suspect": words[suspects.artefact_kinds(self.snapshot).T.ravel()],
        }
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        width = max(map(len, self.summary)) + 2
        summary = [f"{name:<{width}}{line}" for name, line in self.summary.items()]
        paragraphs = filter(None, (summary, self.warnings, self.notes))
        return "\n\n".join("\n".join(map(printable, lines)) for lines in paragraphs)


def _span(values: Floats) -> str:
    if np.isnan(values).all():
        return "no values"
    low, high = (number(each).removesuffix(".0") for each in (np.nanmin(values), np.nanmax(values)))
    return f"from {low} to {high}"


def _places(places: Places) -> Iterator[str]:
    labels = np.array(place_labels(places), dtype=object)
    yield f"{len(places):,}: {some_of(labels.tolist())}"
    if places.is_total.any():
        yield f"totals of others: {some_of(labels[places.is_total].tolist())}"
    known = int((places.population > 0).sum())
    yield f"populations of {known:,}" if known else "no populations"
    if places.graph is not None:
        yield f"a graph of {counted(len(places.graph.weight), 'edge')}"


def _calendar(archive: Archive, last: date) -> Iterator[str]:
    weekday = last.weekday()
    days = f"{WEEKDAYS[(weekday + 1) % 7]} to {WEEKDAYS[weekday]}"
    if weekday in CALENDARS:
        week = Week.fromdate(last, SYSTEMS[weekday])
        yield f"{CALENDARS[weekday]} weeks, {days}; the last is week {week.week} of {week.year}"
    else:
        yield f"weeks from {days}"
    if archive.facts.signal in archive.daily:
        yield "summed from days"


def _versions(archive: Archive) -> Iterator[str]:
    name = archive.facts.signal
    versions = archive.daily.get(name) or archive.weekly[name]
    if np.array_equal(versions.published, versions.dates):
        yield "none: each value counts as known on its own date"
        return
    releases = np.unique(versions.releases[[0, -1]])
    yield f"{counted(len(versions.releases), 'release')}, {' to '.join(map(str, releases))}"
    revises = (np.diff(versions.dates).astype(np.int64) == 0) & (np.diff(versions.locations) == 0)
    yield counted(int(revises.sum()), "revision")
    days = archive.cutoff_days
    yield "an origin sees " + (
        "the first release after it"
        if days is None
        else f"those of the next {counted(days, 'day')}"
    )


def _gaps(weekly: Floats, places: Places) -> Iterator[str]:
    gaps = np.isnan(weekly)
    if not gaps.any():
        yield "none"
        return
    yield f"{gaps.sum():,} of {gaps.size:,} values, in {_most_first(gaps.sum(axis=0), places)}"
    if gaps[-1].any():
        lacking = [places.names[place] for place in np.flatnonzero(gaps[-1])]
        yield f"the last week lacks {some_of(lacking)}"


def _suspects(is_suspect: np.ndarray, places: Places) -> str:
    counts = is_suspect.sum(axis=0)
    return f"{counts.sum():,}, in {_most_first(counts, places)}" if counts.any() else "none"


def _most_first(counts: Ints, places: Places) -> str:
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    return some_of([f"{places.names[place]} ({counts[place]:,})" for place in order])


def _further_signals(snapshot: Snapshot) -> Iterator[str]:
    facts = snapshot.facts
    for name, signal in snapshot.weeks.items():
        if name != facts.signal:
            role = "to train on" if name in facts.auxiliary else facts.unit_of(name)
            yield f"{name} ({role}), {signal.start} to {signal.end}"


def _teams(dataset: Dataset) -> str:
    prior = dataset.archive.facts.prior
    teams = f"of {counted(len(dataset.teams), 'team')}" if dataset.teams else ""
    return f"{teams}; the prior is {prior}" if teams and prior else teams
