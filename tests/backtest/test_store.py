import errno
import os
import shutil
import time
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from hybridfc.backtest.engine import Backtest
from hybridfc.backtest.executor import Serial
from hybridfc.backtest.outage import OutageError
from hybridfc.backtest.store import Store
from hybridfc.cli.main import main
from hybridfc.core.forecast import Drop
from tests.builders import make_dataset, make_history, waves
from tests.toys import Follower, Toy

pytestmark = pytest.mark.usefixtures("cold_store")
FORECAST = make_history(np.ones((1, 2, 4))).latest


def test_an_entry_keeps_all_of_a_forecast():
    forecast = replace(
        FORECAST,
        trajectories=np.arange(24.0).reshape(3, 2, 4),
        diagnostics={"members": np.array(["a", "ü"]), "file": np.arange(3, dtype=np.uint8)},
        drops=(Drop("P0", "why", "a"),),
    )
    Store().save("ab12", forecast)
    loaded = Store().load("ab12")
    assert (loaded.origin, loaded.locations) == (forecast.origin, forecast.locations)
    assert loaded.drops == forecast.drops
    assert_array_equal(loaded.trajectories, forecast.trajectories, strict=True)
    for name, values in forecast.diagnostics.items():
        assert_array_equal(loaded.diagnostics[name], values, strict=True)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:-1],
        lambda content: content[:1500] + bytes(8) + content[1508:],
    ],
    ids=["empty", "half", "one byte short", "overwritten"],
)
def test_a_damaged_entry_is_remade(damage, cold_store, caplog):
    dataset = make_dataset(waves(), origins=1)
    first = Backtest(dataset).run(Toy(), dataset.origins)
    (entry,) = cold_store.rglob("*.npz")
    entry.write_bytes(damage(entry.read_bytes()))
    assert_array_equal(Backtest(dataset).run(Toy(), dataset.origins).quantiles(), first.quantiles())
    assert "is damaged" in caplog.text


def test_what_is_pruned_during_a_run_is_remade(cold_store):
    class Pruning(Serial):
        def run(self, jobs, count):
            for job in jobs:
                yield job.run()
                shutil.rmtree(cold_store)

    dataset, model = make_dataset(waves()), Follower(Follower(window=1))
    pruned = Backtest(dataset, executor=Pruning()).run(model, dataset.origins)
    calm = Backtest(dataset, store=Store(cold_store.with_name("calm"))).run(model, dataset.origins)
    assert_array_equal(pruned.quantiles(), calm.quantiles())


def test_a_full_disk_gives_a_message_and_leaves_the_earlier_entry(monkeypatch, cold_store):
    def no_space(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    Store().save("ab12", FORECAST)
    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.raises(OutageError, match=r"cannot write .*No space left"):
        Store().save("ab12", replace(FORECAST, quantiles=2 * FORECAST.quantiles))
    assert_array_equal(Store().load("ab12").quantiles, FORECAST.quantiles)
    assert len(list(cold_store.rglob("*.npz"))) == 1


@pytest.fixture
def kept(cold_store):
    """Fills the store; gives the names that are still in it."""
    ages = {
        "forecasts-v1/aa/new.npz": 1,
        "parsed/v1/parsed.npz": 2,
        "forecasts-v1/bb/old.npz": 40,
        "forecasts-v1/aa/.partial-writing.npz": 0,
        "forecasts-v1/aa/.partial-killed.npz": 1,
        "hubs/cdcepi/FluSight-forecast-hub/main/target-data/download.npz": 50,
        "forecasts-v1-copy/aa/not-ours.npz": 99,
        "thesis/aa/not-ours.npz": 99,
    }
    for name, days in ages.items():
        path = cold_store / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(bytes(1000))
        os.utime(path, (time.time() - days * 86400,) * 2)
    return lambda: {path.stem for path in cold_store.rglob("*.npz")}


def test_the_command_shows_the_size_and_removes_nothing(kept, capsys):
    assert main(["store"]) == 0
    shown = capsys.readouterr().out
    assert "6.0 kB in 6 files" in shown
    assert "leftovers: 2.0 kB in 2 files" in shown
    assert len(kept()) == 7


@pytest.mark.parametrize(
    ("limits", "left"),
    [
        ([], {"new", "parsed", "old", "download"}),
        (["--older-than", "30"], {"new", "parsed"}),
        (["--max-size", "1.5e-6"], {"new"}),
        (["--max-size", "0"], set()),
    ],
)
def test_pruning(kept, limits, left):
    assert main(["store", "prune", *limits]) == 0
    assert kept() == left | {"not-ours", ".partial-writing"}


def test_pruning_spares_a_clone_of_the_hub(kept, cold_store):
    (cold_store / "hubs/cdcepi/FluSight-forecast-hub/.git").mkdir()
    assert main(["store", "prune", "--max-size", "0"]) == 0
    assert "download" in kept()


def test_using_an_entry_saves_it_from_pruning():
    for key in ("used", "unused"):
        Store().save(key, FORECAST)
        os.utime(Store().path(key), (0, 0))
    assert Store().holds("used")
    main(["store", "prune", "--older-than", "1"])
    assert (Store().holds("used"), Store().holds("unused")) == (True, False)
