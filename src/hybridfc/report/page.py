"""Writing a page that holds its own styles, scripts and data, and can fetch nothing."""

import base64
import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from importlib.metadata import version
from pathlib import Path

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from hybridfc.report import wording
from hybridfc.system.atomic import write_text

ASSETS = Path(__file__).with_name("assets")
SHARED_SCRIPTS = ("page.js", "charts.js")


@dataclass(frozen=True)
class Page:
    """A template of `assets/` with its `content`, and scripts with their `data`.

    In `data`, NaN becomes null and a date becomes its number of days since 1970.
    """

    template: str
    scripts: Sequence[str]
    title: str
    headline: str
    subtitle: str
    caveats: Sequence[str]
    data: Mapping[str, object]
    content: Mapping[str, object] = field(default_factory=dict)

    def write(self, path: Path) -> None:
        """Write the page as one file."""
        style = _asset("page.css")
        script = "\n".join(['"use strict";', *map(_asset, (*SHARED_SCRIPTS, *self.scripts))])
        text = asset_template(self.template).render(
            self.content,
            title=self.title,
            headline=self.headline,
            subtitle=self.subtitle,
            caveats=self.caveats,
            style=style,
            script=script,
            # Without "<", no name can end the element that holds the data.
            data=json.dumps(_plain(self.data), separators=(",", ":")).replace("<", r"\u003c"),
            policy="default-src 'none'; base-uri 'none'; img-src data:; "
            f"style-src {_digest(style)}; script-src {_digest(script)}",
            version=version("hybridfc"),
            map_licence=_asset("maps/LICENSE") if self.data.get("map") else "",
        )
        write_text(path, text)


def asset_template(name: str) -> Template:
    """A template of `assets/`, which escapes all that it is given."""
    templates = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(number=wording.number, share=wording.share)
    templates.filters.update(printable=wording.printable)
    templates.tests.update(finite=math.isfinite)
    return templates.get_template(name)


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, float):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    if isinstance(value, date):
        return (value - date(1970, 1, 1)).days
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
