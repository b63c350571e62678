"""US places, and the one way in which place codes are normalised.

Codes are those of FIPS 5-2, with the Postal Service's abbreviations.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

NATION = "US"
COUNTRY_CHOICES = ("auto", "us", "other")


@dataclass(frozen=True)
class State:
    """A state, the District of Columbia or a territory."""

    fips: str
    abbreviation: str
    name: str


_LISTING = """
01 AL Alabama; 02 AK Alaska; 04 AZ Arizona; 05 AR Arkansas; 06 CA California; 08 CO Colorado;
09 CT Connecticut; 10 DE Delaware; 11 DC District of Columbia; 12 FL Florida; 13 GA Georgia;
15 HI Hawaii; 16 ID Idaho; 17 IL Illinois; 18 IN Indiana; 19 IA Iowa; 20 KS Kansas;
21 KY Kentucky; 22 LA Louisiana; 23 ME Maine; 24 MD Maryland; 25 MA Massachusetts;
26 MI Michigan; 27 MN Minnesota; 28 MS Mississippi; 29 MO Missouri; 30 MT Montana;
31 NE Nebraska; 32 NV Nevada; 33 NH New Hampshire; 34 NJ New Jersey; 35 NM New Mexico;
36 NY New York; 37 NC North Carolina; 38 ND North Dakota; 39 OH Ohio; 40 OK Oklahoma;
41 OR Oregon; 42 PA Pennsylvania; 44 RI Rhode Island; 45 SC South Carolina; 46 SD South Dakota;
47 TN Tennessee; 48 TX Texas; 49 UT Utah; 50 VT Vermont; 51 VA Virginia; 53 WA Washington;
54 WV West Virginia; 55 WI Wisconsin; 56 WY Wyoming; 60 AS American Samoa; 66 GU Guam;
69 MP Northern Mariana Islands; 72 PR Puerto Rico; 74 UM U.S. Minor Outlying Islands;
78 VI Virgin Islands
"""
STATES = tuple(State(*entry.strip().split(" ", 2)) for entry in _LISTING.split(";"))

_NAMES = {NATION: "United States"} | {state.fips: state.name for state in STATES}
_OTHER_SPELLINGS = {
    "US": NATION,
    "USA": NATION,
    "United States of America": NATION,
    "US National": NATION,
    "National": NATION,
    "Washington DC": "11",
    "Commonwealth of the Northern Mariana Islands": "69",
    "US Virgin Islands": "78",
    "United States Virgin Islands": "78",
}
_NUMBER = re.compile(r"([0-9]{1,12})(?:[.,]0+)?")
_JHU_PSEUDO_COUNTY = re.compile(r"[89]00[0-9]{2}|88888|99999")


def _spelling(text: str) -> str:
    return re.sub(r"[\s.,_]", "", text).casefold()


_CODES = {
    _spelling(text): code
    for text, code in (
        *((name, code) for code, name in _NAMES.items()),
        *((state.abbreviation, state.fips) for state in STATES),
        *((f"US-{state.abbreviation}", state.fips) for state in STATES),
        *_OTHER_SPELLINGS.items(),
    )
}


def us_code(value: object) -> str | None:
    """The FIPS text of a US place given as a number, a name or an abbreviation, if it is one."""
    return _us_code(str(value).strip())


@lru_cache(maxsize=8192)
def _us_code(text: str) -> str | None:
    number = _NUMBER.fullmatch(text)
    if number is None:
        return _CODES.get(_spelling(text))
    digits = number[1].lstrip("0")
    code = digits.zfill(2 if len(digits) <= 2 else 5)
    if len(code) <= 5 and code[:2] in _NAMES:
        return code[:2] if code[2:] == "000" else code
    return code if _JHU_PSEUDO_COUNTY.fullmatch(code) else None


def are_us_places(values: Iterable[object]) -> bool:
    """Whether a list of places is American.

    Other countries number and abbreviate their regions too, and many of their codes are also
    American ones. So a US list may hold a few other names, but hardly any other codes.
    """
    texts = {str(value).strip() for value in values} - {""}
    foreign = [text for text in texts if us_code(text) is None]
    numbers = sum(bool(_NUMBER.fullmatch(text)) for text in foreign)
    letter_pairs = sum(len(text) == 2 for text in foreign)
    return max(3 * len(foreign), 10 * letter_pairs, 50 * numbers) < len(texts)


def normalise_places(values: Iterable[object], country: str = "auto") -> list[str]:
    """FIPS text for US places; any other place stays as it is written."""
    texts = [str(value).strip() for value in values]
    if country == "us" or (country == "auto" and are_us_places(texts)):
        return [us_code(text) or text for text in texts]
    return texts


def place_name(code: str) -> str:
    """The name of a state or of the nation; the code itself for any other place."""
    return _NAMES.get(code, code)


def parent_of(code: str) -> str:
    """A county's state, a state's nation, and "" for any other place."""
    if us_code(code) != code or code[:2] not in _NAMES or code == NATION:
        return ""
    return NATION if len(code) == 2 else code[:2]
