"""A forecast as the rows that a hubverse hub's `tasks.json` asks for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from hybridfc.config.targets import peak_weeks
from hybridfc.core.arrays import Floats
from hybridfc.core.errors import require
from hybridfc.core.levels import MEDIAN_ONLY, tidy_levels
from hybridfc.core.snapshot import Snapshot
from hybridfc.hubs.config import MISSING, Choices, Hub, ModelTask
from hybridfc.hubs.places import populations
from hybridfc.submission.findings import Finding, some
from hybridfc.submission.metadata import hub_metadata_file, hubverse_template
from hybridfc.submission.validating.cells import numbers, stored_cells
from hybridfc.submission.validating.checks.columns import ARROW_TYPES
from hybridfc.submission.validating.checks.extras import PopulationRule, read_rules
from hybridfc.submission.validating.validation import Validator
from hybridfc.submission.writing.bounds import TAIL_LEVELS, require_stray_tails
from hybridfc.submission.writing.form import Form, Template
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.submission.writing.parts import OutputPart, parts_of
from hybridfc.submission.writing.request import Request
from hybridfc.submission.writing.tables import typed
from hybridfc.submission.writing.task_grid import TaskGrid
from hybridfc.targets.derived import Derivation, derivation_of, weekly_target
from hybridfc.targets.rate_change import RATE_CHANGES, rate_change_chances
from hybridfc.targets.season import nearest_season

MOST_SAMPLE_ROWS = 5_000_000
CHANCE_DECIMALS = 6


class HubForm(Form):
    """Quantiles if the hub takes them, all that it requires, and whatever else was requested."""

    def __init__(
        self, hub: Hub, request: Request, target: str, snapshot: Snapshot, *, is_point: bool
    ) -> None:
        self.hub, self.request, self.target = hub, request, target
        self.grid = TaskGrid.of(hub, request, snapshot.origin)
        round_, self.round_id = self.grid.round, self.grid.round_id
        self.ending = request.format
        require(
            self.ending in round_.formats,
            f"the hub takes {' and '.join(round_.formats)} files, not format={self.ending}",
        )
        self.derivation = derivation_of(target)
        self.parts = list(parts_of(round_, target, request, is_point=is_point))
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
        require(
            self.samples or not request.samples or request.targets or self.derivation,
            "the hub takes no samples of this target",
        )
        if self.derivation in (Derivation.PEAK_SIZE, Derivation.PEAK_WEEK):
            self._listed = peak_weeks(hub, weekly_target(target), snapshot.places, snapshot.facts)
            self.season = nearest_season(snapshot.origin, self._listed)
        if self.derivation is Derivation.PEAK_WEEK:
            ids = [week for part in self.parts for week in part.ids]
            require(
                set(map(str, self.season)) <= set(ids),
                f"the hub lists no peak week in this round's season, only {some(ids)}",
            )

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
        types = self.hub.column_types
        return typed(rows, pa.schema({column: ARROW_TYPES[types[column]] for column in rows}))

    def faults(self, table: pa.Table) -> list[Finding]:
        """As if the round had no other target, for it may require several."""

        def alone(part: OutputPart) -> ModelTask:
            own = {column: Choices(optional=(cell,)) for column, cell in part.target.keys.items()}
            return replace(part.task, task_ids={**part.task.task_ids, **own})

        tasks = {part.task: alone(part) for part in self.parts}.values()
        # The other tasks still lend the file their columns.
        others = (replace(task, output_types={}) for task in self.grid.round.tasks)
        hub = replace(self.hub, rounds=(replace(self.grid.round, tasks=(*tasks, *others)),))
        return Validator(hub).check_cells(stored_cells(self.target, table), self.round_id)

    def targets_of(self, rows: pd.DataFrame) -> pd.Series:
        columns = [*sorted(self.grid.round.target_columns), *self.grid.given]
        if not columns:
            return pd.Series(self.target, rows.index)
        return (
            rows[columns[0]].str.cat(rows[columns[1:]], sep=" ")
            if columns[1:]
            else rows[columns[0]]
        )

    def cautions(self, outlook: Outlook) -> Iterator[str]:
        part = self.parts[0]
        codes = part.task.choices("location").spelt(outlook.snapshot.places.codes)
        if self.hub.folder is None:
            return
        if self.season and self.season[0] not in self._listed:
            yield (
                f"The hub lists no weeks for this season's peak, so it is sought from "
                f"{self.season[0]} to {self.season[-1]}."
            )
        if self.derivation:
            return
        if foreign := [code for code in codes if code not in self.locations]:
            yield f"The hub does not take {some(foreign)}, which the file leaves out."
        if absent := sorted(set(self.locations) - {*codes, MISSING}):
            yield (
                f"The file lacks {some(absent)} for {self.target!r}, which the data neither has "
                "nor adds up to."
            )
        last = self.grid.first_horizon + outlook.snapshot.facts.horizons - 1
        horizons = pd.Series(part.task.choices("horizon").permitted)
        if len(later := horizons[numbers(horizons) > last]):
            yield f"The hub also takes horizons {some(later)}, which are beyond data.horizons."

    def metadata(self, known: Mapping[str, str]) -> Template | None:
        model_id = self.request.model_id
        if hub_metadata_file(self.hub, model_id):
            return None
        return Template(f"{model_id}.yml", hubverse_template(self.hub, model_id, known))

    def _rows(
        self, part: OutputPart, outlook: Outlook, earlier: list[pd.DataFrame]
    ) -> pd.DataFrame:
        tasks = self.grid.cells(part.task, part.target, outlook.snapshot, is_weekly=not self.season)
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
            value=self._within(part, tasks, values, outlook).ravel(),
        )

    def _values(self, part: OutputPart, outlook: Outlook) -> Floats:
        if self.derivation:
            return self._derived_values(part, outlook)
        match part.type_name:
            case "quantile":
                return outlook.quantiles(tidy_levels(part.ids))
            case "sample":
                return outlook.samples()[..., : len(part.ids)]
            case "cdf":
                return outlook.cdf(np.array(part.ids, dtype=float))
            case "mean":
                return outlook.means()
        return outlook.quantiles(MEDIAN_ONLY)

    def _derived_values(self, part: OutputPart, outlook: Outlook) -> Floats:
        snapshot, peaks = outlook.snapshot, outlook.peaks
        if peaks is None:
            chances = rate_change_chances(outlook.forecast, snapshot, self.population(snapshot))
            chances = np.pad(chances, [(0, 0), (1, 0), (0, 0)], constant_values=np.nan)
            return _by_id(chances, RATE_CHANGES, part.ids)
        if part.type_name == "pmf":
            return _by_id(peaks.chances(), tuple(map(str, peaks.season)), part.ids)
        return peaks.sizes(tidy_levels(part.ids))

    def population(self, snapshot: Snapshot) -> Floats:
        """The hub's own figures, by which it will judge a rate change, and else the data's."""
        listed = populations(self.hub.folder) if self.hub.folder else {}
        own = zip(snapshot.places.codes, snapshot.places.population, strict=True)
        population = np.array([listed.get(code, people) for code, people in own])
        require(
            np.isfinite(population).any(), "rate changes need populations: set data.populations"
        )
        return population

    def _within(
        self, part: OutputPart, tasks: pd.DataFrame, values: Floats, outlook: Outlook
    ) -> Floats:
        """Counts are whole, and values are within the hub's bounds and below its populations."""
        output, low = part.output, np.full((len(tasks), 1), float(part.output.minimum))
        high = np.full_like(low, output.maximum)
        if part.type_name in ("pmf", "cdf"):
            return np.clip(values, low, high)
        for rule in read_rules(self.hub, self.round_id):
            if isinstance(rule, PopulationRule) and set(rule.columns) <= set(tasks):
                people = rule.populations(tasks).reindex(tasks.index).to_numpy()
                high = np.fmin(high, np.ceil(people)[:, None] - 1)
        draws = (
            outlook.peaks.sizes(TAIL_LEVELS) if outlook.peaks else outlook.quantiles(TAIL_LEVELS)
        )
        places = tasks.get("location", pd.Series(self.target, tasks.index)).to_numpy()
        require_stray_tails(
            self.target, places, draws.reshape(-1, len(TAIL_LEVELS))[tasks.index], low, high
        )
        is_count = outlook.snapshot.facts.unit == "count"
        if output.is_integer or (is_count and part.type_name != "mean"):
            return np.clip(np.rint(values), np.ceil(low), np.floor(high))
        return np.clip(values, low, high)


def _by_id(chances: Floats, categories: tuple[str, ...], ids: tuple[str, ...]) -> Floats:
    """Chances in the hub's order, in short decimals that add up to 1. Its other ids get none."""
    require(set(categories) <= set(ids), f"the hub's categories are not {some(categories)}")
    ordered = chances @ (np.array(categories)[:, None] == np.array(ids))
    rounded = ordered.round(CHANCE_DECIMALS)
    is_largest = np.arange(len(ids)) == np.nan_to_num(ordered).argmax(axis=-1, keepdims=True)
    return (rounded + is_largest * (1 - rounded.sum(-1, keepdims=True))).round(CHANCE_DECIMALS)
