"""Where a job reports while it runs."""

from collections.abc import Mapping

from hybridfc.core.arrays import Floats

Lines = Mapping[str, tuple[Floats, Floats]]
"""Each line's positions and values, by its name. NaN is a gap."""


class Stream:
    """Discards what it is given. A logger's subclass sends it on."""

    def point(self, axis: str, position: float, values: Mapping[str, object]) -> None:
        """Extend the named curves, which run along `axis`."""

    def chart(self, key: str, title: str, axis: str, lines: Lines) -> None:
        """Show a chart, in place of an earlier one with this key."""

    def close(self) -> None:
        """Nothing more will come."""
