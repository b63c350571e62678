"""Whether each row is a task of the round, occurs once, and comes with all that it requires."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Bools
from hybridfc.hubs.config import MISSING, Choices, ModelTask, OutputType, Round
from hybridfc.submission.findings import Finding, describe_task, some

MOST_EXPECTED_ROWS = 10_000_000
TARGET_WEIGHT = 3


@dataclass(frozen=True, eq=False)
class TaskRows:
    """The permitted rows of one output type in one model task. There may be none."""

    task: ModelTask
    type_name: str
    rows: pd.DataFrame

    @property
    def output(self) -> OutputType:
        """The rules of the output type."""
        return self.task.output_types[self.type_name]


class TaskMatch:
    """Each row beside the model task that it fits, or comes closest to."""

    def __init__(self, cells: pd.DataFrame, round_: Round) -> None:
        self.cells, self.round = cells, round_
        self.misfits = [self._misfits(task) for task in round_.tasks]
        # A row belongs with its target, whatever else is wrong with it.
        weights = dict.fromkeys(round_.target_columns, TARGET_WEIGHT)
        distances = np.array(
            [
                sum(wrong * weights.get(column, 1) for column, wrong in misfits.items())
                for misfits in self.misfits
            ]
        )
        self.closest, self.fits = distances.argmin(axis=0), distances.min(axis=0) == 0

    def _misfits(self, task: ModelTask) -> dict[str, Bools]:
        cells = self.cells
        # The round's own column is compared with the file's name instead.
        wrong = {
            column: ~cells[column].isin(task.choices(column).permitted).to_numpy()
            for column in self.round.task_columns
            if column != self.round.id_column
        }
        wrong["output_type"] = ~cells["output_type"].isin(list(task.output_types)).to_numpy()
        wrong["output_type_id"] = np.zeros(len(cells), dtype=bool)
        for name, output in task.output_types.items():
            if output.samples is None:
                unknown = ~cells["output_type_id"].isin(output.ids.permitted)
                wrong["output_type_id"] |= (unknown & (cells["output_type"] == name)).to_numpy()
        return wrong

    def blocks(self) -> list[TaskRows]:
        """The rows that fit, by model task and output type."""
        cells = self.cells
        return [
            TaskRows(
                task, name, cells[self.fits & (self.closest == n) & (cells["output_type"] == name)]
            )
            for n, task in enumerate(self.round.tasks)
            for name in task.output_types
        ]

    def faults(self) -> Iterator[Finding]:
        """The cells that keep rows from fitting."""
        for number, task in enumerate(self.round.tasks):
            for column, wrong in self.misfits[number].items():
                if not (chosen := wrong & (self.closest == number)).any():
                    continue
                rows = self.cells[chosen]
                if column == "output_type_id":
                    for name, part in rows.groupby("output_type"):
                        permitted = task.output_types[name].ids.permitted
                        yield self._fault(part, column, permitted, f" in {name} rows")
                else:
                    yield self._fault(rows, column, self._permitted(task, column))

    def _permitted(self, task: ModelTask, column: str) -> tuple[str, ...]:
        if column == "output_type":
            return tuple(task.output_types)
        tasks = self.round.tasks if column in self.round.target_columns else (task,)
        return tuple(value for one in tasks for value in one.choices(column).permitted)

    def _fault(
        self, rows: pd.DataFrame, column: str, permitted: tuple[str, ...], scope: str = ""
    ) -> Finding:
        for target_column in sorted(self.round.target_columns - {column}):
            scope += f" for {some(rows[target_column].unique())}"
        return Finding.at(
            "derived_ids" if column in self.round.derived else "permitted_values",
            rows,
            f"{column} cannot be {some(rows[column].unique())}{scope}; expected {some(permitted)}",
        )


def check_unique(cells: pd.DataFrame, columns: list[str]) -> Iterator[Finding]:
    """No two rows agree in all of `columns`."""
    repeats = cells[cells.duplicated(columns, keep=False)]
    if len(repeats):
        example = describe_task(repeats[columns].iloc[0])
        yield Finding.at(
            "unique_rows", repeats, f"expected one row for each task, such as {example}"
        )


def check_required(block: TaskRows, round_: Round) -> Iterator[Finding]:
    """Every required value comes with each combination of the other columns that the file has."""
    columns = [
        column
        for column in round_.task_columns
        if column != round_.id_column and column not in round_.derived
    ]
    choices = {column: block.task.choices(column) for column in columns}
    choices["output_type"] = Choices((block.type_name,))
    if block.output.samples is None:
        choices["output_type_id"] = block.output.ids
    required = {
        column: (MISSING,) if values.permitted == (MISSING,) else values.required
        for column, values in choices.items()
    }
    present = dict.fromkeys(zip(*(block.rows[column].tolist() for column in required), strict=True))
    expected = dict(present)
    if not present and block.output.is_required and all(required.values()):
        expected[tuple(values[0] for values in required.values())] = None
    for at, values in enumerate(required.values()):
        others = dict.fromkeys((row[:at], row[at + 1 :]) for row in expected if values)
        completed = ((*before, value, *after) for before, after in others for value in values)
        expected |= dict.fromkeys(islice(completed, MOST_EXPECTED_ROWS))
    if absent := [row for row in expected if row not in present]:
        yield _missing_rows(list(required), absent)


def _missing_rows(columns: list[str], rows: list[tuple[str, ...]]) -> Finding:
    by_column = zip(columns, zip(*rows, strict=True), strict=True)
    values = "; ".join(f"{column} {some(cells)}" for column, cells in by_column if any(cells))
    verb = "row is" if len(rows) == 1 else "rows are"
    return Finding("required_values", f"{len(rows):,} required {verb} missing: {values}")
