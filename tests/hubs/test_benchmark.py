from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from hybridfc.benchmark.comparison import compare
from hybridfc.benchmark.task import load_tasks
from hybridfc.cli.main import main
from hybridfc.config.experiment import Experiment
from hybridfc.core.calendar import WEEK
from hybridfc.core.errors import InputError
from tests.data.hubs import submission, write
from tests.hubs.clones import KINDS, STATES, final, git

RSV = KINDS["rsv"]
OWN_EXPERIMENT = """\
# @package _global_
defaults:
  - override /model: toy
model:
  stage: {stage}
"""


@pytest.fixture
def own_task(tmp_path, cold_store):
    """A hub whose ensemble has the quartiles 11, 12 and 13, plus ten for each further week."""
    RSV.build(tmp_path / "hubs/rsv")
    for origin in (RSV.origin - WEEK, RSV.origin):
        name = f"hubs/rsv/model-output/hub-ensemble/{origin + WEEK}-hub-ensemble.csv"
        write(tmp_path / name, submission(origin, RSV.target, STATES[:1]))
    task = f"hub: owner/rsv\ntarget: {RSV.target}\nfirst: {RSV.origin - WEEK}\nlast: {RSV.origin}\n"
    write(tmp_path / "mine.yaml", task + "horizons: 2\n")
    return "mine.yaml"


def test_an_own_experiment_on_an_own_task_is_compared_plotted_and_resumed(
    own_task, stage, tmp_path
):
    write(tmp_path / "conf/experiment/own.yaml", OWN_EXPERIMENT.format(stage=stage.folder))
    write(tmp_path / "conf/model/toy.yaml", "_target_: tests.toys.Toy\nstage: null\n")
    command = ["benchmark", "experiment=baseline,own", f"tasks=[{own_task}]", "out=out"]
    for _ in range(2):
        assert main([*command, "--config-dir", "conf"]) == 0
    assert len(stage.calls()) == 2
    table = pd.read_csv(tmp_path / "out/benchmark.csv")
    assert table[["task", "experiment", "share", "ensemble_count"]].to_numpy().tolist() == [
        ["mine", name, 1, 4] for name in ("baseline", "own")
    ]
    # Far above three quantiles one apart, WIS is the distance from their median less a third.
    errors = [
        final(RSV.origin + (step + 1 - age) * WEEK, 0) - (12 + 10 * step)
        for age in range(2)
        for step in range(2)
    ]
    expected = np.mean(errors) - 1 / 3
    assert table["ensemble_wis"].tolist() == pytest.approx([expected] * 2)
    assert table["ratio"].tolist() == pytest.approx((table["wis"] / expected).tolist())
    labels = {node.text for node in ElementTree.parse(tmp_path / "out/benchmark.svg").iter()}
    assert {"baseline", "own", "mine", f"{table['ratio'][1]:.3f}"} <= labels


def test_a_hub_that_is_not_there_gets_its_git_command_and_stops_no_other(own_task, capsys):
    assert main(["benchmark", "experiment=baseline", f"tasks=[ili25,{own_task}]"]) == 1
    shown = " ".join(capsys.readouterr().out.split())
    assert "git clone https://github.com/european-modelling-hubs/RespiCast-Syndromic" in shown
    assert "geometric mean of 1 task" in shown


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hub: a/b\n", "target must be"),
        ("hub: a/b\ntarget: c\nscale: root\n", "natural or log"),
        ("hub: a/b\ntarget: c\nfirst: May\n", "first is 'May'"),
        ("hub: a/b\ntarget: c\norigins: 3\n", "no key 'origins'"),
    ],
)
def test_a_wrong_task_is_named_with_its_fault(tmp_path, text, message):
    write(tmp_path / "task.yaml", text)
    with pytest.raises(InputError, match=rf"task\.yaml.*{message}"):
        load_tasks([str(tmp_path / "task.yaml")])


@pytest.fixture(scope="module")
def last_versions(real_data, tmp_path_factory):
    """The suite's hubs. Scores need only the last version, so the histories are left out."""
    folder = tmp_path_factory.mktemp("hubs")

    def unpack(task):
        if (unpacked := task.folder(real_data / "hubs")).is_dir():
            return unpacked.parent
        if not (clone := task.folder(folder)).is_dir():
            git(folder, "clone", real_data / "clones" / f"{clone.name}.bundle")
            (clone / ".git").rename(folder / f"{clone.name}.git")
        return folder

    return unpack


@pytest.mark.parametrize(
    ("name", "count", "wis", "coverage"),
    [
        ("flu23", 6572, "50.73", 0.81),
        ("flu24", 6234, "34.92", 0.92),
        ("flu25", 5616, "95.11", 0.83),
        ("covid25", 4992, "16.4", 0.97),
        ("eu-cases", 8832, "0.3778", 0.80),
        ("eu-deaths", 8832, "0.2526", 0.94),
        ("ili25", 2396, "0.246", 0.77),
        ("ari25", 1723, "0.1904", 0.68),
    ],
)
def test_the_hubs_ensembles_have_their_known_scores(last_versions, name, count, wis, coverage):
    (task,) = load_tasks([name])
    experiment = Experiment.from_overrides(
        [*task.overrides(last_versions(task)), "data.signals=false"]
    )
    dataset = experiment.dataset
    row = compare(task, dataset, dataset.published(task.ensemble, experiment.origins))
    assert (row["ensemble_count"], f"{row['ensemble_wis']:.4g}") == (count, wis)
    assert (row["ratio"], round(row["coverage_95"], 2)) == (1, coverage)


def test_folders_may_be_quoted_as_for_the_other_commands(own_task, tmp_path):
    (tmp_path / "hubs").rename(tmp_path / "my hubs")
    folders = ["hubs='my hubs'", "out='my out'"]
    assert main(["benchmark", "experiment=baseline", f"tasks=[{own_task}]", *folders]) == 0
    assert (tmp_path / "my out" / "benchmark.csv").exists()
