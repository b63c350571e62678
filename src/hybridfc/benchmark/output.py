"""The benchmark's table in the terminal, and its files."""

from importlib.metadata import version
from pathlib import Path

import yaml

from hybridfc.benchmark.comparison import over_tasks
from hybridfc.benchmark.plot import MEAN, write_plot
from hybridfc.benchmark.run import BenchmarkResults
from hybridfc.report.spreadsheet import write_csv
from hybridfc.report.terminal import print_lines, print_table
from hybridfc.report.wording import counted, share, with_interval
from hybridfc.system.atomic import write_text

PLOT = "benchmark.svg"
RECORD_VERSION = 1
HEADER = (
    "Task",
    "Experiment",
    "WIS / ensemble's (95% interval)",
    "Share",
    "50% cover",
    "95% cover",
)


def write_results(results: BenchmarkResults, out: Path) -> None:
    """Write the table, its means over tasks, the plot, and a record of how they came about."""
    table = results.table
    write_csv(out / "benchmark.csv", table)
    write_csv(out / "suite.csv", over_tasks(table))
    write_plot(out / PLOT, table)
    record = {
        "format": RECORD_VERSION,
        "hybridfc": version("hybridfc"),
        "notes": results.notes,
        "settings": results.settings,
    }
    write_text(out / "benchmark.yaml", yaml.safe_dump(record, sort_keys=False, allow_unicode=True))


def print_results(results: BenchmarkResults) -> None:
    """Print one table, and what must be known beside it."""
    table = results.table
    means = [
        row | {"task": f"{MEAN} of {counted(row['tasks'], 'task')}"}
        for row in over_tasks(table).reindex(columns=["tasks", *table]).to_dict("records")
    ]
    print_table(
        HEADER,
        (
            [
                row["task"],
                row["experiment"],
                with_interval(row["ratio"], row["ratio_low"], row["ratio_high"]),
                f"{row['share']:.1%}",
                share(row["coverage_50"]),
                share(row["coverage_95"]),
            ]
            for row in (*table.to_dict("records"), *means)
        ),
        labels=2,
    )
    print_lines(
        "A ratio below 1 beats the hub's ensemble, on the share of its forecasts that were made.",
        *results.notes,
    )
