"""The benchmark's ratios as one SVG, which opens in a browser and scales for print."""

from pathlib import Path

import numpy as np
import pandas as pd

from hybridfc.benchmark.comparison import over_tasks
from hybridfc.report.fans import COLOURS
from hybridfc.report.page import asset_template
from hybridfc.system.atomic import write_text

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
    text = asset_template("benchmark.svg").render(
        experiments=table["experiment"].unique().tolist(),
        tasks=[
            (task, rows.to_dict("records")) for task, rows in points.groupby("task", sort=False)
        ],
        colours=(*COLOURS, "#000000"),
        ticks=ticks,
        x=x,
        left=LEFT,
        right=RIGHT,
        line=LINE,
    )
    write_text(path, text)
