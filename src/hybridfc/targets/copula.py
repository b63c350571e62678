"""How forecast errors move together, across places and horizons."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass

import numpy as np

from hybridfc.core.arrays import Floats, Ints
from hybridfc.core.forecast import Forecast
from hybridfc.core.levels import MEDIAN
from hybridfc.core.places import Places
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.artefacts import sound_outcomes
from hybridfc.features.distributions import HUB_SCORES, hub_quantiles, normal_scores

# Assumed: errors of a quarter ago count half.
HALF_LIFE_WEEKS = 12.0
# The plain dependence counts as much as this many scored origins: a calm quarter alone would
# make the sums of the next surge too narrow.
PLAIN_ORIGINS = 6.0
# The concentration of the Dirichlet law by which the correlations vary between samples.
STEADINESS = 2.0
# Assumed: a larger normal score is an artefact of the data.
FARTHEST_SCORE = 4.0
# Bounds memory only.
VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Copula:
    """A mixture of Gaussian factor copulas, whose cost is linear in the number of places.

    The normal score of an error has a part that all places share, one that the places of a region
    share, and its own. Each part is autoregressive over horizons. Their shares vary between
    samples, as in some weeks all places err together. The defaults are the plain dependence that
    serves where no error is known.

    Attributes:
        national: The correlation between places of different regions.
        regional: That between places of one region, which is no less.
        serial: That between one horizon and the next.
    """

    national: float = 0.5
    regional: float = 0.7
    serial: float = 0.75

    @classmethod
    def fit(cls, past: Sequence[Forecast], snapshot: Snapshot) -> "Copula":
        """Match the moments of the errors that the snapshot knows, recent ones first.

        Places count by the width of their forecasts, as they do in a sum. Their scores are neither
        centred nor scaled, so that sums get the spread that past sums had, bias included.
        """
        moments = PLAIN_ORIGINS * np.array([astuple(cls()), np.ones(3)])
        regions = region_numbers(snapshot.places)
        outcomes = sound_outcomes(snapshot, tuple(forecast.origin for forecast in past))
        outcomes[:, snapshot.places.is_total] = np.nan
        for forecast, outcome in zip(past, outcomes, strict=True):
            quantiles = hub_quantiles(forecast)
            scores = normal_scores(quantiles, HUB_SCORES, np.maximum(outcome, 0.0))
            scores = np.clip(scores, -FARTHEST_SCORE, FARTHEST_SCORE)
            widths = quantiles[..., MEDIAN + 6] - quantiles[..., MEDIAN - 6]
            widths = np.where(np.isnan(scores), 0.0, widths)
            recency = 0.5 ** ((snapshot.origin - forecast.origin).days / 7 / HALF_LIFE_WEEKS)
            moments += recency * _moments(np.nan_to_num(scores), widths, regions)
        national, regional, serial = np.clip(moments[0] / moments[1], 0.0, 0.95).tolist()
        return cls(national, max(regional, national), serial)

    def draw(
        self, places: Places, horizons: int, samples: int, rng: np.random.Generator
    ) -> Iterator[tuple[slice, Floats]]:
        """Blocks of places, each with its standard normal scores `[location, horizon, sample]`."""
        regions = region_numbers(places)
        national, regional, own = self._shares(samples, rng)
        shared = np.sqrt(national) * rng.standard_normal((horizons, samples))
        step = max(VALUES_AT_ONCE // (horizons * samples), 1)
        # A place that stands alone needs no draw that others could share: it takes row 0.
        grouped = np.bincount(regions) > 1
        by_region = np.sqrt(regional) * rng.standard_normal((grouped.sum() + 1, horizons, samples))
        by_region[0] = 0.0
        rows = np.where(grouped, grouped.cumsum(), 0)[regions]
        for start in range(0, len(places), step):
            block = slice(start, start + step)
            scores = rng.standard_normal((len(rows[block]), horizons, samples))
            scores *= np.sqrt(own + regional * (rows[block, None, None] == 0))
            scores += shared + by_region[rows[block]]
            for horizon in range(1, horizons):
                scores[:, horizon] *= np.sqrt(1 - self.serial**2)
                scores[:, horizon] += self.serial * scores[:, horizon - 1]
            yield block, scores

    def _shares(self, samples: int, rng: np.random.Generator) -> Floats:
        """Each sample's national, regional and own share of the variance: `[3, sample]`."""
        means = np.diff([0.0, self.national, self.regional, 1.0])
        return rng.dirichlet(STEADINESS * means, samples).T


def region_numbers(places: Places) -> Ints:
    """A number per region. A place stands alone unless its parent is one of several."""
    parents = np.array(places.parents)
    several = len(set(parents[~places.is_total].tolist())) > 1
    alone = (parents == "") | (not several)
    numbers = np.where(alone, len(places) + np.arange(len(places)), places.regions)
    return np.unique(numbers, return_inverse=True)[1].astype(np.int64)


def _moments(scores: Floats, widths: Floats, regions: Ints) -> Floats:
    """One origin's evidence: `[(numerator, denominator), (national, regional, serial)]`."""
    moments = np.zeros((2, 3))
    for score, width in zip(scores.T, widths.T, strict=True):
        products, pairs = (
            _pair_sums(width * score, width, regions),
            _pair_sums(width, width, regions),
        )
        known = pairs > 1e-9
        moments[0, :2] += np.divide(products, pairs, out=np.zeros(2), where=known) / scores.shape[1]
        moments[1, :2] += known / scores.shape[1]
    both = np.sqrt(widths[:, 1:] * widths[:, :-1])
    if both.any():
        earlier, later = scores[:, :-1], scores[:, 1:]
        terms = np.array([earlier * later, (earlier**2 + later**2) / 2])
        moments[:, 2] = (both * terms).sum(axis=(1, 2)) / both.sum() * both.any(axis=0).mean()
    return moments


def _pair_sums(values: Floats, widths: Floats, regions: Ints) -> Floats:
    """The sums of the products of two places' values, across regions and within them.

    They are in units of the total width: within regions, of each one's, so that all count alike.
    """
    sums, scales = np.bincount(regions, values), np.bincount(regions, widths)
    across = (sums.sum() ** 2 - (sums**2).sum()) / (scales.sum() ** 2 or 1)
    within = (sums**2 - np.bincount(regions, values**2)) / np.where(scales > 0, scales, 1) ** 2
    return np.array([across, within.sum()])
