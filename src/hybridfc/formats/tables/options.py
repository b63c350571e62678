"""Options that settle what a file leaves open."""

from dataclasses import dataclass

from hybridfc.core.errors import InputError, require_choice
from hybridfc.formats.us_places import COUNTRY_CHOICES

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ","}
DECIMALS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy", "ymd")
DUPLICATES = ("first", "last", "sum")


@dataclass(frozen=True)
class ReadOptions:
    """How to read files that do not show it themselves; without these, such files are refused.

    Attributes:
        sheet: The sheet of a workbook.
        country: "us" makes places FIPS codes, and "other" leaves them as written.
        duplicates: What to do with rows that give one observation different values.
        prefix: What an option starts with in messages: "data.read." or "--". It is empty for files,
            such as a hub's, that the user has no options for.
        week_end: The weekday that the user says ends the weeks; Monday is 0.
        hub_week_end: That of the hub which the table goes to.
    """

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    country: str = "auto"
    duplicates: str | None = None
    prefix: str = "data.read."
    week_end: int | None = None
    hub_week_end: int | None = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("delimiter", tuple(DELIMITERS)),
            ("decimal", tuple(DECIMALS)),
            ("date_order", DATE_ORDERS),
            ("country", COUNTRY_CHOICES),
            ("duplicates", DUPLICATES),
        ):
            if getattr(self, name) is not None:
                require_choice(self.spell(name), getattr(self, name), choices)
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, TypeError, ValueError):
            option = self.spell("encoding")
            raise InputError(f"{option} is {self.encoding!r}; name one such as cp1252") from None

    def spell(self, option: str, *values: str) -> str:
        """An option as the user would type it, once for each of `values`."""
        name = self.prefix + (option.replace("_", "-") if self.prefix == "--" else option)
        return " or ".join(f"{name}={value}" for value in values) or name

    @property
    def week_end_option(self) -> str:
        """How the user sets `week_end`."""
        return "--week-end" if self.prefix == "--" else "data.week_end"

    def advise(self, advice: str) -> str:
        """A message's advice about an option, unless the user has none."""
        return advice if self.prefix else ""


DETECT = ReadOptions()
NO_OPTIONS = ReadOptions(prefix="")
