from dataclasses import replace

import numpy as np
import pytest

from hybridfc.core.errors import InputError
from hybridfc.evaluation.scores import log_history, log_truth, score_history
from hybridfc.leaderboard.board import RankingRules, rank_entries
from hybridfc.leaderboard.entries import entries_of
from tests.leaderboard.submissions import submit, task_with_teams
from tests.report.results import noisy_history

TASK = task_with_teams()


def board_of(dataset=TASK, folders=(), **rules):
    return rank_entries(
        dataset, dataset.origins, entries_of(dataset, folders), RankingRules(**rules)
    )


def test_entries_without_enough_forecasts_or_quantiles_are_listed_without_a_rank():
    table = board_of().table
    assert table["model"].tolist() == ["good", "flat", "sparse", "points"]
    np.testing.assert_equal(table["rank"].to_numpy(), [1, 2, np.nan, np.nan])
    assert table["count"].tolist() == [240, 240, 48, 240]
    assert table["wis_vs_baseline_count"].tolist() == [240, 240, 48, 0]
    assert table["kind"].tolist() == ["human-expert", "automated", "human-expert", "human-expert"]


def test_the_rules_choose_the_score_and_who_is_ranked():
    table = board_of(score="mae", min_share=0, only="human-expert").table
    assert table["model"].tolist() == ["sparse", "good", "points"]
    assert table["rank"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("by", ["horizon", "place", "week", "phase"])
def test_every_breakdown_adds_up_to_the_whole(by):
    rows = board_of().breakdown.query("scale == 'log' and model == 'good' and by == @by")
    history = log_history(TASK.published("good", TASK.origins))
    assert len(rows) > 1
    assert rows["count"].sum() == 240
    assert np.average(rows["wis"], weights=rows["count"]) == pytest.approx(
        score_history(history, log_truth(TASK.truth)).mean("wis"), rel=1e-5
    )


def test_a_changed_setting_is_another_method_and_a_copy_is_not(tmp_path, caplog):
    history = noisy_history(TASK, 0.1, 0)
    folders = [
        submit(tmp_path / str(number), TASK, history, hyperparameters={"window": window})
        for number, window in enumerate([7, 14, 7])
    ]
    names = [entry.name for entry in entries_of(TASK, folders) if entry.folder]
    assert names == ["ours (window=7)", "ours (window=14)"]
    assert "the same method" in caplog.text


def test_methods_that_differ_in_words_alone_are_told_apart_by_digest(tmp_path):
    history = noisy_history(TASK, 0.1, 0)
    folders = [submit(tmp_path / model, TASK, history, model=model) for model in ("SIR", "SEIR")]
    first, second = (entry.name for entry in entries_of(TASK, folders) if entry.folder)
    assert first != second
    assert first.startswith("ours#")


def test_a_submission_cannot_take_the_place_of_a_team(tmp_path):
    folder = submit(tmp_path / "ours", TASK, noisy_history(TASK, 0.01, 0), name="flat")
    table = board_of(folders=[folder]).table.set_index("model")
    assert table["wis_vs_baseline"]["flat"] == 1
    assert table.index[0].startswith("flat#")


def test_a_bad_file_of_one_team_costs_only_that_team(caplog):
    def unreadable(origin):
        raise InputError("line 3 is damaged")

    table = board_of(replace(TASK, teams={**TASK.teams, "broken": unreadable})).table
    assert len(table) == 4
    assert "broken is left out: line 3 is damaged" in caplog.text


def test_rates_have_no_log_score():
    facts = replace(TASK.archive.facts, unit="rate")
    assert "log_score" in board_of().table
    assert (
        "log_score" not in board_of(replace(TASK, archive=replace(TASK.archive, facts=facts))).table
    )


def test_a_task_without_entries_is_refused():
    with pytest.raises(InputError, match="nothing to rank"):
        board_of(replace(TASK, teams={}))
