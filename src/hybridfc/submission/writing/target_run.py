"""One weekly target's data and forecast, from which its rows and those derived from it are made."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np

from hybridfc.backtest.long_run import forecast_peaks
from hybridfc.backtest.origins import check_origin, earlier_origins
from hybridfc.backtest.plan import plan
from hybridfc.config.build import build
from hybridfc.config.experiment import Experiment
from hybridfc.core.arrays import Ints
from hybridfc.core.errors import HybridfcError, require
from hybridfc.core.forecast import Forecast
from hybridfc.core.published import Published
from hybridfc.formats.tables.places import place_fault
from hybridfc.submission.writing import cautions
from hybridfc.submission.writing.form import Form
from hybridfc.submission.writing.live import newest_week, seen_live
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.submission.writing.request import Request
from hybridfc.targets.copula import Copula
from hybridfc.targets.peak_model import PeakModel
from hybridfc.targets.peaks import Peaks
from hybridfc.targets.samples import copula_samples, matched, own_samples
from hybridfc.targets.season import Season
from hybridfc.targets.sums import summable, with_sums, with_total_places


class TargetRun:
    """`target` is the hub's name for what the experiment's data holds."""

    def __init__(
        self, experiment: Experiment, target: str, origin: date, today: date, request: Request
    ) -> None:
        self.experiment, self.target, self._request = experiment, target, request
        dataset = seen_live(experiment.dataset, origin, today)
        # The advice is one of the cautions, which the backtest need not repeat.
        experiment.dataset = replace(dataset, history_advice=None)
        require(
            not (request.targets and dataset.archive.is_hindcast(origin)),
            f"its observations were first published on {dataset.archive.first_release}, "
            f"too late for origin {origin}",
        )
        check_origin(dataset, origin)
        self.snapshot = snapshot = dataset.archive.as_of(origin)
        for text in (*snapshot.places.codes, target):
            require(not place_fault(text), f"{text!r} would be unsafe as a cell of a spreadsheet")
        model = plan(experiment.model, dataset.archive)
        self.is_point = not model.model.gives_quantiles()
        if isinstance(model.model, Published):
            published = dataset.published(str(model.model.model_id), (origin,)).latest
            self.is_point = published.is_point and not published.is_missing
        priors = cautions.priors_of(model, dataset, origin)
        self.priors = [
            team for team in priors if not dataset.published(team, (origin,)).latest.is_missing
        ]
        # A past round is a backtest of one origin, and may have seen revised data as those do.
        is_past = origin < newest_week(dataset.archive, today)
        self.cautions = [
            *(dataset.caveats if is_past else ()),
            *cautions.about_data(snapshot, dataset.history_advice),
            *cautions.about_priors(priors, dataset, origin),
        ]
        self._peaks: dict[Season, Peaks] = {}

    def blank(self, form: Form) -> Outlook:
        """A stand-in for the forecast, to try a file's layout before any model has run."""
        if form.season:
            _ = self._peak_model
        whole = with_total_places(self.snapshot, summable(self.snapshot, form.locations))
        return Outlook.blank(self.target, whole, form.samples, form.season, is_point=self.is_point)

    @cached_property
    def forecast(self) -> Forecast:
        """The model's own, less the places of which it can know nothing."""
        origin = self.snapshot.origin
        forecast = self.experiment.backtest.run(self.experiment.model, [origin]).latest
        if forecast.is_missing:
            reasons = "; ".join(dict.fromkeys(drop.reason for drop in forecast.drops))
            raise HybridfcError(f"there is no forecast for origin {origin}: {reasons}")
        is_known = np.asarray(np.isfinite(self.snapshot.weekly()).any(axis=0))
        for team in self.priors:
            prior = self.experiment.dataset.published(team, (origin,)).latest
            is_known |= np.isfinite(prior.median).any(axis=1)
        paths = forecast.trajectories
        return replace(
            forecast,
            quantiles=np.where(is_known[:, None, None], forecast.quantiles, np.nan),
            trajectories=None if paths is None else np.where(is_known[:, None], paths, np.nan),
        )

    def outlook(self, forms: Sequence[Form]) -> Outlook:
        """The forecast with the samples and the totals that the forms need."""
        forecast, places = self.forecast, self.snapshot.places
        count = max(form.samples for form in forms)
        rng = np.random.default_rng([self.experiment.settings["seed"], forecast.origin.toordinal()])
        wanted = summable(self.snapshot, {code for form in forms for code in form.locations})
        totals = _lacking(wanted, forecast)
        paths = own_samples(forecast, count, rng) if count else None
        is_own = paths is not None
        needs_copula = (totals or (count and not is_own)) and not forecast.is_point
        copula = self._fitted_copula() if needs_copula else Copula()
        if count and not is_own:
            paths = copula_samples(forecast, places, copula, count, rng)
        forecast = replace(forecast, trajectories=paths)
        if totals:
            forecast = with_sums(forecast, places, totals, copula, rng)
        if is_own and forecast.trajectories is not None:
            forecast = replace(forecast, trajectories=matched(forecast.trajectories, forecast))
        whole = with_total_places(self.snapshot, totals)
        self.cautions += cautions.about_gaps(forecast, whole.places)
        return Outlook(self.target, whole, forecast, totals, is_own, tuple(self.priors))

    def with_peaks(self, outlook: Outlook, season: Season) -> Outlook:
        """The outlook with the peaks of a season, which take a second run."""
        if season not in self._peaks:
            backtest = self.experiment.backtest
            [peaks] = forecast_peaks(backtest, self._peak_model, [self.forecast], season)
            self._peaks[season] = peaks.with_sums(outlook.forecast.locations, outlook.totals)
        return replace(outlook, peaks=self._peaks[season])

    @cached_property
    def _peak_model(self) -> PeakModel:
        model: PeakModel = build(self.experiment.settings, "peaks")
        return model

    def _fitted_copula(self) -> Copula:
        experiment, archive = self.experiment, self.experiment.dataset.archive
        count, earliest = self._request.copula_origins, archive.latest().start
        origins = earlier_origins(archive, self.snapshot.origin, count, earliest)
        past = experiment.backtest.attempt(experiment.model, origins).forecasts
        return Copula.fit([forecast for forecast in past if not forecast.is_missing], self.snapshot)


def _lacking(totals: Mapping[str, Ints], forecast: Forecast) -> dict[str, Ints]:
    """The totals that the model did not forecast from a series of their own."""
    known = ~np.isnan(forecast.median).all(axis=1)
    forecast_codes = set(np.array(forecast.locations)[known].tolist())
    return {code: parts for code, parts in totals.items() if code not in forecast_codes}
