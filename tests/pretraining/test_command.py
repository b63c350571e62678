import json
from collections import defaultdict
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import torch

from hybridfc.cli.main import main
from hybridfc.neural.pretrained.network import Network
from hybridfc.neural.pretrained.weights import WeightsFile
from hybridfc.neural.threads import one_thread
from hybridfc.pretraining import data_module, validation
from hybridfc.pretraining.checkpoint import TrainingState
from hybridfc.pretraining.data_module import TrainingBatches
from hybridfc.pretraining.module import PretrainingModule
from hybridfc.runs.pretraining import pretraining_settings, simulated_recipe
from tests.builders import waves
from tests.tracking.offline_runs import logged, only_run

pytestmark = pytest.mark.usefixtures("cold_store")
SMALL = ("network.units=4", "network.width=8", "network.blocks=2")
QUICK = (
    *("steps=3", "series_per_batch=12", "corpus.real_share=0"),
    *("validation.batches=1", "trainer.devices=1"),
)
OWN = ("data=table", "data.path=own.csv", "data.hemisphere=south")


@pytest.fixture(autouse=True)
def simulated_once(request, monkeypatch, panels):
    """Simulating would be most of these tests' time."""
    if "devices" not in request.node.name:
        monkeypatch.setattr(data_module, "make_corpus", lambda *_: defaultdict(lambda: panels))
    monkeypatch.setattr(validation, "simulate_panels", lambda *_: panels)


def pretrain(*options, size=SMALL):
    return main(["pretrain", *size, *QUICK, "out=run", *options])


def weights(folder="run"):
    return WeightsFile.read(f"{folder}/weights.safetensors")


def interrupt_at(step, patch):
    real = PretrainingModule.training_step

    def training_step(self, batch):
        if self.step == step:
            raise MemoryError
        return real(self, batch)

    patch.setattr(PretrainingModule, "training_step", training_step)


def write_own(weeks=40):
    days = pd.date_range("2022-01-01", periods=weeks, freq="7D", name="date")
    table = pd.DataFrame(waves(weeks, 2), days, pd.Index(["A", "B"], name="location"))
    table.stack().rename("cases").to_csv("own.csv")


def test_a_stopped_run_has_streamed_and_resumes_to_the_same_weights(monkeypatch, capsys):
    options = ("steps=7", "validation.every=3", "optimiser.precondition_every=2", "seed=5")
    assert pretrain(*options, "out=unbroken") == 0
    with monkeypatch.context() as patch:
        interrupt_at(5, patch)
        assert pretrain(*options, "logger=wandb") == 1
    file = only_run(Path("run"))
    curves = pd.read_csv("unbroken/curves.csv")
    assert list(curves["step"]) == [3, 6, 7]
    for key in ("step", "loss/near", "loss/paths", "validation/wis"):
        assert logged(file, key) == pytest.approx([curves[key][0]])
    [example] = file.parent.glob("files/media/table/examples/*")
    assert {row[1] for row in json.loads(example.read_text())["data"]} >= {"truth", "97.5%"}
    assert TrainingState.read(Path("run/checkpoint.safetensors")).step == 3

    assert pretrain(*options, "optimiser.learning_rate=0.5", "seed=6") == 2
    assert "seed was 5; optimiser.learning_rate was 0.00" in capsys.readouterr().err
    assert pretrain(*options) == 0
    assert weights() == weights("unbroken")
    pd.testing.assert_frame_equal(pd.read_csv("run/curves.csv"), curves)
    assert not Path("run/checkpoint.safetensors").exists()

    stated = weights().weights
    assert (stated.seed, stated.real_until, stated.recipe["steps"]) == (5, None, 7)
    interrupt_at(0, monkeypatch)
    assert pretrain(*options) == 0
    assert pretrain(*options, "steps=8") == 2
    assert weights() == weights("unbroken")


def test_two_devices_make_the_steps_of_their_mean_gradient():
    options = [
        *(*SMALL, *QUICK, "steps=3", "trainer.devices=2", "optimiser.learning_rate=0.03"),
        *("corpus.regimes.seasonal=0", "corpus.regimes.endemic=0"),
    ]
    assert pretrain(*options) == 0
    recipe = simulated_recipe(pretraining_settings(options, None))
    torch.manual_seed(recipe.seed)
    network, parts = Network(recipe.network), [TrainingBatches(recipe, rank) for rank in (0, 1)]
    module = PretrainingModule(network, recipe.optimiser, 3)
    optimisation = module.configure_optimizers()
    with one_thread():
        for module.done in range(3):
            network.zero_grad()
            for rank, lessons in enumerate(parts):
                (module.training_step(lessons[2 * module.done + rank])["loss"] / 2).backward()
            module.configure_gradient_clipping()
            for group in optimisation["optimizer"].param_groups:
                group["lr"] = 0.03 * (1 - module.done / 3)
            optimisation["optimizer"].step()
    torch.testing.assert_close(
        weights().weights.network.state_dict(), network.state_dict(), atol=2e-3, rtol=1e-3
    )


def test_a_sweep_compares_its_runs_on_the_same_held_out_epidemics():
    assert pretrain("-m", "seed=0,1", "hydra/launcher=basic") == 0
    table = pd.read_csv("run/comparison.csv")
    assert list(table["options"]) == ["seed=0", "seed=1"]
    assert table["held_out_wis"][1] == pytest.approx(
        pd.read_csv("run/1/curves.csv")["validation/wis"].iloc[-1]
    )
    assert weights("run/0") != weights("run/1")


def test_adapting_starts_from_the_weights_and_moves_their_last_real_week():
    write_own()
    options = ("start=shipped", "optimiser.learning_rate=1e-9", "own.until=2022-08-02")
    assert pretrain(*OWN, *options, "own.share=1", size=()) == 0
    shipped, adapted = WeightsFile.read(None), weights().weights
    assert adapted.real_until == date(2022, 7, 30)
    assert adapted.recipe["start"] == shipped.digest
    assert adapted.recipe["own"]["zone"] == -1
    torch.testing.assert_close(adapted.network.state_dict(), shipped.weights.network.state_dict())
    assert pretrain("start=run/weights.safetensors", "out=again", size=()) == 0
    assert weights("again").real_until == date(2022, 7, 30)


def test_own_series_are_learned_from_but_not_their_weeks_after_until():
    def learned(out, first_changed):
        write_own()
        table = pd.read_csv("own.csv")
        table.loc[table["date"] >= first_changed, "cases"] += np.float64(40)
        table.to_csv("own.csv", index=False)
        assert pretrain(*OWN, "own.until=2022-07-30", "own.share=1", f"out={out}") == 0
        return weights(out).weights.network.near.linear.weight

    plain = learned("plain", "2030")
    assert torch.equal(plain, learned("later", "2022-08-06"))
    assert not torch.equal(plain, learned("earlier", "2022-05-07"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["steps=0"], "steps must be at least 1"),
        (["steps=1,2"], "a sweep needs -m"),
        (["trainer.devices=0"], "trainer.devices must be at least 1"),
        (["start=shipped"], "network.units has no effect with start"),
        (["own.share=0.5"], "has no effect without data"),
        ([*OWN, "own.until=2022-03-01"], "has 9 weeks to learn from"),
    ],
)
def test_a_wrong_option_gets_a_message_and_leaves_no_folder(options, message, capsys):
    write_own()
    assert pretrain(*options) == 2
    assert message in capsys.readouterr().err
    assert not Path("run").exists()


def test_without_the_public_series_it_names_the_way_out(monkeypatch, capsys):
    monkeypatch.setenv("HYBRIDFC_DATA", "empty")
    assert pretrain("corpus.real_share=0.1")
    assert "corpus.real_share=0" in capsys.readouterr().err


def test_a_pickle_is_no_checkpoint(capsys):
    Path("run").mkdir()
    torch.save({"step": 1}, "run/checkpoint.safetensors")
    assert pretrain() == 2
    assert "is not a whole checkpoint" in capsys.readouterr().err


def test_divergence_leaves_no_weights(capsys):
    assert pretrain("optimiser.learning_rate=1e6") == 1
    assert "lower optimiser.learning_rate" in capsys.readouterr().err
    assert not Path("run/weights.safetensors").exists()
