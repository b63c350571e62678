"""How one origin's time and memory grow with ten times the places, and ten times the history."""

import os
import pickle
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy.special import ndtri

from experiments.benchmarks.memory import Cost, peak_gigabytes, reset_peak
from experiments.benchmarks.scaling_plot import draw_scaling
from experiments.benchmarks.timing import Figure, show
from hybridfc.backtest.jobs import Job
from hybridfc.backtest.workers import THREAD_VARIABLES
from hybridfc.config.experiment import Experiment
from hybridfc.core.calendar import WEEK
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.snapshot import Snapshot
from hybridfc.data.demo import HORIZONS, demo
from hybridfc.evaluation.summary import score_table

WEEKS, FACTOR, WARM_UP_PLACES = 40, 10, 260
ESTIMATED_PLACES, ESTIMATED_ORIGINS = 20_000, 52
TRAINING_STEPS = 3
ENOUGH_SECONDS = 5.0
NETWORK, SCORING = "deepgleam_quantile", "scoring"
UVA_MEMBERS = ("lstm", "ar_spatial", "arima", "ar", "seir", "enkf")
# The slowest first, so that both processes end together; the two largest far apart.
CASES = (
    *("metapopulation", NETWORK, "forest", "bma", "sikjalpha", "boosting", "pool"),
    *(*UVA_MEMBERS, "pi_bma", "median", "baseline", SCORING),
)
LABELS = {NETWORK: f"DCRNN, {TRAINING_STEPS} training steps"}
SHORT_TRAINING = (
    "model.weights=null",
    "model.schedule.epochs=1",
    f"model.schedule.steps_per_epoch={TRAINING_STEPS}",
)


@dataclass(frozen=True)
class Growth:
    """One case's costs at the three sizes."""

    base: Cost
    more_places: Cost
    more_history: Cost

    def at(self, tenfolds: float) -> Cost:
        """On the line from the base (0) to ten times its places (1)."""
        low, high = self.base, self.more_places
        return Cost(
            low.seconds + tenfolds * (high.seconds - low.seconds),
            low.gigabytes + tenfolds * (high.gigabytes - low.gigabytes),
        )


def save_snapshot(path: Path, places: int, weeks: int) -> Path:
    """Simulate once for all the cases. The snapshot holds `weeks` weeks."""
    dataset = demo(places, weeks + HORIZONS)
    path.write_bytes(pickle.dumps(dataset.archive.as_of(dataset.origins[-1]), protocol=5))
    return path


def stand_in(snapshot: Snapshot, past_origins: int, seed: int) -> History:
    """A member's forecasts, without the cost of a member: a noisy flat line."""
    rng, codes = np.random.default_rng(seed), snapshot.places.codes
    weekly = np.nan_to_num(snapshot.weekly())[-past_origins - 1 :]
    spread = np.exp(0.3 * ndtri(HUB_LEVELS))
    forecasts = []
    for age, week in zip(reversed(range(len(weekly))), weekly, strict=True):
        noise = rng.lognormal(0, 0.2, (len(codes), snapshot.facts.horizons, 1))
        quantiles = (week[:, None, None] + 1) * noise * spread
        forecasts.append(Forecast(snapshot.origin - age * WEEK, codes, HUB_LEVELS, quantiles))
    return History(tuple(forecasts))


def prepare(case: str, snapshot: Snapshot) -> Callable[[], object]:
    """The work to time. Scoring takes a quarter of the weeks as its origins."""
    if case == SCORING:
        origins = len(snapshot.weekly()) // 4
        runs = {name: stand_in(snapshot, origins - 1, seed) for seed, name in enumerate("ab")}
        return partial(score_table, runs, snapshot.weeks[snapshot.facts.signal])
    options = [f"experiment={case}", *(SHORT_TRAINING if case == NETWORK else ())]
    model = Experiment.from_overrides(options).model.for_data(snapshot.facts, snapshot.places)
    inputs = {
        name: stand_in(snapshot, model.past_origins(), seed)
        for seed, name in enumerate(model.inputs())
    }
    return Job("", model, replace(snapshot, inputs=inputs), 0).run


def cost_of(case: str, path: Path) -> Cost:
    """Processor time, and the rise in memory from before the snapshot and inputs were there."""
    reset_peak()
    before = peak_gigabytes()
    work = prepare(case, pickle.loads(path.read_bytes()))
    start = time.process_time()
    if isinstance(error := getattr(work(), "result", None), Exception):
        raise error
    return Cost(time.process_time() - start, peak_gigabytes() - before)


def growth_of(case: str, paths: list[Path]) -> Growth:
    """The first snapshot only loads the libraries and compiles the kernels.

    The machine's speed drifts, so the base is timed on either side, and short cases repeatedly.
    """
    warm_up, small, long, wide = (partial(cost_of, case, path) for path in paths)
    warm_up()
    before = [small() for _ in range(FACTOR // 2)]
    more_history, more_places = long(), [wide()]
    while len(more_places) < FACTOR and sum(cost.seconds for cost in more_places) < ENOUGH_SECONDS:
        more_places.append(wide())
    after = [small() for _ in range(FACTOR // 2)]
    return Growth(_mean([*before, *after]), _mean(more_places), more_history)


def _mean(runs: list[Cost]) -> Cost:
    """Memory is the first run's, since later ones reuse what it has freed."""
    return Cost(float(np.mean([run.seconds for run in runs])), runs[0].gigabytes)


def measure(places: int = 3142, cases: tuple[str, ...] = CASES) -> list[Figure]:
    """Each case in a process of its own, on one thread, two at a time."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    sizes = [(WARM_UP_PLACES, WEEKS), (places, WEEKS), (places, FACTOR * WEEKS)]
    sizes.append((FACTOR * places, WEEKS))
    with (
        TemporaryDirectory() as folder,
        ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        files = (Path(folder, str(number)) for number in range(len(sizes)))
        paths = list(pool.map(save_snapshot, files, *zip(*sizes, strict=True)))
        found = dict(zip(cases, pool.map(partial(growth_of, paths=paths), cases), strict=True))
    rows = [
        (LABELS.get(case, case), size, cost.seconds, cost.gigabytes)
        for case, growth in found.items()
        for size, cost in (
            (f"{places:,} places, {WEEKS} weeks", growth.base),
            (f"{FACTOR * WEEKS} weeks", growth.more_history),
            (f"{FACTOR * places:,} places", growth.more_places),
        )
    ]
    draw_scaling(pd.DataFrame(rows, columns=["case", "size", "seconds", "gigabytes"]))
    return _estimates(found, places)


def _estimates(found: dict[str, Growth], places: int) -> list[Figure]:
    tenfolds = (ESTIMATED_PLACES / places - 1) / (FACTOR - 1)
    costs = {case: growth.at(tenfolds) for case, growth in found.items()}
    what = f"{ESTIMATED_PLACES:,} places, {ESTIMATED_ORIGINS} origins"
    figures = []
    if costs.keys() >= {*UVA_MEMBERS, "bma"}:
        window = Experiment.from_overrides(["experiment=bma"]).model.past_origins()
        members = (ESTIMATED_ORIGINS + window) * sum(costs[name].seconds for name in UVA_MEMBERS)
        hours = (members + ESTIMATED_ORIGINS * costs["bma"].seconds) / 3600
        peak = max(costs[name].gigabytes for name in (*UVA_MEMBERS, "bma"))
        figures.append(
            Figure(f"{what}: `bma` and its members", f"{hours:.1f} core-hours, {peak:.1f} GB a job")
        )
    if network := costs.get(NETWORK):
        schedule = Experiment.from_overrides([f"experiment={NETWORK}"]).model.schedule
        steps = schedule.epochs * schedule.steps_per_epoch
        hours = ESTIMATED_ORIGINS * network.seconds * steps / TRAINING_STEPS / 3600
        needs = f"at most {hours:.1f} core-hours, {network.gigabytes:.1f} GB a job"
        figures.append(Figure(f"{what}: the corrector from scratch, {steps} steps", needs))
    return figures


if __name__ == "__main__":
    show(measure())
