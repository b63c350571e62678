import tomllib

import pytest
import yaml

from tests.released.surface import ROOT, breaches, current, released, signature_entry


def test_all_that_was_released_is_still_there():
    assert released()
    assert list(breaches(released(), current())) == []


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        (lambda data, model=1, *, out=1: 0, []),
        (lambda data=1, model=1, out=1, more=1: 0, []),
        (lambda data, model=1: 0, ["f no longer offers out"]),
        (lambda data, more=1, model=1, *, out=1: 0, ["f no longer offers 1 model"]),
        (lambda data, model=1, *, out=1, more: 0, ["f now requires more"]),
    ],
)
def test_only_a_change_that_breaks_a_caller_is_a_breach(changed, expected):
    names = ["data", "model", "out", "more"]
    before = signature_entry(lambda data, model=1, *, out=1: 0, names)
    assert (
        list(breaches({"f": before}, {"f": signature_entry(changed, names), "g": before}))
        == expected
    )
    assert list(breaches({"f": before}, {})) == ["f is gone"]


def test_the_citation_and_the_newest_files_are_those_of_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"] == version
    assert (ROOT / "tests/released" / version).is_dir()
