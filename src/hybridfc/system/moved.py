"""The `_target_` paths of earlier releases, which saved runs and users' YAML files still name."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

# From the released path to today's, both below `hybridfc`.
MOVED = {
    "core.cleaning.Cleaning": "features.cleaning.Cleaning",
    "data.own.dataset.table_dataset": "data.table.dataset.table_dataset",
    "mechanistic.growth_paths.Trend": "mechanistic.metapopulation.growth_paths.Trend",
    "mechanistic.metapopulation.Metapopulation": "mechanistic.metapopulation.model.Metapopulation",
    "mechanistic.mobility.Mobility": "mechanistic.metapopulation.mobility.Mobility",
    "mechanistic.seir.Seir": "mechanistic.seir.model.Seir",
    "mechanistic.seir_design.Design": "mechanistic.seir.design.Design",
    "mechanistic.seir_outlook.Outlook": "mechanistic.seir.outlook.BetaOutlook",
    "tracking.logger.Logger": "runs.tracking.logger.Logger",
    "tracking.wandb_logger.WandbLogger": "runs.tracking.wandb_logger.WandbLogger",
}


def current_path(target: str) -> str:
    """Today's path of a `_target_`, which may be that of an earlier release."""
    new = MOVED.get(target.removeprefix("hybridfc."))
    return target if new is None else f"hybridfc.{new}"


class _OldModules(MetaPathFinder, Loader):
    """Imports a module that has lost a name, or is gone, with a forward to the name's new home."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        held = [old for old in MOVED if f"hybridfc.{old}".startswith(f"{name}.")]
        if not held:
            return None
        spec = PathFinder.find_spec(name, path)
        # Without an origin it is a folder that an old install left behind.
        if spec is None or spec.origin is None:
            return ModuleSpec(name, self, is_package=True)
        if any(f"hybridfc.{old}".rpartition(".")[0] == name for old in held):
            spec.loader_state, spec.loader = spec.loader, self
        return spec

    def exec_module(self, module: ModuleType) -> None:
        def forward(name: str) -> object:
            new = MOVED.get(f"{module.__name__}.{name}".removeprefix("hybridfc."))
            if new is None:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            home, _, attribute = new.rpartition(".")
            return getattr(import_module(f"hybridfc.{home}"), attribute)

        spec = module.__spec__
        if spec is not None and (own_loader := spec.loader_state):
            spec.loader = module.__loader__ = own_loader
            own_loader.exec_module(module)
        vars(module)["__getattr__"] = forward


def keep_old_paths() -> None:
    """Make every path in `MOVED` importable."""
    sys.meta_path.insert(0, _OldModules())
