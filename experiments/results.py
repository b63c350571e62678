"""`hybrid` against the hubs' ensembles, and its ablation, for docs/results/index.md.

python -m experiments.results [suite|cities|revised|ablation|papers ...]
"""

import sys
from pathlib import Path

import pandas as pd

from experiments.pages import DOCS, markdown_table, replace_block
from experiments.suite import geometric_mean, run_suite
from experiments.tasks import Task
from hybridfc.benchmark.plot import write_plot
from hybridfc.benchmark.task import SUITE
from hybridfc.evaluation.ratios import ratio
from hybridfc.report.wording import with_interval

PAGE = "results/index.md"
MODELS = ("hybrid", "pretrained", "hybrid_without_network")
MEMBERS = "model.base.few.members"
ABLATIONS = {
    "the network": f"{MEMBERS}.corrector=null",
    "pretraining": f"{MEMBERS}.corrector.weights=null",
    "further signals": "data.signals=false",
    "the network's prior": f"{MEMBERS}.corrector.prior=null",
    "the network's graph": f"{MEMBERS}.corrector.backbone.filter.steps=0",
    **{f"`{name}`": f"{MEMBERS}.{name}=null" for name in ("boosting", "metapopulation", "seir")},
}
WITH_VISITS = ("flu24", "flu25", "covid25")


def suite() -> None:
    """The main table, its picture, and the README's line of it."""
    tables = {name: run_suite(name) for name in MODELS}
    hybrid, network, rest = tables.values()
    rows = [
        [
            f"`{task}`",
            with_interval(*hybrid.loc[task, ["ratio", "ratio_low", "ratio_high"]]),
            *(f"{table['ratio'][task]:.3f}" for table in (network, rest)),
            ", ".join(f"{table['coverage_95'][task]:.2f}" for table in (hybrid, network)),
            f"{hybrid['share'][task]:.1%}",
        ]
        for task in SUITE
    ]
    means = [f"**{geometric_mean(table['ratio']):.3f}**" for table in tables.values()]
    header = ["Task", *(f"`{name}`" for name in MODELS), "95% coverage", "Share"]
    replace_block(PAGE, "suite", markdown_table(header, [*rows, ["**Suite**", *means, "", ""]]))
    joined = pd.concat(tables, names=["experiment", "task"]).reset_index()
    write_plot(DOCS / "images" / "suite.svg", joined)
    brief = [
        [f"`{name}`", mean, *(f"{value:.2f}" for value in tables[name]["ratio"])]
        for name, mean in zip(MODELS[:2], means, strict=False)
    ]
    replace_block(
        DOCS.parent / "README.md", "headline", markdown_table(["", "Suite", *SUITE], brief)
    )


def cities() -> None:
    """A hub that is not in the suite."""
    tasks = [str(path) for path in sorted((Path(__file__).parent / "metrocast").glob("*.yaml"))]
    tables = [run_suite(name, tasks=tasks)[["ratio", "ratio_low", "ratio_high"]] for name in MODELS]
    rows = [
        [f"`{task}`", *(with_interval(*table.loc[task]) for table in tables)]
        for task in tables[0].index
    ]
    replace_block(PAGE, "cities", markdown_table(["Task", *(f"`{m}`" for m in MODELS)], rows))


def revised() -> None:
    """What emergency visits would have added, had their revised values been there."""
    rows = []
    for name in MODELS[:2]:
        plain, aided = (
            run_suite(name, f"data.revised_signals={value}", tasks=WITH_VISITS)["ratio"]
            for value in ("false", "true")
        )
        gains = aided / plain
        rows.append([f"`{name}`", *(f"{gain:.3f}" for gain in (*gains, gains.mean()))])
    header = ["", *(f"`{task}`" for task in WITH_VISITS), "Mean"]
    replace_block(PAGE, "revised", markdown_table(header, rows))


def ablation() -> None:
    """On every fourth origin."""
    whole, rows = run_suite("hybrid", "origins.every=4")["ratio"], []
    for part, option in ABLATIONS.items():
        losses = run_suite("hybrid", "origins.every=4", option)["ratio"] / whole
        rows.append([part, f"**{geometric_mean(losses):.3f}**", *(f"{x:.2f}" for x in losses)])
    replace_block(PAGE, "ablation", markdown_table(["Without", "Suite", *SUITE], rows))


def papers() -> None:
    """The papers' own tasks, whose teams gave points."""
    rows = []
    for name in ("covid_deaths", "covid_counties"):
        task = Task(name, metrics=("mae", "coverage_95"))
        scores = [task.run(model) for model in MODELS[:2]]
        found = [ratio(each, task.hub_ensemble, "mae") for each in scores]
        rows.append(
            [
                f"`{name}`",
                *(with_interval(each.value, each.low, each.high) for each in found),
                ", ".join(f"{each.mean('coverage_95'):.2f}" for each in scores),
            ]
        )
    header = ["Task", "`hybrid`", "`pretrained`", "95% coverage"]
    replace_block(PAGE, "papers", markdown_table(header, rows))


if __name__ == "__main__":
    STUDIES = {study.__name__: study for study in (suite, cities, revised, ablation, papers)}
    for chosen in sys.argv[1:] or STUDIES:
        STUDIES[chosen]()
