"""A small task with teams, and submissions to it."""

from dataclasses import replace

import yaml

from hybridfc.formats.forecasts.output import history_frame
from tests.builders import make_dataset, waves
from tests.report.results import noisy_history

METHOD = {
    "name": "ours",
    "kind": "automated",
    "preprocessing": "None.",
    "model": "The truth with noise.",
    "learning_strategy": "None.",
    "hyperparameters": {"noise": 0.1},
}


def task_with_teams():
    """`sparse` is the best team, at two origins of ten; `points` has no quantiles."""
    dataset = make_dataset(waves(), origins=10)
    forecasts = {
        "good": noisy_history(dataset, 0.1, 1).forecasts,
        "flat": noisy_history(dataset, 0.5, 2).forecasts,
        "points": noisy_history(dataset, 0.2, 3, point=True).forecasts,
        "sparse": noisy_history(dataset, 0.01, 4).forecasts[:2],
        "absent": (),
    }
    teams = {name: {each.origin: each for each in made}.get for name, made in forecasts.items()}
    return replace(dataset, teams=teams, hub_baseline="flat", hub_ensemble="good")


def submit(folder, dataset, history, edit=lambda rows: rows, **method):
    folder.mkdir(parents=True)
    (folder / "method.yaml").write_text(yaml.safe_dump(METHOD | {"task": dataset.name} | method))
    rows = history_frame(history, "ours", dataset.archive.facts.target)
    edit(rows).to_csv(folder / "forecasts.csv", index=False)
    return folder
