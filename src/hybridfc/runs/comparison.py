"""One table that compares finished runs."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from hybridfc.evaluation.summary import COMPARED, overall
from hybridfc.report.spreadsheet import write_csv
from hybridfc.report.terminal import print_lines, print_table
from hybridfc.report.wording import number
from hybridfc.runs.run import SCORES

COMPARISON = "comparison.csv"
FAILURE = "failure.txt"
DONE = "done"
OWN_SCORES = ("count", "mae", "rmse", "wis", "coverage_95")
RATIOS = {
    f"{metric}_over_{reference}": (reference, f"run_{metric}_ratio")
    for reference in ("prior", "baseline")
    for metric in ("mae", "wis")
}


def compare(runs: Mapping[Path, str], folder: Path) -> pd.DataFrame:
    """Write into `folder`, and print, a row for each run's folder and its distinguishing options.

    Ratios are on the forecasts that a run shares with the reference, as in its own scores.
    """
    return tabulate(runs, folder, _summary, [*OWN_SCORES, *RATIOS])


def tabulate(
    runs: Mapping[Path, str],
    folder: Path,
    summary: Callable[[Path], Mapping[str, object]],
    columns: Sequence[str],
) -> pd.DataFrame:
    """Likewise for runs of any kind, whose folders `summary` reads."""
    rows = [
        {"run": run.name, "options": label, **_outcome(run, summary)} for run, label in runs.items()
    ]
    table = pd.DataFrame(rows, columns=["run", "options", *columns, "status"])
    write_csv(folder / COMPARISON, table)
    _show(table, [name for name in columns if table[name].notna().any()])
    print(f"Comparison: {folder / COMPARISON}")
    return table


def _outcome(run: Path, summary: Callable[[Path], Mapping[str, object]]) -> dict[str, object]:
    # Opened, not looked up: a network file system remembers a file that another node removed.
    with suppress(OSError):
        reason = (run / FAILURE).read_text(encoding="utf-8").partition("\n")[0]
        return {"status": f"failed: {reason}"}
    try:
        return {**summary(run), "status": DONE}
    except OSError as error:
        return {"status": f"failed: cannot read {error.filename}: {error.strerror}"}


def _summary(run: Path) -> dict[str, object]:
    scores = pd.read_csv(run / SCORES, dtype=dict.fromkeys(("model", "period", "horizon"), str))
    scores = overall(scores)
    others = scores.iloc[1:]
    ratios = {name: others[column].get(model) for name, (model, column) in RATIOS.items()}
    return {**scores.iloc[0][list(OWN_SCORES)], **ratios}


def _show(table: pd.DataFrame, columns: Sequence[str]) -> None:
    labels = [name.replace("_over_", " / ").replace("_", " ") for name in columns]
    done = table[table["status"] == DONE]
    rows = (
        [row["run"], row["options"], *(_cell(name, row[name]) for name in columns)]
        for _, row in done.iterrows()
    )
    if len(done):
        print_table(["run", "options", *labels], rows, labels=2)
    for _, row in table.drop(done.index).iterrows():
        print_lines(f"Run {row['run']} ({row['options']}) {row['status']}")


def _cell(column: str, value: float) -> str:
    if pd.isna(value):
        return "-"
    if column in ("count", "steps"):
        return f"{value:,.0f}"
    return number(value) if column in COMPARED else f"{value:.3f}"
