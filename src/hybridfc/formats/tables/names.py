"""The names that people give their columns, most telling first."""

import re
from typing import Literal

from hybridfc.core.facts import Unit

COUNTRY = ("country", "country_region", "country_code", "iso_code", "entity")
LOCATION = (
    *("location", "fips", "location_code", "county_fips", "state_fips", "fips_code", "geoid"),
    *("geo_value", "geo_id", "location_id", "place", "location_name", "county", "district"),
    *("municipality", "city", "jurisdiction", "state", "state_name", "state_code", "province"),
    *("province_state", "region", "region_name", "area_code", "area_name", "area", "geography"),
    *COUNTRY,
)
WEEK_START = ("week_start", "week_start_date", "week_starting", "week_beginning", "week_of")
DATE = (
    *("target_end_date", "date", "week_end", "week_ending", "week_end_date", "week_ending_date"),
    *("end_date", "time_value", *WEEK_START, "day", "week", "time", "ds", "report_date"),
    *("date_reported", "datum", "fecha", "epiweek", "mmwr_week", "iso_week", "year_week"),
)
YEAR = (
    *("mmwr_year", "epi_year", "iso_year", "year", "yr"),
    *("jahr", "meldejahr", "année", "año", "ano"),
)
AS_OF = (
    "as_of",
    "as_of_date",
    "issue",
    "issue_date",
    "version",
    "vintage",
    "release_date",
    "published",
    "publication_date",
)
VALUE = ("value", "observation", "observed")
VAGUE_VALUE = ("count", "incidence", "y", "n")
SIGNALS = {
    "cases": ("cases", "new_cases", "case_count", "confirmed"),
    "admissions": ("admissions", "new_admissions", "hospitalizations", "hospitalisations"),
    "deaths": ("deaths", "new_deaths", "death_count"),
}
RUNNING_TOTALS = {
    signal: tuple(f"{word}_{signal}" for word in ("cumulative", "cum", "total"))
    for signal in SIGNALS
}
TARGET = ("target", "signal", "target_variable", "indicator", "variable")
POPULATION = ("population", "pop", "inhabitants")
PARENT = ("parent", "parent_region")
LATITUDE = ("latitude", "lat")
LONGITUDE = ("longitude", "lon", "long", "lng")
SOURCE = ("source", "from", "origin", "src")
DESTINATION = ("target", "to", "destination", "dest", "dst")
WEIGHT = ("weight", "flow", "value", "count", "passengers", "commuters")
TOTAL = frozenset({"total", "totals", "grandtotal", "sum", "all", "national", "overall"})
BOOKKEEPING = frozenset(
    {"index", "month", "week", "weekday", "epiweek", "season", "mmwrweek", "isoweek"}
    | {"weeknumber", "locationname", *(name.replace("_", "") for name in YEAR)}
)
FORECAST = ("reference_date", "forecast_date", "horizon", "output_type", "type", "quantile")


def name_key(name: str) -> str:
    """A name without letter case, spaces or punctuation: "Week ending" is "week_ending"."""
    return re.sub(r"[\W_]", "", name).casefold()


def is_week(name: str) -> bool:
    """Whether a column's name speaks of a week, as "MMWR week" does and "weekly cases" does not."""
    stems = r"(?:week|wk|woche|semaine|semana)(?:no|nr|num|number|id|label|iso|mmwr|ofyear)?$"
    return bool(re.search(rf"{stems}|^(?:kw|ew|timevalue)$", name_key(name)))


def day_of_week_named(name: str) -> Literal["first", "last"] | None:
    """Which of its week's days a column of dates holds, if its name says."""
    if re.search(r"start|begin|commenc|firstday|weekof|^wc$|from$|inicio|d[eé]but", name_key(name)):
        return "first"
    return (
        "last" if re.search(r"end(?:ing|ed|s)?(?:date|day|on)?$|lastday", name_key(name)) else None
    )


def unit_named(text: str) -> Unit | None:
    """The unit that words such as "cases per 100,000" or "pctVisits" describe, counts apart."""
    patterns: dict[Unit, str] = {
        "percent": r"percent|per cent\b|\b(?:pct|perc)\b|%|prozent|pourcent|porcent",
        "proportion": r"\bprop(?:ortions?)?\b|fraction|\bshare\b",
        "rate": r"\brates?\b|\bper\W*(?:\d|capita|hundred|thousand|million)|/\s*1|100\W?k\b",
    }
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).casefold()
    return next((unit for unit, pattern in patterns.items() if re.search(pattern, words)), None)


def signal_named(text: str) -> str | None:
    """The signal that a name such as "wk inc flu hosp" speaks of."""
    stems = {"deaths": "death", "admissions": "hosp|admi", "cases": "case|confirmed"}
    return next((name for name, stem in stems.items() if re.search(stem, text.casefold())), None)


_TELLING = (LOCATION, DATE, AS_OF, VALUE, VAGUE_VALUE, POPULATION, SOURCE, DESTINATION, FORECAST)
KNOWN = frozenset(name_key(name) for names in _TELLING for name in names)
