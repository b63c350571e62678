"""Telling a disease from a name, and reading its parameters from YAML."""

import re
from importlib.resources import files

import yaml

from hybridfc.core.disease import Disease
from hybridfc.core.errors import InputError, require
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
    shipped = {
        entry.name.removesuffix(".yaml"): entry
        for entry in files("hybridfc.conf").joinpath("disease").iterdir()
        if entry.name.endswith(".yaml")
    }
    file = shipped.get(name_or_path) or user_path(str(name_or_path))
    require(
        file.is_file(),
        f"data.disease is {name_or_path!r}; choose one of {', '.join(sorted(shipped))} "
        "or name a YAML file",
    )
    try:
        parameters = yaml.safe_load(file.read_bytes())
        require(isinstance(parameters, dict), "it must hold lines of the form `parameter: value`")
        return Disease(**parameters)
    except (OSError, yaml.YAMLError, TypeError, ValueError, InputError) as error:
        cause = " ".join(str(error).removeprefix("Disease.__init__() ").split())
        raise InputError(f"{file}: {cause}") from error
