"""Piecewise linear fits against R's `segmented`, on states' weekly cases of 2020."""

from datetime import date

import numpy as np

from experiments.benchmarks.peers import compare, run_in_r
from experiments.benchmarks.timing import Figure, best_time, show
from experiments.tasks import Task
from hybridfc.ensemble.segmentation import fit_breaks, fitted_line

BREAKS = (1, 2, 3, 4)
# Prints the seconds per fit, and then each fit's squares.
SEGMENTED = """
suppressMessages(library(segmented))
series <- as.matrix(read.table(file("stdin")))
x <- seq_len(ncol(series))
squares <- function(y, breaks) sum(resid(segmented(lm(y ~ x), seg.Z = ~x, npsi = breaks,
  control = seg.control(n.boot = 50, seed = 1)))^2)
invisible(squares(series[1, ], 1))
took <- system.time(found <- apply(series, 1, function(y) sapply(1:4, squares, y = y)))
cat(sum(took[1:2]) / length(found), found)
"""


def measure() -> list[Figure]:
    """One to four breaks in 43 weeks of every fifth state."""
    weekly = Task("covid_cases").dataset.archive.as_of(date(2020, 12, 26)).weekly(weeks=43)
    series = np.ascontiguousarray(np.maximum(weekly[:, ::5].T, 0))
    cases = [(row, count) for row in series for count in BREAKS]
    ours = best_time(lambda: [fit_breaks(*case) for case in cases]) / len(cases)
    theirs = run_in_r(SEGMENTED, series)
    what = "Segmentation, 43 weeks, 1 to 4 breaks"
    if theirs is None:
        return [compare(what, ours, "R `segmented`", None)]
    squares = [((row - fitted_line(row, fit_breaks(row, n))) ** 2).sum() for row, n in cases]
    as_good = f"{np.sum(squares <= 1.01 * theirs[1:])} of {len(cases)}"
    return [
        compare(what, ours, "R `segmented`", theirs[0]),
        Figure("Those fits with squares within 1% of R's, or lower", as_good),
    ]


if __name__ == "__main__":
    show(measure())
