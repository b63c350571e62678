import hashlib
import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pytest
import safetensors.torch
import torch

from hybridfc.backtest.plan import plan
from hybridfc.cli.main import main
from hybridfc.core.errors import InputError
from hybridfc.data.demo import demo
from hybridfc.neural.pretrained.model import Pretrained
from hybridfc.neural.pretrained.network import Network, Size
from hybridfc.neural.pretrained.weights import METADATA_KEY, Weights, WeightsFile, read_safetensors
from tests.builders import make_archive, waves
from tests.toys import Follower, Toy

pytestmark = pytest.mark.usefixtures("cold_store")


def write(name, real_until=None, seed=0):
    torch.manual_seed(seed)
    Path(name).write_bytes(Weights(Network(Size(4, 8, 1)), real_until, seed, {}).to_bytes())
    return name


@dataclass(frozen=True)
class Holder(Toy):
    """Holds models that are not its inputs, as a corrector holds its network."""

    parts: object = None


def test_origins_before_the_last_real_week_are_marked_everywhere(capsys):
    first, second, third = demo().origins[:3]
    write("w.safetensors", third)
    options = ["experiment=pretrained", "model.weights=w.safetensors", "executor=serial"]
    assert main(["train", *options, f"origins.last={third}", "out=run"]) == 0
    sentence = f"from {first} to {second} have seen the future"
    assert sentence in capsys.readouterr().out
    assert sentence in Path("run/report.html").read_text(encoding="utf-8")
    provenance = json.loads(Path("run/run.json").read_text())["provenance"]
    assert provenance["saw_the_future"] == [str(first), str(second)]
    digest = hashlib.sha256(Path("w.safetensors").read_bytes()).hexdigest()
    assert provenance["weights"] == {digest: str(third)}


def test_weights_are_found_in_inputs_and_in_fields():
    inner, outer = Pretrained(write("a", date(2020, 1, 4))), Pretrained(write("b"))
    model = Follower(Follower(Holder(parts={"nested": [inner, outer, inner]})))
    archive = make_archive(waves())
    assert plan(model, archive).learned == (inner.file, outer.file)
    assert plan(Follower(), archive).learned == ()


def test_the_content_of_the_weights_keys_the_store():
    def key(seed):
        return plan(Follower(Pretrained(write("w", seed=seed))), make_archive(waves())).identity

    assert key(0) == key(0) != key(1)


def altered(header=(), **tensors):
    found, stated = read_safetensors(Path(write("w")).read_bytes(), METADATA_KEY)
    return safetensors.torch.save(
        found | tensors, {METADATA_KEY: json.dumps(stated | dict(header))}
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"", "not a whole file"),
        (lambda: altered()[:-9], "not a whole file"),
        (lambda: safetensors.torch.save({"a": torch.ones(2)}), "not a whole file"),
        (lambda: b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (lambda: altered({"version": 2}), "a newer hybridfc"),
        (lambda: altered({"real_until": 0}), "not a whole file"),
        (lambda: altered({"size": {"width": 10**6}}), "weights are missing"),
        (lambda: altered(**{"norm.bias": torch.full((8,), torch.nan)}), "not finite"),
    ],
)
def test_a_file_that_is_not_weights_is_named(content, message):
    Path("given").write_bytes(content())
    with pytest.raises(InputError, match=f"^given: .*{message}"):
        WeightsFile.read("given")


def test_the_folder_of_a_pretraining_stands_for_its_weights():
    write("weights.safetensors")
    assert WeightsFile.read(".") == WeightsFile.read("weights.safetensors")
