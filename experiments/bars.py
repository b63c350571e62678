"""Grouped bars, for the pictures of the results' pages."""

import pandas as pd
from matplotlib.figure import Figure

from experiments.pages import DOCS
from hybridfc.report.figure import COLOURS


def draw_bars(table: pd.DataFrame, label: str, name: str) -> str:
    """Save a group of bars for each row, and return the Markdown that shows the picture."""
    figure = Figure(figsize=(8.5, 3.1), layout="constrained")
    panel = figure.subplots()
    table.plot.bar(ax=panel, rot=0, width=0.8, color=COLOURS, legend=False, ylabel=label, xlabel="")
    panel.tick_params(axis="x", labelsize=8.5)
    panel.axhline(0, color="#222222", linewidth=0.8)
    panel.spines[["top", "right"]].set_visible(False)
    panel.grid(axis="y", color="#edf0f3")
    panel.set_axisbelow(True)
    figure.legend(loc="outside upper center", ncols=len(table.columns), frameon=False)
    figure.savefig(DOCS / "images" / f"{name}.png", dpi=110)
    return f"![Bars of the {label}](../images/{name}.png)"
