"""All that decides the weights which a pretraining makes."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

from hybridfc.core.errors import require
from hybridfc.neural.pretrained.network import Size
from hybridfc.neural.pretrained.weights import WeightsFile
from hybridfc.pretraining.corpus import CorpusRecipe
from hybridfc.pretraining.devices import Devices
from hybridfc.pretraining.module import Optimiser
from hybridfc.pretraining.real_series import RealSeries

# A corpus whose series would be drawn less often than this is not worth making whole.
FEWEST_DRAWS = 8


@dataclass(frozen=True, eq=False)
class PretrainingRecipe:
    """`conf/pretrain.yaml` explains each part."""

    steps: int
    series_per_batch: int
    seed: int
    network: Size
    corpus: CorpusRecipe
    optimiser: Optimiser
    trainer: Devices
    public: tuple[RealSeries, ...] = ()
    own: RealSeries | None = None
    own_share: float = 0.0
    start: WeightsFile | None = None

    def __post_init__(self) -> None:
        require(self.steps >= 1, "steps must be at least 1")
        require(0 <= self.seed < 2**63, "seed must be from 0 to 2^63 - 1")
        require(
            self.series_per_batch >= self.trainer.count,
            "series_per_batch must be at least the number of devices",
        )
        require(self.own is None or 0 < self.own_share <= 1, "own.share must be above 0, up to 1")

    @property
    def corpus_of_device(self) -> CorpusRecipe:
        """Each device makes its own part of the corpus."""
        series = min(self.corpus.series, self.steps * self.series_per_batch // FEWEST_DRAWS)
        return replace(self.corpus, series=max(series // self.trainer.count, 1))

    @property
    def real_until(self) -> date | None:
        """The last week of any real series that the weights will have seen."""
        days = [series.last_week for series in (*self.public, self.own) if series]
        inherited = self.start and self.start.real_until
        return max([*days, inherited] if inherited else days, default=None)

    def stated(self) -> dict[str, Any]:
        """As the weights state it: by the names of the options, and with digests for files."""
        return {
            "steps": self.steps,
            "series_per_batch": self.series_per_batch,
            "seed": self.seed,
            "network": asdict(self.network),
            "corpus": asdict(self.corpus),
            "optimiser": asdict(self.optimiser),
            "trainer": {"devices": self.trainer.count, "precision": self.trainer.precision},
            "own": self.own and {"share": self.own_share, **_stated_series(self.own)},
            "start": self.start and self.start.digest,
        }

    def changes_from(self, earlier: Mapping[str, Any]) -> list[str]:
        """A phrase for each option in which a stated recipe differs from this one."""
        now, then = dict(_flat(self.stated())), dict(_flat(earlier))
        return [
            f"{key} was {then.get(key, 'not set')}"
            for key in {**then, **now}
            if now.get(key) != then.get(key)
        ]


def _stated_series(series: RealSeries) -> dict[str, Any]:
    return {
        "until": str(series.last_week),
        "values": hashlib.sha256(series.values.tobytes()).hexdigest(),
        "is_count": series.is_count,
        "forcing": series.forcing,
        "zone": series.zone,
    }


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", value
