"""Teams' submissions to a hub, and which of them are the hub's own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from hybridfc.core.calendar import reference_date
from hybridfc.core.dataset import ForecastReader
from hybridfc.core.errors import about
from hybridfc.core.forecast import Forecast
from hybridfc.formats.forecasts.tidy import read_rows, to_forecasts
from hybridfc.formats.tables.names import name_key
from hybridfc.formats.tables.options import NO_OPTIONS
from hybridfc.formats.tables.read import read_table
from hybridfc.hubs.clone import HubFiles
from hybridfc.hubs.task import HubTask, is_same_target


@dataclass(frozen=True, eq=False)
class HubTeam:
    """One model's files. `earlier` answers for the origins that the hub has no file for."""

    hub: HubFiles
    model_id: str
    task: HubTask
    codes: tuple[str, ...]
    earlier: ForecastReader | None = None

    def __call__(self, origin: date) -> Forecast | None:
        """The forecast from `origin`, if the model made one."""
        path = self.hub.submission(self.model_id, self.task.calendar.file_dates(origin))
        if path is not None:
            return read_team_file(path, origin, self.task, self.codes)
        return self.earlier(origin) if self.earlier else None


def read_team_file(
    path: Path, origin: date, task: HubTask, codes: tuple[str, ...]
) -> Forecast | None:
    """What a file of the round of `origin` says of the weeks after it, however it numbers them."""
    rows = read_rows(read_table(path, NO_OPTIONS))
    targets = (task.target if is_same_target(t, task.target) else t for t in rows.target.values)
    rows = replace(
        rows,
        reference_date=np.full_like(rows.reference_date, reference_date(origin)),
        target=rows.target.renamed(targets),
    )
    with about(path):
        return to_forecasts(rows, task.target, codes, task.weeks_ahead).get(origin)


def hubs_own_model(model_ids: Sequence[str], kind: str, hub_name: str) -> str | None:
    """The hub's "ensemble" or "baseline", as told from teams' models of like names.

    The hub's team has "hub" in its name, is named after the hub, or publishes a baseline.
    """

    def kinds(team: str) -> set[str]:
        models = [name.casefold() for name in model_ids if name.startswith(f"{team}-")]
        return {word for word in ("baseline", "ensemble") if any(word in name for name in models)}

    def is_named_for_hub(team: str) -> bool:
        return "hub" in team.casefold() or (len(team) > 4 and name_key(team) in name_key(hub_name))

    teams = [team for name in model_ids if kinds(team := name.partition("-")[0])]
    teams = [team for team in teams if is_named_for_hub(team) or "baseline" in kinds(team)]
    owner = max(teams, key=lambda team: (is_named_for_hub(team), len(kinds(team))), default=None)
    own = [name for name in model_ids if name.startswith(f"{owner}-") and kind in name.casefold()]
    return min(own, key=len, default=None)
