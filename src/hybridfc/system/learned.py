"""What a model has learned before any snapshot, and so may know ahead of an origin."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import date


class Learned(ABC):
    """A part of a model, such as a file of weights. A run finds those in its models' fields."""

    @property
    @abstractmethod
    def digest(self) -> str:
        """Tells its content from any other."""

    @property
    @abstractmethod
    def real_until(self) -> date | None:
        """The last week of any real series that it has seen; None if it saw none."""


def learned_parts(value: object) -> Iterator[Learned]:
    """Those that a model holds, however deep in its fields and their collections."""
    if isinstance(value, Learned):
        yield value
    elif isinstance(value, Mapping):
        yield from learned_parts(list(value.values()))
    elif isinstance(value, list | tuple | set | frozenset):
        for item in value:
            yield from learned_parts(item)
    elif is_dataclass(value) and not isinstance(value, type):
        yield from learned_parts([getattr(value, field.name) for field in fields(value)])
    elif hasattr(value, "__dict__") and not callable(value):
        yield from learned_parts(vars(value))


def foreseen(origins: Sequence[date], parts: Iterable[Learned]) -> list[date]:
    """The origins that precede a real week from which one of the parts has learned."""
    last = _last_week(parts)
    return [origin for origin in origins if origin < last]


def foresight_caveats(origins: Sequence[date], parts: Sequence[Learned]) -> list[str]:
    """A sentence about those origins, if there are any."""
    if not (early := foreseen(origins, parts)):
        return []
    span = str(early[0]) if len(early) == 1 else f"{early[0]} to {early[-1]}"
    return [
        f"The forecasts from {span} have seen the future: the network's weights learned from "
        f"real series up to {_last_week(parts)}. Their scores may flatter the model."
    ]


def _last_week(parts: Iterable[Learned]) -> date:
    return max((part.real_until or date.min for part in parts), default=date.min)
