"""Whether samples come in the number, and with the joint structure, that the hub asks for."""

from collections.abc import Iterator

import pandas as pd

from hybridfc.hubs.config import MISSING, Round, SampleRules
from hybridfc.submission.findings import Finding, describe_task, some
from hybridfc.submission.validating.checks.tasks import TaskRows

ID = "output_type_id"


def check_samples(blocks: list[TaskRows], round_: Round) -> Iterator[Finding]:
    """All checks of samples. Hubs before version 3 list sample ids like any others."""
    columns = [column for column in round_.task_columns if column not in round_.derived]
    ids = []
    for block in blocks:
        if block.output.samples is not None and len(block.rows):
            ids.append(block.rows[ID])
            yield from _check_ids(block.rows[ID], block.output.samples)
            yield from _check_tasks(block.rows, block.output.samples, columns)
    if len(ids) > 1:
        distinct = pd.concat([task_ids.drop_duplicates() for task_ids in ids])
        every = pd.concat(ids)
        if len(shared := every[every.isin(distinct[distinct.duplicated()])]):
            message = f"samples {some(shared)} span model tasks; expected other ids for each"
            yield Finding.at("sample_ids", shared, message)


def _check_ids(ids: pd.Series, rules: SampleRules) -> Iterator[Finding]:
    if rules.integer_ids:
        wrong, expected = ~ids.str.fullmatch(r"-?[0-9]+"), "an integer"
    else:
        wrong, expected = ids.str.len() > rules.longest_id, f"at most {rules.longest_id} characters"
    for cells, wanted in (
        (ids[ids == MISSING], "an id"),
        (ids[wrong & (ids != MISSING)], expected),
    ):
        if len(cells):
            yield Finding.at("sample_ids", cells, f"sample id is {some(cells)}; expected {wanted}")


def _check_tasks(rows: pd.DataFrame, rules: SampleRules, columns: list[str]) -> Iterator[Finding]:
    """A file may keep fewer columns constant within a sample than the hub does, but not more."""
    constant = rows.groupby(ID)[columns].transform("nunique") == 1
    compound = [column for column in columns if column in rules.compound and constant[column].any()]
    # Counts mean nothing until it is plain what a sample is.
    faults = list(_check_structure(rows, rules, constant, compound))
    yield from faults or _check_counts(rows, rules, compound)


def _check_structure(
    rows: pd.DataFrame, rules: SampleRules, constant: pd.DataFrame, compound: list[str]
) -> Iterator[Finding]:
    joint = [column for column in constant if column not in compound]
    for column in joint:
        if rows[column].nunique() > 1 and len(narrow := rows[constant[column]]):
            yield Finding.at(
                "sample_structure",
                narrow,
                f"samples {some(narrow[ID])} have one {column} each; expected samples that span "
                f"it, as the hub's compound_taskid_set is [{', '.join(rules.compound)}]",
            )
    for column in compound:
        if len(wide := rows[~constant[column]]):
            message = f"samples {some(wide[ID])} span several values of {column}; expected one"
            yield Finding.at("sample_structure", wide, message)
    yield from _check_same_tasks(rows, joint)


def _check_same_tasks(rows: pd.DataFrame, joint: list[str]) -> Iterator[Finding]:
    if not joint:
        return
    # The sum of the hashes of a sample's tasks tells their set from any other.
    distinct = rows.drop_duplicates([ID, *joint])
    sets = pd.util.hash_pandas_object(distinct[joint], index=False).groupby(distinct[ID]).sum()
    odd = rows[rows[ID].isin(sets.index[sets != sets.mode().iloc[0]])]
    if len(odd):
        yield Finding.at(
            "sample_structure",
            odd,
            f"samples {some(odd[ID])} differ from the others in {', '.join(joint)}; "
            "expected the same combinations in every sample",
        )


def _check_counts(rows: pd.DataFrame, rules: SampleRules, compound: list[str]) -> Iterator[Finding]:
    units = [rows[column] for column in compound] or rows["output_type"]
    counts = rows[ID].groupby(units).transform("nunique")
    wrong = ~counts.between(rules.fewest, rules.most)
    expected = " to ".join(map(str, sorted({rules.fewest, rules.most})))
    if not wrong.any():
        usual = counts.mode().iloc[0]
        wrong, expected = counts != usual, f"{usual}, like the other tasks"
    if wrong.any():
        unit = describe_task(rows.loc[wrong, compound].iloc[0]) or "the file"
        message = f"{counts[wrong].iloc[0]} samples for {unit}; expected {expected}"
        yield Finding.at("sample_count", rows[wrong], message)
