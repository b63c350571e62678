"""What a hub asks of a submission. Every permitted value is text, as hubs compare it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from hybridfc.core.facts import Unit
from hybridfc.formats.tables.names import unit_named
from hybridfc.formats.tables.places import place_key
from hybridfc.hubs.legacy_format import LegacyRules

MISSING = ""
OUTPUT_COLUMNS = ("output_type", "output_type_id", "value")


@dataclass(frozen=True)
class Choices:
    """The values of one column. Without any, the cell must be missing."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()

    @property
    def permitted(self) -> tuple[str, ...]:
        """All that the cell may hold, in the hub's order."""
        return (*self.required, *self.optional) or (MISSING,)

    def spelt(self, values: Sequence[str]) -> list[str]:
        """Places as these choices spell them."""
        own = {place_key(value): value for value in self.permitted}
        return [own.get(place_key(value), value) for value in values]


@dataclass(frozen=True)
class SampleRules:
    """How many samples a task takes. One sample keeps the `compound` columns constant."""

    fewest: int
    most: int
    compound: tuple[str, ...]
    integer_ids: bool
    longest_id: float = math.inf


@dataclass(frozen=True)
class OutputType:
    """One way to state a forecast: mean, median, quantile, cdf, pmf or sample."""

    ids: Choices
    is_required: bool = False
    is_integer: bool = False
    minimum: float = 0.0
    maximum: float = math.inf
    samples: SampleRules | None = None


@dataclass(frozen=True)
class Target:
    """A target's name, the cells by which its rows are known, and its step if it has one."""

    name: str
    keys: Mapping[str, str]
    time_unit: str | None
    unit: Unit = "count"
    is_weekly_number: bool = True


def unit_of(described: str) -> Unit:
    """The unit that words such as "cases per 100,000 population" describe."""
    return unit_named(described) or "count"


@dataclass(frozen=True, eq=False)
class ModelTask:
    """Task values that may be combined freely, and the output types that they take."""

    task_ids: Mapping[str, Choices]
    output_types: Mapping[str, OutputType]
    targets: tuple[Target, ...]

    def choices(self, column: str) -> Choices:
        """The values of a task column, which another model task may be the only one to use."""
        return self.task_ids.get(column, Choices())


@dataclass(frozen=True)
class FixedWindow:
    """The first and the last day on which files are accepted."""

    start: date
    end: date


@dataclass(frozen=True)
class RelativeWindow:
    """The same, in days from the date in one of the file's columns."""

    column: str
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Round:
    """Rounds that share their tasks. `id_column` repeats the round's id, if a column does."""

    ids: tuple[str, ...]
    id_column: str | None
    tasks: tuple[ModelTask, ...]
    derived: tuple[str, ...]
    formats: tuple[str, ...]
    window: FixedWindow | RelativeWindow | None = None

    def ids_of(self, task: ModelTask) -> tuple[str, ...]:
        """The rounds that have one of the tasks."""
        choices = task.task_ids.get(self.id_column or "")
        return choices.permitted if choices else self.ids

    @property
    def task_columns(self) -> tuple[str, ...]:
        """The columns that say what is forecast, with the place last as is the custom."""
        columns = dict.fromkeys(column for task in self.tasks for column in task.task_ids)
        return tuple(sorted(columns, key=lambda column: column == "location"))

    @property
    def target_columns(self) -> set[str]:
        """The task columns that name the target."""
        return {key for task in self.tasks for target in task.targets for key in target.keys}

    @property
    def columns(self) -> tuple[str, ...]:
        """All columns of a file."""
        return (*self.task_columns, *OUTPUT_COLUMNS)


@dataclass(frozen=True, eq=False)
class Hub:
    """A hub's configuration. `column_types` holds R's names, such as "character" and "Date".

    Rules without a `folder` are our own, for a file that goes to no hub. `date_column` is that of
    the observations, if it is declared. A legacy hub's files follow the rules in `legacy`.
    """

    folder: Path | None
    repository: str
    timezone: ZoneInfo
    output_folder: str
    rounds: tuple[Round, ...]
    column_types: Mapping[str, str]
    name: str = ""
    date_column: str | None = None
    legacy: LegacyRules | None = None

    @property
    def is_legacy(self) -> bool:
        """Whether the hub is from before the hubverse."""
        return self.legacy is not None

    def file(self, name: str) -> Path | None:
        """One of the hub's files, if it is there."""
        return self.folder / name if self.folder and (self.folder / name).is_file() else None

    def submissions(self, model_id: str) -> list[Path]:
        """A model's files in the hub's folder, oldest first."""
        folder = self.folder / self.output_folder / model_id if self.folder else None
        files = sorted(folder.glob("[0-9]*")) if folder else []
        return [file for file in files if {".csv", ".parquet"} & set(file.suffixes)]

    def target_names(self, round_id: str | None = None) -> tuple[str, ...]:
        """Those of one round, or of any, as files spell them."""
        tasks = (
            task
            for block in self.rounds
            for task in block.tasks
            if round_id is None or round_id in block.ids_of(task)
        )
        names = (each.keys.get("target", each.name) for task in tasks for each in task.targets)
        return tuple(dict.fromkeys(names))

    def categories(self, target: str) -> tuple[str, ...]:
        """Those that any round lists for a target's pmf."""
        return tuple(
            category
            for task in (task for found in self.rounds for task in found.tasks)
            if "pmf" in task.output_types and any(t.name == target for t in task.targets)
            for category in task.output_types["pmf"].ids.permitted
        )

    def find_round(self, round_id: str) -> Round | None:
        """The round with this id, if the hub has one."""
        return next((found for found in self.rounds if round_id in found.ids), None)

    def why_no_round(self, round_id: str) -> str:
        """A sentence for a round that the hub lacks, with its neighbours."""
        ids = sorted({known for found in self.rounds for known in found.ids})
        earlier = [known for known in ids if known < round_id]
        nearest = " and ".join(earlier[-1:] + ids[len(earlier) :][:1])
        where = "the hub" if self.legacy else "the hub's tasks.json"
        return f"{where} has no round {round_id}; nearest: {nearest}"
