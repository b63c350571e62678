"""The names that people give their columns, most telling first."""

import re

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
    *("date_reported", "datum", "fecha"),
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
    {"index", "year", "month", "week", "weekday", "epiweek", "epiyear", "season"}
    | {"mmwrweek", "mmwryear", "isoweek", "weeknumber", "locationname"}
)
FORECAST = ("reference_date", "forecast_date", "horizon", "output_type", "type", "quantile")


def name_key(name: str) -> str:
    """A name without letter case, spaces or punctuation: "Week ending" is "week_ending"."""
    return re.sub(r"[\W_]", "", name).casefold()


def signal_named(text: str) -> str | None:
    """The signal that a name such as "wk inc flu hosp" speaks of."""
    stems = {"deaths": "death", "admissions": "hosp|admi", "cases": "case|confirmed"}
    return next((name for name, stem in stems.items() if re.search(stem, text.casefold())), None)


_TELLING = (LOCATION, DATE, AS_OF, VALUE, VAGUE_VALUE, POPULATION, SOURCE, DESTINATION, FORECAST)
KNOWN = frozenset(name_key(name) for names in _TELLING for name in names)
