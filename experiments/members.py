"""The members and the ensembles on the papers' tasks of states, for docs/results/members.md and
docs/results/ensembles.md. With experiments as arguments, it only prints their rows.
"""

import sys
from collections.abc import Sequence

import pandas as pd

from experiments.bars import draw_bars
from experiments.pages import markdown_table, replace_block
from experiments.tasks import Task
from hybridfc.evaluation.ratios import ratio

DEFAULTS = (
    *("seir", "metapopulation", "sikjalpha", "boosting", "lstm", "var"),
    *("ar_spatial", "ar", "enkf", "arima", "baseline"),
)
AS_PUBLISHED = (
    *("seir_paper", "sikjalpha_smooth14", "sikjalpha_smooth7", "sikjalpha_noval"),
    *("ar_spatial_paper", "ar_paper", "enkf_paper", "arima_paper"),
)
PAPERS_BMA = ("model.window=4", "model.transform=raw", "model.shrinkage=0")
ENSEMBLES = ("median", "pool", "bma", "pi_bma", "forest", "gleam_recalibrated")
RATIOS = ["Deaths: MAE", "Influenza: WIS"]
COVERAGES = ["Deaths: 95% coverage", "Influenza: 95% coverage"]


def measure(tasks: Sequence[Task], name: str, *overrides: str) -> list[float]:
    """An experiment's scores over those of the hubs' ensembles, and then its coverages."""
    runs = [task.run(name, *overrides) for task in tasks]
    ratios = [
        ratio(scores, task.hub_ensemble, metric).value
        for scores, task, metric in zip(runs, tasks, ("mae", "wis"), strict=True)
    ]
    return [*ratios, *(scores.mean("coverage_95") for scores in runs)]


def table(measured: dict[str, list[float]]) -> str:
    """A row for each experiment."""
    rows = [[name, *(f"{each:.2f}" for each in row)] for name, row in measured.items()]
    return markdown_table(["Experiment", *RATIOS, *COVERAGES], rows)


def main(names: Sequence[str]) -> None:
    """Print the named experiments' scores, or rewrite both pages."""
    tasks = [Task("covid_deaths"), Task("flusight")]

    def rows(names: Sequence[str]) -> dict[str, list[float]]:
        return {f"`{name}`": measure(tasks, name) for name in names}

    if names:
        print(table(rows(names)))
        return
    defaults = rows(DEFAULTS)
    replace_block("results/members.md", "members", table(defaults | rows(AS_PUBLISHED)))
    ratios = pd.DataFrame(defaults.values(), DEFAULTS, [*RATIOS, *COVERAGES])[RATIOS]
    ratios = ratios.rename({"metapopulation": "meta-\npopulation"})
    picture = draw_bars(100 * (ratios - 1), "error above the hub ensemble's, %", "members")
    replace_block("results/members.md", "picture", picture)
    papers = {
        f"`{name}`, as published": measure(tasks, name, *PAPERS_BMA) for name in ("bma", "pi_bma")
    }
    replace_block("results/ensembles.md", "states", table(rows(ENSEMBLES) | papers))


if __name__ == "__main__":
    main(sys.argv[1:])
