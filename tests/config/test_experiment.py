from importlib.resources import files
from pathlib import Path

import pytest
from hydra import compose, initialize_config_dir

from hybridfc.backtest.outage import OutageError
from hybridfc.backtest.plan import plan
from hybridfc.config.build import build
from hybridfc.config.compose import compose_config, quoted
from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import InputError
from hybridfc.data.demo import demo
from tests.toys import TOY_CONF, Follower, Toy

ARCHIVE = demo().archive


def choices(group):
    return sorted(Path(entry.name).stem for entry in (files("hybridfc.conf") / group).iterdir())


@pytest.mark.parametrize("name", choices("experiment"))
def test_every_experiment_builds_and_bears_its_name(name):
    experiment = Experiment.from_overrides([f"experiment={name}"])
    assert experiment.name == name
    assert plan(experiment.model, ARCHIVE).identity == plan(experiment.model, ARCHIVE).identity


@pytest.mark.parametrize("group", ["executor", "logger"])
def test_where_a_run_happens_is_no_part_of_its_model(group):
    models = (compose_config([f"{group}={choice}"]).model for choice in choices(group))
    assert all(model == compose_config([]).model for model in models)


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ("experiment=ar head=mis trainer=gpu cleaning.negatives=zero", ["head", "trainer"]),
        ("experiment=baseline cleaning.negatives=zero cleaning.dump_factor=5", ["cleaning"]),
        ("experiment=deepgleam_heads head=mis", ["head"]),
        ("experiment=hybrid head=mis trainer=gpu cleaning.negatives=zero", []),
        ("experiment=sikjalpha_smooth7 cleaning.negatives=zero", []),
        ("experiment=ar", []),
    ],
)
def test_an_option_that_the_model_does_not_use_gets_a_warning(options, unused, caplog):
    name = compose_config(options.split()).name
    assert caplog.messages == [f"The option {part} has no effect on {name}" for part in unused]


def test_a_gpu_where_there_is_none_gets_a_message(monkeypatch, cold_store):
    monkeypatch.setattr("torch.cuda.is_available", lambda: False)
    experiment = Experiment.from_overrides(["experiment=deepgleam_quantile", "trainer=gpu"])
    with pytest.raises(InputError, match="no CUDA GPU"):
        experiment.forecasts()


@pytest.mark.parametrize("text", ["a b", "it's", "a,b", "C:\\data\\", "é(1)", "[x", "01"])
def test_any_text_can_be_a_value(text):
    assert (
        compose_config([f"out={quoted(text)}"]).out == compose_config([f"out={text}"]).out == text
    )


def test_a_whole_number_serves_as_a_float_so_that_both_key_the_store_alike():
    model = build({"model": {"_target_": "tests.toys.Toy", "factor": 2}}, "model")
    assert repr(model) == repr(Toy(2.0))


def test_the_hydra_of_an_application_is_left_alone():
    with initialize_config_dir(str(TOY_CONF), version_base="1.3"):
        compose_config(["experiment=baseline"])
        assert compose("model/toy").model.factor == 1


def test_a_module_beside_the_users_groups_can_be_named(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path / "restores the path")
    (tmp_path / "conf" / "model").mkdir(parents=True)
    (tmp_path / "conf" / "model" / "mine.yaml").write_text("_target_: beside_conf.Mine")
    (tmp_path / "beside_conf.py").write_text("from tests.toys import Toy\nclass Mine(Toy): ...")
    experiment = Experiment.from_overrides(["model=mine"], folder=tmp_path / "conf")
    assert (experiment.name, type(experiment.model).__name__) == ("mine", "Mine")


def test_a_result_has_the_references_and_members_at_the_same_origins(cold_store):
    experiment = Experiment.from_overrides(["name=mine", "origins.every=3", "executor=serial"])
    experiment.model = Follower(Toy())
    result = experiment.result()
    assert list(result.compared) == ["mine", "prior", "baseline"]
    histories = (*result.compared.values(), result.members["base"])
    assert {history.origins for history in histories} == {experiment.dataset.origins[::3]}


def test_an_outage_does_not_pass_for_a_missing_reference(cold_store, monkeypatch):
    def fail(*_):
        raise OutageError("the disk is full")

    experiment = Experiment.from_overrides(["model=baseline", "origins.every=6", "executor=serial"])
    monkeypatch.setattr("hybridfc.backtest.engine.Backtest.attempt", fail)
    with pytest.raises(OutageError):
        experiment.result()
