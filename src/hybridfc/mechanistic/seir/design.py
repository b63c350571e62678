"""The combinations of uncertain parameters under which the SEIR model is fitted."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.disease import Disease
from hybridfc.core.errors import require

# Assumed: a disease's parameters are known to about a quarter.
AROUND_DISEASE = (0.8, 1.25)


@dataclass(frozen=True, eq=False)
class DesignPoints:
    """One value per cell, as columns `[cell, 1]` that broadcast over places."""

    latent_days: Floats
    infectious_days: Floats
    infections_per_case: Floats
    delay_days: Floats


@dataclass(frozen=True)
class Design:
    """A full factorial design. None stands for a value below the disease's and one above.

    `infections_per_case` and `delay_days` are those of confirmed cases. Other signals keep the
    distance from cases that the disease gives them.
    """

    latent_days: Sequence[float] | None = None
    infectious_days: Sequence[float] | None = None
    infections_per_case: Sequence[float] | None = None
    delay_days: Sequence[float] | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            values = getattr(self, field.name)
            require(
                values is None
                or (
                    isinstance(values, Sequence)
                    and values
                    and all(isinstance(value, int | float) and 1 <= value < 1e4 for value in values)
                ),
                f"model.design.{field.name} must be null or a list of numbers from 1 to 10,000",
            )

    def cells(self, disease: Disease, most: int) -> list[DesignPoints]:
        """Every combination, in batches of at most `most`."""
        table = self._table(disease)
        return [
            DesignPoints(*table[at : at + most].T[..., None]) for at in range(0, len(table), most)
        ]

    def centre(self, disease: Disease) -> DesignPoints:
        """One cell, with the mean of each parameter."""
        return DesignPoints(*self._table(disease).mean(axis=0)[:, None, None])

    def _table(self, disease: Disease) -> Floats:
        axes = (
            (self.latent_days, disease.latent_days),
            (self.infectious_days, disease.infectious_days),
            (self.infections_per_case, 1 / disease.case_share),
            (self.delay_days, disease.case_delay_days),
        )
        values = [given or [max(usual * by, 1) for by in AROUND_DISEASE] for given, usual in axes]
        return np.array(list(itertools.product(*values)), dtype=np.float64)
