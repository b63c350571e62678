"""What agencies write in place of a number that is suppressed or missing."""

import re

import numpy as np

from hybridfc.core.arrays import Bools, Floats

_WORDS = (
    r"x+|s|c|u|n[./ ]?[adrps]\.?|k\. ?a\.|dsu|supp?r?\.?|(?:data |value )?suppressed|masked"
    r"|redacted|censored|withheld|confidential|missing|unknown|unavailable|unreliable"
    r"|no (?:data|report)|not (?:available|applicable|reported|published)|insufficient(?: data)?"
)
_SIGNS = r"[-\u2013\u2014*.:?#~^_/\u2020\u2021\u2026]+|#[a-z/0]+[!?]|[\[(](?:[a-z]|low)[\])]"
_BOUNDS = (
    r"(?:[<>]=?|[\u2264\u2265]|(?:less|fewer) than|under) ?\d[\d.,]* ?[%*]?"
    r"|[01] ?(?:[-\u2013]|to) ?\d\d?"
)
_MARK = re.compile(f"{_WORDS}|{_SIGNS}|{_BOUNDS}")
# -999 and longer, with or without decimals, and the like of the US census's -666666666.
_CODE = re.compile(r"-9{3,}(?:\.9+)?|-7{4,}|-8{4,}|-([2-6])\1{5,}")
_SHORT_CODE = re.compile(r"-99(?:\.9+)?")
_HIGH_CODE = re.compile(r"9{4,}(?:\.9+)?")
# A row of nines is a code if it is this many times all other values.
OUT_OF_RANGE = 20


def is_mark(text: str) -> bool:
    """Whether a cell's text, such as "X", "*" or "<5", stands for a number that is not given."""
    return len(text) < 40 and bool(_MARK.fullmatch(text.casefold()))


def are_codes(numbers: Floats) -> Bools:
    """Which of a column's numbers stand for one that is not given, as -999999 does.

    -99 may be a correction or a longitude, so it is a code only if no other is negative.
    """
    extremes = np.unique(numbers[(numbers <= -99) | (numbers == np.fmax.reduce(numbers, None))])
    texts = {repr(value).removesuffix(".0"): value for value in extremes.tolist()}

    def spelt(pattern: re.Pattern[str]) -> Bools:
        return np.isin(numbers, [value for text, value in texts.items() if pattern.fullmatch(text)])

    codes, short, high = spelt(_CODE), spelt(_SHORT_CODE), spelt(_HIGH_CODE)
    if (short | high).any() and len(others := numbers[~(codes | short | high | np.isnan(numbers))]):
        codes |= short & (np.min(others) >= 0)
        codes |= high & (numbers > OUT_OF_RANGE * np.max(others))
    return codes
