"""What tuning lowers: a score on the earlier origins, as it was known before the later ones."""

from collections.abc import Sequence
from contextlib import closing
from datetime import date

from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import HybridfcError, require
from hybridfc.evaluation.ratios import ratio
from hybridfc.evaluation.scores import Scores, score_history


def split_origins(
    origins: Sequence[date], split: date | None
) -> tuple[tuple[date, ...], tuple[date, ...]]:
    """The origins to tune on and those to report on: from `split`, or else the last third."""
    split = split or origins[2 * len(origins) // 3]
    earlier = tuple(origin for origin in origins if origin < split)
    later = tuple(origin for origin in origins if origin >= split)
    require(
        earlier and later,
        f"tuning needs origins before and from {split}; they span {origins[0]} to {origins[-1]}",
    )
    return earlier, later


class Objective:
    """A candidate's score over that of the untuned settings.

    The outcomes are those in the first later origin's snapshot. So no later origin's settings
    depend on a week, or on a revision, that it could not have seen.
    """

    def __init__(self, untuned: Experiment, metric: str, split: date | None) -> None:
        self._dataset = untuned.dataset
        self._metric = metric
        self._origins, later = split_origins(untuned.origins, split)
        archive = self._dataset.archive
        self._outcomes = archive.as_of(later[0]).weeks[archive.facts.signal]
        self._untuned = self._scores(untuned)
        require(self._untuned.scored.any(), f"no earlier forecast has an outcome by {later[0]}")
        require(self._untuned.has(metric), f"a point forecast has no {metric}; use `metric: mae`")
        self._count = ratio(self._untuned, self._untuned, metric).count

    def __call__(self, candidate: Experiment) -> float:
        candidate.dataset = self._dataset
        found = ratio(self._scores(candidate), self._untuned, self._metric)
        if found.count < self._count:
            # Leaving out the hard places would otherwise pay.
            raise HybridfcError(f"it makes {found.count} of the {self._count} forecasts to score")
        return found.value

    def _scores(self, experiment: Experiment) -> Scores:
        with closing(experiment.executor):
            history = experiment.backtest.run(experiment.model, self._origins)
        return score_history(history, self._outcomes, (self._metric,))
