"""Hubs that are configured unlike FluSight."""

import json
from copy import deepcopy

import pandas as pd
import pyarrow as pa
import pytest
from hubdata import create_hub_schema
from hypothesis import given
from hypothesis import strategies as st

from hybridfc.core.errors import InputError
from hybridfc.hubs.clone import read_hub
from hybridfc.submission.validating.checks.columns import ARROW_TYPES
from tests.submission.hubs import (
    ROUND,
    VALIDATIONS,
    changed,
    choices,
    errors,
    findings,
    good_rows,
    model_task,
    output,
    sampling,
    submit,
    usual_round,
    weekly_round,
    write_hub,
)

VALUE = {"type": "double", "minimum": 0}


def scenario_round(outputs):
    task_ids = {"scenario": choices(["A", "B"], ["C"]), "location": choices(["US"], ["01"])}
    about = [{"target_id": "size", "target_keys": None}]
    return {
        "round_id_from_variable": False,
        "round_id": "round_7",
        "model_tasks": [{"task_ids": task_ids, "output_type": outputs, "target_metadata": about}],
        "submissions_due": {"start": "2021-01-01", "end": "2021-01-31"},
    }


def scenario_errors(hub, *cells, places=("US",), scenarios="AB"):
    rows = [[s, place, *cell] for s in scenarios for place in places for cell in cells]
    columns = ["scenario", "location", "output_type", "output_type_id", "value"]
    path = submit(hub, pd.DataFrame(rows, columns=columns), "round_7-team-model.csv")
    return errors(hub, path, strict=True)


def test_each_round_has_its_own_columns_and_may_be_named_freely(tmp_path):
    hub = write_hub(tmp_path, usual_round(), scenario_round({"mean": output(required=True)}))
    assert errors(hub, submit(hub, good_rows())) == set()
    assert scenario_errors(hub, ("mean", "", 1)) == set()
    assert errors(hub, submit(hub, good_rows(), "round_7-team-model.csv")) == {"column_names"}


@pytest.mark.parametrize(
    ("places", "scenarios", "passes"),
    [
        (["US", "01"], "ABC", True),
        (["01"], "AB", False),
        (["US"], "AC", False),
    ],
)
def test_optional_values_bring_the_required_ones_with_them(tmp_path, places, scenarios, passes):
    hub = write_hub(tmp_path, scenario_round({"mean": output()}))
    found = scenario_errors(hub, ("mean", "", 1), places=places, scenarios=scenarios)
    assert found == (set() if passes else {"required_values"})


def test_a_required_type_must_be_there_where_all_columns_have_required_values(tmp_path):
    hub = write_hub(tmp_path, scenario_round({"mean": output(), "median": output(required=True)}))
    assert scenario_errors(hub, ("median", "", 1)) == set()
    assert scenario_errors(hub, ("mean", "", 1)) == {"required_values"}


def test_version_2_lists_optional_levels_and_sample_ids(tmp_path):
    outputs = {
        "mean": {"output_type_id": choices(optional=["NA"]), "value": VALUE},
        "quantile": {"output_type_id": choices([0.5], [0.1, 1.0]), "value": VALUE},
        "sample": {"output_type_id": choices(optional=[1, 2]), "value": VALUE},
    }
    hub = write_hub(tmp_path, scenario_round(outputs), version=2)
    median = ("quantile", "0.5", 5)
    assert scenario_errors(hub, median, ("mean", "NA", 1), ("sample", "2", 1)) == set()
    assert scenario_errors(hub, median, ("quantile", "0.1", 4), ("quantile", "1", 6)) == set()
    assert scenario_errors(hub, ("quantile", "0.1", 4)) == {"required_values"}
    assert scenario_errors(hub, ("mean", "NA", 1)) == {"required_values"}
    assert scenario_errors(hub, median, ("sample", "3", 1)) == {"permitted_values"}


def test_version_3_requires_samples_in_their_parameters(tmp_path):
    sample = sampling(compound=[], fewest=1)
    del sample["is_required"]
    sample["output_type_id_params"] |= {"is_required": True, "type": "integer"}
    mean = {"output_type_id": choices(optional=["NA"]), "value": VALUE}
    hub = write_hub(tmp_path, scenario_round({"sample": sample, "mean": mean}), version=3)
    assert scenario_errors(hub, ("sample", "1", 5)) == set()
    assert scenario_errors(hub, ("sample", "a", 5)) == {"column_types", "sample_ids"}
    assert scenario_errors(hub, ("mean", "", 5)) == {"required_values"}


def test_a_cdf_of_names_rises_in_the_hubs_order(tmp_path):
    hub = write_hub(tmp_path, scenario_round({"cdf": output(["EW52", "EW01"])}))
    assert scenario_errors(hub, ("cdf", "EW01", 0.9), ("cdf", "EW52", 0.2)) == set()
    assert scenario_errors(hub, ("cdf", "EW01", 0.2), ("cdf", "EW52", 0.9)) == {"ascending"}


def test_a_round_may_narrow_the_formats(tmp_path):
    hub = write_hub(tmp_path, usual_round() | {"file_format": ["parquet"]})
    assert errors(hub, submit(hub, good_rows())) == {"file_format"}


@pytest.mark.parametrize(
    ("outputs", "settings", "kind"),
    [
        ({"quantile": output([0.5, 1])}, {}, pa.float64()),
        ({"quantile": output([0.5]), "pmf": output(["2021-01-16"])}, {}, pa.string()),
        ({"pmf": output(["2021-01-16"])}, {}, pa.date32()),
        ({"mean": output(kind="integer")}, {}, pa.string()),
        ({"quantile": output([0.5])}, {"output_type_id_datatype": "character"}, pa.string()),
    ],
)
def test_column_types_are_those_of_hubdata(tmp_path, outputs, settings, kind):
    hub = write_hub(tmp_path, weekly_round(model_task("cases", outputs)), **settings)
    ours = {column: ARROW_TYPES[name] for column, name in read_hub(hub).column_types.items()}
    tasks = json.loads((hub / "hub-config" / "tasks.json").read_text())
    assert ours == {field.name: field.type for field in create_hub_schema(tasks, partitions=None)}
    assert ours["output_type_id"] == kind


def test_a_rounds_own_extras_override_the_default_ones(tmp_path):
    own = f"{ROUND}:\n  validate_model_data:\n    dates:\n      args:\n"
    own += "        timediff: !expr lubridate::days(1)\n"
    hub = write_hub(tmp_path, validations=VALIDATIONS + own)
    assert errors(hub, submit(hub, good_rows())) == {"date_arithmetic"}
    daily = good_rows().query("target == 'peak week'")
    assert errors(hub, submit(hub, daily)) == set()


def test_a_fixed_gap_between_dates(tmp_path):
    text = VALIDATIONS.replace("horizon_timediff", "col_timediff")
    hub = write_hub(tmp_path, validations=text)
    [found] = findings(hub, submit(hub, good_rows()))
    assert "target_end_date = reference_date + 14 days," in found.message


def test_checks_in_r_are_named_and_unchecked_dates_only_warn(tmp_path):
    text = "default:\n  validate_model_data:\n    ours: {fn: check, source: src/check.R}\n"
    hub = write_hub(tmp_path, validations=text)
    rows = changed(good_rows(), "output_type == 'mean'", target_end_date="2021-01-16", value="1e9")
    found = {(f.check, f.severity) for f in findings(hub, submit(hub, rows))}
    assert found == {("hub_checks", "warning"), ("date_arithmetic", "warning")}


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("tasks.json", "{", "", "cannot read .*tasks.json"),
        ("tasks.json", "v6.", "v1.", "schema_version must be version 2 or later"),
        ("tasks.json", '"start": -6', '"start": "x"', r"rounds\[0\].submissions_due.start must be"),
        ("admin.json", "US/Eastern", "Mars", "timezone must be a time zone"),
    ],
)
def test_a_broken_configuration_says_where(hub, file, old, new, message):
    path = hub / "hub-config" / file
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        read_hub(hub)


def slots(tree):
    keys = tree if isinstance(tree, dict) else range(len(tree)) if isinstance(tree, list) else ()
    return [slot for key in keys for slot in [(tree, key), *slots(tree[key])]]


@given(
    st.integers(0, 10**6), st.sampled_from([None, [], {}, 0, "x", [[1]], {"a": 1}, True, 10**30])
)
def test_any_configuration_gives_findings_or_a_message(tmp_path_factory, position, value):
    config = deepcopy(usual_round())
    parent, key = slots(config)[position % len(slots(config))]
    parent[key] = value
    hub = write_hub(tmp_path_factory.mktemp("hub"), config)
    try:
        messages = [found.message for found in findings(hub, submit(hub, good_rows()))]
    except InputError as error:
        messages = [str(error)]
    assert all(len(message) < 500 for message in messages)
