"""Options given in Python, DataFrames among them, as the overrides that Hydra takes."""

from collections.abc import Mapping
from datetime import date, datetime
from numbers import Integral, Real
from typing import Any

import pandas as pd

from hybridfc.config.build import build
from hybridfc.config.compose import quoted
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import require


class Keywords:
    """A DataFrame cannot pass through Hydra, so a placeholder does, and is swapped back."""

    def __init__(self, options: Mapping[str, object]) -> None:
        self._frames: dict[str, pd.DataFrame] = {}
        self.overrides = [f"{key}={self._text(key, value)}" for key, value in options.items()]

    @property
    def has_frames(self) -> bool:
        """Whether the data set must come from `dataset`, as the settings alone cannot build it."""
        return bool(self._frames)

    def dataset(self, settings: Mapping[str, Any]) -> Dataset:
        """The data set of the settings that were composed from `overrides`."""
        reader = build({"data": {**settings["data"], "_partial_": True}}, "data")
        return reader(**self._restored(reader.keywords))

    def _text(self, key: str, value: object) -> str:
        match value:
            case pd.DataFrame():
                require(key.lstrip("+").startswith("data."), f"{key} cannot be a DataFrame")
                placeholder = f"<DataFrame {len(self._frames)}>"
                self._frames[placeholder] = value
                return quoted(placeholder)
            case None:
                return "null"
            case bool() | Integral() | Real():
                return str(value)
            case Mapping():
                return (
                    f"{{{','.join(f'{name}:{self._text(key, v)}' for name, v in value.items())}}}"
                )
            case list() | tuple():
                return f"[{','.join(self._text(key, item) for item in value)}]"
            case datetime():
                return str(date(value.year, value.month, value.day))
        return quoted(str(value))

    def _restored(self, value: Any) -> Any:  # noqa: ANN401
        if isinstance(value, Mapping):
            return {name: self._restored(item) for name, item in value.items()}
        return self._frames.get(value, value) if isinstance(value, str) else value
