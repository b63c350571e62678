"""Versions from git, and copies of a hub that lack them or are damaged."""

import shutil
from datetime import date

import numpy as np
import pytest

from hybridfc.core.calendar import DAY, WEEK
from hybridfc.data.hub import hub_dataset
from tests.data import hubs as hubverse
from tests.hubs.clones import KINDS, commit_all, configure, final, git, model_task

RESPICAST = KINDS["respicast"]
FILE, HEADER = "target-data/target-hospital-admissions.csv", "date,location,value\n"
FIRST, SECOND, THIRD = (date(2025, 1, 4) + weeks * WEEK for weeks in range(3))


def open_respicast(folder):
    return hub_dataset(str(folder), RESPICAST.target, cutoff_days="deadline")


def hub_of(folder, *commits):
    """Each commit is a time, and the values of the first weeks."""
    texts = (
        (when, "".join(f"{FIRST + n * WEEK},06,{value}\n" for n, value in enumerate(values)))
        for when, values in commits
    )
    commit_all(folder, [(when, {FILE: HEADER + text}) for when, text in texts])
    configure(folder, [model_task("wk inc hosp", "count", ["06"], [SECOND, THIRD])])
    return folder


def seen(folder, origin):
    archive = hub_dataset(str(folder), cutoff_days="deadline").archive
    return archive.as_of(origin).weekly()[:, 0].tolist()


def test_a_commit_is_published_on_its_day_in_utc_and_the_days_last_counts(tmp_path):
    commits = [("2025-01-08 10:00", [1]), ("2025-01-08 23:59", [2]), ("2025-01-09 00:01", [3])]
    assert seen(hub_of(tmp_path, *commits), FIRST) == [2]


def test_a_change_on_a_branch_is_published_when_it_is_merged(tmp_path, monkeypatch):
    hub_of(tmp_path, ("2025-01-07", [1]))
    who = ("-c", "user.name=hub", "-c", "user.email=hub")
    git(tmp_path, "switch", "--create", "revision")
    (tmp_path / FILE).write_text(f"{HEADER}{FIRST},06,2\n{SECOND - WEEK},01,5\n")
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2025-01-08T12:00Z")
    git(tmp_path, *who, "commit", "--all", "--message=revise")
    git(tmp_path, "switch", "main")
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2025-01-10T12:00Z")
    git(tmp_path, *who, "merge", "--no-ff", "revision", "--message=merge")
    assert (seen(tmp_path, FIRST), seen(tmp_path, SECOND)[0]) == ([1], 2)


def test_a_week_that_is_not_committed_yet_is_seen_by_its_own_origin_alone(tmp_path):
    hub_of(tmp_path, ("2025-01-07", [1]), ("2025-01-08", [2]))
    (tmp_path / FILE).write_text(f"{HEADER}{FIRST},06,3\n{SECOND},06,4\n")
    assert (seen(tmp_path, FIRST), seen(tmp_path, SECOND)) == ([2], [3, 4])


def test_a_bad_cell_or_version_in_the_history_is_a_gap(tmp_path, caplog):
    commits = [("2025-01-08", [1]), ("2025-01-15", ["inf", 2]), ("2025-01-22", ["1,2,3,4"])]
    np.testing.assert_equal(seen(hub_of(tmp_path, *commits), SECOND), [np.nan, 2])
    assert "what cannot be read is a gap" in caplog.text


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        *(("observation", cell) for cell in ("inf", "many", "1,5")),
        *(("target_end_date", cell) for cell in ("", "2025-13-45", "2025-12-21")),
        *(("as_of", cell) for cell in ("soon", "1999-01-01")),
        ("location", ""),
    ],
)
def test_a_bad_cell_of_a_time_series_costs_that_cell_alone(tmp_path, caplog, column, cell):
    origin, series = hubverse.WEEKS[15], hubverse.time_series().astype(object)
    series.loc[(series.as_of == origin + 4 * DAY).idxmax() + 45, column] = cell
    hubverse.write(tmp_path / "auxiliary-data/locations.csv", "location,population\n,1\n06,few\n")
    archive = hub_dataset(hubverse.make_hub(tmp_path, series=series)).archive
    np.testing.assert_equal(archive.as_of(origin).weekly(weeks=2), [[20, 20], [np.nan, 10]])
    assert archive.first_release == hubverse.WEEKS[0] + 4 * DAY
    assert "what cannot be read is a gap" in caplog.text


@pytest.mark.parametrize(
    ("option", "advice"),
    [("--depth=1", "git fetch --unshallow"), ("--filter=blob:none", "without `--filter`")],
)
def test_a_clone_without_old_versions_says_how_to_get_them(hubs, tmp_path, option, advice):
    source = "--upload-pack=git -c uploadpack.allowFilter=true upload-pack"
    git(tmp_path, "clone", option, source, hubs["respicast"].as_uri(), ".")
    shutil.copytree(hubs["respicast"] / "hub-config", tmp_path / "hub-config")
    before = files_of(tmp_path)
    (caveat,) = open_respicast(tmp_path).caveats
    assert "only one version" in caveat
    assert advice in caveat
    assert files_of(tmp_path) == before


def test_a_zip_has_one_version_even_inside_a_repository(hubs, tmp_path):
    shutil.copytree(hubs["respicast"], tmp_path / "outer")
    inner = tmp_path / "outer" / "hub"
    shutil.copytree(hubs["respicast"], inner, ignore=shutil.ignore_patterns(".git"))
    dataset = open_respicast(inner)
    assert dataset.archive.as_of(RESPICAST.origin).weekly()[-1, 0] == final(RESPICAST.origin, 0)
    assert "only one version" in dataset.caveats[0]
    assert "git clone https://github.com/owner/hub" in dataset.caveats[0]


def test_two_files_of_one_version_each_are_no_history(tmp_path):
    series = hubverse.time_series().query("as_of == as_of.max()")
    older = series[series.target_end_date < hubverse.WEEKS[-1]].drop(columns="as_of")
    hubverse.write(
        tmp_path / "target-data/covid-hospital-admissions.csv", series.drop(columns="as_of")
    )
    dataset = hub_dataset(hubverse.make_hub(tmp_path, series=older))
    assert "only one version" in dataset.caveats[0]
    assert len(dataset.origins) > 1


def files_of(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_reading_a_clone_writes_nothing_and_runs_nothing(hubs, tmp_path):
    clone, trace = tmp_path / "clone", tmp_path / "ran"
    shutil.copytree(hubs["respicast"], clone)
    command = f"touch {trace.as_posix()}"
    keys = ["core.fsmonitor", "core.pager", "core.alternateRefsCommand", "diff.external"]
    keys += ["diff.own.textconv", "filter.own.clean", "filter.own.smudge", "pager.rev-list"]
    for key in keys:
        git(clone, "config", key, command)
    (clone / ".gitattributes").write_text("* filter=own diff=own\n")
    for hook in ("post-index-change", "reference-transaction"):
        hubverse.write(clone / ".git/hooks" / hook, f"#!/bin/sh\n{command}\n")
        (clone / ".git/hooks" / hook).chmod(0o755)
    before = files_of(clone)
    assert not open_respicast(clone).caveats
    assert files_of(clone) == before
    assert not trace.exists()
    git(clone, "status")
    assert trace.exists()
