"""Rolling origins: run a model and all that it needs, reusing the store."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from weakref import WeakValueDictionary

from hybridfc.backtest.executor import Executor, Serial
from hybridfc.backtest.jobs import Job, JobResult
from hybridfc.backtest.origins import earlier_origins
from hybridfc.backtest.plan import PlannedModel, plan
from hybridfc.backtest.progress import progress_bar
from hybridfc.backtest.snapshots import Snapshots
from hybridfc.backtest.store import Store
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import InputError, TooLittleDataError, require
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.published import Published
from hybridfc.core.snapshot import Snapshot
from hybridfc.system.fingerprints import fingerprint
from hybridfc.system.learned import foresight_caveats

log = logging.getLogger(__name__)

Watcher = Callable[[Forecast], None]
"""Is given each origin's forecast once, as soon as it is made or found in the store."""


@dataclass(frozen=True)
class _Task:
    node: PlannedModel
    origin: date


@dataclass
class _Demand:
    """The tasks that a request needs, and those among them that it cannot do without."""

    tasks: dict[_Task, None] = field(default_factory=dict)
    essential: set[_Task] = field(default_factory=set)


class Backtest:
    """Forecasts from any origin of one data set, each made from that origin's snapshot alone.

    A result depends on the seed, never on the other origins asked for or on the executor.
    """

    def __init__(
        self,
        dataset: Dataset,
        seed: int = 0,
        store: Store | None = None,
        executor: Executor | None = None,
    ) -> None:
        require(
            type(seed) is int and seed >= 0,
            f"seed is {seed!r}; it must be a whole number, 0 or more",
        )
        self.dataset = dataset
        self.seed = seed
        self.store = store or Store()
        self.executor = executor or Serial()
        self._earliest = dataset.archive.latest().start
        self._observed = Snapshots(dataset.archive, self.store.folder)
        self._keys: dict[_Task, str] = {}
        self._unstored: dict[_Task, Forecast] = {}
        self._failures: dict[_Task, Exception] = {}
        self._warned_of: set[str] = set()
        self._watched: dict[_Task, Watcher] = {}
        self._loaded: WeakValueDictionary[str, Forecast] = WeakValueDictionary()

    def run(
        self, model: Forecaster, origins: Sequence[date], watcher: Watcher | None = None
    ) -> History:
        """The model's forecasts. If one cannot be made, its error is raised."""
        root = plan(model, self.dataset.archive)
        self._warn_of_missing_versions(origins)
        for caveat in foresight_caveats(origins, root.learned):
            log.warning("%s", caveat)
        tasks = [_Task(root, origin) for origin in origins]
        self._watched = dict.fromkeys(tasks, watcher) if watcher else {}
        self._complete(tasks, essential=True)
        self._tell_watcher(tasks)
        return self._history(root, origins)

    def attempt(self, model: Forecaster, origins: Sequence[date]) -> History:
        """Like `run`, but a forecast that cannot be made is missing."""
        root = plan(model, self.dataset.archive)
        self._complete([_Task(root, origin) for origin in origins], essential=False)
        return self._history(root, origins)

    def snapshot(self, model: Forecaster, origin: date) -> Snapshot:
        """What the model sees at an origin, its inputs' forecasts included."""
        task = _Task(plan(model, self.dataset.archive), origin)
        self._complete(list(self._inputs(task)), essential=False)
        return self._snapshot(task)

    def data_fingerprint(self, origin: date) -> str:
        """A digest of all the observations and facts that an origin can see."""
        return self._observed.digest(origin)

    def _warn_of_missing_versions(self, origins: Sequence[date]) -> None:
        advice, archive = self.dataset.history_advice, self.dataset.archive
        late = [str(origin) for origin in origins if advice and not archive.has_report(origin)]
        if late and late[0] not in self._warned_of:
            self._warned_of.add(late[0])
            more = f" and {len(late) - 3} more" if len(late) > 3 else ""
            log.warning(
                "No version of the data had the week of %s in time, so the forecast starts from "
                "earlier weeks. %s",
                ", ".join(late[:3]) + more,
                advice,
            )

    def _input_origins(self, task: _Task) -> tuple[date, ...]:
        count = task.node.model.past_origins() if task.node.inputs else 0
        earlier = earlier_origins(self.dataset.archive, task.origin, count, self._earliest)
        return (*earlier, task.origin)

    def _inputs(self, task: _Task) -> Iterator[_Task]:
        origins = self._input_origins(task)
        return (_Task(node, origin) for node in task.node.inputs.values() for origin in origins)

    def _vital_inputs(self, task: _Task) -> list[_Task]:
        """The inputs whose failure is the task's failure."""
        nodes = () if task.node.model.survives_failed_inputs else task.node.inputs.values()
        return [_Task(node, task.origin) for node in nodes]

    def _demand(self, requested: list[_Task], essential: bool) -> _Demand:
        demand = _Demand()
        waiting = list(requested)
        while waiting:
            task = waiting.pop()
            if task not in demand.tasks and task not in self._keys:
                demand.tasks[task] = None
                waiting.extend(self._inputs(task))
        waiting = list(requested) if essential else []
        for task in waiting:
            if task not in demand.essential:
                demand.essential.add(task)
                waiting.extend(self._vital_inputs(task))
        return demand

    def _complete(self, requested: list[_Task], *, essential: bool) -> None:
        demand = self._demand(requested, essential)
        for task in demand.essential & self._failures.keys():
            raise self._failures[task]
        stages: dict[int, list[_Task]] = defaultdict(list)
        for task in sorted(demand.tasks, key=lambda task: task.origin):
            stages[task.node.depth].append(task)
        for depth in sorted(stages):
            self._run_stage(stages[depth], demand.essential)

    def _run_stage(self, tasks: list[_Task], essential: set[_Task]) -> None:
        pending: dict[str, _Task] = {}
        for task in tasks:
            failed = [other for other in self._vital_inputs(task) if other in self._failures]
            if isinstance(task.node.model, Published):
                self._read_published(task, str(task.node.model.model_id))
            elif failed:
                self._fail(task, self._failures[failed[0]])
            elif self.store.holds(key := self._key(task)):
                self._keys[task] = key
            else:
                pending[key] = task
        self._tell_watcher(tasks)
        if not pending:
            return
        jobs = (self._job(key, task) for key, task in pending.items())
        with progress_bar([_name(task) for task in pending.values()]) as advance:
            for done in self.executor.run(jobs, len(pending)):
                self._record(pending[done.key], done, essential)
                self._tell_watcher([pending[done.key]])
                advance()

    def _tell_watcher(self, tasks: list[_Task]) -> None:
        for task in tasks:
            if task in self._keys and (watcher := self._watched.pop(task, None)):
                watcher(self._forecast(task))

    def _record(self, task: _Task, done: JobResult, essential: set[_Task]) -> None:
        if isinstance(done.result, Forecast):
            self.store.save(done.key, done.result)
            self._keys[task] = done.key
            return
        error, too_short = done.result, isinstance(done.result, TooLittleDataError)
        if task in essential or (isinstance(error, InputError) and not too_short):
            raise error
        if not too_short:
            log.warning("%s failed at origin %s: %s", _name(task), task.origin, error)
        self._fail(task, error)

    def _read_published(self, task: _Task, model_id: str) -> None:
        team = self.dataset.team_for(model_id, task.origin)
        if team != model_id and team not in self._warned_of:
            self._warned_of.add(team)
            log.warning("%s made no forecast from %s: using %s", model_id, task.origin, team)
        self._keep(task, self.dataset.published(team, (task.origin,)).latest)

    def _fail(self, task: _Task, error: Exception) -> None:
        archive = self.dataset.archive
        reason = f"failed: {str(error) or type(error).__name__}"
        self._failures[task] = error
        self._keep(
            task,
            Forecast.missing(task.origin, archive.places.codes, archive.facts.horizons, reason),
        )

    def _keep(self, task: _Task, forecast: Forecast) -> None:
        self._unstored[task] = forecast
        self._keys[task] = fingerprint(forecast)

    def _key(self, task: _Task) -> str:
        return fingerprint(
            [
                task.node.identity,
                self.seed if task.node.model.stochastic else None,
                self.data_fingerprint(task.origin),
                tuple(self._keys[other] for other in self._inputs(task)),
                Job,
            ]
        )

    def _job(self, key: str, task: _Task) -> Job:
        return Job(key, task.node.model, self._snapshot(task), self.seed)

    def _snapshot(self, task: _Task) -> Snapshot:
        origins = self._input_origins(task)
        inputs = {name: self._history(node, origins) for name, node in task.node.inputs.items()}
        return replace(self._observed.snapshot(task.origin), inputs=inputs)

    def _history(self, node: PlannedModel, origins: Sequence[date]) -> History:
        return History(tuple(self._forecast(_Task(node, origin)) for origin in origins))

    def _forecast(self, task: _Task) -> Forecast:
        key = self._keys[task]
        # The last job still holds its inputs, most of which the next origin needs again.
        forecast = self._unstored.get(task) or self._loaded.get(key) or self.store.load(key)
        self._loaded[key] = forecast = forecast or self._remake(key, task)
        return forecast

    def _remake(self, key: str, task: _Task) -> Forecast:
        """In this process, since the executor may be in the middle of a stage."""
        log.warning("%s was lost during the run and will be made again", self.store.path(key))
        result = self._job(key, task).run().result
        if not isinstance(result, Forecast):
            raise result
        self.store.save(key, result)
        return result


def _name(task: _Task) -> str:
    return type(task.node.model).__name__
