"""The ensembles and recalibration on the states' tasks, for docs/results/ensembles.md."""

from experiments.pages import markdown_table, replace_block
from experiments.tasks import Task, coverage
from hybridfc.evaluation.ratios import ratio

ENSEMBLES = ("median", "pool", "bma", "pi_bma", "forest", "gleam_recalibrated")


def main() -> None:
    """Rewrite the page's table."""
    deaths, flu = Task("covid_deaths"), Task("flusight")
    authors = deaths.team("ensemble_SIkJa_RF")
    rows = []
    for name in ENSEMBLES:
        on_deaths, on_flu = deaths.run(name), flu.run(name)
        rows.append(
            [
                f"`{name}`",
                f"{ratio(on_deaths, deaths.gleam, 'mae').value:.3f}",
                f"{ratio(on_deaths, authors, 'mae').value:.3f}",
                coverage(on_deaths),
                f"{ratio(on_flu, flu.gleam, 'wis').value:.3f}",
                f"{ratio(on_flu, flu.hub_ensemble, 'wis').value:.3f}",
                coverage(on_flu),
            ]
        )
    header = ["Experiment", "`covid_deaths`: MAE / GLEAM", "/ ensemble_SIkJa_RF", "Coverage"]
    header += ["`flusight`: WIS / GLEAM", "/ hub ensemble", "Coverage"]
    replace_block("results/ensembles.md", "states", markdown_table(header, rows))


if __name__ == "__main__":
    main()
