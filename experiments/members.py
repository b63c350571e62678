"""The members' scores on `covid_deaths` and `flusight`, for docs/results/members.md.

With experiments as arguments, it prints their rows and leaves the page alone.
"""

import sys
from collections.abc import Sequence

from experiments.pages import markdown_table, replace_block
from experiments.tasks import Task, coverage
from hybridfc.core.arrays import Bools
from hybridfc.evaluation.ratios import ratio
from hybridfc.evaluation.scores import Scores

MEMBERS = (
    "seir",
    "seir_paper",
    "metapopulation",
    "sikjalpha",
    "sikjalpha_smooth14",
    "sikjalpha_smooth7",
    "sikjalpha_noval",
    "baseline",
    "ar",
    "ar_paper",
    "ar_spatial",
    "ar_spatial_paper",
    "var",
    "arima",
    "arima_paper",
    "enkf",
    "enkf_paper",
    "lstm",
    "boosting",
    "deepseir_quantile",
    "deepmetapop_quantile",
)


def deaths_table(names: Sequence[str]) -> str:
    """MAE against GLEAM, the hub's ensemble and SIkJalpha's authors."""
    deaths = Task("covid_deaths")
    references = (deaths.gleam, deaths.hub_ensemble, deaths.team("SIkJaun10_hyper7"))
    rows = []
    for name in names:
        scores = deaths.run(name)
        ratios = [_ratio(scores, reference, "mae") for reference in references]
        means = [f"{scores.mean(metric):.1f}" for metric in ("mae", "wis")]
        rows.append([f"`{name}`", *means, *ratios, coverage(scores)])
    header = ["Experiment", "MAE", "WIS", "MAE / GLEAM", "/ hub ensemble", "/ SIkJaun10_hyper7"]
    return markdown_table([*header, "50%, 95% coverage"], rows)


def flusight_table(names: Sequence[str]) -> str:
    """WIS against GLEAM over both seasons, and against three models in each."""
    flu = Task("flusight")
    references = (flu.gleam, flu.hub_ensemble, flu.team("UMass-flusion"))
    rows = []
    for name in names:
        scores = flu.run(name)
        by_season = [
            ", ".join(_ratio(scores, reference, "wis", season) for season in flu.seasons.values())
            for reference in references
        ]
        overall = [f"{scores.mean('wis'):.1f}", _ratio(scores, flu.gleam, "wis")]
        rows.append([f"`{name}`", *overall, *by_season, coverage(scores)])
    header = ["Experiment", "WIS", "WIS / GLEAM", "By season: / GLEAM", "/ hub ensemble"]
    return markdown_table([*header, "/ UMass-flusion", "50%, 95% coverage"], rows)


def _ratio(scores: Scores, reference: Scores, metric: str, where: Bools | None = None) -> str:
    return f"{ratio(scores, reference, metric, where).value:.3f}"


def main(names: Sequence[str]) -> None:
    """Print the named experiments' scores, or rewrite the page with every member's."""
    for block, table in (("covid-deaths", deaths_table), ("flusight", flusight_table)):
        if names:
            print(table(names), end="\n\n")
        else:
            replace_block("results/members.md", block, table(MEMBERS))


if __name__ == "__main__":
    main(sys.argv[1:])
