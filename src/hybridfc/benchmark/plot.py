"""The benchmark's ratios as one SVG, which opens in a browser and scales for print."""

from pathlib import Path

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from hybridfc.benchmark.comparison import over_tasks
from hybridfc.report.page import ASSETS
from hybridfc.report.wording import printable
from hybridfc.system.atomic import write_text

# Okabe and Ito's colours, which the colour-blind can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
TICKS = (0.1, 0.2, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2, 3, 5, 10, 20, 50, 100)
LEFT, RIGHT, LINE = 130, 640, 16
MEAN = "geometric mean"


def write_plot(path: Path, table: pd.DataFrame) -> None:
    """A band for each task, with each experiment's ratio and interval on a logarithmic axis."""
    points = pd.concat([table, over_tasks(table).assign(task=MEAN)])
    points = points[points["ratio"] > 0]
    spans = points[["ratio", "ratio_low", "ratio_high"]].to_numpy()
    low, high = (
        np.log(np.nanmin(spans, initial=0.9) / 1.04),
        np.log(np.nanmax(spans, initial=1.1) * 1.04),
    )

    def x(ratio: float) -> float:
        return round(float(LEFT + (RIGHT - LEFT) * (np.log(ratio) - low) / (high - low)), 1)

    ticks: list[float] = [1]
    for tick in TICKS:
        if LEFT <= x(tick) <= RIGHT and all(abs(x(tick) - x(other)) > 30 for other in ticks):
            ticks.append(tick)
    templates = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    templates.filters.update(printable=printable)
    text = templates.get_template("benchmark.svg").render(
        experiments=table["experiment"].unique().tolist(),
        tasks=[
            (task, rows.to_dict("records")) for task, rows in points.groupby("task", sort=False)
        ],
        colours=COLOURS,
        ticks=ticks,
        x=x,
        left=LEFT,
        right=RIGHT,
        line=LINE,
    )
    write_text(path, text)
