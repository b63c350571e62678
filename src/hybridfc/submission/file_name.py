"""The names of submission files: `ROUND-TEAM-MODEL.ENDING`."""

import re
from dataclasses import dataclass

from hybridfc.hubs.hubverse import ISO_DATE

_WORD = "[A-Za-z0-9_]+"
MODEL_ID = f"{_WORD}-{_WORD}"
ROUND_ID = f"{ISO_DATE}|{_WORD}"
_CODECS = "snappy|gzip|gz|brotli|zstd|lz4|lzo|bz2"
_STEM = re.compile(rf"({ROUND_ID})-({MODEL_ID})(?:\.(?:{_CODECS}))?")


@dataclass(frozen=True)
class FileName:
    """The parts of a name. `round_id` and `model_id` are None if the name is malformed."""

    round_id: str | None
    model_id: str | None
    ending: str
    is_zipped: bool

    @classmethod
    def parse(cls, name: str) -> "FileName":
        """Split a name, which may have `.gz` after its ending, or a parquet codec before it."""
        stem, _, ending = name.removesuffix(".gz").rpartition(".")
        match = _STEM.fullmatch(stem)
        round_id, model_id = match.groups() if match else (None, None)
        return cls(round_id, model_id, ending, name.endswith(".gz"))
