"""Which of a hub's output types a target is written in, and with which ids."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from hybridfc.core.errors import require
from hybridfc.hubs.config import ModelTask, OutputType, Round, Target
from hybridfc.submission.findings import some
from hybridfc.submission.validating.cells import numbers
from hybridfc.submission.writing.request import Request
from hybridfc.targets.derived import Derivation, derivation_of

USUAL_SAMPLES = 100
DERIVED_TYPES = {
    Derivation.RATE_CHANGE: "pmf",
    Derivation.PEAK_SIZE: "quantile",
    Derivation.PEAK_WEEK: "pmf",
}
PREFERRED_TYPES = ("quantile", "sample", "cdf", "median", "mean")


@dataclass(frozen=True, eq=False)
class OutputPart:
    """One output type of one target, with its ids; for samples, as many as there are to be."""

    task: ModelTask
    target: Target
    type_name: str
    ids: tuple[str, ...]

    @property
    def output(self) -> OutputType:
        return self.task.output_types[self.type_name]


def parts_of(round_: Round, name: str, request: Request, *, is_point: bool) -> Iterator[OutputPart]:
    """A target is known by its id, or by the cell that names it."""
    derivation = derivation_of(name)
    every = [(task, target) for task in round_.tasks for target in task.targets]
    found = [(task, t) for task, t in every if name in (t.name, " ".join(t.keys.values()))]
    names = some(target.name for _, target in every)
    require(found, f"the hub has no target {name!r}; set target to one of {names}")
    for task, target in found:
        if derivation:
            kind = DERIVED_TYPES[derivation]
            require(not is_point, f"{name!r} needs a model that gives quantiles, not points")
            require(kind in task.output_types, f"the hub takes no {kind} of {name!r}")
            kinds = [kind]
        else:
            require(target.is_weekly_number, f"{name!r} is not a target of the weeks ahead")
            kinds = _types(task, request, is_point)
        for kind in kinds:
            yield OutputPart(task, target, kind, _ids(task.output_types[kind], kind, request))


def _types(task: ModelTask, request: Request, is_point: bool) -> list[str]:
    offered = task.output_types
    wanted = [name for name, output in offered.items() if output.is_required]
    wanted += ["sample"] if request.samples and "sample" in offered else []
    possible = ("median", "mean") if is_point else PREFERRED_TYPES
    if request.targets is not None:
        unwanted = () if request.wants_samples else ("sample",)
        wanted += [name for name in possible if name in offered and name not in unwanted]
    best = next((name for name in possible if name in offered), next(iter(offered)))
    for name in (best, *wanted):
        require(
            name in possible or not is_point,
            f"this model gives points only, and the file needs {name} rows: use a model with "
            "intervals, such as experiment=hybrid or head=quantile",
        )
        require(name in possible, f"the hub needs a {name} of this target, which cannot be made")
    return list(dict.fromkeys((best, *wanted)))


def _ids(output: OutputType, type_name: str, request: Request) -> tuple[str, ...]:
    rules, asked = output.samples, request.samples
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
