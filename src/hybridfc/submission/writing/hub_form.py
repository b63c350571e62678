"""A forecast as the rows that a hubverse hub's `tasks.json` asks for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import InputError, require
from hybridfc.core.levels import MEDIAN_ONLY, tidy_levels
from hybridfc.core.snapshot import Snapshot
from hybridfc.hubs.config import MISSING, Hub, ModelTask, OutputType, Target
from hybridfc.hubs.task import LOCATIONS
from hybridfc.submission.findings import some
from hybridfc.submission.metadata import hub_metadata_file, hubverse_template
from hybridfc.submission.rate_change import category_chances
from hybridfc.submission.validating.cells import numbers
from hybridfc.submission.validating.checks.columns import ARROW_TYPES
from hybridfc.submission.validating.checks.extras import PopulationRule, read_rules
from hybridfc.submission.validating.validation import Validator
from hybridfc.submission.writing.form import Form, Template
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.submission.writing.request import Request
from hybridfc.submission.writing.task_grid import TaskGrid
from hybridfc.targets.rate_change import ADMISSIONS, RATE_CHANGE, RATE_CHANGES

USUAL_SAMPLES = 100
MOST_SAMPLE_ROWS = 5_000_000
PREFERRED_TYPES = ("quantile", "sample", "cdf", "median", "mean")


@dataclass(frozen=True, eq=False)
class _Part:
    """One output type of one target, with its ids; for samples, as many as there are to be."""

    task: ModelTask
    target: Target
    type_name: str
    ids: tuple[str, ...]

    @property
    def output(self) -> OutputType:
        return self.task.output_types[self.type_name]


class HubForm(Form):
    """Quantiles if the hub takes them, all that it requires, and whatever else was requested."""

    def __init__(self, hub: Hub, request: Request, snapshot: Snapshot, *, is_point: bool) -> None:
        self.hub, self.request = hub, request
        self.grid = TaskGrid.of(hub, request, snapshot.origin)
        round_, self.round_id = self.grid.round, self.grid.round_id
        self.ending = request.format
        require(
            self.ending in round_.formats,
            f"the hub takes {' and '.join(round_.formats)} files, not format={self.ending}",
        )
        self.parts = list(self._parts(request.target or snapshot.facts.target, is_point))
        self.locations = dict.fromkeys(
            code for part in self.parts for code in part.task.choices("location").permitted
        )
        self.samples = max((len(p.ids) for p in self.parts if p.type_name == "sample"), default=0)
        self.validator = Validator(hub)
        rows = self.samples * len(snapshot.places) * snapshot.facts.horizons
        require(
            rows <= MOST_SAMPLE_ROWS,
            f"the samples would fill {rows:,} rows, and the limit is {MOST_SAMPLE_ROWS:,}",
        )
        require(self.samples or not request.samples, "the hub takes no samples of this target")

    def table(self, outlook: Outlook) -> pa.Table:
        blocks: list[pd.DataFrame] = []
        for part in self.parts:
            blocks.append(self._rows(part, outlook, blocks))
        rows = pd.concat(blocks, ignore_index=True)
        rows = rows.drop_duplicates([column for column in rows if column != "value"])
        require(
            len(rows),
            f"the hub takes none of the data's places and weeks; its places are "
            f"{some(self.locations)}, and the data's are {some(outlook.snapshot.places.codes)}",
        )
        for rule in read_rules(self.hub, self.round_id):
            if isinstance(rule, PopulationRule) and set(rule.columns) <= set(rows):
                ceilings = np.ceil(rule.populations(rows).reindex(rows.index)) - 1
                rows["value"] = np.fmin(rows["value"], ceilings)
        types = self.hub.column_types
        return pa.table({column: _typed(rows[column], types[column]) for column in rows})

    def cautions(self, outlook: Outlook) -> Iterator[str]:
        codes, part = outlook.snapshot.places.codes, self.parts[0]
        if self.hub.folder is None:
            return
        if foreign := [code for code in codes if code not in self.locations]:
            yield f"The hub does not take {some(foreign)}, which the file leaves out."
        if absent := sorted(set(self.locations) - {*codes, MISSING}):
            yield f"The file lacks {some(absent)}, which the data neither has nor adds up to."
        last = self.grid.first_horizon + outlook.snapshot.facts.horizons - 1
        horizons = pd.Series(part.task.choices("horizon").permitted)
        if len(later := horizons[numbers(horizons) > last]):
            yield f"The hub also takes horizons {some(later)}, which are beyond data.horizons."

    def metadata(self, known: Mapping[str, str]) -> Template | None:
        model_id = self.request.model_id
        if hub_metadata_file(self.hub, model_id):
            return None
        return Template(f"{model_id}.yml", hubverse_template(self.hub, model_id, known))

    def _tasks_of(self, name: str) -> list[tuple[ModelTask, Target]]:
        """A target is known by its id, or by the cell that names it."""
        every = [(task, target) for task in self.grid.round.tasks for target in task.targets]
        found = [(task, t) for task, t in every if name in (t.name, " ".join(t.keys.values()))]
        names = some(target.name for _, target in every)
        require(found, f"the hub has no target {name!r}; set target to one of {names}")
        return found

    def _parts(self, name: str, is_point: bool) -> Iterator[_Part]:
        for task, target in self._tasks_of(name):
            require(target.time_unit == "week", f"{name!r} is not a target of the weeks ahead")
            for type_name in self._types(task, is_point):
                yield _Part(
                    task, target, type_name, self._ids(task.output_types[type_name], type_name)
                )
        if self.request.rate_change:
            require(name == ADMISSIONS, f"rate_change is defined for {ADMISSIONS!r}, not {name!r}")
            require(not is_point, "rate_change needs a model that gives quantiles, not points")
            for task, target in self._tasks_of(RATE_CHANGE):
                require("pmf" in task.output_types, f"the hub takes no pmf of {RATE_CHANGE!r}")
                yield _Part(task, target, "pmf", RATE_CHANGES)

    def _types(self, task: ModelTask, is_point: bool) -> list[str]:
        offered = task.output_types
        wanted = [name for name, output in offered.items() if output.is_required]
        wanted += ["sample"] if self.request.samples and "sample" in offered else []
        possible = ("median", "mean") if is_point else PREFERRED_TYPES
        best = next((name for name in possible if name in offered), next(iter(offered)))
        for name in (best, *wanted):
            require(
                name in possible or not is_point,
                f"this model gives points only, and the file needs {name} rows: use a model with "
                "intervals, such as experiment=hybrid or head=quantile",
            )
            require(
                name in possible, f"the hub needs a {name} of this target, which cannot be made"
            )
        return list(dict.fromkeys((best, *wanted)))

    def _ids(self, output: OutputType, type_name: str) -> tuple[str, ...]:
        rules, asked = output.samples, self.request.samples
        if rules is None:
            ids = output.ids.permitted
            if type_name not in ("quantile", "cdf"):
                return ids
            order = numbers(pd.Series(ids))
            require(order.notna().all(), f"the hub's {type_name} has ids that are not numbers")
            return tuple(ids[position] for position in order.argsort())
        if isinstance(asked, bool) or not asked:
            asked = min(max(USUAL_SAMPLES, rules.fewest), rules.most)
        require(
            rules.fewest <= asked <= rules.most,
            f"samples is {asked}; the hub takes from {rules.fewest} to {rules.most}",
        )
        return tuple(map(str, range(1, asked + 1)))

    def _rows(self, part: _Part, outlook: Outlook, earlier: list[pd.DataFrame]) -> pd.DataFrame:
        tasks = self.grid.cells(part.task, part.target, outlook.snapshot)
        values = self._values(part, outlook).reshape(-1, len(part.ids))[tasks.index]
        known = ~np.isnan(values).any(axis=1)
        tasks, values = tasks[known], values[known]
        ids = np.tile(part.ids, len(tasks))
        if part.output.samples is not None:
            # Sample ids are distinct between compound tasks, and between model tasks.
            compound = [c for c in part.output.samples.compound if c not in self.grid.round.derived]
            units = tasks.groupby(compound or np.zeros(len(tasks)), sort=False).ngroup().to_numpy()
            used = [b["output_type_id"][b["output_type"] == "sample"].nunique() for b in earlier]
            ids = (
                ids.astype(int) + np.repeat(units, len(part.ids)) * len(part.ids) + sum(used)
            ).astype(str)
        return tasks.loc[tasks.index.repeat(len(part.ids))].assign(
            output_type=part.type_name,
            output_type_id=ids,
            value=_within(part, values, outlook).ravel(),
        )

    def _values(self, part: _Part, outlook: Outlook) -> Floats:
        match part.type_name:
            case "quantile":
                return outlook.quantiles(tidy_levels(part.ids))
            case "sample":
                return outlook.samples()[..., : len(part.ids)]
            case "cdf":
                return outlook.cdf(np.array(part.ids, dtype=float))
            case "pmf":
                return category_chances(outlook, self._population(outlook.snapshot))
            case "mean":
                return outlook.means()
        return outlook.quantiles(MEDIAN_ONLY)

    def _population(self, snapshot: Snapshot) -> Floats:
        """The hub's own figures, by which it will judge, and else the data's."""
        population = snapshot.places.population
        if (file := self.hub.file(LOCATIONS)) is not None:
            places = pd.DataFrame({"location": snapshot.places.codes})
            listed = PopulationRule(file, ()).populations(places).to_numpy()
            population = np.where(np.isnan(listed), population, listed)
        require(
            np.isfinite(population).any(), "rate_change needs populations: set data.populations"
        )
        return population


def _within(part: _Part, values: Floats, outlook: Outlook) -> Floats:
    """Counts are whole, and all values are within the hub's bounds."""
    output = part.output
    is_count = outlook.snapshot.facts.unit == "count"
    if output.is_integer or (is_count and part.type_name in ("quantile", "median", "sample")):
        return np.clip(np.rint(values), np.ceil(output.minimum), np.floor(output.maximum))
    return np.clip(values, output.minimum, output.maximum)


def _typed(cells: pd.Series, kind: str) -> pa.Array:
    if cells.name == "value":
        return pa.array(cells.to_numpy(dtype=float)).cast(ARROW_TYPES[kind])
    text = pa.array(cells.mask(cells == MISSING), pa.string(), from_pandas=True)
    try:
        return text.cast(ARROW_TYPES[kind])
    except pa.ArrowException as error:
        raise InputError(f"the hub's {cells.name} cannot be stored as {kind}: {error}") from error
