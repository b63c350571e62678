"""How well sums of county forecasts cover their states and the nation."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from experiments.pages import markdown_table
from experiments.tasks import task
from hybridfc.config.experiment import Experiment
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.signal import Signal
from hybridfc.evaluation.scores import score_history
from hybridfc.targets.copula import Copula
from hybridfc.targets.joint import Joint
from hybridfc.targets.sums import parts_of_parents, sum_to_parents

SAMPLES = 400


def sums_by_method(experiment: Experiment) -> dict[str, list[Forecast]]:
    """Sums by the fitted copula, and by the two things that one might do without it."""
    joint, places = Joint(experiment.model), experiment.dataset.archive.places
    parts = parts_of_parents(places)
    sums = defaultdict(list)
    for origin in experiment.origins:
        snapshot = experiment.backtest.snapshot(joint, origin)
        forecast, rng = snapshot.inputs["base"].latest, np.random.default_rng(origin.toordinal())
        copulas = {"Fitted copula": joint.copula(snapshot), "Independent draws": Copula(0, 0, 0)}
        for method, copula in copulas.items():
            summed = sum_to_parents(forecast, places, copula, SAMPLES, rng)
            sums[method].append(replace(summed, trajectories=None))
        added = np.stack([forecast.quantiles[counties].sum(axis=0) for counties in parts.values()])
        sums["Added quantiles"].append(Forecast(origin, tuple(parts), HUB_LEVELS, added))
    return sums


def main() -> None:
    """Score against the sums of the counties' truth."""
    experiment = Experiment.from_overrides(["experiment=bma", *task("covid_counties")])
    truth, parts = experiment.dataset.truth, parts_of_parents(experiment.dataset.archive.places)
    totals = np.stack([truth.values[:, counties].sum(axis=1) for counties in parts.values()], 1)
    is_nation = (np.arange(len(parts)) == len(parts) - 1)[:, None]
    rows = []
    for method, forecasts in sums_by_method(experiment).items():
        scores = score_history(History(tuple(forecasts)), Signal(truth.start, 7, totals))
        row = [method]
        for level in (~is_nation, is_nation):
            coverage = (
                f"{scores.mean(f'coverage_{percent}', level):.2f}" for percent in (50, 80, 95)
            )
            row += [f"{scores.mean('wis', level):,.0f}", ", ".join(coverage)]
        rows.append(row)
    header = ["Method", "States: WIS", "50%, 80%, 95% coverage", "Nation: WIS", "Coverage"]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
