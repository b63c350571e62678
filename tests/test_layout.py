"""What import-linter cannot see of the layout."""

import re
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import pytest
from hydra.utils import get_object

from hybridfc.system.moved import MOVED, current_path

ROOT = Path(__file__).parents[1]


def test_the_design_page_shows_the_layers_that_are_enforced():
    linter = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]
    page = (ROOT / "docs/design.md").read_text("utf-8")
    section = page.partition("## Layers")[2].partition("\n## ")[0]
    shown = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    enforced = linter["contracts"][0]["layers"]
    assert [set(re.findall(r"\w+", row)) for row in shown] == [
        set(re.findall(r"\w+", row)) for row in enforced
    ]


def test_a_class_name_has_one_meaning():
    source = "".join(file.read_text("utf-8") for file in (ROOT / "src").rglob("*.py"))
    uses = Counter(re.findall(r"^class _?(\w+)", source, re.MULTILINE))
    assert [name for name, count in uses.items() if count > 1] == []


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_gives_the_object_in_its_new_home(old):
    found = get_object(f"hybridfc.{old}")
    assert f"{found.__module__}.{found.__name__}" == current_path(f"hybridfc.{old}")


def test_old_paths_need_no_earlier_import_and_hide_no_mistake():
    script = """
from hydra.utils import get_object, instantiate
assert instantiate({"_target_": "hybridfc.mechanistic.seir.Seir", "scenario": 0.8}).scenario == 0.8
from hybridfc.core.cleaning import Cleaning
assert get_object("hybridfc.features.cleaning.Cleaning") is Cleaning
get_object("hybridfc.core.cleaning.Cleansing")
"""
    ran = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert "ImportError: Error loading 'hybridfc.core.cleaning.Cleansing'" in ran.stderr
