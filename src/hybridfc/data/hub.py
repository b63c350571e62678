"""The data sets of hubs: FluSight's task, and any weekly target of any hub."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hybridfc.core.archive import Archive
from hybridfc.core.calendar import WEEK, weeks_between
from hybridfc.core.dataset import Dataset, ForecastReader
from hybridfc.core.errors import require
from hybridfc.core.facts import Facts, Hemisphere
from hybridfc.core.seasons import season_of
from hybridfc.data.diseases import disease_named, load_disease
from hybridfc.data.downloads import if_available
from hybridfc.data.hub_download import FLUSIGHT_TARGET, LegacyFluSightTeam, open_hub
from hybridfc.data.hub_places import hub_places
from hybridfc.data.hub_signals import HubSignals, read_signals
from hybridfc.data.ilinet import ilinet_versions
from hybridfc.data.team_readers import OptionalReader, team_readers
from hybridfc.formats.us_places import NATION, parent_of
from hybridfc.hubs.clone import HubFiles, how_to_get_history
from hybridfc.hubs.task import HubTask, find_task
from hybridfc.hubs.teams import HubTeam, hubs_own_model

log = logging.getLogger(__name__)

FLUSIGHT_SEASONS = {
    "2023-24": (date(2023, 10, 7), date(2024, 4, 27)),
    "2024-25": (date(2024, 11, 16), date(2025, 5, 24)),
}
HISTORY_WEEKS = 12
DEFAULT_ORIGINS = 52
# A round is still forecast if its data is at most this late.
LATEST_WEEKS = 8

Successors = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class _HubSettings:
    """The settings that both data sets have."""

    prior: str | None
    cutoff_days: int | str | None
    nation: bool
    disease: str | None
    ilinet: bool | None
    signals: bool
    revised_signals: bool
    successors: Successors
    hemisphere: Hemisphere | None

    def __post_init__(self) -> None:
        require(
            isinstance(self.successors, Mapping)
            and all(isinstance(later, list | tuple) for later in self.successors.values()),
            "data.successors must give teams a list each, such as {OLD-MODEL: [NEW-MODEL]}",
        )


def flusight(
    hub: str | None = None,
    ref: str | None = None,
    prior: str | None = "MOBS-GLEAM_FLUH",
    cutoff_days: int | str | None = 6,
    nation: bool = False,
    disease: str = "influenza",
    *,
    target: str = FLUSIGHT_TARGET,
    signals: bool = False,
    revised_signals: bool = False,
    successors: Successors | None = None,
    hemisphere: Hemisphere | None = None,
) -> Dataset:
    """Weekly influenza admissions in the states, the District of Columbia and Puerto Rico."""
    settings = _HubSettings(
        prior,
        cutoff_days,
        nation,
        disease,
        True,
        signals,
        revised_signals,
        successors or {},
        hemisphere,
    )
    heirs = [team for line in settings.successors.values() for team in line]
    dataset = _dataset(open_hub(hub, ref, heirs), target, settings)
    origins = tuple(
        origin
        for season in FLUSIGHT_SEASONS.values()
        for origin in weeks_between(*season)
        if dataset.truth.start <= origin <= dataset.truth.end
        and not dataset.archive.is_hindcast(origin)
    )
    is_usual = dataset.archive.facts.target == FLUSIGHT_TARGET
    return replace(
        dataset,
        name="flusight",
        label="Influenza hospital admissions in US states (FluSight)"
        if is_usual
        else dataset.label,
        origins=origins or dataset.origins,
        periods={**dataset.periods, **FLUSIGHT_SEASONS},
    )


def hub_dataset(
    hub: str,
    target: str | None = None,
    prior: str | None = None,
    cutoff_days: int | str | None = 6,
    nation: bool = False,
    disease: str | None = None,
    ilinet: bool | None = None,
    *,
    signals: bool = False,
    revised_signals: bool = False,
    successors: Successors | None = None,
    hemisphere: Hemisphere | None = None,
) -> Dataset:
    """One target of a hub. Unless they are given, its name decides the disease and on ILINet."""
    require(hub, "data=hub needs data.hub=DIR, the folder of a hub")
    settings = _HubSettings(
        prior,
        cutoff_days,
        nation,
        disease,
        ilinet,
        signals,
        revised_signals,
        successors or {},
        hemisphere,
    )
    return _dataset(open_hub(hub), target, settings)


def _dataset(files: HubFiles, target: str | None, settings: _HubSettings) -> Dataset:
    task = find_task(files.config, target)
    named = disease_named(task.target) or disease_named(files.config.name) or "generic"
    disease = load_disease(settings.disease or named)
    found = read_signals(
        files,
        task,
        nation=settings.nation,
        further=settings.signals,
        revised=settings.revised_signals,
    )
    task, codes = found.task, found.codes
    teams = _teams(files, task, codes)
    prior = _prior(settings, teams)
    wants_ilinet = named in ("influenza", "ili") if settings.ilinet is None else settings.ilinet
    ili = None
    if wants_ilinet and any(NATION in (code, parent_of(code)) for code in codes):
        ili = if_available(lambda: ilinet_versions(codes), "ILINet")
    facts = Facts(
        signal=found.name,
        target=task.target,
        leading=found.leading,
        auxiliary=("ili",) if ili else (),
        prior=prior,
        disease=disease,
        unit=task.unit,
        horizons=task.weeks_ahead,
        week_end=task.week_end,
        hemisphere=settings.hemisphere,
        signal_units=found.units,
    )
    archive = Archive(
        places=hub_places(files.folder, codes),
        facts=facts,
        daily=found.every(1),
        weekly=found.every(7) | ({"ili": ili} if ili else {}),
        cutoff_days=_cutoff_days(settings.cutoff_days, found),
    )
    truth = found.truth
    rounds = tuple(origin for origin in task.origins if _has_recent_data(archive, origin))
    origins = _possible_origins(archive, rounds, truth.start, truth.end)
    return Dataset(
        name="hub",
        label=f"{task.target} ({files.config.name})",
        archive=archive,
        truth=truth,
        origins=origins[-DEFAULT_ORIGINS:],
        teams=team_readers(teams, prior),
        hub_ensemble=hubs_own_model(files.model_ids(), "ensemble", files.config.name),
        hub_baseline=hubs_own_model(files.model_ids(), "baseline", files.config.name),
        periods=_seasons(origins, archive),
        caveats=found.caveats,
        rounds=rounds,
        history_advice=how_to_get_history(files),
        successors={team: tuple(later) for team, later in settings.successors.items()},
    )


def _cutoff_days(setting: int | str | None, found: HubSignals) -> int | None:
    if not isinstance(setting, str):
        return setting
    require(
        setting == "deadline",
        f"data.cutoff_days is {setting!r}; it must be a whole number, deadline or null",
    )
    return found.task.calendar.deadline_days


def _teams(files: HubFiles, task: HubTask, codes: tuple[str, ...]) -> dict[str, ForecastReader]:
    teams: dict[str, ForecastReader] = {}
    for name in files.model_ids():
        earlier = OptionalReader(
            LegacyFluSightTeam(name, task, codes), f"earlier forecasts of {name}"
        )
        teams[name] = HubTeam(
            files, name, task, codes, earlier if task.target == FLUSIGHT_TARGET else None
        )
    return teams


def _prior(settings: _HubSettings, teams: Mapping[str, ForecastReader]) -> str | None:
    """The prior or else a successor. A clone may lack a known prior's files, or all teams'."""
    prior, successors = settings.prior, settings.successors
    if prior is None or prior in teams or (teams and prior not in successors):
        return prior
    successor = next((team for team in successors.get(prior, ()) if team in teams), None)
    outcome = f"the prior is its successor {successor}" if successor else "going on without a prior"
    log.warning("the hub has no files of %s: %s", prior, outcome)
    return successor


def _has_recent_data(archive: Archive, origin: date) -> bool:
    if archive.is_hindcast(origin):
        return False
    versions = {**archive.daily, **archive.weekly}[archive.facts.signal]
    first = origin - LATEST_WEEKS * WEEK
    recent = versions.as_of(archive.cutoff(origin), len(archive.places), first, origin)
    return recent is not None and bool(np.isfinite(recent.values).any())


def _possible_origins(
    archive: Archive, rounds: tuple[date, ...], first: date, last: date
) -> tuple[date, ...]:
    """The rounds with a past and an outcome; without any, the weeks that were reported in time."""
    origins = [origin for origin in rounds if origin < last] or [
        week
        for week in weeks_between(first, last)
        if not archive.is_hindcast(week) and archive.has_report(week)
    ]
    for preferred in (
        lambda origin: origin < last,
        lambda origin: origin >= first + HISTORY_WEEKS * WEEK,
    ):
        origins = list(filter(preferred, origins)) or origins
    return tuple(origins) or (last,)


def _seasons(origins: tuple[date, ...], archive: Archive) -> dict[str, tuple[date, date]]:
    """The first and last origin of each season."""
    seasons: dict[str, tuple[date, date]] = {}
    for origin in origins:
        name = season_of(origin, archive.places, archive.facts)
        seasons[name] = (seasons.get(name, (origin,))[0], origin)
    return seasons
