"""The weekly job: choose the round and its targets, try the file's layout, and fill it in."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import date
from importlib.metadata import version
from pathlib import Path

from hybridfc.backtest.outage import OutageError
from hybridfc.config.compose import REPORTING, refuse_unused
from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import HybridfcError, InputError, require
from hybridfc.submission.writing.companions import sampling_note, write_companions
from hybridfc.submission.writing.draft import Draft, Section, refuse_errors
from hybridfc.submission.writing.earlier_files import last_weeks_forecast
from hybridfc.submission.writing.form import Form
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.submission.writing.plausibility import doubts_about
from hybridfc.submission.writing.request import Request
from hybridfc.submission.writing.selection import Selection
from hybridfc.submission.writing.target_run import TargetRun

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

    With the option `targets`, a target that fails is left out instead, unless all do. `out`, if it
    is known, is tried as well.
    """

    def __init__(self, experiment: Experiment, today: date, out: Path | None = None) -> None:
        self.experiment, self.out = experiment, out
        self.request = Request.from_settings(experiment.settings)
        self.left_out: dict[str, str] = {}
        self._selection = selection = Selection(experiment, self.request, today)
        self.origin = selection.origin
        self._forms: dict[TargetRun, list[Form]] = {}
        self._cautions: list[str] = []
        blanks = []
        for name in selection.targets:
            with self._or_leave_out([name]):
                run = selection.run_for(name)
                self._require_written(run)
                form = selection.form(name, run, is_point=run.is_point)
                blanks.append(_section(form, run.blank(form), InputError))
                self._forms.setdefault(run, []).append(form)
                self._cautions += form.cautions(blanks[-1].outlook)
        findings = self._draft(blanks).check(out)
        refuse_errors(findings, InputError, "no valid file can be made from this data and hub")

    @property
    def cautions(self) -> list[str]:
        """What a forecaster should know of the data, the model and the file."""
        of_runs = [
            sentence
            if all(sentence in other.cautions for other in self._forms)
            else f"{run.target}: {sentence}"
            for run in self._forms
            for sentence in run.cautions
        ]
        return list(dict.fromkeys([*self._selection.cautions, *of_runs, *self._cautions]))

    def run(self) -> Draft:
        """Forecast, lay the result out as the file's rows, and say what deserves a look."""
        sections: list[Section] = []
        with closing(self.experiment.executor):
            for run, forms in self._forms.items():
                with self._or_leave_out(form.target for form in forms):
                    sections += self._sections(run, forms)
        draft = self._draft(sections)
        draft = replace(
            draft,
            doubts=tuple(doubt for outlook in draft.outlooks for doubt in doubts_about(outlook)),
            cautions=(*draft.cautions, *draft.about_merging(self.out)),
        )
        for sentence in draft.warnings:
            log.warning("%s", sentence)
        return draft

    def write(self, draft: Draft, out: Path) -> list[Path]:
        """Put the submission in `out`, and then what goes with it."""
        methods = f"The {self.experiment.name} experiment of hybridfc."
        labels = [run.experiment.dataset.label for run in self._forms]
        priors = [f"forecasts of {team}" for each in draft.outlooks for team in each.priors]
        known = {
            "model_version": version("hybridfc"),
            "data_inputs": "; ".join(dict.fromkeys([*labels, *priors])),
            **sampling_note(methods, draft),
        }
        return [draft.write(out), *write_companions(draft, out, known)]

    def _sections(self, run: TargetRun, forms: list[Form]) -> Iterator[Section]:
        if run.forecast.is_point and not run.is_point:
            forms = [self._selection.form(form.target, run, is_point=True) for form in forms]
        outlook = run.outlook(forms)
        earlier = last_weeks_forecast(forms[0], outlook, self.request.model_id, self.out)
        outlook = replace(outlook, earlier=earlier)
        for form in forms:
            with self._or_leave_out([form.target]):
                self._require_written(run)
                whole = run.with_peaks(outlook, form.season) if form.season else outlook
                yield _section(form, whole, HybridfcError)

    def _require_written(self, run: TargetRun) -> None:
        """Nothing is derived from a forecast that was itself refused."""
        require(run.target not in self.left_out, f"it follows from {run.target!r}")

    def _draft(self, sections: list[Section]) -> Draft:
        if not sections:
            reasons = "".join(f"\n  {name}: {reason}" for name, reason in self.left_out.items())
            raise InputError(f"no target can be made:{reasons}")
        return Draft(
            self.request.model_id,
            tuple(sections),
            dict(self.left_out),
            tuple(self.cautions),
            self._selection.is_closed,
        )

    @contextmanager
    def _or_leave_out(self, targets: Iterable[str]) -> Iterator[None]:
        try:
            yield
        except (OutageError, MemoryError):
            raise
        except Exception as error:
            if self.request.targets is None:
                raise
            # A model may fail in any way on one target's data, which must not cost the others.
            reason = str(error) if isinstance(error, HybridfcError) else repr(error)
            self.left_out |= dict.fromkeys(targets, " ".join(reason.split()))


def _section(form: Form, outlook: Outlook, kind: type[HybridfcError]) -> Section:
    table = form.table(outlook)
    refuse_errors(form.faults(table), kind, f"{form.target!r} is not written, as it is not valid")
    return Section(form, outlook, table)
