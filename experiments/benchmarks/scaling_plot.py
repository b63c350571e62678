"""The picture of how time and memory grow."""

import pandas as pd
from matplotlib.figure import Figure

from experiments.pages import DOCS

STYLES = (("o", "#0072b2"), ("|", "#222222"), ("s", "#d55e00"))


def draw_scaling(costs: pd.DataFrame) -> None:
    """A row for each case and a mark for each size, with the `seconds` and `gigabytes` it took."""
    order = list(costs.groupby("case")["seconds"].max().sort_values().index)
    figure = Figure(figsize=(8.5, 4.8), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    labels = {"seconds": "processor seconds for one origin", "gigabytes": "memory, GB"}
    for panel, (column, label) in zip(panels, labels.items(), strict=True):
        for (size, rows), (mark, colour) in zip(
            costs.groupby("size", sort=False), STYLES, strict=True
        ):
            panel.plot(rows[column], rows["case"].map(order.index), mark, color=colour, label=size)
        panel.set(xscale="log", xlabel=label, yticks=range(len(order)), yticklabels=order)
        panel.xaxis.set_major_formatter("{x:g}")
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#edf0f3")
    keys = panels[0].get_legend_handles_labels()
    figure.legend(*keys, loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(DOCS / "images" / "scaling.png", dpi=110)
