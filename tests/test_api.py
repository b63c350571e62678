import doctest
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from hydra import compose, initialize_config_dir

import hybridfc
from tests.imports import modules_loaded_by
from tests.submission.hubs import NAME, write_hub
from tests.toys import Toy

PAGE = (Path(__file__).parents[1] / "docs/reference/python.md").read_text(encoding="utf-8")
WEEKS = pd.date_range(end="2021-01-02", periods=12, freq="7D")
CASES = pd.DataFrame({"date": WEEKS, "Alabama": range(12), "California": 50})


def test_the_page_lists_exactly_the_public_names():
    assert set(re.findall(r"^\| `([a-zA-Z_]+)[`(]", PAGE, re.MULTILINE)) == set(hybridfc.__all__)
    assert all(getattr(hybridfc, name) is not None for name in hybridfc.__all__)


def test_the_pages_example_runs_as_a_script(tmp_path):
    code = "\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL))
    checks = "assert len(this_week) == 2 * 4 * 23 and len(figure.axes) == 2"
    (tmp_path / "script.py").write_text(f"{code}\n{checks}")
    run = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert "wis" in run.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["script.py"]


def test_the_docstrings_examples_give_what_they_show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = doctest.testmod(import_module("hybridfc.api"), globs={"hybridfc": hybridfc})
    assert results.attempted > 10
    assert not results.failed


def test_importing_loads_no_library():
    assert not {"numpy", "pandas", "hydra"} & modules_loaded_by("import hybridfc")


def test_a_forecast_is_the_file_and_validates_as_a_frame(tmp_path):
    hub, out = write_hub(tmp_path / "a hub, (1)"), tmp_path / "out"
    options = {"hub": hub, "model_id": "team-model", "samples": True, "copula_origins": 1}
    rows = hybridfc.forecast(CASES, "baseline", origin=WEEKS[-1], out=out, options=options)
    assert rows.to_csv(index=False, float_format="%g") == (out / NAME).read_text()
    assert hybridfc.validate(rows, hub)["check"].tolist() == ["window"]
    rows.loc[0, "value"] = -1
    fault = hybridfc.validate(rows, hub).iloc[0]
    assert fault[["severity", "check", "rows"]].tolist() == ["error", "value_bounds", (2,)]


def test_a_backtest_scores_its_known_errors():
    past = hybridfc.run_backtest(CASES, "baseline", options={"origins.first": WEEKS[6]})
    scores = hybridfc.score(past, CASES, by=["location", "horizon"])
    assert scores["mae"].tolist() == [1, 2, 3, 4, 0, 0, 0, 0]


def test_further_tables_may_be_frames():
    people = pd.DataFrame({"location": ["AL", "CA"], "population": [5e6, 4e7]})
    options = {"data.populations": people, "data.signals": {"tests": CASES}}
    archive = hybridfc.load_archive(CASES, options=options)
    assert archive.places.population.tolist() == [5e6, 4e7]
    assert set(archive.weekly) == {"cases", "tests"}


def test_the_callers_hydra_is_left_alone(tmp_path):
    (tmp_path / "theirs.yaml").write_text("answer: 42")
    with initialize_config_dir(str(tmp_path), version_base=None):
        assert len(hybridfc.forecast("demo", "baseline")) == 12 * 4 * 23
        assert compose("theirs").answer == 42


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("nonesuch", {}, "no experiment 'nonesuch'"),
        (hybridfc.Forecaster, {}, "an instance of a Forecaster"),
        ("baseline", {"sample": True}, "no option 'sample'"),
        ("baseline", {"hub": CASES}, "hub cannot be a DataFrame"),
        ("baseline", {"origins.first": WEEKS[6]}, "set origin=DATE"),
        ("baseline", {"sums": True}, "sums is an option of `hybridfc train`"),
        ("baseline", {"model@baseline": "ar"}, "model@baseline is an option of `hybridfc train`"),
        (Toy(), {"model.seeds": 1}, "model.seeds has no effect"),
    ],
)
def test_mistakes_raise_input_errors(model, options, message):
    with pytest.raises(hybridfc.InputError, match=message):
        hybridfc.forecast(CASES, model, options=options)


@pytest.mark.parametrize("function", [hybridfc.run_backtest, hybridfc.load_archive])
@pytest.mark.parametrize("options", [{"out": "run"}, {"logger": "wandb"}, {"ablation": True}])
def test_an_option_that_would_be_ignored_is_refused(function, options):
    with pytest.raises(hybridfc.InputError, match=f"^{next(iter(options))} is"):
        function(CASES, options=options)


def test_no_forecast_is_passed_over_in_silence(tmp_path):
    past = hybridfc.run_backtest(CASES, "baseline")
    past.to_csv(tmp_path / "past.csv", index=False)
    assert hybridfc.score(tmp_path.glob("*.csv"), CASES)["count"].item() == len(past) / 23
    with pytest.raises(hybridfc.InputError, match="not Series"):
        hybridfc.score([past, past["value"]], CASES)


@pytest.mark.parametrize(
    "use",
    [
        lambda path: hybridfc.load_archive(path),
        lambda path: hybridfc.load_archive(CASES, options={"data.prior": path}),
        lambda path: hybridfc.load_archive(CASES, options={"data.disease": path}),
        lambda path: hybridfc.load_archive("hub", options={"data.hub": path}),
        lambda path: hybridfc.score(path, CASES),
        lambda path: hybridfc.score(CASES, path),
        lambda path: hybridfc.validate(path),
        lambda path: hybridfc.validate(CASES, path),
    ],
)
def test_a_missing_file_that_starts_with_a_tilde_gets_a_message(use):
    with pytest.raises(hybridfc.InputError, match=r"cases\.xlsx"):
        use("~$cases.xlsx")


def test_a_truth_of_another_signal_is_scored_only_on_request(tmp_path):
    past = hybridfc.run_backtest(CASES, "baseline")
    deaths = tmp_path / "deaths.csv"
    CASES.to_csv(deaths, index=False)
    with pytest.raises(hybridfc.InputError, match="seems to hold deaths"):
        hybridfc.score(past, deaths)
    assert hybridfc.score(past, deaths, target="wk inc cases")["count"].item() == len(past) / 23
