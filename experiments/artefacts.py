"""What the detector of artefacts names, and what it spares: `python -m experiments.artefacts HUBS`.

Each origin's own week is judged as first reported, and then set beside its last version. HUBS is
the folder of the hubs' clones.
"""

import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from experiments.pages import markdown_table, replace_block
from hybridfc.benchmark.task import load_tasks
from hybridfc.config.experiment import Experiment
from hybridfc.core.arrays import Bools, Floats
from hybridfc.core.calendar import WEEK
from hybridfc.report.suspects import artefact_kinds

# Among fewer cases than this, a half or a doubling is chance.
MANY = 20


@dataclass(frozen=True)
class Reports:
    """By `[origin, place]`: the first report, whether it was named, and three final weeks."""

    first: Floats
    named: Bools
    before: Floats
    final: Floats
    after: Floats

    @classmethod
    def of(cls, options: list[str]) -> "Reports":
        experiment = Experiment.from_overrides(options)
        dataset, rows = experiment.dataset, []
        for origin in experiment.origins:
            snapshot = dataset.archive.as_of(origin)
            finals = dataset.truth.between(origin - WEEK, origin + WEEK)
            rows.append((snapshot.weekly()[-1], artefact_kinds(snapshot)[-1] > 0, *finals))
        return cls(*map(np.array, zip(*rows, strict=True)))

    def groups(self) -> dict[str, Bools]:
        """The kinds of first report that the table counts."""
        first, before, after = self.first, self.before, self.after
        revision = np.abs(self.final - first)
        revised, sound = revision > first / 2, revision <= first / 10
        doubled = (first >= 2 * before) & (first >= before + MANY)
        vanished = (first == 0) & (before > 0) & (after <= before / 2)
        return {
            "Later revised by more than half": revised,
            f"... and by {MANY} or more": revised & (revision >= MANY),
            "Sound: revised by a tenth at most": sound,
            "... and a true surge": sound & doubled & (after >= first),
            "... and a true fall to zero": sound & vanished,
        }


def main(hubs: Path) -> None:
    """Rewrite the study's table."""
    flu, cases, deaths = load_tasks(("flu24", "eu-cases", "eu-deaths"))
    sources = {
        "FluSight": replace(flu, first=None, last=None).overrides(hubs),
        "European cases": cases.overrides(hubs),
        "European deaths": deaths.overrides(hubs),
    }
    rows: dict[str, list[str]] = {}
    for reports in map(Reports.of, sources.values()):
        for name, group in reports.groups().items():
            share = f"{reports.named[group].sum():,} of {group.sum():,}"
            rows.setdefault(name, [name]).append(share)
    table = markdown_table(["First reports that were named", *sources], rows.values())
    replace_block("concepts/cleaning.md", "artefacts", table)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
