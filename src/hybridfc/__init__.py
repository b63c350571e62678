"""Probabilistic epidemic forecasts from mechanistic, neural and statistical models.

The names in `__all__` are the public interface. Each is imported on first use.
"""

import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING

from hybridfc.core.errors import HybridfcError, InputError
from hybridfc.system.folders import kernel_folder
from hybridfc.system.moved import keep_old_paths

if TYPE_CHECKING:
    from hybridfc.api import (
        forecast,
        inspect,
        load_archive,
        plot,
        run_backtest,
        run_benchmark,
        score,
        validate,
    )
    from hybridfc.core.archive import Archive
    from hybridfc.core.forecast import Forecast, History
    from hybridfc.core.forecaster import Forecaster
    from hybridfc.core.levels import HUB_LEVELS
    from hybridfc.core.snapshot import Snapshot

__all__ = [
    "HUB_LEVELS",
    "Archive",
    "Forecast",
    "Forecaster",
    "History",
    "HybridfcError",
    "InputError",
    "Snapshot",
    "forecast",
    "inspect",
    "load_archive",
    "plot",
    "run_backtest",
    "run_benchmark",
    "score",
    "validate",
]

_CORE_MODULES = {
    "HUB_LEVELS": "levels",
    "Archive": "archive",
    "Forecast": "forecast",
    "Forecaster": "forecaster",
    "History": "forecast",
    "Snapshot": "snapshot",
}

keep_old_paths()
os.environ["NUMBA_CACHE_DIR"] = str(kernel_folder())
if "numba" in sys.modules:
    sys.modules["numba"].config.reload_config()


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'hybridfc' has no attribute {name!r}")
    module = f"core.{_CORE_MODULES[name]}" if name in _CORE_MODULES else "api"
    return getattr(import_module(f"hybridfc.{module}"), name)


def __dir__() -> list[str]:
    return list(__all__)
