"""The functions that `hybridfc` exports: DataFrames in, DataFrames out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow as pa

from hybridfc.config.compose import MODEL_PARTS, REPORTING, refuse_unused, top_key
from hybridfc.config.experiment import Experiment
from hybridfc.config.keywords import Keywords
from hybridfc.core.archive import Archive
from hybridfc.core.errors import HybridfcError, require
from hybridfc.core.forecaster import Forecaster
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.evaluation.files.scorer import score_files
from hybridfc.evaluation.files.summary import summarise
from hybridfc.formats.forecasts.output import history_frame
from hybridfc.formats.tables.read import Source
from hybridfc.hubs.clone import read_hub
from hybridfc.runs.derived import DerivedRun
from hybridfc.submission.validating.cells import csv_cells
from hybridfc.submission.validating.validation import Validator
from hybridfc.submission.writing.draft import refuse_errors
from hybridfc.submission.writing.weekly import WeeklyJob, weekly_experiment
from hybridfc.system.folders import user_path

Options = Mapping[str, object]
MODEL_KEYS = ("experiment", "model", *MODEL_PARTS)


def forecast(
    data: Source,
    model: str | Forecaster = "hybrid",
    *,
    origin: date | str | None = None,
    out: str | Path | None = None,
    options: Options | None = None,
) -> pd.DataFrame:
    """The validated rows of a hub submission, as `hybridfc forecast` makes them.

    Args:
        data: A DataFrame or file of observations, or a data set's name, such as "flusight".
        model: An experiment's name, or a forecaster of your own.
        origin: The last observed week; by default the newest complete one.
        out: A folder to write the submission to, with its fan charts and metadata.
        options: Any of the command's options, such as `{"samples": True, "data.hub": clone}`.
    """
    experiment = _experiment(weekly_experiment, data, model, {"origin": origin, **(options or {})})
    out = out or experiment.settings["out"]
    folder = None if out is None else user_path(out)
    job = WeeklyJob(experiment, date.today(), folder)
    draft = job.run()
    if folder is None:
        refuse_errors(draft.check(), HybridfcError, "the forecast is not a valid submission")
    else:
        job.write(draft, folder)
    integers = {pa.int32(): pd.Int32Dtype()}
    return draft.table.to_pandas(date_as_object=False, types_mapper=integers.get)


def run_backtest(
    data: Source, model: str | Forecaster = "hybrid", *, options: Options | None = None
) -> pd.DataFrame:
    """Forecasts from past origins, each from the data as it then stood, as in `forecasts.parquet`.

    The arguments are those of `forecast`; `options` are those of `hybridfc train`, apart from the
    ones that shape its folder.
    """
    refuse_unused(options or {}, ["out", *REPORTING], "is for `hybridfc train`, which writes files")
    experiment = _experiment(Experiment.from_overrides, data, model, options or {})
    target = experiment.dataset.archive.facts.target
    derived = DerivedRun(experiment) if experiment.settings["targets"] else None
    history = experiment.forecasts()
    with closing(experiment.executor):
        further = derived.rows(history) if derived else None
    return history_frame(history, experiment.name, target, further)


def load_archive(data: Source, *, options: Options | None = None) -> Archive:
    """All versions of the observations. `as_of(origin)` gives the snapshot that a model sees."""
    for key in options or {}:
        require(top_key(key) == "data", f"{key} is not an option of the data")
    return _experiment(Experiment.from_overrides, data, "baseline", options or {}).dataset.archive


def score(
    forecasts: Source | Iterable[Source],
    truth: Source,
    *,
    by: str | Sequence[str] = (),
    baseline: str | None = None,
    target: str | None = None,
) -> pd.DataFrame:
    """Mean scores of each model, target and output type, as `hybridfc score` gives them.

    Args:
        forecasts: DataFrames, files or folders, in any format that the command reads.
        truth: A DataFrame or file of observations, or a hub's folder.
        by: Further columns to group by, such as "horizon".
        baseline: The `model_id` that ratios refer to.
        target: The only target to score.
    """
    sources = [forecasts] if isinstance(forecasts, pd.DataFrame | str | Path) else [*forecasts]
    for source in sources:
        is_source = isinstance(source, pd.DataFrame | str | Path)
        require(is_source, f"forecasts must be DataFrames or paths, not {type(source).__name__}")
    scores = score_files(sources, truth, ScoreOptions(target=target))
    return summarise(scores, [by] if isinstance(by, str) else by, baseline)


def validate(
    submission: Source, hub: str | Path | None = None, *, strict: bool = False
) -> pd.DataFrame:
    """One row per fault: `severity`, `check`, `message` and `rows`. No "error" means it passes.

    A DataFrame is checked as `to_csv(index=False)` would write it. Without a `hub`, the rules are
    those of the legacy format. `strict` is the command's `--strict`.
    """
    validator = Validator(None if hub is None else read_hub(user_path(hub)), strict)
    if isinstance(submission, pd.DataFrame):
        content = submission.to_csv(index=False).encode()
        findings = validator.check_cells(csv_cells("the DataFrame", content))
    else:
        findings = validator.check_file(user_path(submission))
    return pd.DataFrame(
        [(found.severity, found.check, found.message, found.rows) for found in findings],
        columns=["severity", "check", "message", "rows"],
    )


def _experiment(
    compose: Callable[[list[str]], Experiment],
    data: Source,
    model: str | Forecaster,
    options: Options,
) -> Experiment:
    require(
        isinstance(model, str | Forecaster),
        f"model must be an experiment's name or an instance of a Forecaster, not {model!r}",
    )
    if isinstance(model, Forecaster):
        refuse_unused(options, MODEL_KEYS, "has no effect on a forecaster that is already built")
    is_named = isinstance(data, str) and data.isidentifier()
    source = {"data": data} if is_named else {"data": "table", "data.path": data}
    # The baseline is the cheapest stand-in for a model that is already built.
    own = {"model": "baseline", "name": type(model).__name__}
    chosen = {"experiment": model} if isinstance(model, str) else own
    # Worker processes would import the caller's script again.
    keywords = Keywords({"executor": "serial", **chosen, **source, **options})
    experiment = compose(keywords.overrides)
    experiment.dataset = keywords.dataset(experiment.settings)
    if not isinstance(model, str):
        experiment.model = model
    return experiment
