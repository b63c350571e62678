"""The data sets of hubverse hubs: FluSight's task, and any weekly target of any hub."""

import re
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from hybridfc.core.archive import Archive
from hybridfc.core.calendar import WEEK, weeks_between
from hybridfc.core.dataset import Dataset, ForecastReader
from hybridfc.core.errors import require
from hybridfc.core.facts import Facts
from hybridfc.data.diseases import load_disease
from hybridfc.data.downloads import if_available
from hybridfc.data.hub_download import FLUSIGHT_TARGET
from hybridfc.data.hub_files import HubFiles, open_hub
from hybridfc.data.hub_places import hub_places
from hybridfc.data.hub_teams import HubTeam, LegacyFluSightTeam, round_days
from hybridfc.data.ilinet import ilinet_versions
from hybridfc.data.team_readers import Dispensable, team_readers
from hybridfc.formats.tables.names import signal_named
from hybridfc.formats.us_places import NATION, parent_of
from hybridfc.hubs.observations import read_target_data
from hybridfc.hubs.task import ADMIN, HubTask, read_hub_task, read_json

FLUSIGHT_SEASONS = {
    "2023-24": (date(2023, 10, 7), date(2024, 4, 27)),
    "2024-25": (date(2024, 11, 16), date(2025, 5, 24)),
}
HISTORY_WEEKS = 12
DEFAULT_ORIGINS = 52


@dataclass(frozen=True)
class _Choices:
    """The settings that both data sets have."""

    prior: str | None
    cutoff_days: int | None
    nation: bool
    disease: str
    ilinet: bool


def flusight(
    hub: str | None = None,
    ref: str | None = None,
    prior: str | None = "MOBS-GLEAM_FLUH",
    cutoff_days: int | None = 6,
    nation: bool = False,
    disease: str = "influenza",
) -> Dataset:
    """Weekly influenza admissions in the states, the District of Columbia and Puerto Rico."""
    files = open_hub(hub, ref)
    task = read_hub_task(files.folder, FLUSIGHT_TARGET)
    dataset = _dataset(files, task, _Choices(prior, cutoff_days, nation, disease, ilinet=True))
    origins = tuple(
        origin
        for season in FLUSIGHT_SEASONS.values()
        for origin in weeks_between(*season)
        if origin <= dataset.truth.end and not dataset.archive.is_hindcast(origin)
    )
    return replace(
        dataset,
        name="flusight",
        label="Influenza hospital admissions in US states (FluSight)",
        origins=origins or dataset.origins,
        periods={**dataset.periods, **FLUSIGHT_SEASONS},
    )


def hub_dataset(
    hub: str,
    target: str | None = None,
    prior: str | None = None,
    cutoff_days: int | None = 6,
    nation: bool = False,
    disease: str | None = None,
    ilinet: bool | None = None,
) -> Dataset:
    """One target of a hub. Unless they are given, its name decides the disease and on ILINet."""
    require(hub, "data=hub needs data.hub=DIR, the folder of a hub")
    files = open_hub(hub)
    task = read_hub_task(files.folder, target)
    named = _disease_of(task.target)
    wants_ilinet = named == "influenza" if ilinet is None else ilinet
    return _dataset(
        files, task, _Choices(prior, cutoff_days, nation, disease or named, wants_ilinet)
    )


def _dataset(files: HubFiles, task: HubTask, choices: _Choices) -> Dataset:
    disease = load_disease(choices.disease)
    observed = read_target_data(files.target_data(), task, nation=choices.nation)
    codes, signal = observed.codes, signal_named(task.target) or "cases"
    teams = team_readers(_teams(files, task, codes), choices.prior)
    has_states = any(code == NATION or parent_of(code) == NATION for code in codes)
    ili = None
    if choices.ilinet and has_states:
        ili = if_available(lambda: ilinet_versions(codes), "ILINet")
    facts = Facts(
        signal=signal,
        target=task.target,
        auxiliary=("ili",) if ili else (),
        prior=choices.prior,
        disease=disease,
        unit=task.unit,
        horizons=task.weeks_ahead,
        week_end=observed.versions.dates[0].item().weekday(),
    )
    weekly = {signal: observed.versions} | ({"ili": ili} if ili else {})
    archive = Archive(hub_places(files.folder, codes), facts, {}, weekly, choices.cutoff_days)
    truth = archive.latest()
    origins = _possible_origins(archive, task, truth.start, truth.end)
    return Dataset(
        name="hub",
        label=f"{task.target} ({_hub_name(files.folder)})",
        archive=archive,
        truth=truth,
        origins=origins[-DEFAULT_ORIGINS:],
        teams=teams,
        hub_ensemble=_hubs_own(files, "ensemble"),
        hub_baseline=_hubs_own(files, "baseline"),
        periods=_seasons(origins),
        caveats=observed.caveats,
    )


def _teams(files: HubFiles, task: HubTask, codes: tuple[str, ...]) -> dict[str, ForecastReader]:
    teams: dict[str, ForecastReader] = {}
    for name in files.model_ids():
        earlier = Dispensable(LegacyFluSightTeam(name, task, codes), f"earlier forecasts of {name}")
        teams[name] = HubTeam(
            files, name, task, codes, earlier if task.target == FLUSIGHT_TARGET else None
        )
    return teams


def _possible_origins(archive: Archive, task: HubTask, first: date, last: date) -> tuple[date, ...]:
    """The weeks that were reported in time; of those, the rounds with a past and an outcome."""
    origins = [
        week
        for week in weeks_between(first, last)
        if not archive.is_hindcast(week) and archive.has_report(week)
    ]
    for preferred in (
        lambda origin: origin < last,
        lambda origin: not set(round_days(origin, task)).isdisjoint(task.rounds),
        lambda origin: origin >= first + HISTORY_WEEKS * WEEK,
    ):
        origins = list(filter(preferred, origins)) or origins
    return tuple(origins) or (last,)


def _seasons(origins: tuple[date, ...]) -> dict[str, tuple[date, date]]:
    """The first and last origin of each year from August to July."""
    seasons: dict[str, tuple[date, date]] = {}
    for origin in origins:
        year = origin.year - (origin.month < 8)
        name = f"{year}-{(year + 1) % 100:02d}"
        seasons[name] = (seasons.get(name, (origin,))[0], origin)
    return seasons


def _hubs_own(files: HubFiles, kind: str) -> str | None:
    """Hubs publish `TEAM-baseline`, and their ensemble under the same team's name."""
    models = files.model_ids()
    teams = [name.removesuffix("-baseline") for name in models if name.endswith("-baseline")]
    teams.sort(key=lambda team: (f"{team}-ensemble" not in models, not re.search("(?i)hub", team)))
    return next(
        (f"{team}-{kind}" for team in [*teams[:1], "hub"] if f"{team}-{kind}" in models), None
    )


def _hub_name(folder: Path) -> str:
    return str(read_json(folder / ADMIN).get("name", folder.name))


def _disease_of(target: str) -> str:
    words = set(re.findall(r"[a-z]+", target.casefold()))
    if words & {"flu", "influenza", "ili"}:
        return "influenza"
    return "covid" if words & {"covid", "sars"} else "generic"
