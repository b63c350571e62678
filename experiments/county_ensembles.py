"""The comparisons of Adiga et al. (2021, 2023) on `covid_counties`, for docs/results/ensembles.md.

With names of this module's tables as arguments, it prints only those.
"""

import sys
from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np
from scipy.stats import rankdata

from experiments.pages import markdown_table
from experiments.tasks import task
from hybridfc.config.experiment import Experiment
from hybridfc.core.arrays import Bools, Floats, known_mean
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.published import Published
from hybridfc.ensemble.ablation import ablation_table
from hybridfc.ensemble.phases import PHASES
from hybridfc.evaluation.ratios import ratio
from hybridfc.evaluation.scores import Scores, score_history

FIRST_PAPER = (date(2020, 8, 1), date(2021, 1, 9))
AS_PUBLISHED = {"window": 4, "transform": "raw", "shrinkage": 0.0}
COUNTIES = {
    "04013": "Maricopa, AZ",
    "06037": "Los Angeles, CA",
    "06071": "San Bernardino, CA",
    "36047": "Kings, NY",
}
METRICS = ("mae", "wis", "coverage_50", "coverage_95")
ABLATE_EVERY = 8


class Study:
    """One backtest of the members, which all ensembles and tables share."""

    def __init__(self) -> None:
        experiment = Experiment.from_overrides(["experiment=bma", *task("covid_counties")])
        self.dataset, self.backtest = experiment.dataset, experiment.backtest
        self.bma, self.origins = experiment.model, experiment.origins
        self.models: dict[str, Forecaster] = dict(self.bma.inputs())
        for name in ("median", "bma", "pi_bma"):
            self.models[name] = Experiment.from_overrides([f"experiment={name}"]).model
        for name in ("bma", "pi_bma"):
            self.models[f"{name}, as published"] = replace(self.models[name], **AS_PUBLISHED)
        self._scores: dict[str, Scores] = {}

    def scores(self, name: str) -> Scores:
        """One of our models, or a team."""
        if name not in self._scores:
            history = self.backtest.run(self.models.get(name, Published(name)), self.origins)
            self._scores[name] = score_history(history, self.dataset.truth, METRICS)
        return self._scores[name]

    @cached_property
    def periods(self) -> dict[str, Bools]:
        """Masks of origins."""
        spans = {"All": (date.min, date.max), **self.dataset.periods}
        return {name: self.scores("bma").between(*span) for name, span in spans.items()}

    @cached_property
    def first_paper(self) -> Bools:
        """The first paper's weeks, in the counties that had passed 10 cases."""
        weeks = self.scores("bma").between(*FIRST_PAPER)
        chosen = np.zeros((len(weeks), len(self.dataset.archive.places), 1), dtype=bool)
        for row in np.flatnonzero(weeks):
            seen = self.dataset.archive.as_of(self.origins[row]).weekly()
            chosen[row, :, 0] = np.nansum(seen, axis=0) > 10
        return chosen


def overall(study: Study) -> str:
    """Every model against the hub's baseline."""
    baseline = study.scores(str(study.dataset.hub_baseline))
    rows = []
    for name in [*study.models, "UVA-Ensemble", "COVIDhub-ensemble"]:
        scores = study.scores(name)
        ratios = [ratio(scores, baseline, "mae", weeks).value for weeks in study.periods.values()]
        spread = [f"{scores.mean('wis'):.1f}", *(f"{scores.mean(m):.2f}" for m in METRICS[2:])]
        rows.append(
            [name, *(f"{r:.3f}" for r in ratios), *(spread if scores.has("wis") else [""] * 3)]
        )
    return markdown_table(["MAE / hub baseline", *study.periods, "WIS", "50%", "95%"], rows)


def members(study: Study) -> str:
    """Figure 3 of the first paper: the MAE, and how much it varies between weeks."""
    names = [*study.bma.inputs(), "bma", "bma, as published"]
    errors = np.stack([np.where(study.first_paper, study.scores(n)["mae"], np.nan) for n in names])
    errors[:, np.isnan(errors).any(axis=0)] = np.nan
    weekly = known_mean(errors, axis=(2, 3))
    weekly = weekly[:, ~np.isnan(weekly[0])]
    behind = weekly / weekly[: len(study.bma.inputs())].min(axis=0)
    rows = [
        [name, f"{np.nanmean(own):.1f}", f"{worst:.2f}"]
        for name, own, worst in zip(names, errors, behind.max(axis=1), strict=True)
    ]
    return markdown_table(["Model", "MAE", "Worst week / best member"], rows)


def phases(study: Study) -> str:
    """Figure 4 of the second paper: what the phases add, in each period."""
    rows = []
    for label, suffix in (("Our defaults", ""), ("As published", ", as published")):
        pair = study.scores(f"pi_bma{suffix}"), study.scores(f"bma{suffix}")
        rows.append([label])
        for weeks in study.periods.values():
            found = ratio(*pair, "mae", weeks)
            interval = "" if np.isnan(found.low) else f" ({found.low:.3f} to {found.high:.3f})"
            rows[-1].append(f"{found.value:.3f}{interval}")
    return markdown_table(["PI-BMA over BMA", *study.periods], rows)


def left_out(study: Study) -> str:
    """Figure 4 of the first paper: the change in MAE without each member."""
    model, codes = study.models["bma, as published"], study.dataset.archive.places.codes
    names, weeks = list(model.inputs()), study.first_paper.any(axis=(1, 2))
    origins = tuple(np.array(study.origins)[weeks])
    errors = np.empty((len(names), len(origins), len(codes), 4))
    for row, outcomes in enumerate(study.dataset.truth.outcomes(origins, 4)):
        median_of = model.subset_medians(
            model.panel(study.backtest.snapshot(model, origins[row])), 0
        )
        for column in range(len(names)):
            errors[column, row] = np.abs(median_of(np.delete(range(len(names)), column)) - outcomes)
    whole = np.where(study.first_paper, study.scores("bma, as published")["mae"], np.nan)[weeks]
    groups = {"All": slice(None), **{v: [codes.index(k)] for k, v in COUNTIES.items()}}
    rises = {
        label: known_mean(errors[:, :, places] - whole[:, places], axis=(1, 2, 3))
        / np.nanmean(whole[:, places])
        for label, places in groups.items()
    }
    rows = [[label, *(f"{rise:+.1%}" for rise in row)] for label, row in rises.items()]
    return markdown_table(["MAE without", *names], rows)


def contributions(study: Study) -> str:
    """Figure 1 of the second paper, by phase: mean marginal contributions over all subsets."""
    snapshots = (study.backtest.snapshot(study.bma, day) for day in study.origins[::ABLATE_EVERY])
    table = ablation_table(study.bma, snapshots, study.dataset.truth)
    rows = []
    for member, own in table.groupby("member", sort=False):
        parts = [own[own.phase == phase] for phase in PHASES]
        gains = [np.average(part.marginal, weights=part["count"]) for part in parts]
        rows.append([member, *(f"{gain:.2f}" for gain in gains)])
    return markdown_table(["Marginal gain in MAE", *PHASES], rows)


def ranks(study: Study) -> str:
    """Figure 5 of both papers. Each of ours is ranked alone against the teams."""
    teams = sorted(study.dataset.teams)
    rows = []
    for name in ["bma", "pi_bma", "bma, as published", "pi_bma, as published", *teams]:
        field = [*teams, "bma" if name in teams else name]
        errors = np.stack([study.scores(entrant)["mae"] for entrant in field])
        own = field.index(name)
        best = (errors == np.fmin.reduce(errors)) & study.first_paper
        first_places = (best[own] / np.maximum(best.sum(axis=0), 1)).sum() / best.any(axis=0).sum()
        medians = np.ma.median(np.ma.masked_invalid(errors), axis=2).filled(np.nan)
        ranked = rankdata(medians, axis=0, nan_policy="omit")[own]
        cells = [
            ", ".join(_median_rank(ranked[weeks.ravel(), horizon]) for horizon in (0, 3))
            for weeks in study.periods.values()
        ]
        rows.append([name, f"{first_places:.1%}", *cells])
    header = ["Model", "First places", *(f"Median rank: {name}" for name in study.periods)]
    return markdown_table(header, rows)


def _median_rank(ranks: Floats) -> str:
    return "-" if np.isnan(ranks).all() else f"{np.nanmedian(ranks):g}"


def main(names: list[str]) -> None:
    """Print the named tables, or all."""
    study = Study()
    for table in (overall, members, phases, left_out, contributions, ranks):
        if table.__name__ in names or not names:
            print(table(study), end="\n\n")


if __name__ == "__main__":
    main(sys.argv[1:])
