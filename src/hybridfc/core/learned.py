"""What a model has learned before any snapshot, and so may know ahead of an origin."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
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
