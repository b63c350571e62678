"""Optional dependencies."""

from contextlib import suppress
from importlib.util import find_spec

from hybridfc.core.errors import InputError

_MODULES = {
    "dask": "distributed",
    "slurm": "hydra_plugins.hydra_submitit_launcher",
    "tune": "optuna",
}


def require_extra(extra: str) -> None:
    """Stop, naming the install command, unless one of the package's extras is installed."""
    # Looking inside a package that is absent raises.
    with suppress(ModuleNotFoundError):
        if find_spec(_MODULES[extra]):
            return
    raise InputError(
        f'the {extra} extra is missing; in this environment, run: pip install "hybridfc[{extra}]"'
    )
