"""Whether the numbers are within bounds, and make up distributions."""

from collections.abc import Iterator

import pandas as pd

from hybridfc.submission.findings import Finding, describe_task, some
from hybridfc.submission.validating.cells import numbers
from hybridfc.submission.validating.checks.tasks import TaskRows

PMF_TOLERANCE = 1.5e-8


def check_finite(cells: pd.DataFrame) -> Iterator[Finding]:
    """Every row has a number."""
    wrong = cells["value"][numbers(cells["value"]).isna()]
    if len(wrong):
        yield Finding.at("value_type", wrong, f"value is {some(wrong)}; expected a finite number")


def check_bounds(block: TaskRows) -> Iterator[Finding]:
    """Values are of the output type's kind, and within its range."""
    output, values = block.output, numbers(block.rows["value"]).to_numpy()
    fractions = (values % 1 > 0) & output.is_integer
    for check, wrong, expected in (
        ("value_type", fractions, "whole numbers"),
        ("value_bounds", values < output.minimum, f"at least {output.minimum}"),
        ("value_bounds", values > output.maximum, f"at most {output.maximum}"),
    ):
        if wrong.any():
            cells = block.rows["value"][wrong]
            message = f"{block.type_name} value is {some(cells)}; expected {expected}"
            yield Finding.at(check, cells, message)


def check_ascending(block: TaskRows, task_columns: list[str]) -> Iterator[Finding]:
    """Quantiles rise with their level, and a cdf in the order in which the hub lists its ids."""
    if block.type_name in ("quantile", "cdf"):
        ids = block.rows["output_type_id"]
        order = numbers(ids)
        if order.isna().any():
            order = ids.map({cell: n for n, cell in enumerate(block.output.ids.permitted)})
        yield from check_never_falls(block.rows, order, task_columns, block.type_name)


def check_never_falls(
    rows: pd.DataFrame, order: pd.Series, task_columns: list[str], name: str, tolerance: float = 0
) -> Iterator[Finding]:
    """Within a task, no value is below the one before it by more than a relative tolerance."""
    rows = rows.loc[order.sort_values(kind="stable").index]
    values = numbers(rows["value"])
    before = values.groupby([rows[column] for column in task_columns]).shift()
    falls = rows[values < before - tolerance * before.abs()]
    if len(falls):
        row = falls.index.min()
        yield Finding.at(
            "ascending",
            falls,
            f"{name} values must never decrease, but {before[row]:.10g} is followed by "
            f"{values[row]:.10g} for {describe_task(rows.loc[row, task_columns])}",
        )


def check_sums(cells: pd.DataFrame, task_columns: list[str]) -> Iterator[Finding]:
    """The probabilities of each pmf sum to 1."""
    rows = cells[cells["output_type"] == "pmf"]
    sums = numbers(rows["value"]).groupby([rows[c] for c in task_columns]).transform("sum")
    wrong = rows[(sums - 1).abs() > PMF_TOLERANCE]
    if len(wrong):
        yield Finding.at(
            "pmf_sum",
            wrong,
            f"a pmf must sum to 1 within {PMF_TOLERANCE}, but sums to {sums[wrong.index[0]]:.10g} "
            f"for {describe_task(wrong[task_columns].iloc[0])}",
        )
