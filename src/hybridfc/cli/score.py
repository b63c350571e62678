"""`hybridfc score`: score any team's forecast files against the truth."""

from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from hybridfc.cli.arguments import Parser
from hybridfc.core.calendar import WEEKDAYS
from hybridfc.core.errors import require
from hybridfc.data.table.columns import Columns
from hybridfc.evaluation.files.options import ScoreOptions
from hybridfc.evaluation.files.scorer import score_files
from hybridfc.evaluation.files.summary import summarise
from hybridfc.formats.tables import options as reading
from hybridfc.formats.us_places import COUNTRY_CHOICES
from hybridfc.report.spreadsheet import write_csv
from hybridfc.report.terminal import print_lines, print_table
from hybridfc.report.wording import MISSING, number, share
from hybridfc.system.folders import user_path

SHOWN: tuple[tuple[str, str, Callable[[float], str]], ...] = (
    ("count", "Count", "{:,.0f}".format),
    ("mae", "MAE", number),
    ("rmse", "RMSE", number),
    ("wis", "WIS", number),
    ("crps", "CRPS", number),
    ("bias", "Bias", share),
    ("coverage_50", "50% cover", share),
    ("coverage_95", "95% cover", share),
    ("log_score", "Log score", number),
    ("brier", "Brier", number),
    ("rps", "RPS", number),
    ("ratio", "Ratio", "{:.3f}".format),
    ("ratio_of", "of", lambda metric: str(metric).upper().replace("LOG_SCORE", "log score")),
    ("shared", "Shared", "{:,.0f}".format),
)
ROLES = ("location", "date", "value", "as_of")
WEEK_ENDS = [day.lower() for day in WEEKDAYS]


def main(arguments: list[str]) -> int:
    """Print mean scores for each target, and write all scores if asked."""
    given = _parser().parse_intermixed_args(arguments)
    for out in filter(None, (given.out, given.each)):
        inputs = (path.resolve() for path in (*given.files, given.truth))
        require(out.resolve() not in inputs, f"{out} is an input; write the scores elsewhere")
    scores = score_files(given.files, given.truth, _options(given))
    table = summarise(scores, given.by, given.baseline)
    for target, rows in table.groupby("target"):
        _print_target(target, rows, list(dict.fromkeys(given.by)))
    if given.out:
        _write(given.out, table)
    if given.each:
        _write(given.each, scores.rename(columns={"mae": "error", "rmse": "squared_error"}))
    return 0


def _write(path: Path, table: pd.DataFrame) -> None:
    days = {name: column.dt.date for name, column in table.select_dtypes("datetime").items()}
    write_csv(path, table.assign(**days))


def _print_target(target: str, rows: pd.DataFrame, by: list[str]) -> None:
    shown = [column for column in SHOWN if column[0] in rows and rows[column[0]].notna().any()]
    labels = rows[["model_id", "output_type", *by]].astype(str).fillna(MISSING).to_numpy()
    print_lines(target)
    print_table(
        ["Model", "Output", *by, *(label for _, label, _ in shown)],
        (
            [*label, *(MISSING if pd.isna(row[key]) else show(row[key]) for key, _, show in shown)]
            for label, row in zip(labels, rows.to_dict("records"), strict=True)
        ),
        labels=2 + len(by),
    )
    for baseline in rows["baseline"].dropna().unique() if "baseline" in rows else ():
        print_lines(f"Ratios are to {baseline}, on shared forecasts; lower is better.", "")


def _options(given: Namespace) -> ScoreOptions:
    return ScoreOptions(
        target=given.target,
        exclude=tuple(given.exclude),
        nowcasts=given.nowcasts,
        log_scale=given.log_scale,
        cumulative=None if given.cumulative is None else given.cumulative == "true",
        week_end=WEEK_ENDS.index(given.week_end) if given.week_end else None,
        where=dict(given.where),
        columns=Columns(prefix="--", **{role: getattr(given, f"{role}_column") for role in ROLES}),
        read=reading.ReadOptions(
            encoding=given.encoding,
            delimiter=given.delimiter,
            decimal=given.decimal,
            date_order=given.date_order,
            sheet=given.sheet,
            country=given.country,
            duplicates=given.duplicates,
            prefix="--",
        ),
    )


def _pair(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError("write it as COLUMN=TEXT")
    return column, value


def _parser() -> Parser:
    parser = Parser("score", "Score hubverse, legacy and EpiBench forecast files.")
    add = parser.add_argument
    add("files", nargs="+", type=user_path, metavar="FILE_OR_DIR", help="the forecasts")
    add("--truth", required=True, type=user_path, metavar="FILE_OR_HUB", help="the observations")
    add("--target", help="score only this target; a table of truth is taken to hold it")
    add("--by", action="append", default=[], metavar="COLUMN", help="such as horizon or location")
    add("--baseline", metavar="MODEL", help="the model that ratios refer to")
    add("--exclude", action="append", default=[], metavar="PLACE", help="leave out a place")
    add("--nowcasts", action="store_true", help="also score horizon -1")
    add("--log-scale", action="store_true", help="score ln(x + 1)")
    add("--out", type=user_path, metavar="CSV", help="write the means of all scores")
    add("--each", type=user_path, metavar="CSV", help="write the scores of each forecast")

    add = parser.add_argument_group("a table of truth").add_argument
    add("--cumulative", nargs="?", const="true", choices=("true", "false"), help="running totals")
    add("--week-end", type=str.lower, choices=WEEK_ENDS, metavar="DAY", help="such as saturday")
    add(
        "--where",
        action="append",
        default=[],
        type=_pair,
        metavar="COLUMN=TEXT",
        help="keep only these rows",
    )
    for role in ROLES:
        add(f"--{role.replace('_', '-')}-column", metavar="NAME", help="if it is not recognised")
    add("--duplicates", choices=reading.DUPLICATES, help="for rows that disagree")

    add = parser.add_argument_group("what a file leaves open").add_argument
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--delimiter", choices=reading.DELIMITERS)
    add("--decimal", choices=reading.DECIMALS, help="how to read 1.234")
    add("--date-order", choices=reading.DATE_ORDERS, help="how to read 02/01/2024")
    add("--sheet", metavar="NAME", help="of a workbook with several tables")
    add("--country", choices=COUNTRY_CHOICES, default="auto", help="us: places become FIPS codes")
    return parser
