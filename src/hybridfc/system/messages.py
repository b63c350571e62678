"""Where a command's warnings go."""

import logging


def show_messages() -> None:
    """Print warnings, and this package's notices, on standard error."""
    logging.basicConfig(format="%(levelname)s: %(message)s")
    logging.getLogger("hybridfc").setLevel(logging.INFO)
