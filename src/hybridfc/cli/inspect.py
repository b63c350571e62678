"""`hybridfc inspect`: show what was understood of a data set."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from hybridfc.cli.arguments import Parser
from hybridfc.core.errors import InputError
from hybridfc.system.folders import user_path
from hybridfc.system.messages import collected_messages

EPILOG = """\
options:
  data=NAME, data.KEY=VALUE  as for `hybridfc train` and `hybridfc forecast`
  origin=DATE                the data as that week's forecast saw it; by default the last version
  hub=DIR target=NAME        the hub that a table goes to, whose weeks and unit it takes
  out=DIR                    where to write inspection.html; by default outputs

examples:
  hybridfc inspect data=table data.path=FILE
  hybridfc inspect data=flusight data.hub=CLONE origin=2024-12-21
"""
SHOWN_CELLS, SHOWN_COLUMNS = 3, 30


def main(arguments: list[str]) -> int:
    """Print the summary and write the page. Of a table that is refused, print the columns."""
    parser = Parser("inspect", "Show what was read of a data set, and chart it.", EPILOG)
    parser.add_overrides()
    options = parser.parse_intermixed_args(arguments)
    # Imported late, so that help is instant.
    from hybridfc.config.experiment import Experiment, parse_day
    from hybridfc.report.inspection import Inspection
    from hybridfc.report.inspection_page import write_inspection_page

    experiment = Experiment.from_overrides(options.overrides, "forecast", options.config_dir)
    settings = experiment.settings
    origin = parse_day(settings["origin"], "origin")
    try:
        with collected_messages() as notes:
            dataset = experiment.dataset
    except InputError as error:
        error.__notes__ = []
        if "path" in settings["data"]:
            with suppress(InputError), collected_messages():
                _print_columns(settings["data"], notes)
        raise
    inspection = Inspection(dataset, origin, notes)
    print(inspection)
    page = write_inspection_page(user_path(str(settings["out"] or "outputs")), inspection)
    print(f"\nCharts: {page}")
    return 0


def _print_columns(data: Mapping[str, Any], notes: list[str]) -> None:
    from hybridfc.data.table.columns import holds
    from hybridfc.data.table.signals import settings_from
    from hybridfc.formats.tables.options import ReadOptions
    from hybridfc.formats.tables.read import read_table
    from hybridfc.formats.tables.table import listed
    from hybridfc.report.terminal import print_lines, print_table

    table = read_table(
        data["path"], settings_from(ReadOptions, "data.read", data.get("read") or {})
    )
    print_lines(f"{table.name} has {len(table):,} rows of {len(table.header):,} columns.")
    rows = (
        [column, holds(table, column), listed(table.cells(column).values, SHOWN_CELLS)]
        for column in table.header[:SHOWN_COLUMNS]
    )
    print_table(["Column", "Holds", "Distinct cells"], rows, labels=3)
    print_lines(*notes)
