"""What a team asks of `hybridfc forecast`. `conf/forecast.yaml` explains each option."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from hybridfc.config.build import option
from hybridfc.core.errors import require, require_choice
from hybridfc.submission.file_name import MODEL_ID, ROUND_ID
from hybridfc.targets.derived import derivation_of

FORMATS = ("csv", "parquet", "legacy")
MOST_SAMPLES = 10_000
LONGEST_ID = 100


@dataclass(frozen=True)
class Request:
    """The options that shape the file."""

    model_id: str
    format: str = "csv"
    nowcast: bool = False
    targets: object = None
    samples: bool | int | None = None
    rate_change: bool = False
    copula_origins: int = 6
    target: str | None = None
    round_id: str | None = None
    first_horizon: int | None = None
    task_ids: Mapping[str, object] | None = None

    def __post_init__(self) -> None:
        # Both become part of a path, which these patterns keep inside `out`.
        require(
            re.fullmatch(MODEL_ID, self.model_id) and len(self.model_id) <= LONGEST_ID,
            f"model_id is {self.model_id!r}; it must be TEAM-MODEL: two names of letters, digits "
            f"and underscores, at most {LONGEST_ID} characters in all",
        )
        require(
            self.round_id is None or re.fullmatch(ROUND_ID, self.round_id),
            f"round_id is {self.round_id!r}; it must be a date, or letters, digits and underscores",
        )
        require_choice("format", self.format, FORMATS)
        require(
            0 <= (self.samples or 0) <= MOST_SAMPLES, f"samples must be from 0 to {MOST_SAMPLES:,}"
        )
        require(self.copula_origins >= 0, "copula_origins cannot be negative")
        require(
            self.task_ids is None or isinstance(self.task_ids, Mapping),
            "task_ids takes pairs, as in task_ids={age_group:all}",
        )

    @property
    def wants_samples(self) -> bool:
        """By default they are written only with `targets`, where the hub takes them."""
        return self.targets is not None if self.samples is None else bool(self.samples)

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Request":
        """From a resolved `conf/forecast.yaml`."""
        if settings["model_id"] is None:
            name = re.sub(r"\W", "_", str(settings["name"]), flags=re.ASCII)
            settings = {**settings, "model_id": f"hybridfc-{name}"}
        if settings["targets"] is None and derivation_of(str(settings["target"])):
            settings = {**settings, "targets": [settings["target"]], "target": None}
        return cls(
            **{field.name: option(settings, field.name, field.type) for field in fields(cls)}
        )
