"""Running the weekly job on a toy model whose forecast is known."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import ClassVar

import numpy as np
from scipy.special import ndtri

from hybridfc.config.experiment import Experiment
from hybridfc.core.arrays import carry_forward
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS, MEDIAN_ONLY
from hybridfc.core.places import Places
from hybridfc.formats.us_places import parent_of
from hybridfc.submission.writing.weekly import WeeklyJob, weekly_experiment
from tests.builders import make_dataset

WEDNESDAY = date(2021, 1, 6)
LONG_RUN = {"members": {"toy": {"_target_": "tests.submission.jobs.Normal"}}, "weights": {}}


@dataclass(frozen=True)
class Normal(Forecaster):
    """Normal about the last observation, with a deviation in proportion to it."""

    spread: float = 0.1
    stochastic: ClassVar[bool] = False

    def gives_quantiles(self):
        return self.spread > 0

    def forecast(self, snapshot, rng):
        levels = HUB_LEVELS if self.spread else MEDIAN_ONLY
        last = carry_forward(snapshot.weekly())[-1][:, None, None]
        quantiles = last * (1 + self.spread * ndtri(levels))
        return snapshot.to_forecast(quantiles.repeat(snapshot.facts.horizons, axis=1), levels)


@dataclass(frozen=True)
class NeverRun(Normal):
    def forecast(self, snapshot, rng):
        raise AssertionError("the job should have been refused before the work")


def steady(last, population=np.nan, target="wk inc cases", **options):
    """Ten weeks of the same values, given by place."""
    places = replace(
        Places.from_codes(list(last)),
        parents=tuple(map(parent_of, last)),
        population=np.ones(len(last)) * population,
    )
    dataset = make_dataset(np.tile(list(last.values()), (10, 1)), places=places, **options)
    facts = replace(dataset.archive.facts, target=target)
    return replace(dataset, archive=replace(dataset.archive, facts=facts))


@cache
def _config(*data):
    overrides = [
        "experiment=baseline",
        "executor=serial",
        "model_id=team-model",
        "copula_origins=0",
        "peaks.samples=200",
        *data,
    ]
    return weekly_experiment(overrides).config


def job_for(dataset, model=None, today=WEDNESDAY, out=None, **settings):
    experiment = Experiment(_config())
    experiment.settings |= settings | {"hub": settings.get("hub") and str(settings["hub"])}
    experiment.settings["peaks"] |= LONG_RUN
    experiment.dataset, experiment.model = dataset, model or Normal()
    return WeeklyJob(experiment, today, out)


def on_hub(folder, model=None, today=WEDNESDAY, out=None, data=(), **settings):
    """A job on a hub's own data."""
    experiment = Experiment(_config("data=hub", "data.hub=folder", "data.ilinet=false"))
    experiment.settings |= settings
    experiment.settings["data"] |= {"hub": str(folder), **dict(data)}
    experiment.model = model or Normal()
    return WeeklyJob(experiment, today, out)


def rows_for(dataset, model=None, **settings):
    draft = job_for(dataset, model, **settings).run()
    assert [str(finding) for finding in draft.check() if finding.is_error] == []
    return draft.table.to_pandas()


def values(rows, query):
    return rows.query(query)["value"].tolist()
