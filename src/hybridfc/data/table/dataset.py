"""`data=table`: a data set from a user's own files or DataFrames."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from hybridfc.core.archive import Archive
from hybridfc.core.calendar import WEEKDAYS
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import InputError, TooLittleDataError, require, require_choice
from hybridfc.core.facts import Facts, Hemisphere, Unit
from hybridfc.core.places import Places
from hybridfc.core.signal import Signal
from hybridfc.data.diseases import load_disease
from hybridfc.data.table.caveats import caveats
from hybridfc.data.table.columns import Columns, select_rows
from hybridfc.data.table.geography import plain_places, top_level, with_nation, with_populations
from hybridfc.data.table.graph import read_graph
from hybridfc.data.table.hub_terms import hub_tasks, hub_terms
from hybridfc.data.table.observations import Observations, read_observations
from hybridfc.data.table.prior import read_prior
from hybridfc.data.table.schedule import default_cutoff, default_origins
from hybridfc.data.table.series import TableSeries, with_total
from hybridfc.data.table.signals import (
    Counting,
    read_further,
    read_series,
    rows_of_target,
    settings_from,
    targets_of,
)
from hybridfc.data.table.units import SHARES, in_unit
from hybridfc.formats.tables import names
from hybridfc.formats.tables.options import ReadOptions
from hybridfc.formats.tables.places import positions
from hybridfc.formats.tables.read import Source, read_table
from hybridfc.formats.tables.table import listed
from hybridfc.formats.us_places import NATION, are_us_places, normalise_places, place_name

log = logging.getLogger(__name__)


def running_total(signal: str) -> str:
    """The weekly signal that keeps the running totals of one that came as such."""
    return f"cumulative_{signal}"


def table_dataset(
    path: Source,
    *,
    signal: str | None = None,
    target: str | None = None,
    unit: Unit = "count",
    disease: str = "generic",
    horizons: int = 4,
    week_end: str | None = None,
    cumulative: bool | None = None,
    absent: str = "gap",
    cutoff_days: int | None = None,
    nation: bool = False,
    populations: Source | None = None,
    graph: Source | None = None,
    signals: Mapping[str, object] | None = None,
    prior: Source | None = None,
    where: Mapping[str, object] | None = None,
    columns: Mapping[str, str | None] | None = None,
    read: Mapping[str, str | None] | None = None,
    signal_units: Mapping[str, Unit] | None = None,
    hemisphere: Hemisphere | None = None,
    for_hub: str | None = None,
    for_target: str | None = None,
) -> Dataset:
    """Build the data set; `conf/data/table.yaml` explains each option. Files may be DataFrames."""
    require_choice("data.absent", absent, ("gap", "zero"))
    require(not nation or unit == "count", "data.nation adds up counts, not rates or proportions")
    for option, given in {"signals": signals, "signal_units": signal_units, "where": where}.items():
        require(
            isinstance(given or {}, Mapping), f"data.{option} takes pairs, as in {{name:value}}"
        )
    for name in signal_units or {}:
        require(
            name in (signals or {}), f"data.signal_units names {name}, and data.signals does not"
        )
    named = settings_from(Columns, "data.columns", columns or {})
    require_choice("data.unit", unit, get_args(Unit))
    tasks = hub_tasks(for_hub)
    options = settings_from(ReadOptions, "data.read", read or {})
    options = replace(
        options,
        week_end=_weekday(week_end),
        hub_week_end=hub_terms(tasks, for_target or target).week_end,
    )
    whole = read_table(path, options)
    with _advising_inspect():
        whole = select_rows(whole, where or {})
        found = read_observations(rows_of_target(whole, target, signal), named, signal)
        target = target or next(iter(targets_of(found.table)), None)
        found, unit = in_unit(found, unit, hub_terms(tasks, for_target or target).unit, "data.unit")
    require(not nation or unit not in SHARES, f"data.nation adds up counts, not {unit}s")
    places, options = _places_of(found)
    if populations is not None:
        places = with_populations(places, read_table(populations, options), named.location)
    if graph is not None:
        places = replace(places, graph=read_graph(read_table(graph, options), places))

    signal = signal or names.signal_named(f"{found.value_name} {target or ''}")
    is_assumed = signal is None
    if signal is None:
        signal = "cases"
        log.info("%s: the values are taken for cases; if they are not, set data.signal", whole.name)
    counting = Counting(cumulative, zeros=absent == "zero")
    with _advising_inspect():
        at = positions(found.places.values, places.codes)
        main = read_series(found, at, counting, "data.cumulative")
    series = {signal: main}
    # The further files land on the main one's weeks.
    options = replace(options, hub_week_end=main.week_end)
    whole, units = replace(whole, options=options), dict(signal_units or {})
    for name, source in (signals or {}).items():
        require(name != signal, f"data.signals.{name} has the name of the signal that is forecast")
        declared = replace(counting, unit=units.get(name, "count"))
        series[name], units[name] = read_further(name, source, whole, named, places, declared)
    if nation and not (NATION in places.codes or _has_total(places)):
        places, series = _with_sum(places, series, NATION if options.country == "us" else "total")

    facts = Facts(
        signal=signal,
        target=target or f"wk inc {signal}",
        leading=tuple(name for name in series if _may_lead(name, signal)),
        disease=load_disease(disease),
        unit=unit,
        horizons=horizons,
        week_end=main.week_end,
        hemisphere=hemisphere,
        signal_units=units,
    )
    own = None if prior is None else read_prior(prior, places, facts, options)
    facts = replace(facts, prior=own.model_id if own else None)
    archive = _archive(places, facts, series, cutoff_days)
    truth = _truth(archive, whole.name)
    return Dataset(
        name="table",
        label="a DataFrame" if isinstance(path, pd.DataFrame) else Path(path).name,
        archive=archive,
        truth=truth,
        origins=default_origins(archive, truth, own.forecasts if own else ()),
        teams={own.model_id: own.forecasts.get} if own else {},
        caveats=tuple(caveats(archive, truth, series)),
        signal_is_assumed=is_assumed,
    )


@contextmanager
def _advising_inspect() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.add_note("`hybridfc inspect` with these options shows what was read")
        raise


def _places_of(found: Observations) -> tuple[Places, ReadOptions]:
    """The places, and options that make the further files' places be read the same way."""
    options, codes = found.table.options, sorted(found.places.values)
    as_fips = are_us_places(codes) and normalise_places(codes) == codes
    american = options.country == "us" or (options.country == "auto" and as_fips)
    if american and options.country == "auto":
        log.info(
            "%s: the places are read as American (%s); if they are not, set %s",
            found.table.name,
            listed(map(place_name, codes), 3),
            options.spell("country", "other"),
        )
    first_spelling: dict[str, str] = {}
    for code in codes:
        if (other := first_spelling.setdefault(names.name_key(code), code)) != code:
            pair = listed([other, code])
            log.warning("%s: %s are read as two places; are they one?", found.table.name, pair)
            break
    settled = replace(options, country="us" if american else "other")
    return plain_places(codes, american=american), settled


def _weekday(name: str | None) -> int | None:
    if name is None:
        return None
    start = str(name).casefold()
    matching = [at for at, day in enumerate(WEEKDAYS) if day.casefold().startswith(start)]
    require(len(matching) == 1, f"data.week_end is {name!r}; name a weekday, such as saturday")
    return matching[0]


def _may_lead(name: str, signal: str) -> bool:
    """Cases come before admissions, and those before deaths. Any other signal may come first."""
    course = list(names.SIGNALS)
    if name in course and signal in course:
        return course.index(name) < course.index(signal)
    return name != signal


def _has_total(places: Places) -> bool:
    return any(names.name_key(code) in names.TOTAL for code in places.codes) and len(places) > 1


def _with_sum(
    places: Places, series: Mapping[str, TableSeries], code: str
) -> tuple[Places, dict[str, TableSeries]]:
    parts = top_level(places)
    summed = {
        name: replace(
            each,
            daily=each.daily and with_total(each.daily, parts, len(places)),
            weekly=each.weekly and with_total(each.weekly, parts, len(places)),
            totals=each.totals and with_total(each.totals, parts, len(places)),
        )
        for name, each in series.items()
    }
    log.info("%s is the sum of %d places", code, len(parts))
    return with_nation(places, code), summed


def _archive(
    places: Places, facts: Facts, series: Mapping[str, TableSeries], cutoff_days: int | None
) -> Archive:
    main = series[facts.signal]
    weekly = {name: each.weekly for name, each in series.items() if each.weekly}
    if main.totals:
        weekly[running_total(facts.signal)] = main.totals
    return Archive(
        places=places,
        facts=facts,
        daily={name: each.daily for name, each in series.items() if each.daily},
        weekly=weekly,
        cutoff_days=default_cutoff(main) if cutoff_days is None else cutoff_days,
    )


def _truth(archive: Archive, name: str) -> Signal:
    truth = None
    with suppress(TooLittleDataError):
        truth = archive.latest()
    if truth is None or np.isnan(truth.values).all():
        raise TooLittleDataError(
            f"{name} has no week with all seven days; if an absent row is 0, set data.absent=zero"
        )
    require(
        archive.facts.unit not in SHARES or archive.facts.signal not in archive.daily,
        f"{name} is daily, and daily {archive.facts.unit}s do not add up to a week's",
    )
    return truth
