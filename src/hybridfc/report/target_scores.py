"""The scores of peaks and rate changes, as people read them."""

import pandas as pd

from hybridfc.report.terminal import print_lines, print_table
from hybridfc.report.wording import number, share, with_interval

TargetTable = tuple[str, list[str], list[list[str]]]
"""A target's name, its headings, and a row of cells for each model."""


def target_tables(ranking: pd.DataFrame) -> list[TargetTable]:
    """Those of a table that `rank_models` made."""
    tables = []
    for target, rows in ranking.groupby("target") if len(ranking) else ():
        score, reference = rows["score"].iloc[0].upper(), rows["reference"].iloc[0]
        ratios = map(with_interval, rows["ratio"], rows["ratio_low"], rows["ratio_high"])
        columns = {
            "Model": rows["model"],
            "Count": rows["count"].map("{:,}".format),
            score: rows["mean"].map("{:,.3f}".format if score == "RPS" else number),
            **(
                {"Log score": rows["log_score"].map(number)}
                if score == "RPS"
                else {"95% cover": rows["coverage_95"].map(share)}
            ),
            **(
                {"Relative skill": rows["relative_skill"].map("{:.3f}".format)}
                if len(rows) > 2
                else {}
            ),
            **({f"{score} / {reference}": ratios} if isinstance(reference, str) else {}),
        }
        cells = [list(row) for row in zip(*columns.values(), strict=True)]
        tables.append((str(target), list(columns), cells))
    return tables


def print_target_scores(ranking: pd.DataFrame) -> None:
    """Print a table per target."""
    for target, header, rows in target_tables(ranking):
        print_lines("", target)
        print_table(header, rows)
