"""The README, the start page and the guides run as they are written, at small sizes."""

import sys
from pathlib import Path

import pytest

from experiments.example_files import provide
from experiments.examples import Reader, examples

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "docs/start.md", *sorted(ROOT.glob("docs/guides/*.md"))]


@pytest.fixture
def reader(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    return Reader(small=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_runs_from_top_to_bottom(page, reader, real_data):
    found = list(examples(page))
    assert any(each.language == "python" or each.lines("hybridfc") for each in found)
    assert "```sh\n" not in page.read_text("utf-8"), "only bash blocks are run"
    provide(found, real_data)
    for example in found:
        reader.run(example)


def test_a_wrong_command_fails_its_page_unless_it_is_marked(reader):
    block = "```bash\n{}hybridfc train \\\n  no_such_option=1\n```\n"
    Path("page.md").write_text(block.format("# Not tested: it is wrong.\n") + block.format(""))
    (unmarked,) = examples(Path("page.md"))
    with pytest.raises(RuntimeError, match="status 2 from: hybridfc train no_such_option=1"):
        reader.run(unmarked)
