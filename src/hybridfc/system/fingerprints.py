"""Digests of data, settings and code, which key everything that is cached."""

import ast
import hashlib
import importlib.metadata
import importlib.util
import secrets
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from functools import cache, partial
from pathlib import Path, PurePath
from types import FunctionType

import numpy as np

from hybridfc.core.errors import InputError

_SCALARS = (type(None), bool, int, float, str, bytes, date, PurePath, np.generic)


def fingerprint(value: object, *, skip: Collection[object] = ()) -> str:
    """A digest of a value's content and of its classes' code and libraries, but not of `skip`."""
    digest = hashlib.sha256()
    for piece in _pieces(value, {id(item) for item in skip}):
        digest.update(piece.encode() + b"\0" if isinstance(piece, str) else piece)
    return digest.hexdigest()[:32]


def _pieces(value: object, skipped: set[int]) -> Iterator[str | bytes]:
    if id(value) in skipped:
        yield "skipped"
    elif isinstance(value, _SCALARS):
        yield repr(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.dtype}{value.shape}"
        yield value.tobytes()
    elif isinstance(value, type | FunctionType):
        yield code_fingerprint(value)
        yield repr(library_versions(value))
    elif isinstance(value, tuple) and all(isinstance(item, str) for item in value):
        yield repr(value)
    else:
        parts = _parts(value)
        yield f"{len(parts)} parts"
        for part in parts:
            yield from _pieces(part, skipped)


def _parts(value: object) -> list[object]:
    if isinstance(value, Mapping):
        return [part for item in value.items() for part in item]
    if isinstance(value, list | tuple | np.ndarray):
        return list(value)
    if isinstance(value, set | frozenset):
        return [*sorted(map(fingerprint, value))]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if is_dataclass(value):
        return [type(value), {field.name: getattr(value, field.name) for field in fields(value)}]
    if hasattr(value, "__dict__"):
        return [type(value), vars(value)]
    raise InputError(f"a setting of type {type(value).__name__} cannot key the store")


@cache
def code_fingerprint(definition: Callable[..., object]) -> str:
    """A digest of the module that defines a class or function, and of all that it imports.

    Installed libraries other than its own package are not followed.
    Comments, docstrings and layout do not count. Code without a file, as in a notebook, and code
    defined inside a function get a new digest each time that they are defined.
    """
    if "<" in definition.__qualname__ or not _source_file(definition.__module__):
        return secrets.token_hex(16)
    digests = (_read_module(module)[0] for module in _imported_by(definition)[0])
    return fingerprint([definition.__qualname__, sorted(filter(None, digests))])


def library_versions(definition: Callable[..., object]) -> dict[str, str]:
    """The version of each installed library that this code imports, in a function too."""
    return {package: _version(package) for package in _imported_by(definition)[1]}


@cache
def _imported_by(definition: Callable[..., object]) -> tuple[set[str], list[str]]:
    """The modules whose code counts, and the packages of which only the version does."""
    owners = definition.__mro__[:-1] if isinstance(definition, type) else (definition,)
    waiting = {owner.__module__ for owner in owners}
    own_packages = {"hybridfc", *(module.partition(".")[0] for module in waiting)}
    modules, libraries = set[str](), set[str]()
    while waiting:
        modules.add(module := waiting.pop())
        for name in _read_module(module)[1] - modules:
            package = name.partition(".")[0]
            if package in own_packages or not _is_installed(package):
                waiting.add(name)
            else:
                libraries.add(package)
    return modules, sorted(libraries - sys.stdlib_module_names)


@cache
def _version(package: str) -> str:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        # It goes by another name, as sklearn does.
        return " ".join(
            importlib.metadata.version(each.name)
            for each in importlib.metadata.distributions()
            if package in (each.read_text("top_level.txt") or "").split()
            or f"\n{package}/" in (each.read_text("RECORD") or "")
        )


@cache
def _is_installed(package: str) -> bool:
    if package in sys.stdlib_module_names:
        return True
    file = _source_file(package)
    return file is not None and not {"site-packages", "dist-packages"}.isdisjoint(file.parts)


def _source_file(module: str) -> Path | None:
    file = getattr(sys.modules.get(module), "__file__", None)
    parent = module.rpartition(".")[0]
    if file is None and module != "__main__":
        # Looking inside a plain module would import it.
        parent_file = _source_file(parent) if parent else None
        if parent_file and parent_file.name != "__init__.py":
            return None
        try:
            file = getattr(importlib.util.find_spec(module), "origin", None)
        except (ImportError, ValueError):
            return None
    return Path(file) if file and file.endswith(".py") else None


@cache
def _read_module(module: str) -> tuple[str, frozenset[str]]:
    """A digest of a module's syntax, and the names that it imports; nothing if it is no module."""
    file = _source_file(module)
    if file is None:
        return "", frozenset()
    tree = ast.parse(file.read_bytes())
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    imports: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            imports.update([source, *(f"{source}.{alias.name}" for alias in node.names)])
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [statement for statement in node.body if not _is_docstring(statement)]
    return fingerprint(ast.dump(tree)), frozenset(imports)


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
