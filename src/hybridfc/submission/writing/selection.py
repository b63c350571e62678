"""What a request comes to: the hub, the round, its targets, and the data for each."""

from contextlib import suppress
from datetime import date

from hybridfc.config.build import option
from hybridfc.config.experiment import Experiment, parse_day
from hybridfc.config.targets import chosen_targets, hub_of_data
from hybridfc.core.errors import InputError, require
from hybridfc.data.hub_signals import NO_VERSIONS
from hybridfc.hubs.clone import read_hub
from hybridfc.hubs.config import Hub
from hybridfc.hubs.task import is_same_target, weekly_tasks
from hybridfc.submission.writing.form import Form
from hybridfc.submission.writing.hub_form import HubForm
from hybridfc.submission.writing.labels import check_label
from hybridfc.submission.writing.legacy_form import LegacyForm
from hybridfc.submission.writing.live import about_round, is_closed, newest_week, open_origin
from hybridfc.submission.writing.plain_hub import plain_hub
from hybridfc.submission.writing.request import Request
from hybridfc.submission.writing.target_run import TargetRun
from hybridfc.submission.writing.task_grid import TaskGrid
from hybridfc.system.folders import user_path
from hybridfc.targets.derived import ADMISSIONS, RATE_CHANGE, weekly_target


class Selection:
    """With `targets`, a hub's data is opened once for each weekly target. Other data holds one.

    Attributes:
        is_closed: Whether the round was chosen for the user, and its deadline has passed.
    """

    def __init__(self, experiment: Experiment, request: Request, today: date) -> None:
        self._experiment, self._request, self._today = experiment, request, today
        self._opens_each = request.targets is not None and "hub" in experiment.settings["data"]
        require(
            not (self._opens_each and request.target),
            "target renames the data's one target; with a hub's data, give targets alone",
        )
        self._experiments: dict[str, Experiment] = {}
        self._runs: dict[str, TargetRun] = {}
        self._hub = hub = self._named_hub()
        self.cautions: list[str] = []
        self.is_closed = False
        if origin := parse_day(experiment.settings["origin"], "origin"):
            self.origin = origin
        else:
            newest = self._newest_week()
            dated = None if request.round_id else hub
            self.origin = open_origin(dated, newest, today) if dated else newest
            self.is_closed = bool(dated and is_closed(dated, self.origin, today))
            self.cautions += about_round(dated, self.origin, newest, today)
        self.targets = self._targets()

    def run_for(self, name: str) -> TargetRun:
        """The run from which a target is made."""
        weekly = self._own_target() if self._request.targets is None else weekly_target(name)
        if weekly not in self._runs:
            if self._opens_each and self._hub:
                require(
                    weekly in weekly_tasks(self._hub),
                    "it is neither a weekly number nor the peak or the rate change of one",
                )
                self._require_published(weekly, self._hub)
            else:
                own = self._own_target()
                require(is_same_target(weekly, own), f"the data holds only {own!r}")
            experiment = self._experiment_of(weekly)
            run = TargetRun(experiment, weekly, self.origin, self._today, self._request)
            run.cautions += check_label(experiment, run.snapshot, weekly, self._hub)
            self._runs[weekly] = run
        return self._runs[weekly]

    def form(self, name: str, run: TargetRun, *, is_point: bool) -> Form:
        """The rows that the hub takes of one target."""
        hub, request = self._hub, self._request
        if request.format == "legacy" or (hub and hub.is_legacy):
            return LegacyForm(hub, request, name, run.snapshot, is_point=is_point)
        hub = hub or plain_hub(run.snapshot, run.target)
        return HubForm(hub, request, name, run.snapshot, is_point=is_point)

    def _named_hub(self) -> Hub | None:
        settings, request = self._experiment.settings, self._request
        clone = option(settings, "hub", str | None)
        hub = hub_of_data(settings) if clone is None else read_hub(user_path(clone))
        if request.format == "legacy" and not (hub and hub.is_legacy):
            require(request.targets is None, "format=legacy holds one target; leave targets out")
            return None
        require(hub or not request.round_id, "round_id names a hub's round: give hub=DIR as well")
        return hub

    def _own_target(self) -> str:
        return self._request.target or self._experiment.dataset.archive.facts.target

    def _experiment_of(self, weekly: str) -> Experiment:
        if not self._opens_each:
            return self._experiment
        if weekly not in self._experiments:
            self._experiments[weekly] = self._experiment.with_data(target=weekly)
        return self._experiments[weekly]

    def _require_published(self, weekly: str, hub: Hub) -> None:
        """Where a hub keeps versions, a target with only a later one did not exist at the time."""
        if self._has_versions(weekly):
            return
        newest = newest_week(self._experiment_of(weekly).dataset.archive, self._today)
        require(
            newest <= self.origin or not any(map(self._has_versions, weekly_tasks(hub))),
            f"its only version, which runs to {newest}, was published after this round",
        )

    def _has_versions(self, weekly: str) -> bool:
        with suppress(InputError):
            caveats = self._experiment_of(weekly).dataset.caveats
            return not any(caveat.startswith(NO_VERSIONS) for caveat in caveats)
        return False

    def _newest_week(self) -> date:
        if not (self._opens_each and self._hub):
            return newest_week(self._experiment.dataset.archive, self._today)
        names = list(weekly_tasks(self._hub))
        wanted = {weekly_target(name) for name in self._chosen(self._hub.target_names())}
        weeks, errors = [], [InputError("the hub has no weekly target that could be forecast")]
        for name in (name for name in names if name in wanted):
            try:
                weeks.append(newest_week(self._experiment_of(name).dataset.archive, self._today))
            except InputError as error:
                errors.append(error)
        if not weeks:
            raise errors[-1]
        return max(weeks)

    def _targets(self) -> list[str]:
        request, hub = self._request, self._hub
        if request.targets is None:
            name = self._own_target()
            require(
                name == ADMISSIONS or not request.rate_change,
                f"rate_change is defined for {ADMISSIONS!r}, not {name!r}",
            )
            return [name, RATE_CHANGE] if request.rate_change else [name]
        if hub is None:
            run = self.run_for(self._own_target())
            hub = plain_hub(run.snapshot, run.target)
        round_id = None if hub.is_legacy else TaskGrid.of(hub, request, self.origin).round_id
        names = self._chosen(hub.target_names(round_id))
        # Weekly targets come first, in the file and on the page.
        return sorted(names, key=lambda name: name != weekly_target(name))

    def _chosen(self, offered: tuple[str, ...]) -> list[str]:
        names = chosen_targets(self._request.targets, offered)
        return list(dict.fromkeys([*names, *[RATE_CHANGE] * self._request.rate_change]))
