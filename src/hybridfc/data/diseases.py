"""Reading a disease's parameters from YAML."""

from importlib.resources import files

import yaml

from hybridfc.core.disease import Disease
from hybridfc.core.errors import InputError, require
from hybridfc.system.folders import user_path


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
