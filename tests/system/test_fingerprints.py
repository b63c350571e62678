import importlib.metadata
import os
import subprocess
import sys
from datetime import date

import numpy as np
import pytest

from hybridfc.system import fingerprints
from hybridfc.system.fingerprints import fingerprint
from tests.toys import ROOT, Follower, Toy

MODEL = """
import numpy
from own_helper import FACTOR

class Model:
    def forecast(self):
        return FACTOR + 1
"""


def test_unlike_values_have_unlike_digests():
    values = [
        *(None, 0, 0.0, False, "0", "", date(2020, 1, 1), (), ("a", "b"), ("ab",), [["a"], "b"]),
        *({"a": 1}, {"a": 2}, {"b": 1}, Toy(), Toy(2.0), Follower(), Follower(Toy(2.0))),
        *(np.zeros(4), np.zeros((2, 2)), np.zeros(4, int), np.eye(4000)[0], np.eye(4000)[2000]),
    ]
    assert len(set(map(fingerprint, values))) == len(values)


def test_a_digest_ignores_memory_layout_and_the_process():
    values = np.arange(6.0).reshape(2, 3)
    assert fingerprint(values) == fingerprint(np.asfortranarray(values))
    script = (
        "from hybridfc.system.fingerprints import fingerprint; from tests.toys import Follower; "
        "print(fingerprint([Follower(), set('abcdef')]))"
    )
    elsewhere = subprocess.check_output(
        [sys.executable, "-c", script],
        cwd=ROOT,
        env=os.environ | {"PYTHONHASHSEED": "7"},
        text=True,
    )
    assert elsewhere.strip() == fingerprint([Follower(), set("abcdef")])


@pytest.fixture
def digest(tmp_path, monkeypatch):
    """The digest of a user's model, as a new process would find it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def of(model=MODEL, helper="FACTOR = 2", unrelated=""):
        for name, text in {"own_model": model, "own_helper": helper, "other": unrelated}.items():
            (tmp_path / f"{name}.py").write_text(text)
            monkeypatch.delitem(sys.modules, name, raising=False)
        importlib.invalidate_caches()
        fingerprints._read_module.cache_clear()
        return fingerprint(importlib.import_module("own_model").Model())

    return of


def test_code_counts_with_what_it_imports(digest):
    assert len({digest(), digest(MODEL.replace("+ 1", "- 1")), digest(helper="FACTOR = 3")}) == 3


@pytest.mark.parametrize(
    ("package", "library"),
    [
        ("quantile_forest", "quantile-forest"),
        ("sklearn", "scikit-learn"),
        ("pytorch_lightning", "pytorch-lightning"),
        ("torch_geometric", "torch-geometric"),
    ],
)
def test_a_library_counts_for_the_code_that_imports_it(digest, monkeypatch, package, library):
    helper = f"FACTOR = 2\ndef late():\n    import {package}.part"
    before, version = (digest(), digest(helper=helper)), importlib.metadata.version

    def upgraded(name):
        return version(name) + ".post1" * (name.replace("_", "-") == library)

    monkeypatch.setattr(importlib.metadata, "version", upgraded)
    monkeypatch.setattr(fingerprints, "_version", fingerprints._version.__wrapped__)
    assert digest() == before[0]
    assert digest(helper=helper) != before[1]


def test_comments_layout_and_other_modules_do_not_count(digest):
    reworded = '"""A docstring."""\n' + MODEL.replace("FACTOR + 1", "(FACTOR+1)  # why")
    assert digest() == digest(reworded, unrelated="x = 1")


def test_a_class_without_a_file_is_new_each_time_it_is_defined():
    def define():
        return type("InNotebook", (), {"__module__": "notebook_cell"})

    first = define()
    assert fingerprint(first()) == fingerprint(first()) != fingerprint(define()())
