from datetime import date

import numpy as np
import pytest

from hybridfc.core.errors import InputError
from hybridfc.formats.tables.dates import parse_dates
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.options import ReadOptions
from hybridfc.formats.tables.places import parse_places, positions
from hybridfc.formats.tables.read import read_table
from hybridfc.formats.us_places import STATES, normalise_places, parent_of


@pytest.fixture
def column(save):
    def table(*cells, delimiter=",", **options):
        rows = "".join(f'{row}{delimiter}"{cell}"\n' for row, cell in enumerate(cells))
        return read_table(save(f"n{delimiter}value\n{rows}"), ReadOptions(**options)), "value"

    return table


@pytest.mark.parametrize(
    "text",
    [
        *("2021-01-23", "2021/1/23", "20210123", "2021-01-23T23:30:00-05:00", "1/23/21"),
        *("23.01.2021", "23 Jan 2021", "23-JAN-21", "23jan2021", "Saturday, January 23rd, 2021"),
        *("44219", "2021-W03-6", "1/23/2021 12:00:00 AM", "2021年1月23日"),
    ],
)
def test_date_spellings(column, text):
    others = ["24-JAN-21"] if text == "23-JAN-21" else []
    assert parse_dates(*column(text, *others))[0] == date(2021, 1, 23)


def test_one_date_settles_the_order_of_all(column):
    assert parse_dates(*column("02/01/2021", "16/01/2021"))[0] == date(2021, 1, 2)
    assert parse_dates(*column("02/01/21", "02/15/21"))[0] == date(2021, 2, 1)
    assert parse_dates(*column("21/01/02", "21/01/09", "21/01/16"))[0] == date(2021, 1, 2)


def test_day_and_month_are_not_guessed(column):
    with pytest.raises(InputError, match=r"2021-01-02 or 2021-02-01; set data.read.date_order=dmy"):
        parse_dates(*column("02/01/2021", "09/01/2021"))
    assert parse_dates(*column("02/01/2021", date_order="mdy"))[0] == date(2021, 2, 1)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["13/01/2021", "01/13/2021"], "line 3.*not in the order"),
        (["2021-02-30"], "not a date"),
        (["202103"], "not a date"),
        (["9999-12-31"], "outside the limits"),
        (["0021-01-02"], "outside the limits"),
    ],
)
def test_bad_dates(column, cells, cause):
    with pytest.raises(InputError, match=cause):
        parse_dates(*column(*cells))


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["1.234", "2"], ",", [1.234, 2]),
        (["1,234", "2"], ",", [1234, 2]),
        (["1,234", "0,5"], ",", [1.234, 0.5]),
        (["1.234", "1.234.567"], ";", [1234, 1234567]),
        (["1.230", "987"], ";", [1230, 987]),
        (["1.234", "0.234"], ";", [1.234, 0.234]),
        (["12,34,567", "1e3", "\u22124", "5%"], ",", [1234567, 1000, -4, 0.05]),
        (["1", "NA", "n/a", "#N/A", "-", "NULL"], ",", [1, *[np.nan] * 5]),
    ],
)
def test_numbers(column, cells, delimiter, expected):
    np.testing.assert_equal(parse_numbers(*column(*cells, delimiter=delimiter)), expected)


@pytest.mark.parametrize(
    ("cells", "delimiter"), [(["1.234", "2.345"], ";"), (["1,234"], "\t"), (["1.230", "987"], ",")]
)
def test_decimals_and_thousands_are_not_guessed(column, cells, delimiter):
    with pytest.raises(InputError, match=r"data\.read\.decimal=point or data\.read\.decimal=comma"):
        parse_numbers(*column(*cells, delimiter=delimiter))
    readings = [
        parse_numbers(*column(*cells, delimiter=delimiter, decimal=mark))[0]
        for mark in ("point", "comma")
    ]
    assert max(readings) == pytest.approx(1000 * min(readings))


@pytest.mark.parametrize("cells", [["1.5", "2,5"], ["inf"], ["1e999"], ["1_000"], ["1,23,4"]])
def test_bad_numbers(column, cells):
    with pytest.raises(InputError, match=r"line \d, column 'value'"):
        parse_numbers(*column(*cells))


def test_us_places_become_fips_text():
    given = [6, "6", 1001.0, "1001.0", "new york", "TX", "D.C.", "us", "01000", "New York City"]
    expected = ["06", "06", "01001", "01001", "36", "48", "11", "US", "01", "New York City"]
    assert normalise_places(given) == expected
    assert [parent_of(code) for code in ("01001", "01", "US", "Bern")] == ["01", "US", "", ""]


@pytest.mark.parametrize(
    "places",
    [
        ["NA", "ZA", "MA", "SD"],
        ["DE", "FR", "US", "CA", "IN"],
        ["Georgia", "Armenia", "Azerbaijan"],
        ["WA", "NSW", "VIC", "SA"],
        [str(number) for number in range(1, 17)],
        ["01001", "03101"],
    ],
)
def test_other_countries_places_stay_as_they_are(column, places):
    assert parse_places(*column(*places)).expand().tolist() == places


def test_the_country_can_be_stated(column):
    assert parse_places(*column("DE", "AT", country="us")).values == ("10", "AT")
    assert parse_places(*column("DE", "CA", country="other")).values == ("DE", "CA")


def test_spellings_of_one_place_merge(column):
    assert parse_places(*column("São Paulo", "SA\u0303O  PAULO")).values == ("São Paulo",)
    assert positions(["bern", "3", "Uri"], ["03", "Bern"]).tolist() == [1, 0, -1]


@pytest.mark.parametrize("place", ["=1+1", "@SUM(A1)", "+1", "-2+3", "a\nb", "x" * 201, ""])
def test_a_place_cannot_be_a_formula_or_nothing(column, place):
    with pytest.raises(InputError, match="line 2"):
        parse_places(*column(place, "Bern"))


def test_a_few_strangers_do_not_make_a_us_list_foreign():
    states = [state.abbreviation for state in STATES]
    assert normalise_places([*states, "PW", "FM", "NYC"])[0] == "01"
    assert normalise_places([*range(1001, 1200, 2), 0])[0] == "01001"


def test_a_column_of_countries_is_not_one_of_states(save):
    table = read_table(save("country,n\nDE,1\nCA,2\n"))
    assert parse_places(table, "country").values == ("DE", "CA")
    assert positions(normalise_places(["DE"]), ["FR", "DE"]).tolist() == [1]


def test_options_do_not_override_what_a_file_shows(save):
    options = ReadOptions(encoding="cp1251", delimiter="semicolon", decimal="comma")
    table = read_table(save("location,value\nZürich,1.5\nBern,1.234\n"), options)
    assert table.text("location")[0] == "Zürich"
    assert parse_numbers(table, "value").tolist() == [1.5, 1.234]
