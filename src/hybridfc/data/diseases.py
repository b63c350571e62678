"""Telling a disease from a name, and reading its parameters from YAML."""

import re
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

from hybridfc import conf
from hybridfc.core.disease import Disease
from hybridfc.core.errors import about, require, require_choice
from hybridfc.hubs.config_node import ConfigNode
from hybridfc.system.folders import user_path

# The first of these with a word in a target's name is its disease.
DISEASE_WORDS = {
    "ili": {"ili"},
    "ari": {"ari"},
    "influenza": {"flu", "influenza"},
    "rsv": {"rsv"},
    "covid": {"covid", "sars", "eurocovidhub"},
}


def disease_named(name: str) -> str | None:
    """The shipped disease that the name of a target or a hub speaks of."""
    words = set(re.findall(r"[a-z]+", name.casefold()))
    return next((disease for disease, telling in DISEASE_WORDS.items() if words & telling), None)


def load_disease(name_or_path: str) -> Disease:
    """A disease of `conf/disease` by its name, or a file of the same form by its path."""
    shipped = {path.stem: path for path in Path(conf.__file__).parent.glob("disease/*.yaml")}
    file = shipped.get(name_or_path) or user_path(str(name_or_path))
    require(
        file.is_file(),
        f"data.disease is {name_or_path!r}; choose one of {', '.join(sorted(shipped))} "
        "or name a YAML file",
    )
    stated = ConfigNode.read(file).expect(dict)
    with about(file):
        for key, value in stated.items():
            require_choice("a key", key, tuple(field.name for field in fields(Disease)))
            # YAML takes 1e-4 for text.
            if key != "name" and isinstance(value, str):
                with suppress(ValueError):
                    stated[key] = float(value)
        return Disease(**stated)
