"""The functions that `hybridfc` exports: DataFrames in, DataFrames out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import pyarrow as pa

from hybridfc.benchmark.output import write_results
from hybridfc.benchmark.run import refuse_options, run_tasks
from hybridfc.benchmark.task import SUITE, load_tasks
from hybridfc.config.compose import MODEL_PARTS, REPORTING, refuse_unused, top_key
from hybridfc.config.experiment import Experiment, parse_day
from hybridfc.config.keywords import Keywords
from hybridfc.core.archive import Archive
from hybridfc.core.errors import HybridfcError, require
from hybridfc.core.forecaster import Forecaster
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.evaluation.files.scorer import score_files
from hybridfc.evaluation.files.summary import summarise
from hybridfc.evaluation.files.truth import read_truth
from hybridfc.formats.forecasts.output import history_frame
from hybridfc.formats.forecasts.tidy import forecast_files, read_forecasts
from hybridfc.formats.tables.read import Source
from hybridfc.hubs.clone import read_hub
from hybridfc.report.inspection import Inspection
from hybridfc.report.inspection_page import write_inspection_page
from hybridfc.runs.derived import DerivedRun
from hybridfc.submission.validating.cells import csv_cells
from hybridfc.submission.validating.validation import Validator
from hybridfc.submission.writing.draft import refuse_errors
from hybridfc.submission.writing.weekly import WeeklyJob, weekly_experiment
from hybridfc.system.folders import user_path
from hybridfc.system.messages import collected_messages

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Options = Mapping[str, object]
MODEL_KEYS = ("experiment", "model", *MODEL_PARTS)


def forecast(
    data: Source,
    model: str | Forecaster = "hybrid",
    *,
    origin: date | str | None = None,
    targets: str | Sequence[str] | None = None,
    out: str | Path | None = None,
    options: Options | None = None,
) -> pd.DataFrame:
    """The validated rows of a hub submission, as `hybridfc forecast` makes them.

    Args:
        data: A DataFrame or file of observations, or a data set's name, such as "flusight".
        model: An experiment's name, or a forecaster of your own.
        origin: The last observed week; by default the newest complete one.
        targets: "all" for every target of the round, or some of their names; by default the
            data's own. One that cannot be made is left out, with a warning.
        out: A folder to write the submission to, with its review page and metadata.
        options: Any of the command's options, such as `{"samples": True, "data.hub": clone}`.

    Returns:
        A row per target, place, horizon and level, sample or category, in the hub's columns, or
            else in FluSight's.

    Examples:
        >>> rows = hybridfc.forecast("demo", "ar")
        >>> len(rows)  # 12 towns, 4 horizons, 23 levels
        1104
    """
    chosen = {"origin": origin} | ({} if targets is None else {"targets": targets})
    experiment = _experiment(weekly_experiment, data, model, {**chosen, **(options or {})})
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

    Args:
        data: A DataFrame or file of observations, or a data set's name, such as "covid_deaths".
        model: An experiment's name, or a forecaster of your own.
        options: Any option of `hybridfc train`, apart from those that shape its folder.

    Returns:
        A row per origin, place, horizon and quantile level. `reference_date` is seven days after
            the origin, and horizons count from 0.

    Examples:
        >>> rows = hybridfc.run_backtest("demo", "ar", options={"origins.every": 2})
        >>> rows["reference_date"].nunique()
        3
    """
    refuse_unused(options or {}, ["out", *REPORTING], "is for `hybridfc train`, which writes files")
    experiment = _experiment(Experiment.from_overrides, data, model, options or {})
    target = experiment.dataset.archive.facts.target
    derived = DerivedRun(experiment) if experiment.settings["targets"] else None
    history = experiment.forecasts()
    with closing(experiment.executor):
        further = derived.rows(history) if derived else None
    return history_frame(history, experiment.name, target, further)


def run_benchmark(
    hubs: str | Path,
    model: str | Forecaster | Sequence[str | Forecaster] = "hybrid",
    *,
    tasks: Sequence[str | Path] = SUITE,
    out: str | Path | None = None,
    options: Options | None = None,
) -> pd.DataFrame:
    """Compare models with the ensembles of real hubs, as `hybridfc benchmark` does.

    Args:
        hubs: The folder of the hubs' clones, under their upstream names.
        model: An experiment's name, a forecaster of your own, or a list of those.
        tasks: Names of the suite's tasks, or paths of your own YAML files.
        out: A folder to write the table and the plot to.
        options: Any of the command's options, such as `{"origins.every": 4}`.

    Returns:
        The rows of `benchmark.csv`: one for each task and model. A task that cannot be run is
        left out, with a warning.
    """
    refuse_options(list(options or {}))

    def make(chosen: str | Forecaster, task: list[str]) -> Experiment:
        overrides = Keywords({**_model_options(chosen, options or {}), **(options or {})}).overrides
        experiment = Experiment.from_overrides([*task, *overrides])
        if isinstance(chosen, Forecaster):
            experiment.model = chosen
        return experiment

    models = model if isinstance(model, Sequence) and not isinstance(model, str) else [model]
    names = [tasks] if isinstance(tasks, str | Path) else tasks
    makers = [partial(make, chosen) for chosen in models]
    results = run_tasks(makers, load_tasks([str(name) for name in names]), user_path(hubs))
    if out is not None:
        write_results(results, user_path(out))
    return results.table


def inspect(
    data: Source,
    *,
    origin: date | str | None = None,
    out: str | Path | None = None,
    options: Options | None = None,
) -> Inspection:
    """What was understood of a data set, as `hybridfc inspect` shows it.

    Args:
        data: A DataFrame or file of observations, or a data set's name.
        origin: Show the data as this week's forecast saw it; by default its last version.
        out: A folder to write the page of charts into.
        options: The data's options, and the `hub` and `target` that a table goes to.

    Returns:
        Print it for the text. Its `summary` has those lines by name, and its `weeks` has a row per
            `location` and `date`, with the `value` and what is `suspect` about it.

    Examples:
        >>> found = hybridfc.inspect("demo")
        >>> list(found.weeks.columns)
        ['location', 'date', 'value', 'suspect']
    """
    compose = partial(Experiment.from_overrides, config_name="forecast")
    with collected_messages() as notes:
        experiment = _experiment(compose, data, "baseline", {"origin": origin, **(options or {})})
        dataset = experiment.dataset
    inspection = Inspection(dataset, parse_day(experiment.settings["origin"], "origin"), notes)
    if out is not None:
        write_inspection_page(user_path(out), inspection)
    return inspection


def load_archive(data: Source, *, options: Options | None = None) -> Archive:
    """All versions of the observations. `as_of(origin)` gives the snapshot that a model sees.

    Args:
        data: A DataFrame or file of observations, or a data set's name.
        options: The data's options, such as `{"data.cutoff_days": 2}`.

    Examples:
        >>> archive = hybridfc.load_archive("demo")
        >>> snapshot = archive.as_of(archive.latest().dates[-5].item())
        >>> snapshot.weekly(weeks=8).shape  # [week, location]
        (8, 12)
    """
    for key in options or {}:
        require(top_key(key) == "data", f"{key} is not an option of the data")
    return _experiment(Experiment.from_overrides, data, "baseline", options or {}).dataset.archive


def score(
    forecasts: Source | Iterable[Source],
    truth: Source | Archive,
    *,
    by: str | Sequence[str] = (),
    baseline: str | None = None,
    target: str | None = None,
) -> pd.DataFrame:
    r"""Mean scores of each model, target and output type, as `hybridfc score` gives them.

    The main score of quantiles $q_k$ at $K$ levels $\tau_k$, against an outcome $y$, is the
    weighted interval score. It is in the unit of the data, and lower is better:

    $$
    \mathrm{WIS} = \frac{2}{K} \sum_{k=1}^{K} (\mathbf{1}[y < q_k] - \tau_k)(q_k - y)
    $$

    Args:
        forecasts: DataFrames, files or folders, in any format that the command reads.
        truth: A DataFrame or file of observations, a hub's folder, or an archive's last version.
        by: Further columns to group by, such as "horizon".
        baseline: The `model_id` that ratios refer to.
        target: The only target to score.

    Returns:
        A row per group, with its `count` of forecasts, each score, and `ratio`: its mean score
            over the baseline's, on the forecasts that both made.

    Examples:
        >>> runs = [hybridfc.run_backtest("demo", model) for model in ("ar", "baseline")]
        >>> scores = hybridfc.score(runs, hybridfc.load_archive("demo"))
        >>> scores["model_id"].tolist(), scores["count"].tolist()
        (['ar', 'baseline'], [288, 288])
    """
    scores = score_files(_listed(forecasts), _observations(truth), ScoreOptions(target=target))
    return summarise(scores, [by] if isinstance(by, str) else by, baseline)


def plot(
    forecasts: Source | Iterable[Source],
    truth: Source | Archive | None = None,
    *,
    locations: str | Sequence[str] | None = None,
    target: str | None = None,
    weeks: int = 16,
) -> "Figure":
    """Fan charts: each model's median and its 50% and 95% intervals, beside what was observed.

    Of a backtest it draws the last origin, and the earlier ones that fit without overlapping.
    To choose others, pass only their rows.

    Args:
        forecasts: DataFrames, files or folders of quantiles, samples or points, as for `score`.
        truth: The observations, as for `score`.
        locations: The places to draw, by code or a US state's name; by default the six with the
            highest forecasts.
        target: The target to draw, if the forecasts have several.
        weeks: How many weeks of the truth lead up to the first forecast.

    Returns:
        A matplotlib figure with a panel per place. A notebook shows it; `savefig` saves it.

    Examples:
        >>> forecasts = hybridfc.run_backtest("demo", "ar")
        >>> figure = hybridfc.plot(forecasts, hybridfc.load_archive("demo"))
        >>> figure.savefig("forecasts.png")
    """
    # Importing matplotlib takes half a second, which the other functions need not pay.
    from hybridfc.report.figure import fan_charts

    sources = _listed(forecasts)
    frames = [source for source in sources if isinstance(source, pd.DataFrame)]
    files = forecast_files(user_path(each) for each in sources if isinstance(each, str | Path))
    require(frames or files, "there are no forecasts to plot")
    rows = pd.concat([read_forecasts(source) for source in (*frames, *files)], ignore_index=True)
    known = None if truth is None else read_truth(_observations(truth), ScoreOptions(target=target))
    places = [locations] if isinstance(locations, str) else locations
    return fan_charts(rows, known, None if places is None else [*map(str, places)], target, weeks)


def validate(
    submission: Source, hub: str | Path | None = None, *, strict: bool = False
) -> pd.DataFrame:
    """One row per fault: `severity`, `check`, `message` and `rows`. No "error" means it passes.

    Args:
        submission: A file, or a DataFrame, which is checked as `to_csv(index=False)` writes it.
        hub: The clone whose rules apply. Without one, they are those of the legacy format.
        strict: Whether a closed round, missing metadata or a zipped file is an error too.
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


def _listed(forecasts: Source | Iterable[Source]) -> list[Source]:
    sources = [forecasts] if isinstance(forecasts, pd.DataFrame | str | Path) else [*forecasts]
    for source in sources:
        is_source = isinstance(source, pd.DataFrame | str | Path)
        require(is_source, f"forecasts must be DataFrames or paths, not {type(source).__name__}")
    return sources


def _observations(truth: Source | Archive) -> Source:
    if not isinstance(truth, Archive):
        return truth
    latest = truth.latest()
    weeks = pd.DatetimeIndex(latest.dates, name="date")
    wide = pd.DataFrame(latest.values, weeks, pd.Index(truth.places.codes, name="location"))
    return wide.melt(ignore_index=False).reset_index().assign(target=truth.facts.target)


def _experiment(
    compose: Callable[[list[str]], Experiment],
    data: Source,
    model: str | Forecaster,
    options: Options,
) -> Experiment:
    is_named = isinstance(data, str) and data.isidentifier()
    source = {"data": data} if is_named else {"data": "table", "data.path": data}
    keywords = Keywords({**_model_options(model, options), **source, **options})
    experiment = compose(keywords.overrides)
    if keywords.has_frames:
        experiment.dataset = keywords.dataset(experiment.settings)
    if not isinstance(model, str):
        experiment.model = model
    return experiment


def _model_options(model: str | Forecaster, options: Options) -> Options:
    require(
        isinstance(model, str | Forecaster),
        f"model must be an experiment's name or an instance of a Forecaster, not {model!r}",
    )
    if isinstance(model, Forecaster):
        refuse_unused(options, MODEL_KEYS, "has no effect on a forecaster that is already built")
    # The baseline is the cheapest stand-in for a model that is already built.
    own = {"model": "baseline", "name": type(model).__name__}
    # Worker processes would import the caller's script again.
    return {"executor": "serial", **({"experiment": model} if isinstance(model, str) else own)}
