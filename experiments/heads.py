"""The DeepGLEAM paper's claims, tested in real time, for docs/results/heads.md."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from experiments.pages import DOCS, markdown_table, replace_block
from experiments.tasks import Task, coverage
from hybridfc.core.calendar import reference_date
from hybridfc.evaluation.ratios import ratio
from hybridfc.evaluation.scores import Scores
from hybridfc.system.atomic import atomic_path

PAGE = "results/heads.md"
HEADS = ("quantile", "mis", "spline", "dropout", "bootstrap", "sgnht")
SAMPLERS = HEADS[3:]
HORIZONS = range(4)
COVERAGE = "50%, 95% coverage"


def run_heads(task: Task) -> dict[str, Scores]:
    """Every uncertainty method."""
    return {f"`{head}`": task.run(f"deepgleam_{head}") for head in HEADS}


def deaths_table(deaths: Task) -> str:
    """The paper's tables 1 and 2 as one."""
    others = ("gleam", "var", "deepgleam_paper", "deep")
    runs = {f"`{name}`": deaths.run(name) for name in others} | run_heads(deaths)
    rows = [
        [
            name,
            *(f"{ratio(scores, deaths.gleam, metric).value:.3f}" for metric in ("mae", "rmse")),
            *(_by_horizon(scores, metric) for metric in ("rmse", "interval_score_95")),
            coverage(scores) if scores.has("wis") else "",
        ]
        for name, scores in runs.items()
    ]
    header = ["Model", "MAE/GLEAM", "RMSE/GLEAM", "RMSE by week", "MIS by week", COVERAGE]
    return markdown_table(header, rows)


def variants_table(deaths: Task) -> str:
    """The paper's table 4, and its samplers."""
    variants: Mapping[str, tuple[str, ...]] = {
        "`quantile`": ("quantile",),
        **{
            f"From scratch, `{kind}`": (
                "quantile",
                "model.weights=null",
                f"model.backbone.decoder={kind}",
            )
            for kind in ("direct", "autoregressive", "per_horizon")
        },
        **{f"`{head}`, no noise": (head, "head.observation_noise=false") for head in SAMPLERS},
    }
    rows = []
    for name, (head, *options) in variants.items():
        scores = deaths.run(f"deepgleam_{head}", *options)
        rows.append([name, *(f"{scores.mean(m):.1f}" for m in ("rmse", "wis")), coverage(scores)])
    return markdown_table(["Variant", "RMSE", "WIS", COVERAGE], rows)


def flusight_table(flu: Task) -> str:
    """Each method's WIS by season, beside the network that they all start from."""
    rows = [
        [
            name,
            *(
                f"{ratio(scores, flu.gleam, 'wis', each).value:.3f}"
                for each in flu.seasons.values()
            ),
            coverage(scores),
        ]
        for name, scores in ({"`pretrained`": flu.run("pretrained")} | run_heads(flu)).items()
    ]
    seasons = [f"WIS/GLEAM, {season}" for season in flu.seasons]
    return markdown_table(["Model", *seasons, COVERAGE], rows)


def mixing(*tasks: Task) -> str:
    """SGNHT's split R-hat over all origins."""
    histories = [task.experiment("deepgleam_sgnht").forecasts() for task in tasks]
    r_hat = [each.diagnostics["r_hat"] for history in histories for each in history.forecasts]
    return (
        f"Over both tasks' {len(r_hat)} origins, the largest split R-hat of SGNHT's weights has "
        f"a median of {np.median(r_hat):.2f} and is at most {np.max(r_hat):.2f}."
    )


def draw_figure(deaths: Task) -> None:
    """One week ahead, for the sum of the states and for the nine with the most deaths."""
    truth = deaths.dataset.truth.outcomes(deaths.origins, 1)[..., 0]
    weeks = [reference_date(origin) for origin in deaths.origins]
    figure = Figure(figsize=(13, 5), layout="constrained")
    nation, *panels = figure.subplots(2, 5, sharex=True).ravel()
    largest = dict(zip(panels, np.argsort(-truth.sum(axis=0)), strict=False))
    ours, gleam = (deaths.experiment(name).forecasts() for name in ("deepgleam_quantile", "gleam"))
    for label, history, colour in (("GLEAM", gleam, "#d55e00"), ("corrected", ours, "#0072b2")):
        medians = history.medians()[..., 0]
        nation.plot(weeks, medians.sum(axis=1), color=colour, label=label)
        for panel, place in largest.items():
            panel.plot(weeks, medians[:, place], color=colour)
    for panel, place in largest.items():
        panel.fill_between(weeks, *ours.quantiles()[:, place, 0, [1, -2]].T, alpha=0.2, lw=0)
    nation.plot(weeks, truth.sum(axis=1), "k.", label="truth")
    nation.set(title="Sum of the states' medians", ylabel="Weekly deaths")
    nation.set_xticks(weeks[::9], [f"{week:%b %y}" for week in weeks[::9]])
    nation.legend(frameon=False, loc="lower center", fontsize="small")
    for panel, place in largest.items():
        panel.plot(weeks, truth[:, place], "k.")
        panel.set_title(deaths.dataset.archive.places.names[place])
    with atomic_path(DOCS / "images" / "heads.png") as partial:
        figure.savefig(partial, dpi=80)


def _by_horizon(scores: Scores, metric: str) -> str:
    if not scores.has(metric):
        return ""
    return ", ".join(f"{scores.mean(metric, np.equal(HORIZONS, h)):.0f}" for h in HORIZONS)


def main() -> None:
    """Remake the page's tables and its figure."""
    flu, deaths = Task("flusight"), Task("covid_deaths")
    replace_block(PAGE, "flusight", flusight_table(flu))
    replace_block(PAGE, "covid-deaths", deaths_table(deaths))
    replace_block(PAGE, "mixing", mixing(flu, deaths))
    replace_block(PAGE, "variants", variants_table(Task("covid_deaths", every=4)))
    draw_figure(deaths)


if __name__ == "__main__":
    main()
