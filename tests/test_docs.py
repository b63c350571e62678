"""The manual's links lead somewhere, and its commands name options that exist."""

import re
import shlex
from pathlib import Path

import pytest

from hybridfc.config.compose import compose_config

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    return target.exists() and (not anchor or anchor in anchors(target))


def single_runs():
    """Commands with a flag are left out: they are sweeps, or need files of the reader's own."""
    # The contributors' example runs an experiment that its reader has just added.
    pages = [page for page in PAGES if page.name != "CONTRIBUTING.md"]
    text = "\n".join(page.read_text("utf-8") for page in pages).replace("\\\n", "")
    found = re.findall(r"hybridfc (train|backtest|forecast) (\S+=[^`\n]*)", text)
    return sorted({(command, options) for command, options in found if " -" not in options})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text("utf-8"))
    assert [link for link in links if not leads_somewhere(link, page)] == []


def test_commands_name_options_that_exist():
    runs = single_runs()
    assert {command for command, _ in runs} >= {"backtest", "forecast"}
    for command, options in runs:
        config_name = "forecast" if command == "forecast" else "config"
        compose_config(shlex.split(options, comments=True), config_name)


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in PAGES) <= 30_000
