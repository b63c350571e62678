import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from hybridfc.cli.main import main
from hybridfc.core.errors import InputError
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.evaluation.files.scorer import score_files
from hybridfc.evaluation.files.summary import summarise
from hybridfc.evaluation.samples import crps
from hybridfc.formats.forecasts import tidy as forecast_table
from hybridfc.formats.forecasts.output import SCHEMA
from hybridfc.targets.rate_change import RATE_CHANGES, rate_change_category
from tests.imports import modules_loaded_by_command

LEGACY = "forecast_date,target,target_end_date,location,type,quantile,value\n"


def forecast(kind, values, **columns):
    task = {"reference_date": "2025-01-04", "target": "wk inc flu hosp", "horizon": 0}
    task |= {"location": "06", "output_type": kind, **columns}
    return pd.DataFrame({**task, "output_type_id": list(values), "value": list(values.values())})


def truth(*values):
    days = pd.date_range("2025-01-04", periods=len(values), freq="7D")
    return pd.DataFrame({"location": "06", "date": days, "value": values})


def scores_of(frame, observed, **options):
    return score_files([frame], truth(observed), ScoreOptions(**options)).iloc[0]


def test_rows_may_come_in_any_order():
    assert scores_of(forecast("quantile", {0.75: 3, 0.25: 1, 0.5: 2}), 1.5)["bias"] == 0.5


def test_the_levels_zero_and_one():
    frame = forecast("quantile", {0: 1, 0.25: 3, 0.5: 5, 0.75: 7, 1: 9})
    assert scores_of(frame, 5)["wis"] == pytest.approx(0.4)


def test_unpaired_levels_are_an_error():
    with pytest.raises(InputError, match="not in pairs"):
        scores_of(forecast("quantile", {0.25: 1, 0.5: 2}), 1)


def test_the_log_scale():
    assert scores_of(forecast("mean", {"": 3}), 1, log_scale=True)["mae"] == pytest.approx(
        np.log(2)
    )


def test_crps_matches_the_closed_form_of_a_normal():
    samples, outcome = norm.ppf((np.arange(20_000) + 0.5) / 20_000), 0.7
    exact = outcome * (2 * norm.cdf(outcome) - 1) + 2 * norm.pdf(outcome) - 1 / np.sqrt(np.pi)
    assert crps(samples[::-1], np.array(outcome)) == pytest.approx(exact, abs=1e-4)


def test_samples_and_thresholds():
    assert scores_of(forecast("sample", {"a": 0, "b": 4}), 1)["crps"] == 2 - 1
    assert scores_of(forecast("cdf", {5: 0.2, 10: 0.9}), 7)["rps"] == pytest.approx(0.04 + 0.01)


@pytest.mark.parametrize(
    ("change", "population", "horizon", "day", "expected"),
    [
        (9, 1e5, 0, "2025-01-04", "stable"),
        (29, 1e7, 0, "2025-01-04", "stable"),
        (30, 1e7, 0, "2025-01-04", "increase"),
        (-170, 1e7, 0, "2025-01-04", "large_decrease"),
        (-499, 1e7, 3, "2025-01-04", "decrease"),
        (99, 1e7, 0, "2024-01-06", "stable"),
    ],
)
def test_rate_change_categories(change, population, horizon, day, expected):
    assert (
        RATE_CHANGES[rate_change_category(np.array(change), population, horizon, day)] == expected
    )


def test_categories_follow_from_a_hubs_counts(save, tmp_path):
    rows = "wk inc flu hosp,2024-12-28,06,100\nwk inc flu hosp,2025-01-04,06,150\n"
    save("target,target_end_date,location,observation\n" + rows, "target-data/time-series.csv")
    save("location,population\n06,10000000\n", "auxiliary-data/locations.csv")
    chances = {"stable": 0.3, "large_increase": 0.2, "increase": 0.5}
    frame = forecast("pmf", chances, target="wk flu hosp rate change")
    scores = score_files([frame], tmp_path).iloc[0]
    assert scores["observed_category"] == "increase"
    assert scores[["log_score", "brier", "rps"]].tolist() == pytest.approx([np.log(2), 0.38, 0.13])


def test_two_oracle_versions_score_a_forecast_once(save, tmp_path):
    save(
        "as_of,target,target_end_date,horizon,location,output_type,output_type_id,oracle_value\n"
        "2025-02-01,wk inc flu hosp,2025-01-04,NA,06,quantile,NA,20\n"
        "2025-01-08,wk inc flu hosp,2025-01-04,NA,06,quantile,NA,10\n"
        "2025-01-08,trend,2025-01-04,0,06,pmf,up,1\n"
        "2025-02-01,trend,2025-01-04,0,06,pmf,up,0\n"
        "2025-02-01,trend,2025-01-04,0,06,pmf,down,1\n"
        "2025-06-01,peak,NA,NA,06,quantile,NA,70\n",
        "target-data/oracle-output.csv",
    )
    frames = [
        forecast("median", {"": 21}),
        forecast("pmf", {"up": 1.0}, target="trend"),
        forecast("median", {"": 75}, target="peak", horizon=np.nan),
    ]
    scores = score_files(frames, tmp_path)
    np.testing.assert_equal(scores["mae"].tolist(), [1, np.nan, 5])
    assert scores["log_score"][1] == 10


def test_further_task_columns_are_scored_apart():
    frame = pd.concat(forecast("mean", {"": n}, age=age) for n, age in enumerate(["0-4", "65+"]))
    oracle = pd.DataFrame({"age": ["65+", "0-4"], "location": "06", "oracle_value": [30, 10]})
    assert score_files([frame], oracle)["mae"].tolist() == [10, 29]


def test_models_are_compared_on_shared_forecasts_only():
    ours = [forecast("median", {"": 12 + 50 * h}, horizon=h, model_id="ours") for h in (0, 1)]
    base = [forecast("median", {"": 14}, horizon=h, model_id="hub-baseline") for h in (0, 2)]
    table = summarise(score_files(ours + base, truth(10, 10, 10))).set_index("model_id")
    assert table.loc["ours", ["count", "mae", "ratio", "shared"]].tolist() == [2, 27, 0.5, 1]


def test_legacy_targets_are_matched_with_daily_totals(save):
    rows = (
        "2021-01-04,1 wk ahead inc death,2021-01-09,01,point,,10\n"
        "2021-01-04,1 wk ahead cum death,2021-01-09,01,point,,100\n"
        "2021-01-04,2 day ahead inc death,2021-01-06,01,point,,1\n"
        "2021-01-04,1 wk ahead inc case,2021-01-09,01,point,,10\n"
    )
    path = save(LEGACY + rows)
    days = pd.DataFrame({"state": "AL", "date": pd.date_range("2021-01-01", periods=12)})
    scores = score_files([path], days.assign(cumulative_deaths=100 + 2 * np.arange(12)))
    observed = scores.set_index("target")["observed"].to_dict()
    assert observed == {"wk inc death": 14, "wk cum death": 116, "day inc death": 2}
    with pytest.raises(InputError, match="--target"):
        score_files([path], days.assign(value=1))


def test_a_resubmission_replaces_the_first(save, tmp_path):
    for day in (29, 30):
        row = f"2024-12-{day},1 wk ahead inc case,2025-01-04,06,point,,{day}\n"
        save(LEGACY + row, f"2024-12-{day}-lab-m.csv")
    assert score_files([tmp_path], truth(0))["mae"].tolist() == [30]


def test_what_is_not_scored_is_counted(caplog):
    frame = pd.concat(forecast("median", {"": 1}, horizon=h) for h in (-1, 0, 1, 2))
    assert len(score_files([frame], truth(1))) == 1
    assert "2 forecasts of 'wk inc flu hosp' not scored: the truth lacks" in caplog.text
    assert "--nowcasts" in caplog.text


def test_weeks_that_end_on_another_day_are_not_matched():
    starts = truth(5).assign(date="2024-12-29")
    with pytest.raises(InputError, match="--week-end=saturday"):
        score_files([forecast("median", {"": 1})], starts)
    assert len(score_files([forecast("median", {"": 1})], starts, ScoreOptions(week_end=5))) == 1


def test_the_command_prints_and_writes_scores(save, tmp_path, capsys):
    frame = pd.concat(forecast("median", {"": 3}, location=p, model_id="=m") for p in ("06", "US"))
    files = [save(frame.to_csv(), "f.csv"), "--truth", save(truth(1).to_csv())]
    out = ["--by", "horizon", "--exclude", "us", "--out", tmp_path / "s.csv"]
    assert main(["score", *map(str, files + out)]) == 0
    assert "MAE" in capsys.readouterr().out
    written = pd.read_csv(tmp_path / "s.csv")
    assert written[["model_id", "horizon", "count", "mae"]].values.tolist() == [["'=m", 0, 1, 2]]
    assert main(["score", *map(str, files), "--each", str(tmp_path / "each.csv")]) == 0
    assert pd.read_csv(tmp_path / "each.csv")["target_end_date"].tolist() == ["2025-01-04"]
    assert main(["score", *map(str, files), "--out", str(files[0])]) == 2
    assert main(["score", str(tmp_path / "none.csv"), *map(str, files[1:])]) == 2


def test_scoring_imports_no_heavy_library(save):
    files = [save(forecast("mean", {"": 3}).to_csv(), "f.csv"), "--truth", save(truth(1).to_csv())]
    assert not {"torch", "numba", "hydra"} & modules_loaded_by_command("score", *files)


def test_wis_matches_the_reference(reference):
    table = pd.read_csv(reference / "wis.csv", dtype={"location": str})
    table = table.rename(columns={"model": "model_id"})
    keys = ["model_id", "reference_date", "location", "horizon", "target_end_date"]
    rows = table.melt(keys, table.filter(regex="^q0").columns, var_name="quantile")
    rows["quantile"] = rows["quantile"].str[1:]
    observed = table[["location", "target_end_date", "truth"]]
    scores = score_files([rows], observed, ScoreOptions(nowcasts=True))
    np.testing.assert_allclose(np.sort(scores["wis"]), np.sort(table["wis"]), atol=1e-8)


def test_the_hub_ensembles_published_score(flusight_hub, tmp_path):
    for path in (flusight_hub / "model-output" / "FluSight-ensemble").iterdir():
        if "2023-10-14" <= path.name[:10] <= "2024-05-04":
            shutil.copy(path, tmp_path)
    scores = score_files([tmp_path], flusight_hub, ScoreOptions(exclude=("US",)))
    assert scores["wis"].mean() == pytest.approx(34.9, abs=0.05)


def test_a_column_of_remarks_does_not_split_a_forecast():
    frame = forecast("quantile", {0.25: 1, 0.5: 2, 0.75: 3}).assign(remark=["", "ok", ""], mae="x")
    assert summarise(score_files([frame], truth(5)))["wis"].tolist() == pytest.approx([8 / 3])


def test_a_large_run_is_scored_origin_by_origin_alike(tmp_path, monkeypatch):
    days = ("2025-01-04", "2025-01-11")
    levels = {"0.25": 1.0, "0.5": 2.0, "0.75": 4.0}
    rows = pd.concat(
        forecast("quantile", levels, reference_date=date.fromisoformat(day)) for day in days
    )
    rows = rows.assign(model_id="ours", target_end_date=rows["reference_date"])
    path = tmp_path / "forecasts.parquet"
    rows.to_parquet(path, schema=SCHEMA, index=False)
    whole = score_files([path], truth(2, 9))
    monkeypatch.setattr(forecast_table, "LARGE_RUN_BYTES", 0)
    assert [len(piece) for piece in forecast_table.read_in_pieces(path)] == [3, 3]
    assert whole["mae"].tolist() == [0, 7]
    assert score_files([path], truth(2, 9)).equals(whole)

    rows.assign(location=["06"] * 5 + ["=1"]).to_parquet(path, schema=SCHEMA, index=False)
    with pytest.raises(InputError, match=r"forecasts\.parquet, row 6"):
        score_files([path], truth(2, 9))


PEAK_WEEKS = ["2024-01-06", "2024-01-13", "2024-01-20", "2024-01-27"]


def peak_scores(weekly):
    truth = pd.DataFrame(
        [
            (place, *week)
            for place, row in weekly.items()
            for week in zip(PEAK_WEEKS, row, strict=False)
        ],
        columns=["location", "date", "admissions"],
    )
    sizes = [("peak inc flu hosp", "quantile", *q) for q in (("0.25", 1), ("0.5", 2), ("0.75", 3))]
    weeks = [("peak week inc flu hosp", "pmf", PEAK_WEEKS[at], 0.5) for at in (0, 3)]
    rows = pd.DataFrame(sizes + weeks, columns=["target", "output_type", "output_type_id", "value"])
    rows = rows.merge(pd.Series(list(weekly), name="location"), how="cross")
    return score_files([rows.assign(reference_date="2024-01-06")], truth).set_index("location")


def test_peaks_follow_from_the_weeks_and_a_tie_has_no_week():
    scores = peak_scores({"A": [1, 5, 2, 0], "B": [4, 1, 4, 0], "C": [1, 0, 0, 2]})
    sizes, weeks = (scores[scores["output_type"] == kind] for kind in ("quantile", "pmf"))
    assert sizes["observed"].to_dict() == {"A": 5, "B": 4, "C": 2}
    assert sizes.loc["A", "wis"] == pytest.approx(8 / 3)
    assert weeks["observed_category"].to_dict() == {"A": PEAK_WEEKS[1], "C": PEAK_WEEKS[3]}
    assert weeks["rps"].tolist() == [0.75, 0.75]


def test_a_peak_is_not_scored_before_its_season_ends():
    with pytest.raises(InputError, match="the end of their season"):
        peak_scores({"A": [1, 5, 2]})


def test_a_peak_without_listed_weeks_is_said_to_be_a_northern_one(caplog):
    peak_scores({"A": [1, 5, 2, 0]})
    assert "northern" not in caplog.text
    size = forecast("median", {"": 20}, target="peak inc flu hosp", horizon=np.nan)
    # The usual season ends with May, the 22nd of these weeks.
    assert score_files([size], truth(*range(1, 30)))["observed"].item() == 22
    assert "a northern winter is assumed" in caplog.text


def test_the_hub_ensembles_peaks(flusight_hub):
    sent = flusight_hub.parents[1] / "tables" / "flusight-ensemble-other-targets.parquet"
    table = summarise(score_files([sent], flusight_hub, ScoreOptions(exclude=("US",))))
    table = table.set_index("target")
    assert table.loc["peak inc flu hosp", "wis"] == pytest.approx(220.3, abs=0.05)
    assert table.loc["peak week inc flu hosp", "rps"] == pytest.approx(0.850, abs=0.0005)
