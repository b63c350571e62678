"""Where a command's warnings go."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


def show_messages() -> None:
    """Print warnings, and this package's notices, on standard error."""
    logging.basicConfig(format="%(levelname)s: %(message)s")
    logging.getLogger("hybridfc").setLevel(logging.INFO)


class _FirstTimeOnly(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = (message := record.getMessage()) not in self._seen
        self._seen.add(message)
        return is_new


@contextmanager
def each_message_once() -> Iterator[None]:
    """Drop the repeats of a message, as when several targets read the same file."""
    filters = {handler: _FirstTimeOnly() for handler in logging.getLogger().handlers}
    for handler, once in filters.items():
        handler.addFilter(once)
    try:
        yield
    finally:
        for handler, once in filters.items():
            handler.removeFilter(once)


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self.messages:
            self.messages.append(message)


@contextmanager
def collected_messages() -> Iterator[list[str]]:
    """Gather this package's messages, details too, in place of printing them."""
    logger, collector = logging.getLogger("hybridfc"), _Collector()
    level, propagates = logger.level, logger.propagate
    logger.addHandler(collector)
    logger.setLevel(logging.DEBUG)
    logger.propagate = False
    try:
        yield collector.messages
    finally:
        logger.removeHandler(collector)
        logger.setLevel(level)
        logger.propagate = propagates
