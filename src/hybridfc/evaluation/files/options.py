"""What a user can choose when scoring files."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hybridfc.data.table.columns import Columns
from hybridfc.formats.tables.options import ReadOptions


@dataclass(frozen=True)
class ScoreOptions:
    """Which forecasts are scored and on what scale, and how a table of truth is read.

    Attributes:
        target: The only target to score, which is also what a table that does not say holds.
        only: The targets to score, by their exact names; none stands for all.
        exclude: Places to leave out, such as the nation.
        nowcasts: Whether to score negative horizons, whose weeks end by the origin.
        log_scale: Whether to score ln(x + 1).
        cumulative: Whether the truth holds running totals; None: if its names say so.
        week_end: The weekday that ends the truth's weeks, if its dates do not; Monday is 0.
        where: The truth's rows to keep, by the text in some of its columns.
    """

    target: str | None = None
    only: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    nowcasts: bool = False
    log_scale: bool = False
    cumulative: bool | None = None
    week_end: int | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    columns: Columns = field(default_factory=lambda: Columns(prefix="--"))
    read: ReadOptions = field(default_factory=lambda: ReadOptions(prefix="--"))

    @property
    def describes_table(self) -> bool:
        """Whether any option says how to read the truth."""
        usual = ScoreOptions()
        names = ("cumulative", "week_end", "where", "columns", "read")
        return any(getattr(self, name) != getattr(usual, name) for name in names)
