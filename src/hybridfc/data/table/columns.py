"""Which column of a table of observations holds what."""

from collections.abc import Mapping
from dataclasses import dataclass

from hybridfc.core.errors import InputError, require
from hybridfc.formats.tables import names
from hybridfc.formats.tables.dates import is_date
from hybridfc.formats.tables.layout import is_unnamed
from hybridfc.formats.tables.marks import is_mark
from hybridfc.formats.tables.numbers import is_number
from hybridfc.formats.tables.table import MISSING, Table, listed, quoted
from hybridfc.formats.tables.weeks import numbered_weeks, week_label

_SAMPLE = 200


@dataclass(frozen=True)
class Columns:
    """The columns that a user named. The others are recognised by their names or their content.

    `prefix` is what these options start with in messages.
    """

    location: str | None = None
    date: str | None = None
    value: str | None = None
    as_of: str | None = None
    prefix: str = "data.columns."

    def spell(self, role: str) -> str:
        """The option that names a column."""
        if self.prefix == "--":
            return f"--{role.replace('_', '-')}-column=NAME"
        return f"{self.prefix}{role}=NAME"

    def spell_filter(self, column: str) -> str:
        """The option that keeps the rows with one text in a column."""
        if self.prefix.startswith("--"):
            return f"--where '{column}=TEXT'"
        return f"'data.where={{{names.name_key(column)}:TEXT}}'"

    def found_in(self, table: Table) -> "Columns":
        """The names that a further table has too."""
        location, day, as_of = (
            table.find(str(name)) if name else None
            for name in (self.location, self.date, self.as_of)
        )
        return Columns(location, day, None, as_of)

    def find(self, table: Table, role: str, usual: tuple[str, ...]) -> str | None:
        """The column that was named for a role, or else one with a usual name."""
        named = getattr(self, role)
        return table.find(*usual) if named is None else table.require(str(named))

    def missing(self, table: Table, role: str) -> InputError:
        """The error for a role that no column clearly has."""
        return InputError(
            f"{table.name}: which of {listed(table.header)} is the {role}? Set {self.spell(role)}"
        )


def select_rows(table: Table, where: Mapping[str, object]) -> Table:
    """The rows that have the given text in each given column."""
    for name, wanted in where.items():
        column = table.require(str(name))
        cells, text = table.cells(column), str(wanted).casefold()
        matching = {value for value in cells.values if value.casefold() == text}
        require(
            matching,
            f"{table.name}: column {quoted(column)} has no {quoted(str(wanted))}, "
            f"only {listed(cells.values)}",
        )
        table = table.take(cells.where(matching.__contains__))
    return table


def place_column(table: Table, columns: Columns) -> str | None:
    """The column of places. One that is "All" throughout, as a county may be, gives way."""
    column = columns.find(table, "location", names.LOCATION)
    if columns.location is not None:
        return column
    for usual in filter(None, map(table.find, names.LOCATION)):
        if any(
            names.name_key(text) not in (*names.TOTAL, "") for text in table.cells(usual).values
        ):
            return usual
    return column


def date_column(table: Table, columns: Columns) -> str | None:
    """The column of dates; None if there is none, as when the header holds the dates."""
    if columns.date is not None:
        return table.require(str(columns.date))
    as_of = as_of_column(table, columns)
    dated = [c for c in table.header if c != as_of and holds(table, c) == "dates"]
    # Delphi's exports have both `issue` and `release_date`.
    dated = [c for c in dated if c not in _usual(table, names.AS_OF)] or dated
    usual = [column for column in _usual(table, names.DATE) if column != as_of]
    # Numbered weeks leave their calendar in doubt, and dates beside them do not.
    dated = [column for column in dated if not holds_weeks(table, column)] or dated
    if found := [column for column in usual if column in dated]:
        return found[0]
    if len(dated) > 1:
        raise columns.missing(table, "date")
    return next(iter(dated + usual), None)


def value_column(table: Table, columns: Columns, signal: str | None) -> str | None:
    """The column of values; None if no name shows it."""
    if columns.value is not None:
        return table.require(str(columns.value))
    if signal is not None:
        usual = (*names.SIGNALS.get(signal, ()), signal, *names.RUNNING_TOTALS.get(signal, ()))
        return table.find(*usual, *names.VALUE, *names.VAGUE_VALUE)
    if column := table.find(*names.VALUE):
        return column
    found = [
        column
        for name, usual in names.SIGNALS.items()
        if (column := table.find(*usual, *names.RUNNING_TOTALS[name]))
    ]
    require(
        len(found) <= 1,
        f"{table.name} has {listed(found)}; choose one with {columns.spell('value')}",
    )
    return found[0] if found else table.find(*names.VAGUE_VALUE)


def as_of_column(table: Table, columns: Columns) -> str | None:
    """The column of days of publication. One with a name such as "version" must hold dates."""
    column = columns.find(table, "as_of", names.AS_OF)
    if column is None or columns.as_of is not None or column == table.find("as_of"):
        return column
    dated = [column for column in _usual(table, names.AS_OF) if holds(table, column) == "dates"]
    return min(dated, key=lambda column: holds_weeks(table, column), default=None)


def spare_columns(table: Table, taken: set[str | None]) -> list[str]:
    """The columns without a role yet, apart from row numbers and the parts of a date."""
    return [
        column
        for at, column in enumerate(table.header)
        if column not in taken
        and names.name_key(column) not in names.BOOKKEEPING
        and not (at == 0 and is_unnamed(column) and holds(table, column) == "numbers")
    ]


def holds(table: Table, column: str) -> str:
    """What most of a column's first cells are: "dates", "numbers" or "text"."""
    head = table.cells(column, _SAMPLE).values
    texts = [text for text in head if text.casefold() not in MISSING]
    if 2 * sum(map(is_date, texts)) > len(texts) or holds_weeks(table, column):
        return "dates"
    numbers = sum(map(is_number, texts))
    if numbers:
        texts = [text for text in texts if not is_mark(text)]
    return "numbers" if 2 * numbers >= len(texts) else "text"


def holds_weeks(table: Table, column: str) -> bool:
    """Whether most of a column's first cells are numbered weeks."""
    head = table.cells(column, _SAMPLE).values
    is_calendar = names.is_week(column) or column in _usual(table, (*names.DATE, *names.AS_OF))
    weeks = numbered_weeks(head, "week") if is_calendar else list(filter(week_label, head))
    return 2 * len(weeks) > len(head)


def _usual(table: Table, usual: tuple[str, ...]) -> list[str]:
    return [column for name in usual if (column := table.find(name))]
