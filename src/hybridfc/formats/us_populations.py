"""Rough populations of US states, for limits and sanity checks where no hub supplies any."""

import pandas as pd

from hybridfc.formats.us_places import NATION

# Thousands, rounded up, in about 2019 (US Census Bureau; the small territories after JHU CSSE).
_THOUSANDS = """
01:4904 02:732 04:7279 05:3018 06:39513 08:5759 09:3566 10:974 11:706 12:21478 13:10618 15:1416
16:1788 17:12672 18:6733 19:3156 20:2914 21:4468 22:4649 23:1345 24:6046 25:6893 26:9987 27:5640
28:2977 29:6138 30:1069 31:1935 32:3081 33:1360 34:8883 35:2097 36:19454 37:10489 38:763 39:11690
40:3957 41:4218 42:12802 44:1060 45:5149 46:885 47:6830 48:28996 49:3206 50:624 51:8536 53:7615
54:1793 55:5823 56:579 60:56 66:165 69:56 72:3204 74:1 78:108
"""
POPULATIONS = {entry[:2]: 1000.0 * int(entry[3:]) for entry in _THOUSANDS.split()}
POPULATIONS[NATION] = sum(POPULATIONS.values())


def population_limits(locations: pd.Series) -> pd.Series:
    """The population of the nation, of a state, or of a county's state; NaN for other places."""
    is_code = locations.str.fullmatch(r"US|[0-9]{2}([0-9]{3})?")
    return locations.str[:2].where(is_code).map(POPULATIONS).astype(float)
