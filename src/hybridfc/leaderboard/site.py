"""A leaderboard as a static site, as CSV files and in the terminal."""

from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from hybridfc.evaluation.scores import SCALES
from hybridfc.evaluation.summary import ALL
from hybridfc.leaderboard.board import RANKED_BY, Board
from hybridfc.leaderboard.derived import TARGET_SCORES
from hybridfc.leaderboard.method import AUTOMATED
from hybridfc.report.packing import pack_rows
from hybridfc.report.page import Page
from hybridfc.report.spreadsheet import write_csv
from hybridfc.report.target_scores import target_tables
from hybridfc.report.terminal import print_lines, print_table
from hybridfc.report.wording import (
    caveats,
    counted,
    extent,
    number,
    place_labels,
    share,
    with_interval,
)

SHOWN_BITS = 18


def write_site(board: Board, out: Path, derived: pd.DataFrame | None = None) -> Path:
    """Write index.html and the CSV files that it links to, and return the page's path.

    `derived` ranks the entries on peaks and rate changes.
    """
    tables = [] if derived is None else target_tables(derived)
    if tables:
        write_csv(out / TARGET_SCORES, derived)
    else:
        (out / TARGET_SCORES).unlink(missing_ok=True)
    write_csv(out / "leaderboard.csv", board.table)
    write_csv(out / "breakdown.csv", board.breakdown)
    dataset, places = board.dataset, board.dataset.archive.places
    labels = dict(zip(places.codes, place_labels(places), strict=True))
    figures = np.stack(list(board.columns.values()), axis=-1, dtype=np.float32)
    Page(
        template="leaderboard.html",
        scripts=("metrics.js", "leaderboard.js"),
        title="Leaderboard",
        headline=dataset.label,
        subtitle=f"{dataset.archive.facts.target} · {extent(board.origins, places)}"
        f" · {counted(len(board.entries), 'model')}",
        caveats=caveats(dataset),
        data={
            "entries": [
                {"name": entry.name, "kind": entry.kind, "isSubmission": bool(entry.method)}
                for entry in board.entries
            ],
            "references": board.references,
            "scores": [score for score in RANKED_BY if score in board.columns],
            "score": board.score,
            "scale": SCALES.index(board.rules.scale),
            "views": [
                [view.period, view.by, labels[view.value] if view.by == "place" else view.value]
                for view in board.views
            ],
            "columns": list(board.columns),
            "figures": [pack_rows(scale, SHOWN_BITS) for scale in figures],
        },
        content={
            "target_tables": tables,
            "min_share": board.rules.min_share,
            "score": board.score,
            "rows": board.table.query("period == @ALL").to_dict("records"),
            "methods": [
                (entry.name, entry.method, yaml.safe_dump(dict(entry.method.hyperparameters)))
                for entry in board.entries
                if entry.method
            ],
        },
    ).write(out / "index.html")
    return out / "index.html"


def print_board(board: Board) -> None:
    """Print the main columns of `board.table`, a table per period."""
    dataset, name = board.dataset, board.score.upper()
    print_lines(dataset.label, extent(board.origins, dataset.archive.places), *caveats(dataset))
    role = next((role for role in ("ensemble", "baseline") if role in board.references), None)
    ratios = {"skill": "Relative skill"} | ({f"vs_{role}": f"{name} / {role}"} if role else {})
    means = {"mae": "MAE", "rmse": "RMSE", "wis": "WIS", "coverage_95": "95% cover"}
    means = {metric: label for metric, label in means.items() if metric in board.columns}

    def cells(row: pd.Series) -> list[str]:
        columns = (f"{board.score}_{ratio}" for ratio in ratios)
        return [
            number(row["rank"]).removesuffix(".0"),
            row["model"] + " *" * (row["kind"] == AUTOMATED),
            f"{row['count']:,.0f}",
            *(with_interval(row[at], row[f"{at}_low"], row[f"{at}_high"]) for at in columns),
            *((share if metric == "coverage_95" else number)(row[metric]) for metric in means),
        ]

    for period, rows in board.table.groupby("period", sort=False):
        span = "All origins" if period == ALL else period
        print_lines("", f"{span}, by {name} on the {board.rules.scale} scale")
        header = ["Rank", "Model", "Count", *ratios.values(), *means.values()]
        print_table(header, (cells(row) for _, row in rows.iterrows()), labels=2)
    print_lines(
        "* An automated method; the others are human experts' forecasts.",
        "Ratios are on shared forecasts, with 95% intervals; means are on each model's own.",
        f"A model with under {board.rules.min_share:.0%} of the forecasts has no rank.",
    )
