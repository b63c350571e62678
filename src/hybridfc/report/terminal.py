"""Scores in the terminal."""

import sys
from collections.abc import Iterable, Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hybridfc.backtest.result import Result
from hybridfc.evaluation.summary import ALL, overall
from hybridfc.report.suspects import about_backtest
from hybridfc.report.verdicts import ratio_text, verdicts
from hybridfc.report.wording import caveats, extent, number, printable, share

PIPED_WIDTH = 200
COLUMNS = (
    ("mae", "MAE", number),
    ("rmse", "RMSE", number),
    ("wis", "WIS", number),
    ("interval_score_95", "95% score", number),
    ("width_95", "95% width", number),
    ("coverage_50", "50% cover", share),
    ("coverage_95", "95% cover", share),
)


def print_scores(result: Result, table: pd.DataFrame) -> None:
    """Print a run's scores by horizon, those of its references, and the ratios between them."""
    dataset = result.dataset
    span = extent(result.forecasts.origins, dataset.archive.places)
    notes = [
        *caveats(dataset),
        *result.foresight,
        *about_backtest(dataset, result.forecasts.origins),
    ]
    print_lines("", f"{result.name} on {dataset.label}", span, *notes)
    whole = overall(table)
    if not whole["count"].any():
        print_lines("No forecast has an outcome yet, so there are no scores.")
        return
    own = table[(table["model"] == result.name) & (table["period"] == ALL)]
    by_horizon = [(f"  horizon {row['horizon']}", row) for _, row in own[1:].iterrows()]
    first, *references = whole.iterrows()
    columns = [column for column in COLUMNS if whole[column[0]].notna().any()]
    print_table(
        ["Model", "Count", *(label for _, label, _ in columns)],
        (
            [str(name), f"{row['count']:,}", *(show(row[key]) for key, _, show in columns)]
            for name, row in [first, *by_horizon, *references]
        ),
    )
    ratios = [
        [each.reference, period, each.metric, ratio_text(each.ratio), f"{each.ratio.count:,}"]
        for period in table["period"].unique()
        for each in verdicts(table, period)
    ]
    if ratios:
        print_table(["Against", "Period", "Score", "Ratio (95% interval)", "Shared"], ratios, 3)
        print_lines(f"A ratio below 1 favours {result.name}.")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> None:
    """Print cells as they are, never as markup. The first `labels` columns are aligned left."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    cells = [[printable(cell) for cell in row] for row in rows]
    for index, label in enumerate(header):
        # Headings and names may wrap in a narrow terminal; numbers never do.
        words = [*label.split(), *(row[index] for row in cells if index >= labels)]
        table.add_column(
            Text(printable(label)),
            justify="left" if index < labels else "right",
            min_width=max(map(len, words), default=0),
            overflow="fold",
        )
    for row in cells:
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else PIPED_WIDTH).print(table, crop=False)


def print_lines(*lines: str) -> None:
    """Print sentences that may hold names from users' files."""
    print(*map(printable, lines), sep="\n")
