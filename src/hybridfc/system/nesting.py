"""Nested settings as flat ones."""

from collections.abc import Iterator, Mapping
from typing import Any


def leaves(node: object, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each value in nested settings, with its dotted path."""
    if not isinstance(node, Mapping):
        yield path, node
        return
    for key, value in node.items():
        yield from leaves(value, f"{path}.{key}" if path else str(key))
