"""The weekly job: choose the origin, try the file's layout, run the model, and fill the file in."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from importlib.metadata import version
from pathlib import Path

import numpy as np

from hybridfc.backtest.origins import check_origin, earlier_origins
from hybridfc.backtest.plan import plan
from hybridfc.config.build import option
from hybridfc.config.compose import REPORTING, refuse_unused
from hybridfc.config.experiment import Experiment, parse_day
from hybridfc.core.arrays import Ints
from hybridfc.core.errors import HybridfcError, InputError, require
from hybridfc.core.forecast import Forecast
from hybridfc.core.published import Published
from hybridfc.data.hub_download import hub_folder
from hybridfc.formats.tables.places import place_fault
from hybridfc.hubs.clone import read_hub
from hybridfc.hubs.config import Hub
from hybridfc.submission.writing import cautions
from hybridfc.submission.writing.draft import Draft, refuse_errors
from hybridfc.submission.writing.form import Form
from hybridfc.submission.writing.hub_form import HubForm
from hybridfc.submission.writing.legacy_form import LegacyForm
from hybridfc.submission.writing.live import newest_week, with_late_releases
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.submission.writing.plain_hub import plain_hub
from hybridfc.submission.writing.request import Request
from hybridfc.system.folders import user_path
from hybridfc.targets.copula import Copula
from hybridfc.targets.samples import copula_samples
from hybridfc.targets.sums import summable, with_sums, with_total_places

log = logging.getLogger(__name__)


def weekly_experiment(overrides: Sequence[str], folder: Path | None = None) -> Experiment:
    """Compose `conf/forecast.yaml`: by default the hybrid, with the nation as one more place."""
    keys = {override.partition("=")[0].lstrip("+") for override in overrides}
    # A default in the YAML file would win over an experiment's own choice of model.
    default = [] if keys & {"experiment", "model"} else ["experiment=hybrid"]
    experiment = Experiment.from_overrides([*default, *overrides], "forecast", folder)
    settings = experiment.settings
    refuse_unused(overrides, ["origins"], "is for backtests; set origin=DATE")
    refuse_unused(overrides, REPORTING, "is an option of `hybridfc train`, not of a forecast")
    for key in ("origins", *REPORTING):
        settings.pop(key, None)
    # A user's own places may be a few of the nation's, whose sum must not pass for it.
    if (
        "nation" in settings["data"]
        and "path" not in settings["data"]
        and "data.nation" not in keys
    ):
        settings["data"]["nation"] = True
    return experiment


class WeeklyJob:
    """Building the job refuses whatever is known to fail, before any model runs.

    `out`, if it is known, is tried as well.
    """

    def __init__(self, experiment: Experiment, today: date, out: Path | None = None) -> None:
        self.experiment = experiment
        self.request = Request.from_settings(experiment.settings)
        self.cautions: list[str] = []
        self.origin = self._choose_origin(today)
        dataset = experiment.dataset
        self.snapshot = dataset.archive.as_of(self.origin)
        for text in (
            *self.snapshot.places.codes,
            self.request.target or self.snapshot.facts.target,
        ):
            require(not place_fault(text), f"{text!r} would be unsafe as a cell of a spreadsheet")
        model = plan(experiment.model, dataset.archive)
        is_point = not model.model.gives_quantiles()
        if isinstance(model.model, Published):
            published = dataset.published(str(model.model.model_id), (self.origin,)).latest
            is_point = published.is_point and not published.is_missing
        self.form = self._form(is_point)
        if experiment.settings["origin"] is None:
            self._caution(cautions.about_age(self.snapshot, today))
        self._caution(cautions.about_data(self.snapshot))
        self._caution(cautions.about_priors(model, dataset, self.origin))
        self.totals = summable(self.snapshot, self.form.locations)
        whole = with_total_places(self.snapshot, self.totals)
        blank = Outlook.blank(whole, self.form.samples, is_point=is_point)
        findings = self._draft(blank).check(out)
        refuse_errors(findings, InputError, "no valid file can be made from this data and hub")
        self._caution(self.form.cautions(blank))

    def run(self) -> Draft:
        """Forecast, and lay the result out as the file's rows."""
        experiment = self.experiment
        try:
            forecast = experiment.backtest.run(experiment.model, [self.origin]).latest
            if forecast.is_missing:
                reasons = "; ".join(dict.fromkeys(drop.reason for drop in forecast.drops))
                raise HybridfcError(f"there is no forecast for origin {self.origin}: {reasons}")
            if forecast.is_point:
                self.form = self._form(is_point=True)
            outlook = self._completed(forecast)
        finally:
            experiment.executor.close()
        self._caution(cautions.about_gaps(outlook.forecast, outlook.snapshot.places))
        return self._draft(outlook)

    def write(self, draft: Draft, out: Path) -> list[Path]:
        """Put the submission in `out`, and then what goes with it."""
        known = {
            "model_version": version("hybridfc"),
            "data_inputs": self.experiment.dataset.label,
            "methods": f"The {self.experiment.name} experiment of hybridfc.",
        }
        return [draft.write(out), *draft.write_companions(out, known)]

    def _draft(self, outlook: Outlook) -> Draft:
        table = self.form.table(outlook)
        return Draft(self.request.model_id, self.form, table, outlook, tuple(self.cautions))

    def _caution(self, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            log.warning("%s", sentence)
            self.cautions.append(sentence)

    def _choose_origin(self, today: date) -> date:
        dataset = self.experiment.dataset
        chosen = parse_day(self.experiment.settings["origin"], "origin")
        newest = newest_week(dataset.archive, today)
        origin = chosen or newest
        if 0 <= (origin - newest).days <= 7:
            dataset = replace(dataset, archive=with_late_releases(dataset.archive, origin))
            self.experiment.dataset = dataset
        check_origin(dataset, origin)
        return origin

    def _form(self, is_point: bool) -> Form:
        if self.request.format == "legacy":
            return LegacyForm(self.request, self.snapshot, is_point=is_point)
        return HubForm(self._hub(), self.request, self.snapshot, is_point=is_point)

    def _hub(self) -> Hub:
        settings = self.experiment.settings
        if (clone := option(settings, "hub", str | None)) is not None:
            return read_hub(user_path(clone))
        data = settings["data"]
        if "hub" in data:
            folder = None if data["hub"] is None else str(data["hub"])
            return read_hub(
                hub_folder(folder, None if data.get("ref") is None else str(data["ref"]))
            )
        require(self.request.round_id is None, "round_id names a hub's round: give hub=DIR as well")
        return plain_hub(self.snapshot, self.request.target or self.snapshot.facts.target)

    def _completed(self, forecast: Forecast) -> Outlook:
        """The forecast with the trajectories and the totals that the file needs."""
        places, count = self.snapshot.places, self.form.samples
        rng = np.random.default_rng([self.experiment.settings["seed"], self.origin.toordinal()])
        totals = _lacking(self.totals, forecast)
        paths = forecast.trajectories
        has_enough = paths is not None and len(paths) >= count
        needs_copula = (totals or (count and not has_enough)) and not forecast.is_point
        copula = self._fitted_copula() if needs_copula else Copula()
        if not count:
            paths = None
        elif paths is not None and has_enough:
            paths = paths[rng.choice(len(paths), count, replace=False)]
            paths = np.where(np.isfinite(paths + forecast.median), paths, np.nan)
        else:
            paths = copula_samples(forecast, places, copula, count, rng)
        forecast = replace(forecast, trajectories=paths)
        if totals:
            forecast = with_sums(forecast, places, totals, copula, rng)
        return Outlook(with_total_places(self.snapshot, totals), forecast)

    def _fitted_copula(self) -> Copula:
        experiment, archive = self.experiment, self.experiment.dataset.archive
        count, earliest = self.request.copula_origins, archive.latest().start
        origins = earlier_origins(archive, self.origin, count, earliest)
        past = experiment.backtest.attempt(experiment.model, origins).forecasts
        return Copula.fit([forecast for forecast in past if not forecast.is_missing], self.snapshot)


def _lacking(totals: Mapping[str, Ints], forecast: Forecast) -> dict[str, Ints]:
    """The totals that the model did not forecast from a series of their own."""
    known = ~np.isnan(forecast.median).all(axis=1)
    forecast_codes = set(np.array(forecast.locations)[known].tolist())
    return {code: parts for code, parts in totals.items() if code not in forecast_codes}
