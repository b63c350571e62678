"""Who is on a leaderboard: the task's teams, and the submissions."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import InputError
from hybridfc.core.forecast import History
from hybridfc.leaderboard.method import Method, kind_of_team, read_method
from hybridfc.leaderboard.submission import read_submission
from hybridfc.system.nesting import leaves

log = logging.getLogger(__name__)

LONGEST_DIFFERENCE = 50


@dataclass(frozen=True)
class Entry:
    """A team, or a submission with its folder and its method."""

    name: str
    kind: str
    folder: Path | None = None
    method: Method | None = None

    def history(self, dataset: Dataset, origins: tuple[date, ...]) -> History:
        """Read the entry's forecasts. A submission with a fault is refused."""
        if self.folder is None:
            return dataset.published(self.name, origins)
        submission = read_submission(self.folder, dataset)
        for fault in submission.faults(dataset, origins):
            raise InputError(f"{self.folder}: {fault}")
        return submission.history(dataset, origins)


def entries_of(dataset: Dataset, folders: Sequence[Path]) -> list[Entry]:
    """The submissions and then the teams, each under a name of its own."""
    teams = [Entry(name, kind_of_team(dataset, name)) for name in dataset.teams]
    methods = dict(_distinct_methods(folders))
    labels = [_label(method, list(methods.values())) for method in methods.values()]
    uses = Counter([*dataset.teams, *labels])
    return [
        Entry(
            name=label if uses[label] == 1 else f"{method.name}#{method.identifier}",
            kind=method.kind,
            folder=folder,
            method=method,
        )
        for (folder, method), label in zip(methods.items(), labels, strict=True)
    ] + teams


def _label(method: Method, methods: Sequence[Method]) -> str:
    """The method's name and, if that is brief, the settings in which its namesakes differ."""
    namesakes = [_settings(each) for each in methods if each.name == method.name]
    own = _settings(method) - set.intersection(*namesakes)
    differences = ", ".join(sorted({f"{path.rpartition('.')[2]}={value}" for path, value in own}))
    is_brief = 0 < len(differences) <= LONGEST_DIFFERENCE
    return f"{method.name} ({differences})" if is_brief else method.name


def _settings(method: Method) -> set[tuple[str, str]]:
    return {(path, str(value)) for path, value in leaves(method.hyperparameters)}


def _distinct_methods(folders: Sequence[Path]) -> Iterator[tuple[Path, Method]]:
    seen: dict[tuple[str, str], Path] = {}
    for folder in folders:
        method = read_method(folder)
        first = seen.setdefault((method.name, method.identifier), folder)
        if first == folder:
            yield folder, method
        else:
            log.warning("%s is left out: it has the name and the same method as %s", folder, first)
