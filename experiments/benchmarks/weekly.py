"""The Wednesday job on FluSight, each command in a new process with its imports."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from experiments.benchmarks.commands import cost_of
from experiments.benchmarks.timing import Figure, show
from experiments.tasks import task
from hybridfc.data.hub_download import hub_folder

LAST_WEEK, THIS_WEEK = "2024-12-28", "2025-01-04"


def measure() -> list[Figure]:
    """Last week's forecast fills an empty store, from which this week's then starts."""
    with TemporaryDirectory() as folder:
        store, out = Path(folder, "store"), Path(folder, "out")
        forecast = ["forecast", "experiment=hybrid", *task("flusight"), f"out={out}"]
        cold, warm = (
            cost_of([*forecast, f"origin={day}"], store).seconds for day in (LAST_WEEK, THIS_WEEK)
        )
        hub = hub_folder(os.environ.get("HYBRIDFC_HUB"))
        validate = ["validate", str(max(out.glob("*.csv"))), "--hub", str(hub)]
        checking = min(cost_of(validate, store).seconds for _ in range(3))
    what = "This week's `hybrid` forecast, 53 places"
    return [
        Figure(f"{what}, empty store", f"{cold:.0f} s", target="≤ 600 s"),
        Figure(f"{what}, last week's store", f"{warm:.0f} s", target="≤ 120 s"),
        Figure("Validating that submission", f"{checking:.1f} s", target="≤ 2 s"),
    ]


if __name__ == "__main__":
    show(measure())
