"""Files of the COVID-19 Forecast Hub, and of FluSight before 2023-24."""

import re

import numpy as np

from hybridfc.formats.forecasts.rows import (
    ONE_WEEK,
    Rows,
    parse_output_ids,
    parse_output_types,
    week_one_end,
)
from hybridfc.formats.tables.dates import parse_dates
from hybridfc.formats.tables.numbers import parse_numbers
from hybridfc.formats.tables.places import parse_places
from hybridfc.formats.tables.table import Table

_TARGET = re.compile(r"(-?[0-9]{1,3}) (wk|day) ahead (.+)")


def is_legacy(table: Table) -> bool:
    """Whether a table has the format's date, and targets such as "1 wk ahead inc death"."""
    target = table.find("target")
    if not (target and table.find("forecast_date")):
        return False
    return any(_TARGET.fullmatch(text.casefold()) for text in table.cells(target).values)


def read_legacy(table: Table) -> Rows:
    """Read "1 wk ahead inc death" as "wk inc death" at horizon 0. Daily horizons stay days."""
    column = table.require("target")
    targets = table.cells(column)
    parts = []
    for text in targets.values:
        if not (part := _TARGET.fullmatch(text.casefold())):
            raise table.error(targets.first_row(text), column, "is not like '1 wk ahead inc death'")
        parts.append(part)
    ahead = np.array([float(part[1]) for part in parts])[targets.codes]
    weekly = np.array([part[2] == "wk" for part in parts])[targets.codes]
    issued = parse_dates(table, table.require("forecast_date"))
    end = parse_dates(table, table.require("target_end_date"))
    reference = week_one_end(issued)
    output_type = parse_output_types(table, table.require("type"))
    return Rows(
        reference_date=reference,
        target=targets.renamed(f"{part[2]} {part[3]}" for part in parts),
        horizon=np.where(weekly, np.floor((end - reference) / ONE_WEEK), ahead),
        target_end_date=end,
        location=parse_places(table, table.require("location")),
        output_type=output_type,
        output_type_id=parse_output_ids(table, table.require("quantile"), output_type),
        value=parse_numbers(table, table.require("value")),
        issued=issued,
    )
