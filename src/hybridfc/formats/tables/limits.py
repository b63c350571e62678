"""The most that is read from a user's file. Each limit is well above real use."""

from datetime import date

MAX_BYTES = 2**29
MAX_WORKBOOK_BYTES = 2**28
MAX_CELLS = 250_000_000
# Workbooks, and text with rows of uneven length, are read cell by cell.
MAX_UNTIDY_CELLS = 20_000_000
MAX_ROWS = 50_000_000
MAX_COLUMNS = 50_000
MAX_PLACES = 50_000
MAX_PLACE_NAME = 200
MAX_OBSERVATIONS = 50_000_000
# Days or weeks from one date of a hub's configuration to another.
MAX_STEPS = 1000
FIRST_DATE = date(1900, 1, 1)
LAST_DATE = date(2199, 12, 31)
