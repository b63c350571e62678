"""A column's unit, from its name, its values, the user's word and the target that it is for."""

import logging
import re
from dataclasses import replace

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.errors import InputError
from hybridfc.core.facts import CEILINGS, WHOLES, Unit
from hybridfc.data.table.observations import Observations
from hybridfc.formats.tables import names
from hybridfc.formats.tables.table import quoted

log = logging.getLogger(__name__)

SHARES: tuple[Unit, ...] = ("proportion", "percent")
PLURALS = {"count": "counts", "rate": "rates", "proportion": "proportions", "percent": "percents"}
# Counts may hold a few imputed values.
FRACTIONS_AMONG_COUNTS = 0.2
# Fractions that stay below this are proportions: rates and percents soon pass it.
LOW_SHARE = 0.25
# Estimated counts that are typically this high lose nothing by being rounded.
ROUNDABLE = 10.0
_PER_PEOPLE = re.compile(r"(?:per\W*|/ ?)(\d[\d ,.]*k?|capita|thousand|million)|(100 ?k)")


def in_unit(
    found: Observations, declared: Unit, wanted: Unit | None, option: str | None
) -> tuple[Observations, Unit]:
    """The observations in the `wanted` unit, or else in their own, and that unit.

    `declared` is the user's `option`. Its default, "count", gives way to any other sign.
    """
    values = found.values[~np.isnan(found.values)]

    def conflict(cause: str) -> InputError:
        column = f"column {quoted(found.value_name)}" if found.value_name else "the table"
        setting = f" or set {option}" if option else ""
        return InputError(
            f"{found.table.name}: {column} {cause}. To say what the values are, name them "
            f"(percent_..., proportion_..., ..._per_100k){setting}, so that both agree"
        )

    named, has_signs = _named(found), _has_signs(found)
    if declared in SHARES and named in SHARES and declared != named and not has_signs:
        raise conflict(f"is named as {PLURALS[named]}, but {option} is {declared}")
    if declared == "rate" and named and values.max() > CEILINGS[named]:
        named = "rate"
    stated = "proportion" if has_signs else declared if declared in SHARES else named
    # A bare "rate" may be a share, as a positivity rate is. It only says: no count.
    is_rate = declared == "rate" or names.unit_named(_label(found)) == "rate"
    own = stated or _shown(values, wanted, is_rate)
    if (
        own == "rate"
        and wanted == "count"
        and not (stated or is_rate)
        and _may_be_rounded(found, values)
    ):
        log.warning("%s: the values have fractions, and are taken for counts", found.table.name)
        own = "count"
    span = f"{values.min():g} to {values.max():g}"
    if values.max() > CEILINGS[own]:
        raise conflict(f"has values from {span}, and a {own} is at most {CEILINGS[own]:g}")
    if own == "percent" and values.max() < LOW_SHARE:
        log.warning(
            "%s: the percents (%s) are low; if they are fractions of 1, name them proportions",
            found.table.name,
            span,
        )
    unit = wanted or next((each for each in (declared, named) if each in SHARES), None) or own
    if unit != own and not (unit in SHARES and own in SHARES and stated):
        verb = "holds" if stated else "seems to hold"
        raise conflict(f"{verb} {PLURALS[own]} ({span}), but the target takes {PLURALS[unit]}")
    if wanted == "rate" and _people(found) not in (None, "100000", "100k"):
        raise conflict("is not per 100,000 people, as the rates of targets are")
    if unit != own:
        log.info("%s: %s are converted to %s", found.table.name, PLURALS[own], PLURALS[unit])
        return replace(found, values=found.values * WHOLES[unit] / WHOLES[own]), unit
    if unit != declared and option:
        advice = f"if they are not, set {option}"
        log.info(
            "%s: the values (%s) are read as %s; %s", found.table.name, span, PLURALS[unit], advice
        )
    return found, unit


def _label(found: Observations) -> str:
    """The name of the values' column, or if that says nothing, the text in a column of targets."""
    column = found.table.find("unit", "units", *names.TARGET)
    texts = found.table.cells(column).values if column else ()
    label = (
        texts[0] if len(texts) == 1 and not names.unit_named(found.value_name) else found.value_name
    )
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", label).casefold()


def _people(found: Observations) -> str | None:
    """The number in a name such as "cases per 100,000"."""
    per = _PER_PEOPLE.search(_label(found))
    return names.name_key(per[1] or per[2]) if per else None


def _named(found: Observations) -> Unit | None:
    label = _label(found)
    # Delphi's signals that end in "prop" are per 100,000.
    if _people(found) or (label.endswith(" prop") and found.table.find("geo_value")):
        return "percent" if _people(found) == "100" else "rate"
    unit = names.unit_named(label)
    return unit if unit in SHARES else None


def _has_signs(found: Observations) -> bool:
    """Cells such as "5%" have been read as proportions."""
    table = found.table
    texts = table.cells(found.value_name or table.header[-1], 200).values
    return any(text.endswith("%") for text in texts)


def _shown(values: Floats, wanted: Unit | None, is_rate: bool) -> Unit:
    """The unit of values that nothing names: the wanted one, if they fit it."""
    events = values[values != 0]
    if is_rate and wanted not in SHARES:
        return "rate"
    if not len(events):
        return wanted or "count"
    if not is_rate and np.mean(np.abs(events - events.round()) > 1e-6) <= FRACTIONS_AMONG_COUNTS:
        return "count"
    if values.max() < LOW_SHARE and wanted != "rate":
        return "proportion"
    return wanted if wanted in SHARES and values.max() <= CEILINGS[wanted] else "rate"


def _may_be_rounded(found: Observations, values: Floats) -> bool:
    return bool(names.signal_named(_label(found)) and np.median(values) >= ROUNDABLE)
