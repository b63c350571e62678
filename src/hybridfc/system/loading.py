"""Loading large libraries."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module


@contextmanager
def collector_paused() -> Iterator[None]:
    """Imports make many objects and no garbage: collecting is a fifth of PyTorch's loading time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def load(modules: Iterable[str]) -> None:
    """Import modules ahead of their use."""
    with collector_paused():
        for module in modules:
            import_module(module)
