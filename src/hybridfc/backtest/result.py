"""A finished backtest, with the forecasts that it is compared against."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from hybridfc.core.dataset import Dataset
from hybridfc.core.forecast import History
from hybridfc.system.learned import Learned, foresight_caveats


@dataclass(frozen=True, eq=False)
class Result:
    """All histories have the same origins.

    Attributes:
        prior: The model's own prior if it has one, and otherwise the data set's.
        members: Every direct or indirect input, by name.
        settings: The resolved configuration, without where it ran and where its files go.
        learned: The pretrained weights of the model and its inputs.
    """

    name: str
    dataset: Dataset
    forecasts: History
    prior: History | None = None
    baseline: History | None = None
    hub_ensemble: History | None = None
    members: Mapping[str, History] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    learned: tuple[Learned, ...] = ()

    @property
    def foresight(self) -> list[str]:
        """A sentence about the origins that its weights had seen beyond, if there are any."""
        return foresight_caveats(self.forecasts.origins, self.learned)

    @property
    def compared(self) -> dict[str, History]:
        """The model's forecasts and then its references, by the names that tables show."""
        references = {
            "prior": self.prior,
            "baseline": self.baseline,
            "hub ensemble": self.hub_ensemble,
        }
        return {self.name: self.forecasts} | {
            name: history for name, history in references.items() if history and name != self.name
        }


class LazyHistories(Mapping[str, History]):
    """Histories that are read on each use, since all of a county ensemble's take gigabytes."""

    def __init__(self, readers: Mapping[str, Callable[[], History]]) -> None:
        self._readers = readers

    def __getitem__(self, name: str) -> History:
        return self._readers[name]()

    def __iter__(self) -> Iterator[str]:
        return iter(self._readers)

    def __len__(self) -> int:
        return len(self._readers)
