"""Each check, failed by a good file that is broken in that one way."""

import gzip
from datetime import UTC, datetime

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridfc.cli.main import main
from tests.submission.hubs import (
    COLUMNS,
    NAME,
    ROUND,
    changed,
    errors,
    findings,
    good_rows,
    submit,
    write_hub,
)

MEANS, SAMPLES = "output_type == 'mean'", "output_type == 'sample'"
PARQUET = NAME.replace("csv", "parquet")


def setting(query, **cells):
    return lambda rows: changed(rows, query, **cells)


def without(query):
    return lambda rows: rows.query(f"not ({query})")


def with_copy(query, **cells):
    return lambda rows: pd.concat([rows, rows.query(query).assign(**cells)])


def samples_by_horizon(rows):
    suffix = rows["horizon"].where(rows.eval(SAMPLES), "")
    return rows.assign(output_type_id=rows["output_type_id"] + suffix)


BREAKS = {
    "no rows": ("readable", lambda rows: rows[:0]),
    "two rounds": ("one_round", setting("target == 'peak week'", reference_date="2021-01-02")),
    "absent column": ("column_names", lambda rows: rows.drop(columns="location")),
    "extra column": ("column_names", lambda rows: rows.assign(model_id="team-model")),
    "unknown place": ("permitted_values", with_copy(MEANS + " and location == '06'", location="6")),
    "padded place": (
        "permitted_values",
        with_copy(MEANS + " and location == '06'", location="06 "),
    ),
    "unknown target": ("permitted_values", setting("target == 'peak week'", target="peak")),
    "type of another target": ("permitted_values", setting(MEANS, output_type="pmf")),
    "id of a mean": ("permitted_values", setting(MEANS, output_type_id="0.5")),
    "horizon of a peak": ("permitted_values", setting("target == 'peak week'", horizon="0")),
    "0.10": ("permitted_values", with_copy("output_type_id == '0.1'", output_type_id="0.10")),
    "noisy level": (
        "permitted_values",
        with_copy("output_type_id == '0.15'", output_type_id="0.15000000000000002"),
    ),
    "derived id": (
        "derived_ids",
        with_copy(MEANS + " and horizon == '0'", horizon="2", target_end_date=""),
    ),
    "repeated row": ("unique_rows", with_copy(MEANS, value="13")),
    "absent level": ("required_values", without("output_type_id == '0.5' and location == '01'")),
    "absent horizon": ("required_values", without(MEANS + " and horizon == '1'")),
    "absent id of an optional type": ("required_values", without("output_type_id == '20'")),
    "text value": ("value_type", setting(MEANS, value="1,200")),
    "missing value": ("value_type", setting(MEANS, value="NA")),
    "infinite value": ("value_type", setting(MEANS, value="1e999")),
    "fractional sample": ("value_type", setting(SAMPLES, value="4.5")),
    "negative": ("value_bounds", setting(MEANS, value="-0.1")),
    "too high": ("value_bounds", setting("output_type_id == '100'", value="1.01")),
    "crossing quantiles": ("ascending", setting("output_type_id == '0.9'", value="9.999999")),
    "falling cdf": ("ascending", setting("output_type_id == '20'", value="0.1")),
    "pmf": ("pmf_sum", setting("value == '0.3'", value="0.30000002")),
    "too few samples": ("sample_count", without("output_type_id in ['01b', '06b']")),
    "uneven samples": ("sample_count", with_copy("output_type_id == '01a'", output_type_id="01c")),
    "long sample id": ("sample_ids", setting("output_type_id == '01a'", output_type_id="01aaa")),
    "no sample id": ("sample_ids", setting("output_type_id == '01a'", output_type_id="")),
    "ids of two model tasks": ("sample_ids", with_copy(SAMPLES, target="wk inc deaths")),
    "samples too fine": ("sample_structure", samples_by_horizon),
    "sample of two places": (
        "sample_structure",
        setting("output_type_id == '06a'", output_type_id="01a"),
    ),
    "sample with more horizons": (
        "sample_structure",
        with_copy(
            "output_type_id == '01a' and horizon == '0'", horizon="2", target_end_date="2021-01-23"
        ),
    ),
    "wrong end": ("date_arithmetic", setting(MEANS, target_end_date="2021-01-16")),
    "population": ("population", setting(MEANS + " and location == '01'", value="1000")),
}


def test_a_good_file_passes_in_any_order_of_rows_and_columns(hub):
    assert findings(hub, submit(hub, good_rows()), strict=True) == []
    assert findings(hub, submit(hub, good_rows().iloc[::-1, ::-1]), strict=True) == []


@pytest.mark.parametrize(("check", "damage"), BREAKS.values(), ids=BREAKS)
def test_one_fault_fails_its_own_check_alone(hub, check, damage):
    assert errors(hub, submit(hub, damage(good_rows()))) == {check}


@pytest.mark.parametrize(
    "change",
    [
        setting("value == '0.3'", value="0.30000001"),
        setting(MEANS, value=" 999.5", output_type_id="NA"),
        without("output_type == 'quantile'"),
        lambda rows: rows.assign(
            output_type_id=rows["output_type_id"].replace(r"0[16]([ab])", r"\1", regex=True)
        ),
    ],
    ids=["pmf within tolerance", "padded number", "no required type", "coarser samples"],
)
def test_what_the_hub_accepts_passes(hub, change):
    assert errors(hub, submit(hub, change(good_rows()))) == set()


@pytest.mark.parametrize("cells", [{"horizon": "0.0"}, {"target_end_date": "1/9/2021"}])
def test_csv_cells_must_convert_to_the_columns_type(hub, cells):
    assert "column_types" in errors(hub, submit(hub, changed(good_rows(), MEANS, **cells)))


def test_a_quoted_na_is_text(hub):
    path = submit(hub, good_rows())
    path.write_text(path.read_text().replace("mean,,", 'mean,"NA",'))
    assert errors(hub, path) == {"permitted_values"}


@pytest.mark.parametrize(
    ("check", "where"),
    [
        ("file_name", {"name": f"{ROUND}-team-my-model.csv"}),
        ("file_format", {"name": f"{ROUND}-team-model.tsv"}),
        ("file_folder", {"folder": "model-output/other-model"}),
        ("file_folder", {"folder": "model-output"}),
        ("one_round", {"name": "2021-01-02-team-model.csv"}),
        ("readable", {"name": PARQUET}),
    ],
)
def test_the_files_name_and_place(hub, check, where):
    assert errors(hub, submit(hub, good_rows(), **where)) == {check}


def test_an_unknown_round_names_the_nearest(hub):
    rows = good_rows().query("target == 'peak week'").assign(reference_date="2021-01-16")
    found = findings(hub, submit(hub, rows, "2021-01-16-team-model.csv"))
    assert [f.message for f in found if f.is_error] == [
        f"the hub's tasks.json has no round 2021-01-16; nearest: {ROUND}"
    ]


def test_a_second_file_for_the_round_fails_once_it_is_in_the_models_folder(hub):
    submit(hub, good_rows(), PARQUET)
    assert errors(hub, submit(hub, good_rows(), folder="drafts")) == set()
    assert errors(hub, submit(hub, good_rows())) == {"files_per_round"}


@pytest.mark.parametrize(
    ("day", "hour", "is_open"), [(3, 4, False), (3, 5, True), (7, 4, True), (7, 5, False)]
)
def test_the_window_is_in_the_hubs_time_zone_and_fails_only_if_strict(hub, day, hour, is_open):
    path, now = submit(hub, good_rows()), datetime(2021, 1, day, hour, tzinfo=UTC)
    assert errors(hub, path, now=now) == set()
    assert errors(hub, path, now=now, strict=True) == (set() if is_open else {"window"})


NESTED = "team_name: &n0 x\n" + "".join(f"k{n}: &n{n + 1} [*n{n}, *n{n}]\n" for n in range(13))


@pytest.mark.parametrize("text", [None, "team_name: TODO", "team_name: 3", "a: x", "a: [", NESTED])
def test_metadata_that_is_absent_or_wrong_fails_only_if_strict(hub, text):
    metadata = hub / "model-metadata" / "team-model.yml"
    metadata.write_text(text) if text else metadata.unlink()
    assert errors(hub, submit(hub, good_rows())) == set()
    assert errors(hub, submit(hub, good_rows()), strict=True) == {"metadata"}


def typed_rows():
    rows = good_rows()
    text = pa.Table.from_pandas(rows.mask(rows == ""), preserve_index=False)
    types = [pa.date32(), pa.string(), pa.int32(), pa.date32(), *[pa.string()] * 3, pa.float64()]
    return text.cast(pa.schema(zip(COLUMNS, types, strict=True)))


@pytest.mark.parametrize(
    ("column", "kind", "severities"),
    [
        ("location", pa.large_string(), []),
        ("horizon", pa.int64(), ["warning"]),
        ("horizon", pa.float64(), ["error"]),
        ("target_end_date", pa.string(), ["error"]),
        ("location", pa.dictionary(pa.int32(), pa.string()), ["error"]),
    ],
)
def test_parquet_columns_need_the_hubs_types(hub, tmp_path, column, kind, severities):
    table = typed_rows()
    table = table.set_column(COLUMNS.index(column), column, table[column].cast(kind))
    pq.write_table(table, tmp_path / PARQUET)
    found = [(f.check, f.severity) for f in findings(hub, tmp_path / PARQUET)]
    assert found == [("column_types", severity) for severity in severities]


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(",", ";").encode(),
        lambda text: f"Our forecast\n{text}".encode(),
        lambda text: text.replace("location", "Location").encode(),
    ],
)
def test_nothing_is_mended_that_the_hub_would_not_mend(hub, resave):
    path = submit(hub, good_rows())
    path.write_bytes(resave(path.read_text()))
    assert errors(hub, path) in ({"readable"}, {"column_names"})


def test_a_spreadsheets_title_row_is_named_as_the_cause(hub):
    rows = good_rows()
    path = submit(hub, rows)
    path.write_text("Our forecast" + "," * (rows.shape[1] - 1) + "\n" + path.read_text())
    (message,) = [finding.message for finding in findings(hub, path) if finding.is_error]
    assert message.endswith("the header must be line 1")


def test_a_gzipped_file_is_checked_but_cannot_be_submitted(hub, tmp_path):
    path = tmp_path / f"{NAME}.gz"
    path.write_bytes(gzip.compress(good_rows().to_csv(index=False).encode("utf-8-sig")))
    assert errors(hub, path) == set()
    assert errors(hub, path, strict=True) == {"zipped"}


def test_the_command_reports_all_faults_with_their_lines(hub, capsys):
    rows = good_rows()
    rows.loc[0, "value"], rows.loc[4, "location"] = "-1", "99"
    assert main(["validate", str(submit(hub, rows)), "--hub", str(hub)]) == 1
    report = capsys.readouterr().out
    assert "quantile value is '-1'; expected at least 0 (row 2)" in report
    assert "location cannot be '99' for 'wk inc cases'; expected 'US', '01', '06' (row 6)" in report
    assert "1 required row is missing: target 'wk inc cases'; horizon '0'" in report


def test_the_commands_exit_status(hub, capsys):
    path = str(submit(hub, good_rows()))
    assert main(["validate", path, "--hub", str(hub)]) == 0
    assert main(["validate", path, "--hub", str(hub), "--strict"]) == 1
    assert main(["validate", f"{path}.absent", "--hub", str(hub)]) == 2
    assert main(["validate", path, "--hub", str(hub.parent)]) == 2
    assert main(["validate", path]) == 2
    assert "--hub DIR" in capsys.readouterr().err


CELLS = st.sampled_from(["", "NA", "0000-00-00", "9999-12-31", "1e308", "-0", "pmf", "sample", "٣"])


@given(st.lists(st.tuples(st.integers(0, 45), st.integers(0, 7), CELLS | st.text()), max_size=12))
def test_any_cells_give_findings(tmp_path_factory, edits):
    hub, rows = write_hub(tmp_path_factory.mktemp("hub")), good_rows()
    for row, column, cell in edits:
        rows.iloc[row, column] = cell
    lines = range(2, len(rows.to_csv().splitlines()) + 2)
    assert all(set(found.rows) <= set(lines) for found in findings(hub, submit(hub, rows)))


@given(st.booleans(), st.floats(0, 1), st.binary(max_size=8))
def test_a_damaged_file_gives_findings(tmp_path_factory, is_parquet, position, noise):
    hub = write_hub(tmp_path_factory.mktemp("hub"))
    path = submit(hub, good_rows(), PARQUET if is_parquet else NAME)
    if is_parquet:
        pq.write_table(typed_rows(), path)
    content = path.read_bytes()
    at = int(position * len(content))
    path.write_bytes(content[:at] + noise + content[at + 8 :])
    assert all(str(finding).isprintable() for finding in findings(hub, path))
