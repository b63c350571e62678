"""Writing a study's tables into the docs."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from hybridfc.system.atomic import write_text

DOCS = Path(__file__).parents[1] / "docs"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table with one line per row."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def replace_block(page: str | Path, block: str, markdown: str) -> None:
    """Replace what stands between `<!-- block -->` and `<!-- /block -->` in a page of `docs/`."""
    path = DOCS / page
    opening, closing = f"<!-- {block} -->", f"<!-- /{block} -->"
    before, rest = path.read_text(encoding="utf-8").split(opening)
    after = rest.split(closing)[1]
    write_text(path, f"{before}{opening}\n{markdown}\n{closing}{after}")
    print(markdown, end="\n\n")
