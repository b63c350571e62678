"""Remake the outputs and pictures that the manual shows, by running its examples at full size.

    python -m experiments.manual [PAGE ...]

A `text` block under `<!-- output -->` gets what the example before it printed, and a picture that
an example saves replaces its namesake in docs/images. Pages that the examples write are
photographed in `chromium`. `HYBRIDFC_TEST_DATA` names the local data.
"""

import io
import os
import re
import shutil
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path

from playwright.sync_api import sync_playwright

from experiments.example_files import provide
from experiments.examples import Reader, examples
from experiments.pages import DOCS
from hybridfc.system.atomic import write_text

OUTPUT = re.compile(r"\s*<!-- output -->\n```text\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# Each page's picture, and the parts that it leaves out.
SCREENSHOTS = {
    "outputs/inspection.html": ("inspection.png", "footer"),
    "outputs/deaths/report.html": (
        "report.png",
        "#better > .card, #ratios, #calibrated, #fails > :not(h2, #explorer), #why, footer",
    ),
}


def screenshot(page: Path, picture: str, hidden: str) -> None:
    """Save a page as it looks once its charts are drawn."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1100, "height": 600})
        tab.goto(page.resolve().as_uri())
        tab.wait_for_selector("body[data-drawn]")
        tab.locator(hidden).evaluate_all("parts => parts.forEach(part => part.remove())")
        tab.screenshot(path=DOCS / "images" / picture, full_page=True)


def remake(page: Path, data: Path) -> None:
    """Run one page in an empty folder, and rewrite what it shows."""
    text, found, shown = page.read_text("utf-8"), list(examples(page)), []
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        provide(found, data)
        reader, unseen = Reader(small=False), dict(SCREENSHOTS)
        for example in found:
            with redirect_stdout(io.StringIO()) as printed:
                reader.run(example)
            if output := OUTPUT.match(text, example.end):
                shown.append((output.span(1), printed.getvalue().replace(f"{Path.cwd()}/", "")))
            for written in [each for each in unseen if Path(each).exists()]:
                screenshot(Path(written), *unseen.pop(written))
        for picture in Path().glob("*.png"):
            if f"images/{picture}" in text:
                shutil.copyfile(picture, DOCS / "images" / picture)
    for (start, end), printed in reversed(shown):
        lines = printed.strip("\n").splitlines()
        text = text[:start] + "".join(f"{line.rstrip()}\n" for line in lines) + text[end:]
    write_text(page, text)


if __name__ == "__main__":
    local = Path(os.environ["HYBRIDFC_TEST_DATA"]).resolve()
    os.environ |= {"HYBRIDFC_DATA": str(local / "mirror"), "COLUMNS": "96"}
    showing = {page for page in DOCS.rglob("*.md") if OUTPUT.search(page.read_text("utf-8"))}
    showing.add(DOCS / "guides/spreadsheet.md")
    for path in [Path(name).resolve() for name in sys.argv[1:]] or sorted(showing):
        remake(path, local)
