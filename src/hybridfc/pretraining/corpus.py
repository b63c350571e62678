"""All the panels that one pretraining learns from, made before its first step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hybridfc.core.errors import require, require_choice
from hybridfc.pretraining.real_series import RealSeries
from hybridfc.pretraining.variations import vary
from hybridfc.simulation.panels import Panels, simulate_panels
from hybridfc.simulation.regimes import REGIMES

PANEL_WEEKS = 208
# The share of steps that see panels of each number of places.
PLACES = {1: 0.04, 3: 0.07, 6: 0.2, 12: 0.32, 24: 0.27, 48: 0.1}
# Panels that are simulated together share their kinds of signal, so keep the groups small.
SERIES_PER_GROUP = 1500


@dataclass(frozen=True)
class CorpusRecipe:
    """What the corpus is made of.

    Attributes:
        series: How many places are made, in all panels together.
        regimes: The simulated regimes' shares.
        real_share: The share of panels that vary a real series.
    """

    series: int = 200_000
    regimes: Mapping[str, float] = field(default_factory=lambda: dict.fromkeys(REGIMES, 1.0))
    real_share: float = 0.0

    def __post_init__(self) -> None:
        require(self.series >= 1, "corpus.series must be positive")
        require(0 <= self.real_share < 1, "corpus.real_share must be at least 0 and below 1")
        for regime, share in self.regimes.items():
            require_choice("a key of corpus.regimes", regime, tuple(REGIMES))
            require(share >= 0, f"corpus.regimes.{regime} cannot be negative")
        require(sum(self.regimes.values()) > 0, "corpus.regimes needs a positive share")


def make_corpus(
    recipe: CorpusRecipe, real: Sequence[RealSeries], rng: np.random.Generator
) -> dict[int, Panels]:
    """Panels by their number of places."""
    return {
        places: Panels.joined(_parts(recipe, real, places, share * recipe.series / places, rng))
        for places, share in PLACES.items()
    }


def _parts(
    recipe: CorpusRecipe,
    real: Sequence[RealSeries],
    places: int,
    panels: float,
    rng: np.random.Generator,
) -> list[Panels]:
    parts = []
    simulated = panels * (1 - recipe.real_share) / sum(recipe.regimes.values())
    for regime, share in recipe.regimes.items():
        count = int(np.ceil(simulated * share))
        # A group has a fixed cost, which would be most of a short run's.
        fewest = min(1 + count * places // 400, 4)
        groups = min(max(-(-count * places // SERIES_PER_GROUP), fewest), count)
        for group in np.array_split(np.arange(count), groups) if count else ():
            parts.append(simulate_panels(regime, len(group), places, PANEL_WEEKS, rng))
    # A series with too few places for such panels would fill them with blanks.
    fitting = [series for series in real if 1.25 * series.values.shape[1] >= places]
    for series in fitting if recipe.real_share else ():
        share = recipe.real_share * series.share / sum(other.share for other in fitting)
        parts.append(vary(series, int(np.ceil(panels * share)), places, PANEL_WEEKS, rng))
    return parts
