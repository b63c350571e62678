"""The pretrained network on every US county, and on ten times as many places."""

from datetime import date
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from experiments.benchmarks.commands import cost_of
from experiments.benchmarks.timing import Figure, best_time, show
from hybridfc.config.experiment import Experiment
from hybridfc.data.demo import demo

ORIGINS = (date(2022, 1, 8), date(2022, 1, 15))
COUNTIES, WEEKS = 3142, 100


def whole_command(name: str) -> str:
    """A backtest of one origin from an empty store, which parses the downloads; then another's."""
    costs, options = [], ["backtest", "data=covid_counties", f"experiment={name}"]
    with TemporaryDirectory() as folder:
        for day in ORIGINS:
            span = [f"origins.first={day}", f"origins.last={day}", f"out={folder}/{day}"]
            costs.append(cost_of([*options, *span], Path(folder, "store")))
    first, later = costs
    return f"{later.seconds:.1f} s, {later.gigabytes:.1f} GB; the first time {first.seconds:.1f} s"


def forecast_seconds(name: str, places: int) -> float:
    """The model alone, on a new snapshot of the simulated demo each time."""
    dataset, model = demo(places, WEEKS), Experiment.from_overrides([f"experiment={name}"]).model
    snapshots = [dataset.archive.as_of(origin) for origin in dataset.origins[-3:]]
    return best_time(lambda: model.forecast(snapshots.pop(), np.random.default_rng(0)), repeats=2)


def tenfold(name: str) -> str:
    """The time at both sizes, and their ratio."""
    few, many = map(partial(forecast_seconds, name), (COUNTIES, 10 * COUNTIES))
    return f"{few:.2f} s, {many:.1f} s: {many / few:.1f} times"


def measure() -> list[Figure]:
    """The peer is the autoregression, the cheapest model that learns."""
    return [
        Figure(what, how("pretrained"), f"`ar`: {how('ar')}")
        for what, how in (
            ("`pretrained`, 3,142 counties, a whole `backtest` of one origin", whole_command),
            ("The model alone, on 3,142 and 31,420 simulated places", tenfold),
        )
    ]


if __name__ == "__main__":
    show(measure())
