"""One pretraining, from its options to its weights, on one device or several."""

import logging
import os
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from hybridfc.backtest.workers import run_side_by_side
from hybridfc.config.build import build, option, resolve
from hybridfc.config.compose import compose_config, refuse_unused
from hybridfc.config.experiment import parse_day
from hybridfc.data.network import DownloadError
from hybridfc.neural.pretrained.weights import FILE_NAME, WeightsFile
from hybridfc.pretraining.job import CURVES, Pretraining
from hybridfc.pretraining.own_series import own_series
from hybridfc.pretraining.real_series import RealSeries, public_series
from hybridfc.pretraining.recipe import PretrainingRecipe
from hybridfc.runs.comparison import tabulate
from hybridfc.runs.destination import check_destination, new_folder
from hybridfc.runs.sweep import Command
from hybridfc.runs.tracking.logger import Heading, Logger, SafeStream
from hybridfc.system.stream import Stream

log = logging.getLogger(__name__)

COMPARED = {"step": "steps"} | {
    f"validation/{score}": f"held_out_{score}" for score in ("wis", "coverage_50", "coverage_95")
}


def pretraining_settings(overrides: Sequence[str], groups: Path | None) -> dict[str, Any]:
    """The resolved options, checked as far as they can be without reading any data."""
    settings = resolve(compose_config(overrides, "pretrain", groups))
    if settings["start"] is not None:
        refuse_unused(overrides, ["network"], "has no effect with start, whose weights have a size")
    if "data" not in settings:
        refuse_unused(overrides, ["own"], "has no effect without data, such as data=table")
    simulated_recipe(settings)
    build(settings, "validation")
    return settings


def pretrain(overrides: Sequence[str], groups: Path | None, group: str | None = None) -> None:
    """Make the weights that the options describe, or finish them. `group` names the sweep."""
    settings = pretraining_settings(overrides, groups)
    out = check_destination(option(settings, "out", str | None))
    logger, name = build(settings, "logger"), str(settings["name"])
    recipe = simulated_recipe(settings)
    recipe.trainer.check()
    recipe = _with_real_series(recipe, settings)
    out = out or new_folder(name)
    job = Pretraining(recipe, build(settings, "validation"), out)
    done = job.steps_done()
    if done == recipe.steps:
        log.info("This pretraining has already finished")
    else:
        out.mkdir(parents=True, exist_ok=True)
        log.info(
            "%s in %s: first making %s series to learn from",
            f"Resuming after step {done}" if done else "Pretraining",
            out,
            f"{recipe.corpus_of_device.series * recipe.trainer.count:,}",
        )
        heading = Heading(name, "pretrain", recipe.stated(), out, group)
        (_train_together if recipe.trainer.count > 1 else _lead)(job, logger, heading)
    print(f"Real series end on: {recipe.real_until or 'none were used'}")
    print(f"Curves: {out / CURVES}\nWeights: {out / FILE_NAME}")


def simulated_recipe(settings: Mapping[str, Any]) -> PretrainingRecipe:
    """The recipe, but for its real series."""
    path = option(settings, "start", str | None)
    start = None if path is None else WeightsFile.read(path)
    return PretrainingRecipe(
        steps=option(settings, "steps", int),
        series_per_batch=option(settings, "series_per_batch", int),
        seed=option(settings, "seed", int),
        network=start.weights.network.size if start else build(settings, "network"),
        corpus=build(settings, "corpus"),
        optimiser=build(settings, "optimiser"),
        trainer=build(settings, "trainer"),
        start=start,
    )


def _with_real_series(recipe: PretrainingRecipe, settings: Mapping[str, Any]) -> PretrainingRecipe:
    if "data" in settings:
        until = parse_day(option(settings, "own.until", str | None), "own.until")
        own = own_series(build(settings, "data"), until)
        recipe = replace(recipe, own=own, own_share=option(settings, "own.share", float))
    return replace(recipe, public=_public_series()) if recipe.corpus.real_share else recipe


def _public_series() -> tuple[RealSeries, ...]:
    try:
        return tuple(public_series())
    except DownloadError as error:
        raise DownloadError(
            f"the public series to learn from cannot be had: {error}. "
            "To learn without them, add corpus.real_share=0"
        ) from error


def _lead(job: Pretraining, logger: Logger, heading: Heading) -> None:
    with closing(SafeStream(logger, heading)) as stream:
        job.train(0, stream)


def _train_together(job: Pretraining, logger: Logger, heading: Heading) -> None:
    """A process for each device. They end with this one, or as soon as one of them fails."""
    count = job.recipe.trainer.count
    # Or PyTorch would warn of each step in which every parameter has a part.
    os.environ.setdefault("TORCH_CPP_LOG_LEVEL", "ERROR")
    with tempfile.TemporaryDirectory() as folder:
        meeting = Path(folder, "meeting")
        run_side_by_side(
            [partial(_train_rank, job, logger, heading, rank, meeting) for rank in range(count)],
            if_killed="a training process was killed, perhaps for lack of memory. "
            f"Run the same command with out={job.out} to resume",
        )


def _train_rank(
    job: Pretraining, logger: Logger, heading: Heading, rank: int, meeting: Path
) -> None:
    with job.recipe.trainer.joined(rank, meeting):
        if rank == 0:
            _lead(job, logger, heading)
        else:
            job.train(rank, Stream())


def _last_scores(out: Path) -> dict[str, object]:
    last = pd.read_csv(out / CURVES).iloc[-1]
    return {name: last[column] for column, name in COMPARED.items()}


def _compare(runs: Mapping[Path, str], folder: Path) -> pd.DataFrame:
    return tabulate(runs, folder, _last_scores, list(COMPARED.values()))


PRETRAIN = Command(pretraining_settings, pretrain, _compare)
