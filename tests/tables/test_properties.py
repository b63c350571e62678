import gzip
import io
from contextlib import suppress
from datetime import date
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from experiments import fuzz
from hybridfc.core.calendar import WEEK
from hybridfc.core.errors import InputError
from hybridfc.core.forecast import Forecast, History
from hybridfc.core.levels import HUB_LEVELS, MEDIAN_ONLY
from hybridfc.data.table.dataset import table_dataset
from hybridfc.evaluation.files.scorer import score_files
from hybridfc.evaluation.files.summary import summarise
from hybridfc.formats.forecasts.output import history_frame, write_forecasts
from hybridfc.formats.forecasts.tidy import read_forecasts, to_forecasts
from hybridfc.submission.validating.cells import read_cells

reusing_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])

PLACES = st.sampled_from(
    [("01", "06", "US"), ("01001",), ("NA", "DE", "FR"), ('a "b", c', "São Paulo", "x;y", "nan")]
)
DAYS = st.dates(date(1950, 1, 1), date(2150, 1, 1))


@st.composite
def histories(draw):
    places, first, horizons = draw(PLACES), draw(DAYS), draw(st.integers(1, 5))
    levels = draw(st.sampled_from([HUB_LEVELS, MEDIAN_ONLY, np.array([0, 0.001, 1])]))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    values = np.sort(rng.lognormal(0, 8, (2, len(places), horizons, len(levels))))
    values[:, 1:][rng.random(values[:, 1:].shape[:3]) < 0.3] = np.nan
    return History(tuple(Forecast(first + n * WEEK, places, levels, values[n]) for n in range(2)))


@reusing_folder
@given(histories())
def test_written_forecasts_read_back_equal(tmp_path, history):
    write_forecasts(tmp_path / "a.parquet", history, "m", "t")
    frame = history_frame(history, "m", "t")
    frame.to_csv(tmp_path / "a.csv", index=False)
    places, horizons = history.latest.locations, history.latest.quantiles.shape[1]
    for source in (tmp_path / "a.parquet", tmp_path / "a.csv", frame):
        read = to_forecasts(read_forecasts(source), "t", places, horizons)
        assert tuple(read) == history.origins
        for written in history.forecasts:
            np.testing.assert_array_equal(read[written.origin].levels, written.levels)
            np.testing.assert_array_equal(read[written.origin].quantiles, written.quantiles)


@reusing_folder
@given(
    PLACES,
    DAYS,
    st.lists(st.floats(0, 1e9).map(lambda value: round(value, 2)), min_size=6, max_size=9),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (",", ",")]),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_a_table_in_any_dialect_reads_back_equal(
    tmp_path, places, first, values, marks, date_format, encoding
):
    weeks = pd.date_range(first, periods=len(values), freq="7D")
    frame = pd.concat(pd.DataFrame({"place": p, "date": weeks, "value": values}) for p in places)
    path = tmp_path / "a.csv.gz"
    frame.to_csv(path, sep=marks[0], decimal=marks[1], date_format=date_format, encoding=encoding)
    dataset = table_dataset(path)
    assert (set(dataset.archive.places.codes), dataset.truth.start) == (set(places), first)
    assert dataset.truth.values.T.tolist() == [values] * len(places)


SERIES = "location,date,as_of,value\n" + "".join(
    f"{place},2021-01-{day:02},2021-01-{day + 1:02},{day * 10}\n"
    for place in ("01", "06")
    for day in (2, 9, 16)
)
SUBMISSION = "reference_date,target,horizon,location,output_type,output_type_id,value\n" + "".join(
    f"2021-01-09,wk inc case,0,01,{row}\n"
    for row in (
        "quantile,0.25,1",
        "quantile,0.75,2",
        "sample,a,3",
        "pmf,up,1",
        "cdf,5,1",
        "mean,,2",
    )
)
LEGACY = (
    "forecast_date,target,target_end_date,location,type,quantile,value\n"
    "2021-01-04,1 wk ahead inc case,2021-01-09,01,quantile,0.5,3\n"
)
ORACLE = (
    "target,target_end_date,location,output_type,output_type_id,oracle_value\n"
    "wk inc case,2021-01-09,01,quantile,NA,3\nwk inc case,2021-01-09,01,pmf,up,1\n"
)


def as_table(path, good):
    return table_dataset(path, nation=True)


def as_forecasts(path, good):
    return summarise(score_files([path], good(SERIES)))


def as_truth(path, good):
    return score_files([good(SUBMISSION)], path)


def as_option(option):
    return lambda path, good: table_dataset(good(SERIES), **{option: path})


READERS = {
    "long": (SERIES, as_table),
    "cumulative": (SERIES.replace("value", "cum_cases"), as_table),
    "wide": ("date,A,B\n2021-01-02,1,2\n2021-01-09,3,4\n", as_table),
    "dates": ("place,1/16/21,1/23/21\nA,1,2\nB,3,4\n", as_table),
    "populations": (
        "location,pop,lat,lon,parent\n1,50,1,2,A\n6,70,3,4,A\n",
        as_option("populations"),
    ),
    "edges": ("source,target,weight\n01,06,1\n06,01,2\n", as_option("graph")),
    "matrix": (",01,06\n01,0,1\n06,2,0\n", as_option("graph")),
    "prior": (SUBMISSION, as_option("prior")),
    "hubverse": (SUBMISSION, as_forecasts),
    "legacy": (LEGACY, as_forecasts),
    "epibench": (",State,348,353,360\n0,Alabama,9,1,2\n", as_forecasts),
    "truth": (SERIES, as_truth),
    "oracle": (ORACLE, as_truth),
    "as is": (SUBMISSION, lambda path, good: read_cells(path, "csv")),
}
NOISE = st.sampled_from(
    [
        *("", "NA", "-1", "0", "1e308", "inf", "1,5", '"', "\n", ";", "\0", "²", "=1", "Total"),
        *("2021-01-05", "1900-01-06", "2199-12-28", "date", "value", "location", "99999999999"),
    ]
)
EDITS = st.lists(st.tuples(st.floats(0, 0.999), NOISE), min_size=1, max_size=3)


def with_cells_replaced(text, edits):
    rows = [line.split(",") for line in text.splitlines()]
    for position, noise in edits:
        row, column = divmod(int(position * len(rows) * len(rows[0])), len(rows[0]))
        rows[row][column] = noise
    return "\n".join(map(",".join, rows))


@pytest.mark.parametrize("kind", READERS)
@reusing_folder
@given(edits=EDITS)
def test_damaged_cells_give_a_result_or_a_clear_error(save, kind, edits):
    text, read = READERS[kind]
    path = save(with_cells_replaced(text, edits), "damaged.csv")
    with suppress(InputError):
        assert read(path, save) is not None


@pytest.mark.parametrize("kind", READERS)
def test_the_undamaged_files_are_read(save, kind):
    text, read = READERS[kind]
    assert read(save(text, "whole.csv"), save) is not None


@cache
def packed(form):
    frame, stream = pd.read_csv(io.StringIO(SERIES)), io.BytesIO()
    if form in ("to_parquet", "to_excel"):
        getattr(frame, form)(stream)
        return stream.getvalue()
    return gzip.compress(SERIES.encode(), mtime=0) if form == "gzip" else SERIES.encode(form)


@pytest.mark.parametrize("form", ["utf-8", "utf-16", "gzip", "to_parquet", "to_excel"])
@reusing_folder
@given(
    position=st.floats(0, 1), lost=st.sampled_from([0, 1, 9, 10**6]), noise=st.binary(max_size=3)
)
def test_damaged_bytes_give_a_result_or_a_clear_error(save, form, position, lost, noise):
    content = packed(form)
    cut = int(position * len(content))
    with suppress(InputError):
        assert table_dataset(save(content[:cut] + noise + content[cut + lost :])).origins


@pytest.mark.parametrize("reader", fuzz.READERS)
@reusing_folder
@given(first=st.binary(max_size=1), edits=st.lists(st.binary(min_size=1, max_size=4), max_size=3))
def test_what_a_fuzzer_writes_gives_a_result_or_a_clear_error(tmp_path, reader, first, edits):
    with suppress(InputError):
        assert fuzz.READERS[reader](first + b"|".join(edits), tmp_path) is not None


@pytest.mark.parametrize("word", ["0001-01-01", "9999-12-31", "99999999999999999999"])
def test_no_extreme_value_in_a_hubs_configuration_overflows(tmp_path, word):
    spelt = 128 + fuzz.WORDS.index(word)
    for hub, place in product(range(len(fuzz.HUBS)), range(56)):
        with suppress(InputError):
            assert fuzz.read_as_hub(bytes([hub, place, spelt]), tmp_path)
