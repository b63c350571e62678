"""Fill the pages of commands and settings from the package as the site is built."""

import io
from contextlib import redirect_stdout, suppress
from importlib.resources import files
from itertools import groupby
from pathlib import Path

from hybridfc.cli.main import COMMANDS, main

CONF = Path(str(files("hybridfc.conf")))


def on_page_markdown(markdown: str, **_: object) -> str:
    """Called by MkDocs with each page's text."""
    for marker, generate in {"<!-- commands' help -->": _help, "<!-- conf -->": _conf}.items():
        if marker in markdown:
            markdown = markdown.replace(marker, generate())
    return markdown


def _help() -> str:
    sections = []
    for command in COMMANDS:
        with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
            main([command, "--help"])
        sections.append(f"## {command}\n\n```text\n{printed.getvalue()}```")
    return "\n\n".join(sections)


def _conf() -> str:
    sections = []
    paths = sorted(CONF.rglob("*.yaml"), key=lambda path: (path.parent, path.name))
    for folder, members in groupby(paths, lambda path: path.parent):
        sections.append(f"## {'Top level' if folder == CONF else _name(folder)}")
        sections += [
            f'```yaml title="conf/{_name(path)}"\n{path.read_text("utf-8")}```' for path in members
        ]
    return "\n\n".join(sections)


def _name(path: Path) -> str:
    return path.relative_to(CONF).as_posix()
