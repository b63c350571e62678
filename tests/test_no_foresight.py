"""Every shipped experiment is blind to what was published after its origin's cut-off."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

from hybridfc.backtest.engine import Backtest
from hybridfc.backtest.store import Store
from hybridfc.config.build import build
from hybridfc.config.experiment import Experiment
from hybridfc.core.calendar import WEEK
from hybridfc.core.signal import Signal
from hybridfc.core.versions import Versions
from hybridfc.data.demo import demo
from hybridfc.system.fingerprints import fingerprint
from tests.builders import waves

EXPERIMENTS = sorted(file.name[:-5] for file in (files("hybridfc.conf") / "experiment").iterdir())
SPOILED = 1e6
# Less work, through the same code.
AT_MOST = {
    "epochs": 2,
    "steps_per_epoch": 2,
    "chains": 2,
    "refits": 2,
    "burn_in": 2,
    "trees": 8,
    "history": 6,
}


def smaller(settings):
    if not isinstance(settings, dict):
        return settings
    limits = AT_MOST | ({"window": 2} if "base" in settings else {})
    return {
        name: min(value, limits[name]) if name in limits and value else smaller(value)
        for name, value in settings.items()
    }


def spoil(dataset, origin):
    """Change all later weeks, revisions and forecasts, and add a revision of the whole past."""
    cutoff = np.datetime64(dataset.archive.cutoff(origin))

    def spoiled(versions):
        late = versions.published > cutoff
        return Versions.from_records(
            versions.step,
            np.tile(versions.dates, 2),
            np.tile(versions.locations, 2),
            np.append(versions.published, np.maximum(versions.published, cutoff) + 1),
            np.append(np.where(late, SPOILED, versions.values), np.full(len(late), SPOILED)),
        )

    def later_spoiled(reader):
        def read(day):
            forecast = reader(day)
            if forecast is None or day <= origin:
                return forecast
            return replace(forecast, quantiles=np.full_like(forecast.quantiles, SPOILED))

        return read

    archive = replace(
        dataset.archive,
        daily={name: spoiled(versions) for name, versions in dataset.archive.daily.items()},
        weekly={name: spoiled(versions) for name, versions in dataset.archive.weekly.items()},
    )
    teams = {name: later_spoiled(reader) for name, reader in dataset.teams.items()}
    return replace(dataset, archive=archive, truth=archive.latest(), teams=teams)


@pytest.fixture(scope="module")
def worlds(tmp_path_factory):
    """The demo with an auxiliary series, and its spoiled twin. Each has a store of its own."""
    dataset = demo(places=6, weeks=32)
    origin = dataset.origins[0]
    auxiliary = Versions.from_signal(Signal(origin - 70 * WEEK, 7, waves(80)), delay=1)
    archive = replace(
        dataset.archive,
        facts=replace(dataset.archive.facts, auxiliary=("ili",)),
        weekly={**dataset.archive.weekly, "ili": auxiliary},
    )
    dataset = replace(dataset, archive=archive)
    return origin, *(
        Backtest(world, store=Store(tmp_path_factory.mktemp("store")))
        for world in (dataset, spoil(dataset, origin))
    )


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_future_changes_nothing(name, worlds):
    origin, *backtests = worlds
    model = build(smaller(Experiment.from_overrides([f"experiment={name}"]).settings), "model")
    honest, tempted = (backtest.run(model, [origin]).latest for backtest in backtests)
    assert not honest.is_missing
    assert not [drop for drop in honest.drops if drop.reason.startswith("failed")]
    np.testing.assert_array_equal(tempted.quantiles, honest.quantiles)
    # Weights, training curves and checkpoints too.
    assert fingerprint(tempted.diagnostics) == fingerprint(honest.diagnostics)


@pytest.mark.parametrize("name", ["baseline", "gleam"])
def test_the_spoiled_world_does_differ_later(name, worlds):
    origin, *backtests = worlds
    model = Experiment.from_overrides([f"experiment={name}"]).model
    honest, tempted = (backtest.run(model, [origin + 2 * WEEK]).latest for backtest in backtests)
    assert np.nanmin(tempted.median) > 100 * np.nanmax(honest.median)
