"""The optional checks of hubValidations that a hub turns on in `hub-config/validations.yml`."""

import ast
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hybridfc.formats.tables.options import NO_OPTIONS
from hybridfc.formats.tables.read import read_table
from hybridfc.hubs.config import Hub
from hybridfc.hubs.config_node import ConfigNode
from hybridfc.hubs.places import LOCATIONS, listed_populations
from hybridfc.submission.findings import Finding, describe_task, some
from hybridfc.submission.validating.cells import days, numbers
from hybridfc.targets.derived import ADMISSIONS

STAGES = ("validate_submission", "validate_model_file", "validate_model_data")
FLUSIGHT = "cdcepi/FluSight-forecast-hub"
TargetKeys = Mapping[str, list[str]]


@dataclass(frozen=True)
class DateRule:
    """`end` is `step` days after `start`, times `horizon` if that names a column."""

    start: str
    end: str
    step: int
    horizon: str | None
    is_enforced: bool = True

    @property
    def columns(self) -> list[str]:
        """The columns that it compares."""
        return [self.start, self.end, *filter(None, [self.horizon])]

    def check(self, cells: pd.DataFrame) -> Iterator[Finding]:
        """Rows that lack one of the cells, as those of seasonal targets do, are passed over."""
        steps = numbers(cells[self.horizon]) if self.horizon else 1
        off = days(cells[self.end]) - days(cells[self.start]) - self.step * steps
        if len(wrong := cells[off.abs() > 0]):
            times = f" x {self.horizon}" if self.horizon else ""
            message = (
                f"expected {self.end} = {self.start} + {self.step} days{times}, "
                f"but found {describe_task(wrong[self.columns].iloc[0])}"
            )
            yield Finding("date_arithmetic", message, tuple(wrong.index), self.is_enforced)


@dataclass(frozen=True)
class PopulationRule:
    """The values of `targets` (of all, if there are none) are below their place's population."""

    file: Path
    targets: tuple[TargetKeys, ...]
    location: str = "location"
    population: str = "population"

    @property
    def columns(self) -> list[str]:
        """The columns that it reads."""
        return [self.location, *(column for keys in self.targets for column in keys)]

    def populations(self, cells: pd.DataFrame) -> pd.Series:
        """The population of each row that the rule is about; NaN where the hub lists none."""
        known = listed_populations(
            read_table(self.file, NO_OPTIONS), self.location, self.population
        )
        chosen = pd.Series(not self.targets, index=cells.index)
        for keys in self.targets:
            chosen |= cells[list(keys)].isin(dict(keys)).all(axis=1)
        return cells.loc[chosen, self.location].map(known).astype(float)

    def check(self, cells: pd.DataFrame) -> Iterator[Finding]:
        """As at the hub, a value equal to the population fails."""
        populations = self.populations(cells)
        rows = cells.loc[populations.index]
        if len(unknown := rows[populations.isna()]):
            message = f"{self.file.name} has no population of {some(unknown[self.location])}"
            yield Finding.at("population", unknown, message)
        yield from check_below_population(rows, populations, self.location)


@dataclass(frozen=True)
class ForeignRule:
    """A check that only R can run."""

    name: str
    columns: tuple[str, ...] = ()

    def check(self, cells: pd.DataFrame) -> Iterator[Finding]:  # noqa: ARG002
        """Say that it was left out."""
        message = f"the hub's own check {self.name!r} is R code, and was not run"
        yield Finding("hub_checks", message, is_error=False)


Rule = DateRule | PopulationRule | ForeignRule


def check_below_population(
    rows: pd.DataFrame, populations: pd.Series, location: str
) -> Iterator[Finding]:
    """Each row's value is below its entry in `populations`."""
    if len(wrong := rows[numbers(rows["value"]) >= populations]):
        yield Finding.at(
            "population",
            wrong,
            f"value is {some(wrong['value'])} for {some(wrong[location])}; expected less than "
            f"the population, which is {populations[wrong.index[0]]:,.0f} for the first",
        )


def check_extras(cells: pd.DataFrame, rules: list[Rule]) -> Iterator[Finding]:
    """Apply the rules whose columns the round has."""
    for rule in rules:
        if set(rule.columns) <= set(cells):
            yield from rule.check(cells)


def read_rules(hub: Hub, round_id: str) -> list[Rule]:
    """A round's rules. Where no rule compares the dates, one that only warns is added."""
    path, populations = hub.file("hub-config/validations.yml"), hub.file(LOCATIONS)
    rules = _configured(ConfigNode.read(path), path.parents[1], round_id) if path else []
    # FluSight applies its two rules even if this copy of it has lost the file.
    is_flusight_copy = hub.repository == FLUSIGHT and path is None
    if is_flusight_copy and populations:
        rules.append(PopulationRule(populations, ({"target": [ADMISSIONS]},)))
    is_weekly = all(
        target.time_unit in ("week", None)
        for round_ in hub.rounds
        for task in round_.tasks
        for target in task.targets
    )
    if is_weekly and not any(isinstance(rule, DateRule) for rule in rules):
        rules.append(DateRule("reference_date", "target_end_date", 7, "horizon", is_flusight_copy))
    return rules


def _configured(file: ConfigNode, folder: Path, round_id: str) -> list[Rule]:
    """A round's own section overrides `default`, setting by setting."""
    functions: dict[str, str] = {}
    arguments: dict[str, dict[str, ConfigNode]] = {}
    sections = file.entries()
    for section in (sections[name] for name in ("default", round_id) if name in sections):
        for name, check in (item for stage in STAGES for item in section[stage].entries().items()):
            functions[name] = check["fn"].get(str, functions.get(name, ""))
            arguments.setdefault(name, {}).update(check["args"].entries())
    return [
        _rule(function, arguments[name], folder) or ForeignRule(name)
        for name, function in functions.items()
    ]


def _rule(function: str, arguments: Mapping[str, ConfigNode], folder: Path) -> Rule | None:
    def text(name: str, default: str = "") -> str:
        return arguments[name].get(str, default) if name in arguments else default

    if function in ("opt_check_tbl_horizon_timediff", "opt_check_tbl_col_timediff"):
        horizon = text("horizon_colname", "horizon") if "horizon" in function else None
        step = _period(text("timediff", "weeks(1)" if horizon else "weeks(2)"))
        start, end = text("t0_colname"), text("t1_colname")
        return None if step is None else DateRule(start, end, step, horizon)
    if function == "opt_check_tbl_counts_lt_popn":
        targets = _targets(arguments["targets"]) if "targets" in arguments else ()
        if targets is not None:
            file = folder / text("popn_file_path", LOCATIONS)
            location, population = text("location_col", "location"), text("popn_col", "population")
            return PopulationRule(file, targets, location, population)
    return None


def _period(code: str) -> int | None:
    """The days in R's `lubridate::weeks(2)` or `days(3)`."""
    match = re.fullmatch(r"(?:lubridate::)?(week|day)s\((?:(-?[0-9]{1,4})L?)?\)", code.strip())
    return int(match[2] or 1) * (7 if match[1] == "week" else 1) if match else None


def _targets(node: ConfigNode) -> tuple[TargetKeys, ...] | None:
    """Target keys given in YAML, or as R's `list(target = "x")` or a list of those."""
    if not isinstance(node.value, str):
        return tuple(
            {column: list(cells.texts()) for column, cells in keys.entries().items()}
            for keys in node.items()
        )
    try:
        # These R calls are also Python syntax. They are parsed, never evaluated.
        tree = ast.parse(node.value.strip(), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    lists = [
        {str(key.arg): _constants(key.value) for key in call.keywords}
        for call in ast.walk(tree)
        if isinstance(call, ast.Call) and call.keywords
    ]
    return tuple(lists) if lists and all(all(keys.values()) for keys in lists) else None


def _constants(tree: ast.AST) -> list[str]:
    return [str(leaf.value) for leaf in ast.walk(tree) if isinstance(leaf, ast.Constant)]
