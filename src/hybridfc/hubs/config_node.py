"""Walking through a hub's JSON and YAML files, with errors that say where a value is wrong."""

import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import yaml

from hybridfc.core.errors import InputError
from hybridfc.formats.tables.limits import FIRST_DATE, LAST_DATE, MAX_STEPS

MAX_CONFIG_BYTES = 50_000_000
MAX_ALIASES = 25
Value = TypeVar("Value")
_KINDS = {dict: "a mapping", list: "a list", str: "text", int: "an integer", bool: "true or false"}


class _Loader(yaml.SafeLoader):
    """Reads the R code in a `!expr` tag as text. It is never run."""


_Loader.add_constructor("!expr", lambda _, node: str(node.value))


def _parse_yaml(text: bytes) -> object:
    # Aliases of aliases can stand for more values than memory holds.
    if sum(isinstance(token, yaml.AliasToken) for token in yaml.scan(text)) > MAX_ALIASES:
        raise ValueError(f"it has more than {MAX_ALIASES} aliases")
    return yaml.load(text, _Loader)


@dataclass(frozen=True)
class ConfigNode:
    """A value in a configuration file, and the way to it."""

    value: Any
    file: Path
    way: str = ""

    @classmethod
    def read(cls, path: Path, *, optional: bool = False) -> "ConfigNode":
        """The top of a JSON or YAML file. If it is `optional`, one that is not there is empty."""
        if optional and not path.is_file():
            return cls(None, path)
        try:
            if path.stat().st_size > MAX_CONFIG_BYTES:
                raise InputError(f"{path} is larger than {MAX_CONFIG_BYTES:,} bytes")
            # Given bytes, both parsers know UTF-16, which PowerShell writes.
            value = (json.loads if path.suffix == ".json" else _parse_yaml)(path.read_bytes())
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from error
        except (ValueError, RecursionError, yaml.YAMLError) as error:
            raise InputError(f"cannot read {path}: {' '.join(str(error).split())}") from error
        return cls(value, path)

    def __getitem__(self, key: str) -> "ConfigNode":
        """The entry of a mapping. An absent one holds None."""
        return self._entry(key, self.get(dict, {}).get(key))

    def refuse(self, expected: str) -> NoReturn:
        """Stop, saying what should have been here."""
        raise InputError(f"{self.file}: {self.way or 'the file'} must be {expected}")

    def expect(self, kind: type[Value]) -> Value:
        """The value, which must be of this kind."""
        if type(self.value) is not kind:
            self.refuse(_KINDS[kind])
        return self.value

    def get(self, kind: type[Value], default: Value) -> Value:
        """The value, or `default` if it is absent."""
        return default if self.value is None else self.expect(kind)

    def number(self, default: float) -> float:
        """A number, or `default` if it is absent."""
        if self.value is not None and type(self.value) not in (int, float):
            self.refuse("a number")
        return default if self.value is None else self.value

    def day(self) -> date:
        """A date in ISO form."""
        try:
            day = date.fromisoformat(self.expect(str))
        except ValueError:
            self.refuse("a date like 2024-11-23")
        if not FIRST_DATE <= day <= LAST_DATE:
            self.refuse(f"a date from {FIRST_DATE} to {LAST_DATE}")
        return day

    def steps(self) -> int:
        """A number of days or weeks, forward or back."""
        if abs(self.expect(int)) > MAX_STEPS:
            self.refuse(f"between -{MAX_STEPS} and {MAX_STEPS}")
        return self.value

    def items(self) -> list["ConfigNode"]:
        """The items of a list. As in R, an absent list is empty and one value is a list of one."""
        if not isinstance(self.value, list):
            return [] if self.value is None else [self]
        return [
            ConfigNode(item, self.file, f"{self.way}[{n}]") for n, item in enumerate(self.value)
        ]

    def texts(self) -> tuple[str, ...]:
        """The items of a list of text."""
        return tuple(item.expect(str) for item in self.items())

    def entries(self) -> dict[str, "ConfigNode"]:
        """The entries of a mapping, none if it is absent."""
        return {str(key): self._entry(str(key), value) for key, value in self.get(dict, {}).items()}

    def _entry(self, key: str, value: object) -> "ConfigNode":
        return ConfigNode(value, self.file, f"{self.way}.{key}".lstrip("."))
