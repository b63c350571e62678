import gzip
import io
import zipfile
from datetime import date, datetime

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hybridfc.core.errors import InputError
from hybridfc.formats.tables import limits, parquet
from hybridfc.formats.tables.dates import parse_dates
from hybridfc.formats.tables.delimited import read_plain_csv
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.options import ReadOptions
from hybridfc.formats.tables.partitions import read_dataset
from hybridfc.formats.tables.places import parse_places
from hybridfc.formats.tables.read import read_table

CLEAN = "location,date,value\nZürich,2021-01-02,1234.5\nBern,2021-01-23,7\n"
RECORDS = [("Zürich", date(2021, 1, 2), 1234.5), ("Bern", date(2021, 1, 23), 7.0)]


def records(source, **options):
    table = read_table(source, ReadOptions(**options))
    return list(
        zip(
            parse_places(table, table.require("location")).expand(),
            parse_dates(table, table.require("date")).tolist(),
            parse_numbers(table, table.require("value")),
            strict=True,
        )
    )


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def zipped(*contents):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"{number}.csv", content)
    return stream.getvalue()


SAVED_AS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    "tabs": CLEAN.replace(",", "\t"),
    "German Excel": "sep=;\nLOCATION;Date;Value\nZürich;02.01.2021;1.234,5\nBern;23.01.2021;7\n",
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "Swiss thousands": CLEAN.replace("1234.5", "1'234.5"),
    "French thousands": CLEAN.replace("1234.5", '"1\u202f234,5"'),
    "padding": CLEAN.replace(",", " ,\u00a0 "),
    "padded quotes": CLEAN.replace("Zürich,", ' "Zürich" ,'),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "title": "Weekly cases\n\n" + CLEAN,
    "title with commas": "Cases, by canton, 2021\n" + CLEAN,
    "metadata": "Source:,Health office\n# exported, today, by hand\n" + CLEAN,
    "footnote": CLEAN + "\nSource: the health office\n",
    "row of totals": CLEAN + "Total,,1241.5\n",
    "two files joined": CLEAN.replace("Bern", "location,date,value\nBern"),
    "Excel": workbook(
        notes=[["Read me"]],
        data=[["Title"], [], ["location", "date", "value"], *RECORDS],
    ),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(save, form):
    assert records(save(SAVED_AS[form])) == RECORDS


def test_typed_tables_read_like_text(tmp_path):
    frame = pd.DataFrame(RECORDS, columns=["location", "date", "value"])
    frame["date"] = pd.to_datetime(frame["date"]).dt.tz_localize("Pacific/Auckland")
    frame.astype({"location": "category", "value": "float32"}).to_parquet(tmp_path / "a.parquet")
    assert records(tmp_path / "a.parquet") == RECORDS
    assert records(frame.set_index(["location", "date"])) == RECORDS


def test_a_partitioned_folder_is_one_table(save, tmp_path):
    save("date,value\n2021-01-02,1\n", "location=New%20York/part.csv")
    save("value,date\n2,2021-01-09\n", "location=Ohio/part.csv")
    table = read_dataset(tmp_path)
    assert table.text("location").tolist() == ["New York", "Ohio"]
    assert table.text("value").tolist() == ["1", "2"]


def test_whatever_is_skipped_or_assumed_is_said(save, caplog):
    for form, words in (("footnote", "line 5: skipped"), ("Windows", "read as Windows-1252")):
        read_table(save(SAVED_AS[form]))
        assert words in caplog.text


def test_an_error_names_the_line_of_the_file(save):
    text = 'Title\n\nlocation,date,value,note\nA,2021-01-02,1,"two\nlines"\n\nB,2021-01-02,5x,\n'
    with pytest.raises(InputError, match=r"table.csv, line 7, column 'value': '5x' is not a"):
        records(save(text))


def test_another_script_needs_its_code_page(save):
    path = save(CLEAN.replace("Zürich", "Москва"), encoding="cp1251")
    with pytest.raises(InputError, match=r"line 2.*data\.read\.encoding="):
        records(path)
    assert records(path, encoding="cp1251")[0][0] == "Москва"


def test_several_sheets_need_a_choice(save):
    header = ["location", "date", "value"]
    path = save(workbook(old=[header, RECORDS[0]], new=[header, *RECORDS]))
    with pytest.raises(InputError, match=r"'old', 'new'.*data\.read\.sheet"):
        records(path)
    assert records(path, sheet="New") == RECORDS


def test_a_number_in_a_workbook_is_never_taken_for_thousands(save):
    day = datetime(2021, 1, 2)
    rows = [["location", "date", "value"], ["A", day, 1.234], ["B", day, "NA"], ["C", day, 5]]
    np.testing.assert_equal([row[2] for row in records(save(workbook(a=rows)))], [1.234, np.nan, 5])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        ("location,date,value\n", "no rows"),
        ("location\nA\n", "only one column"),
        (CLEAN + "Uri,2021-01-02,1,234\n", "line 4: 4 cells, where the header has 3"),
        (CLEAN + 'Uri,"2021-01-02,1\nZug,2021-01-02,2\n', "line 4: a quotation mark"),
        (CLEAN.encode() + b"Gen\xe8ve,2021-01-02,1\n", "line 4: a byte is not UTF-8"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (b"PAR1 and no more", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a CSV"),
        (zipped(CLEAN, CLEAN), "holds 2 files"),
        ("location,date,value,Value,value\nA,2021-01-02,1,2,3\n", "more than one column 'value'"),
    ],
)
def test_a_broken_file_gets_its_cause(save, content, cause):
    with pytest.raises(InputError, match=cause):
        records(save(content))


def test_a_plain_csv_is_not_mended():
    table = read_plain_csv("table.csv", '\ufeffa,B \n 1,NA\n\n"NA",0.10\n'.encode())
    assert table.header == ("a", "B ")
    assert table.text("a").tolist() == [" 1", "NA"]
    assert table.text("B ").tolist() == ["", "0.10"]
    assert table.lines.tolist() == [2, 4]


@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, zipped, lambda text: gzip.compress(text) + gzip.compress(b"\n")],
)
def test_the_size_limit_holds_after_unzipping(save, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="more than 1 MiB"):
        read_table(save(pack(b"a,b\n" * 300_000)))


def test_a_stray_cell_cannot_make_a_sheet_huge(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="spans more than"):
        read_table(tmp_path / "a.xlsx")


def test_repeated_text_cannot_make_a_parquet_file_huge(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "_MOST_TEXT", 2**20)
    pq.write_table(pa.table({"a": ["x" * 2000] * 1000, "b": [1] * 1000}), tmp_path / "a.parquet")
    with pytest.raises(InputError, match=r"the text of .* more than 1 MiB"):
        read_table(tmp_path / "a.parquet")


def test_too_many_places_or_columns_are_refused(save):
    many = range(limits.MAX_PLACES + 1)
    with pytest.raises(InputError, match="50,001 places; the limit"):
        records(save("location,date,value\n" + "".join(f"p{n},2021-01-02,1\n" for n in many)))
    with pytest.raises(InputError, match="50,001 columns; the limit"):
        read_table(save(",".join(f"p{n}" for n in many) + "\n"))
