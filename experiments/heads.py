"""The DeepGLEAM paper's tables 1, 2 and 4 and its figure 6, in real time."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from experiments.pages import DOCS, markdown_table, replace_block
from experiments.tasks import Task, spread
from hybridfc.core.calendar import reference_date
from hybridfc.core.levels import MEDIAN
from hybridfc.evaluation.ratios import ratio
from hybridfc.evaluation.scores import Scores
from hybridfc.system.atomic import atomic_path

PAGE = "results/heads.md"
HEADS = ("bootstrap", "quantile", "spline", "mis", "dropout", "sgnht")
SAMPLERS = ("bootstrap", "dropout", "sgnht")
HORIZONS = range(4)
INTERVALS = {
    f"{metric}_{percent}": f"{label} {percent}%"
    for percent in (95, 90, 80)
    for metric, label in (("interval_score", "MIS"), ("width", "Width"))
}
Runs = Mapping[str, Sequence[Scores]]


def run_heads(task: Task, *overrides: str) -> Runs:
    """Every uncertainty method, with each seed."""
    return {f"`{head}`": task.run_seeds(f"deepgleam_{head}", *overrides) for head in HEADS}


def by_horizon(runs: Runs, metrics: Mapping[str, str]) -> str:
    """The layout of the paper's tables: a row per horizon and metric, a column per method."""
    rows = [
        [
            horizon + 1,
            label,
            *(_mean(seeds, metric, 0, np.equal(HORIZONS, horizon)) for seeds in runs.values()),
        ]
        for horizon in HORIZONS
        for metric, label in metrics.items()
    ]
    return markdown_table(["Weeks ahead", "Metric", *runs], rows)


def overall(runs: Runs, gleam: Scores) -> str:
    """Each method over all horizons of `covid_deaths`."""
    rows = [
        [
            name,
            *(_ratio(seeds, gleam, metric) for metric in ("mae", "rmse")),
            *(_mean(seeds, metric, 1) for metric in ("wis", "interval_score_95")),
            *(_mean(seeds, f"coverage_{percent}", 2) for percent in (50, 95)),
        ]
        for name, seeds in runs.items()
    ]
    header = ["Method", "MAE / GLEAM", "RMSE / GLEAM", "WIS", "MIS 95%"]
    return markdown_table([*header, "50% coverage", "95% coverage"], rows)


def flusight_table(flu: Task) -> str:
    """Each method's WIS by season, and its coverage."""
    rows = [
        [
            name,
            *(_ratio(seeds, flu.gleam, "wis", season) for season in flu.seasons.values()),
            *(_mean(seeds, f"coverage_{percent}", 2) for percent in (50, 95)),
        ]
        for name, seeds in run_heads(flu).items()
    ]
    seasons = [f"WIS / GLEAM, {season}" for season in flu.seasons]
    return markdown_table(["Method", *seasons, "50% coverage", "95% coverage"], rows)


def draw_figure(deaths: Task) -> None:
    """One week ahead, for the sum of the states and for the nine with the most deaths."""
    truth = deaths.dataset.truth.outcomes(deaths.origins, 1)[..., 0]
    weeks = [reference_date(origin) for origin in deaths.origins]
    figure = Figure(figsize=(13, 5), layout="constrained")
    nation, *panels = figure.subplots(2, 5, sharex=True).ravel()
    largest = dict(zip(panels, np.argsort(-truth.sum(axis=0)), strict=False))
    for head, colour in (("quantile", "#0072b2"), ("sgnht", "#d55e00")):
        quantiles = deaths.experiment(f"deepgleam_{head}").forecasts().quantiles()[:, :, 0]
        nation.plot(weeks, quantiles[..., MEDIAN].sum(axis=1), color=colour, label=head)
        for panel, place in largest.items():
            panel.plot(weeks, quantiles[:, place, MEDIAN], color=colour)
            panel.fill_between(
                weeks, *quantiles[:, place, [1, -2]].T, color=colour, alpha=0.2, lw=0
            )
    nation.plot(weeks, truth.sum(axis=1), "k.", label="truth")
    nation.set(title="Sum of the states' medians", ylabel="Weekly deaths")
    nation.set_xticks(weeks[::9], [f"{week:%b %y}" for week in weeks[::9]])
    nation.legend(frameon=False)
    for panel, place in largest.items():
        panel.plot(weeks, truth[:, place], "k.")
        panel.set_title(deaths.dataset.archive.places.names[place])
    with atomic_path(DOCS / "images" / "heads.png") as partial:
        figure.savefig(partial, dpi=80)


def _mean(
    seeds: Sequence[Scores], metric: str, digits: int, where: np.ndarray | None = None
) -> str:
    if not seeds[0].has(metric):
        return ""
    return spread([scores.mean(metric, where) for scores in seeds], digits)


def _ratio(
    seeds: Sequence[Scores], reference: Scores, metric: str, where: np.ndarray | None = None
) -> str:
    return spread([ratio(scores, reference, metric, where).value for scores in seeds])


def all_origins() -> None:
    """Tables 1 and 2, the summary and the figure."""
    deaths = Task("covid_deaths")
    heads = run_heads(deaths)
    models = {
        "`var`": [deaths.run("var")],
        "`deep`": deaths.run_seeds("deep"),
        "`gleam`": [deaths.gleam],
        "`deepgleam_paper`": deaths.run_seeds("deepgleam_paper"),
        "`deepgleam_point`": deaths.run_seeds("deepgleam_point"),
    }
    combined = {"`deepgleam_heads`": deaths.run_seeds("deepgleam_heads")}
    replace_block(PAGE, "overall", overall(models | heads | combined, deaths.gleam))
    table_1 = by_horizon(models | {"`sgnht`": heads["`sgnht`"]}, {"rmse": "RMSE"})
    replace_block(PAGE, "table-1", table_1)
    replace_block(PAGE, "table-2", by_horizon(heads, {"rmse": "RMSE", "mae": "MAE", **INTERVALS}))
    draw_figure(deaths)


def every_fourth_origin() -> None:
    """Table 4, the variants and the FluSight table."""
    deaths = Task("covid_deaths", every=4)
    apart = run_heads(deaths, "model.backbone.decoder=per_horizon")
    metrics = {"rmse": "RMSE", "interval_score_95": "MIS 95%"}
    replace_block(PAGE, "table-4", by_horizon(apart, metrics))
    variants = {
        f"`quantile`, {decoder} decoder": deaths.run_seeds(
            "deepgleam_quantile", f"model.backbone.decoder={decoder}"
        )
        for decoder in ("direct", "autoregressive", "per_horizon")
    } | {
        f"`{head}` without observation noise": deaths.run_seeds(
            f"deepgleam_{head}", "head.observation_noise=false"
        )
        for head in SAMPLERS
    }
    replace_block(PAGE, "variants", overall(variants, deaths.gleam))
    replace_block(PAGE, "flusight", flusight_table(Task("flusight", every=4)))


if __name__ == "__main__":
    all_origins()
    every_fourth_origin()
