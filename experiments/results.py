"""`hybrid` against the hubs' ensembles, and its ablation, for docs/results/index.md."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from experiments.pages import DOCS, markdown_table, replace_block
from experiments.tasks import Task, spread
from hybridfc.core.arrays import Bools
from hybridfc.evaluation.ratios import Ratio, ratio
from hybridfc.evaluation.scores import Scores

PAGE = "results/index.md"
METRICS = ("mae", "wis", "coverage_50", "coverage_95")
MEMBERS = "model.base.few.members"
ABLATIONS = {
    "the corrector's prior, GLEAM": [f"{MEMBERS}.corrector.prior=null"],
    "the graph": [
        f"{MEMBERS}.corrector.backbone.filter.steps=0",
        f"{MEMBERS}.metapopulation.mobility.air_share=0",
    ],
    "the network, and so GLEAM": [f"{MEMBERS}.corrector=null"],
    "boosting": [f"{MEMBERS}.boosting=null"],
    "both mechanistic members": [f"{MEMBERS}.metapopulation=null", f"{MEMBERS}.seir=null"],
}


@dataclass(frozen=True)
class Column:
    """A task, or one season of it, and the score by which its teams are compared."""

    label: str
    task: Task
    metric: str
    where: Bools | None = None

    def ratio(self, scores: Scores, reference: Scores) -> Ratio:
        return ratio(scores, reference, self.metric, self.where)

    def cells(self, seeds: Sequence[Scores], reference: Scores) -> list[str]:
        """The first seed's ratio with its interval, and the spread over all."""
        ratios = [self.ratio(scores, reference) for scores in seeds]
        return [with_interval(ratios[0]), spread([each.value for each in ratios])]

    def coverage(self, seeds: Sequence[Scores]) -> list[str]:
        means = [[each.mean(f"coverage_{p}", self.where) for each in seeds] for p in (50, 95)]
        return [f"{np.mean(values):.2f}" for values in means]


def with_interval(found: Ratio) -> str:
    """A ratio and its 95% block-bootstrap interval."""
    return f"{found.value:.3f} ({found.low:.2f} to {found.high:.2f})"


def state_columns() -> list[Column]:
    """`covid_deaths` and each FluSight season."""
    deaths, flu = (Task(name, metrics=METRICS) for name in ("covid_deaths", "flusight"))
    seasons = [
        Column(f"`flusight` {name}, WIS", flu, "wis", at) for name, at in flu.seasons.items()
    ]
    return [Column("`covid_deaths`, MAE", deaths, "mae"), *seasons]


def hybrid_rows(columns: Sequence[Column]) -> list[list[str]]:
    """The headline figures."""
    rows = []
    for column in columns:
        seeds = column.task.run_seeds("hybrid")
        rows.append(
            [column.label, *column.cells(seeds, column.task.hub_ensemble), *column.coverage(seeds)]
        )
    return rows


def corrector_table(columns: Sequence[Column]) -> str:
    """The network alone, against GLEAM and against GLEAM with honest intervals."""
    rows = []
    for column in columns:
        seeds, gleam = column.task.run_seeds("deepgleam_quantile"), column.task.gleam
        control = column.ratio(column.task.run("gleam_recalibrated"), gleam)
        rows.append(
            [
                column.label,
                *column.cells(seeds, gleam),
                *column.coverage(seeds),
                with_interval(control),
            ]
        )
    header = ["Task", "Over GLEAM, seed 0", "Three seeds", "50% coverage", "95% coverage"]
    return markdown_table([*header, "`gleam_recalibrated` over GLEAM"], rows)


def ablated(task: Task) -> Iterator[Scores]:
    """The hybrid without each part, and last without recalibration."""
    for overrides in ABLATIONS.values():
        yield task.run("hybrid", *overrides)
    uncalibrated = task.experiment("hybrid")
    uncalibrated.model = uncalibrated.model.inputs()["base"]
    yield task.score(uncalibrated.forecasts())


def ablation_table(columns: Sequence[Column]) -> str:
    """WIS everywhere, since recalibration leaves the median alone."""
    cells = []
    for column in columns:
        whole = column.task.run("hybrid")
        cells.append(
            [
                f"{with_interval(ratio(part, whole, 'wis', column.where))}; "
                + ", ".join(column.coverage([part]))
                for part in ablated(column.task)
            ]
        )
    header = ["Without", *(column.label.rpartition(",")[0] for column in columns)]
    return markdown_table(header, zip([*ABLATIONS, "recalibration"], *cells, strict=True))


def main() -> None:
    """Rewrite the page's tables."""
    states = state_columns()
    counties = Column("`covid_counties`, MAE", Task("covid_counties", metrics=METRICS), "mae")
    replace_block(PAGE, "corrector", corrector_table(states))
    replace_block(PAGE, "ablation", ablation_table(states))
    rows = hybrid_rows([*states, counties])
    header = ["Task", "Over the hub's ensemble, seed 0", "Three seeds"]
    replace_block(PAGE, "hybrid", markdown_table([*header, "50% coverage", "95% coverage"], rows))
    headline = ["Task", "`hybrid` over the hub's ensemble", "95% coverage"]
    brief = markdown_table(headline, [(task, first, wide) for task, first, *_, wide in rows])
    replace_block(DOCS.parent / "README.md", "headline", brief)


if __name__ == "__main__":
    main()
