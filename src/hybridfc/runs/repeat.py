"""Running again from a run's own folder."""

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir
from datetime import date
from pathlib import Path
from typing import Any

from hybridfc.backtest.origins import check_origin
from hybridfc.config.build import option
from hybridfc.config.compose import compose_saved, make_importable
from hybridfc.config.experiment import Experiment, parse_day
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import require
from hybridfc.runs.destination import check_destination, new_folder
from hybridfc.runs.links import with_links
from hybridfc.runs.record import RECORD, Provenance, RunRecord, read_record, read_settings
from hybridfc.runs.run import run
from hybridfc.system.folders import download_folder, store_folder
from hybridfc.system.nesting import leaves

log = logging.getLogger(__name__)


def repeat(folder: Path, overrides: Sequence[str] = (), groups: Path | None = None) -> Path:
    """Run a folder's settings at its origins, and say what has changed since.

    `groups` replaces the run's own folder of groups, as the place of a user's modules.
    """
    record, settings = read_record(folder), read_settings(folder)
    require(groups is None or groups.is_dir(), f"{groups}: no such folder")
    groups = groups.resolve() if groups else _recorded_groups(record)
    if groups:
        make_importable(groups)
    experiment = Experiment(compose_saved(with_links(settings, record.links), overrides), groups)
    out = check_destination(option(experiment.settings, "out", str | None))
    experiment.settings["out"] = str((out or new_folder(experiment.name)).resolve())
    start = Path(record.working_folder)
    if not start.is_dir() or _names_data_here(experiment.settings, settings):
        start = Path.cwd()
    # These were named from here, whatever the settings' paths start from.
    os.environ["HYBRIDFC_STORE"] = str(store_folder().absolute())
    os.environ["HYBRIDFC_DATA"] = str(download_folder().absolute())
    with chdir(start):
        # A range that was left open would grow with the data.
        if all(experiment.settings.get(key) == settings.get(key) for key in ("data", "origins")):
            experiment.origins = _recorded_origins(record.provenance, experiment.dataset)
        for change in _changes(record.provenance, Provenance.of(experiment)):
            log.warning("Results may differ from those in %s: %s", folder, change)
        return run(experiment)


def _recorded_groups(record: RunRecord) -> Path | None:
    """Where they were, or at the same relative path if the project has moved here."""
    if record.config_folder is None:
        return None
    groups = Path(record.config_folder)
    if not groups.is_dir() and groups.is_relative_to(record.working_folder):
        return groups.relative_to(record.working_folder).resolve()
    return groups


def _names_data_here(now: Mapping[str, Any], then: Mapping[str, Any]) -> bool:
    """Whether an override gives a relative path that exists from the present folder."""
    saved = dict(leaves(then.get("data")))
    given = (value for key, value in leaves(now.get("data")) if value != saved.get(key))
    return any(
        isinstance(value, str) and os.path.lexists(value) and not Path(value).is_absolute()
        for value in given
    )


def _recorded_origins(provenance: Provenance, dataset: Dataset) -> tuple[date, ...]:
    origins = sorted(filter(None, (parse_day(day, "an origin") for day in provenance.observations)))
    require(origins, f"{RECORD} lists no origin")
    for origin in (origins[0], origins[-1]):
        check_origin(dataset, origin)
    return tuple(origins)


def _changes(then: Provenance, now: Provenance) -> Iterator[str]:
    for name, version in then.versions.items():
        if now.versions.get(name, version) != version:
            yield f"{name} was {version} and is {now.versions[name]}"
    if now.model != then.model:
        yield "the model's code or settings have changed"
    if then.weights and now.weights != then.weights:
        yield "the pretrained weights have changed"
    revised = [
        origin
        for origin, digest in then.observations.items()
        if now.observations.get(origin, digest) != digest
    ]
    if revised:
        yield f"the data has changed at {len(revised)} origins, from {revised[0]}"
    if now.observations.keys() == then.observations.keys():
        if now.priors != then.priors:
            yield "the prior's forecasts have changed"
        if now.truth != then.truth:
            yield "the truth has changed"
