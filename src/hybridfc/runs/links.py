"""Settings that refer to another, as a model's `cleaning: ${cleaning}` does.

Resolved settings have lost these links, and without them a repeat would ignore `cleaning.*`.
"""

import re
from collections.abc import Mapping
from typing import Any

from omegaconf import DictConfig, OmegaConf

from hybridfc.config.compose import CIRCUMSTANCES
from hybridfc.system.nesting import leaves

LINK = re.compile(r"\$\{(\w[\w.]*)\}")


def find_links(config: DictConfig) -> dict[str, str]:
    """The path of each setting that is a link, and the path that it refers to."""
    return {
        path: link[1]
        for path, value in leaves(OmegaConf.to_container(config))
        if (link := LINK.fullmatch(str(value))) and link[1].split(".")[0] not in CIRCUMSTANCES
    }


def with_links(settings: dict[str, Any], links: Mapping[str, str]) -> dict[str, Any]:
    """Resolved settings with their links restored, except where the two ends were edited apart."""
    resolved, linked = OmegaConf.create(settings), OmegaConf.create(settings)
    for path, target in links.items():
        value = OmegaConf.select(resolved, path, default=[path])
        if value == OmegaConf.select(resolved, target, default=[target]):
            OmegaConf.update(linked, path, f"${{{target}}}", merge=False)
    restored: Any = OmegaConf.to_container(linked)
    return restored
