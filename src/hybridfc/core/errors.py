"""Errors whose message is meant for the user, each with its exit status."""

from collections.abc import Iterator
from contextlib import contextmanager


class HybridfcError(Exception):
    """A run or a validation failed."""

    exit_status = 1


class InputError(HybridfcError):
    """A file, an option or a setting is wrong."""

    exit_status = 2


class TooLittleDataError(InputError):
    """A snapshot is too short for a model. The message states the minimum."""


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Put a file or another subject before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from error


def require(condition: object, message: str) -> None:
    """Refuse a setting or an input unless `condition` holds."""
    if not condition:
        raise InputError(message)


def require_choice(setting: str, value: object, choices: tuple[object, ...]) -> None:
    """Refuse a setting that is none of `choices`."""
    listed = ", ".join(map(str, choices))
    require(value in choices, f"{setting} is {value!r}; choose one of {listed}")


def require_positive(settings: object, *names: str, within: str = "model") -> None:
    """Refuse `settings` unless each of these attributes is above zero."""
    for name in names:
        require(getattr(settings, name) > 0, f"{within}.{name} must be positive")
