"""A composed configuration, and the objects that it describes."""

import logging
from collections.abc import Sequence
from contextlib import closing
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from hybridfc.backtest.engine import Backtest, Watcher
from hybridfc.backtest.executor import Executor
from hybridfc.backtest.origins import select_origins
from hybridfc.backtest.outage import OutageError
from hybridfc.backtest.plan import plan
from hybridfc.backtest.result import LazyHistories, Result
from hybridfc.config.build import build, modules_of, option, resolve
from hybridfc.config.compose import CIRCUMSTANCES, compose_config
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import HybridfcError, InputError
from hybridfc.core.forecast import History
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.published import Published
from hybridfc.core.seasons import assumes_north

log = logging.getLogger(__name__)


class Experiment:
    """Each object is built on first use; assign `dataset` or `model` to bring your own."""

    def __init__(self, config: DictConfig, folder: Path | None = None) -> None:
        self.config = config
        self.folder = folder
        self.settings: dict[str, Any] = resolve(config)
        self.name = str(self.settings["name"])

    @classmethod
    def from_overrides(
        cls, overrides: Sequence[str], config_name: str = "config", folder: Path | None = None
    ) -> "Experiment":
        """From options as the command line takes them; `folder` adds a user's own groups."""
        return cls(compose_config(overrides, config_name, folder), folder)

    def with_data(self, **changes: object) -> "Experiment":
        """The same model and executor, on the data with some of its settings changed."""
        other = Experiment(self.config, self.folder)
        other.settings = {**self.settings, "data": {**self.settings["data"], **changes}}
        other.name, other.model, other.executor = self.name, self.model, self.executor
        return other

    @property
    def method(self) -> dict[str, Any]:
        """The settings, without where it runs and where its files go."""
        return {key: value for key, value in self.settings.items() if key not in CIRCUMSTANCES}

    @cached_property
    def dataset(self) -> Dataset:
        dataset: Dataset = build(self.settings, "data")
        if assumes_north(dataset.archive.places, dataset.archive.facts):
            log.warning(
                "The places have no latitudes, so their winter is taken to be the northern one. "
                "Set data.hemisphere to north or south."
            )
        return dataset

    @cached_property
    def model(self) -> Forecaster:
        return build(self.settings, "model")

    @cached_property
    def origins(self) -> tuple[date, ...]:
        first, last = (
            parse_day(option(self.settings, end, str | None), end)
            for end in ("origins.first", "origins.last")
        )
        every = option(self.settings, "origins.every", int)
        return select_origins(self.dataset, first, last, every)

    @cached_property
    def executor(self) -> Executor:
        return build(self.settings, "executor")

    @cached_property
    def backtest(self) -> Backtest:
        seed, executor = option(self.settings, "seed", int), self.executor
        return Backtest(self.dataset, seed, executor=executor)

    def forecasts(self, *, tolerant: bool = False, watcher: Watcher | None = None) -> History:
        """Run the backtest. If `tolerant`, a forecast that fails is missing and stops nothing."""
        with closing(self.executor):
            if "model" not in vars(self):
                self.executor.prepare(modules_of(self.settings.get("model")))
            model = self.model
            if tolerant:
                return self.backtest.attempt(model, self.origins)
            return self.backtest.run(model, self.origins, watcher)

    def result(self, watcher: Watcher | None = None) -> Result:
        """Run the backtest, and those of the prior and the baseline beside it."""
        baseline = build(self.settings, "baseline")
        forecasts = self.forecasts(watcher=watcher)
        members: dict[str, Forecaster] = {}
        root = plan(self.model, self.dataset.archive)
        for name, node in root.descendants():
            members.setdefault(name, node.model)
        prior, hub_ensemble = self.dataset.archive.facts.prior, self.dataset.hub_ensemble
        return Result(
            name=self.name,
            dataset=self.dataset,
            forecasts=forecasts,
            prior=self._reference(members.get("prior", Published(prior) if prior else None)),
            baseline=self._reference(baseline),
            hub_ensemble=self._reference(Published(hub_ensemble) if hub_ensemble else None),
            members=LazyHistories(
                {
                    name: partial(self.backtest.attempt, member, self.origins)
                    for name, member in members.items()
                }
            ),
            settings=self.method,
            seed=self.settings["seed"],
            learned=root.learned,
        )

    def _reference(self, model: Forecaster | None) -> History | None:
        """Forecasts to compare against; their absence must not cost the finished run."""
        if model is None:
            return None
        try:
            history = self.backtest.attempt(model, self.origins)
        except OutageError:
            raise
        except HybridfcError as error:
            log.warning("A comparison is left out: %s", error)
            return None
        finally:
            self.executor.close()
        return None if all(forecast.is_missing for forecast in history.forecasts) else history


def parse_day(value: object, setting: str) -> date | None:
    """An option's date, or None if it is not set."""
    if value is None:
        return None
    try:
        return date.fromisoformat(str(value))
    except ValueError as error:
        raise InputError(f"{setting} is {value!r}; it must be a date such as 2024-01-06") from error
