"""The rules of the legacy hubs for a file's rows."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from hybridfc.core.levels import level_text
from hybridfc.hubs.config import MISSING
from hybridfc.hubs.legacy_format import LegacyRules, end_date
from hybridfc.submission.findings import Finding, describe_task, some
from hybridfc.submission.validating.cells import numbers
from hybridfc.submission.validating.checks.columns import check_dates
from hybridfc.submission.validating.checks.extras import check_below_population
from hybridfc.submission.validating.checks.tasks import check_unique
from hybridfc.submission.validating.checks.values import check_finite, check_never_falls

RETRACTED = "NULL"
FALL_TOLERANCE = 1e-5
TASK = ["location", "target"]
KEY = [*TASK, "type", "quantile"]


def check_legacy_rows(
    cells: pd.DataFrame, forecast_date: date | None, rules: LegacyRules
) -> Iterator[Finding]:
    """All rules that need nothing but the rows and the file's date."""
    cells = _with_tidy_levels(cells)
    yield from check_dates(cells["forecast_date"])
    yield from check_dates(cells["target_end_date"])
    yield from _check_cells(cells, rules)
    yield from check_unique(cells, KEY)
    known = cells[cells["target"].isin(list(filter(rules.find_target, cells["target"].unique())))]
    yield from _check_levels(known[known["type"] == "quantile"], rules)
    if forecast_date is not None:
        yield from _check_end_dates(known, forecast_date)
    yield from _check_values(cells[cells["value"] != RETRACTED], rules)


def check_nothing_dropped(cells: pd.DataFrame, earlier: pd.DataFrame) -> Iterator[Finding]:
    """An update keeps every row of the file that it replaces."""
    now, before = (pd.MultiIndex.from_frame(_with_tidy_levels(t)[KEY]) for t in (cells, earlier))
    if len(lost := before.difference(now).to_frame()):
        example = describe_task(lost.iloc[0])
        yield Finding(
            "dropped_rows",
            f"{len(lost):,} rows of the earlier file are gone, such as {example}; "
            f"expected them with the value {RETRACTED}",
        )


def _with_tidy_levels(cells: pd.DataFrame) -> pd.DataFrame:
    """This hub compares levels as numbers, so 0.10 is 0.1, but it does not round them."""
    levels = numbers(cells["quantile"])
    spelt = levels.map(repr).where(levels.notna(), cells["quantile"].replace("NA", MISSING))
    return cells.assign(quantile=spelt)


def _check_cells(cells: pd.DataFrame, rules: LegacyRules) -> Iterator[Finding]:
    named = {name: rules.find_target(name) for name in cells["target"].unique()}
    unknown = [name for name, target in named.items() if target is None]
    no_counties = [name for name, target in named.items() if target and not target.takes_counties]
    targets = ", ".join(
        f"{t.steps[0]} to {t.steps[-1]} {name}" for name, t in rules.targets.items()
    )
    codes = some(rules.populations) if rules.populations else "US, or a FIPS code of 2 or 5 digits"
    places, kinds = cells["location"], cells["type"]
    misplaced = (places.str.len() == 5) & cells["target"].isin(no_counties)
    for column, wrong, expected in (
        ("target", cells["target"].isin(unknown), targets),
        ("location", rules.population_limits(places).isna(), codes),
        ("location", misplaced, "counties for cases only"),
        ("type", ~kinds.isin(["point", "quantile"]), "point or quantile"),
        ("quantile", (kinds == "point") & (cells["quantile"] != MISSING), "NA in a point's row"),
    ):
        if len(found := cells.loc[wrong, column]):
            message = f"{column} cannot be {some(found.unique())}; expected {expected}"
            yield Finding.at("permitted_values", found, message)


def _check_levels(rows: pd.DataFrame, rules: LegacyRules) -> Iterator[Finding]:
    outcomes = rows["target"].str.replace(r"^-?\d+ ", "", regex=True)
    for outcome, part in rows.groupby(outcomes):
        levels = [level_text(level) for level in rules.targets[outcome].levels]
        permitted = part["quantile"].isin(levels)
        if len(wrong := part.loc[~permitted, "quantile"]):
            message = f"quantile cannot be {some(wrong)} for {outcome}; expected {some(levels)}"
            yield Finding.at("permitted_values", wrong, message)
        tasks = part["quantile"].where(permitted).groupby([part[column] for column in TASK])
        if len(short := part[tasks.transform("nunique") < len(levels)]):
            first = short[TASK].iloc[0]
            present = set(short.loc[(short[TASK] == first).all(axis=1), "quantile"])
            yield Finding.at(
                "required_values",
                short,
                f"expected all {len(levels)} levels, but {describe_task(first)} lacks "
                f"{some(level for level in levels if level not in present)}",
            )


def _check_end_dates(rows: pd.DataFrame, forecast_date: date) -> Iterator[Finding]:
    ends = {name: str(end_date(forecast_date, name)) for name in rows["target"].unique()}
    if len(wrong := rows[rows["target_end_date"] != rows["target"].map(ends)]):
        first = wrong[["target", "target_end_date"]].iloc[0]
        message = f"found {describe_task(first)}; expected it to end on {ends[first['target']]}"
        yield Finding.at("date_arithmetic", wrong, message)


def _check_values(rows: pd.DataFrame, rules: LegacyRules) -> Iterator[Finding]:
    yield from check_finite(rows)
    if len(negative := rows.loc[numbers(rows["value"]) < 0, "value"]):
        yield Finding.at(
            "value_bounds", negative, f"value is {some(negative)}; expected at least 0"
        )
    yield from check_below_population(rows, rules.population_limits(rows["location"]), "location")
    quantiles = rows[rows["type"] == "quantile"]
    levels = numbers(quantiles["quantile"]).dropna()
    yield from check_never_falls(quantiles, levels, TASK, "quantile", FALL_TOLERANCE)
