"""The default features: recent observations beside the prior, in a unit that all places share."""

from dataclasses import dataclass, field

import numpy as np

from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import weeks_since_new_year
from hybridfc.core.errors import require
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.training_series import (
    TYPICAL_CHANGE,
    TrainingSeries,
    auxiliary_series,
    target_series,
)
from hybridfc.features.windows import LAGS, Windows
from hybridfc.neural.examples import Examples, Features, prior_by_week

# Inputs are clipped and centred by these, to be of size 1. Checkpoints depend on them.
LARGEST_FEATURE = 6.0
USUAL_LEVEL = 0.7
WEEKS_IN_YEAR = 52.18
# Assumed: the weekly decay of past errors, and the power by which they set the prior's share.
PRIOR_MEMORY = 0.9
PRIOR_SHARPNESS = 4


@dataclass(frozen=True)
class Trends(Features):
    """Growth over the last `weeks`: the place's own, all places', and the leading signals'.

    The decoder also knows the prior's forecast, the level and the season. `nowcast` corrects the
    newest weeks for late reports.
    """

    weeks: int = 4
    nowcast: bool = True
    cleaning: Cleaning = field(default_factory=Cleaning)

    def __post_init__(self) -> None:
        require(1 <= self.weeks < LAGS, f"features.weeks must be from 1 to {LAGS - 1}")

    def examples(self, snapshot: Snapshot) -> Examples:
        source = target_series(snapshot, self.cleaning, self.nowcast)
        prior = source.windows.to_roots(prior_by_week(snapshot, len(source.ages)))
        return self._examples(snapshot, source, _bounded(source.to_errors(prior)))

    def related_examples(self, snapshot: Snapshot) -> list[Examples]:
        return [
            self._examples(snapshot, source, np.full(source.guess.shape, np.nan))
            for source in auxiliary_series(snapshot)
        ]

    def _examples(self, snapshot: Snapshot, source: TrainingSeries, prior: Floats) -> Examples:
        # The network's gate starts at one half, and should start at the prior's earned share.
        pull = _prior_share(source, prior) * prior
        expected = np.nan_to_num(pull)
        target = expected + source.decorrelate_errors(source.errors - expected)
        kept = np.isfinite(target).any(axis=(0, 2)) | (source.ages == 0)
        return Examples(
            origin=source.windows.ends[-1].item(),
            graph=snapshot.places.graph,
            ages=source.ages[kept],
            past=source.shrink_common_features(_bounded(self._past(source)))[..., kept, :],
            future=source.shrink_common_features(_bounded(_known_ahead(source, prior)))[
                ..., kept, :
            ],
            prior=2 * pull[:, kept],
            target=target[:, kept],
            weight=source.weight[:, kept],
            to_counts=source.to_counts,
        )

    def _past(self, source: TrainingSeries) -> Floats:
        windows = source.windows
        gaps = 1.0 - windows.observed[-self.weeks :]
        features = [*self._growth(windows, windows.level), gaps]
        for signal in source.leading:
            features += self._growth(signal, windows.level) if signal else [0 * gaps, 0 * gaps]
        return np.stack(features)

    def _growth(self, windows: Windows, level: Floats) -> list[Floats]:
        """Weekly growth, of each place and of all, as the change that it would make to `level`."""
        growth = np.diff(np.log(windows.lags), axis=0)[-self.weeks :]
        seen = windows.observed[-self.weeks :] | windows.observed[-self.weeks - 1 : -1]
        overall = windows.overall(np.where(seen, growth, np.nan))
        return [growth * level / TYPICAL_CHANGE, 2 * overall * level / TYPICAL_CHANGE]


def _known_ahead(source: TrainingSeries, prior: Floats) -> Floats:
    windows = source.windows
    features = [
        np.nan_to_num(prior),
        np.isfinite(prior),
        source.to_errors(windows.level),
        2 * (windows.level - USUAL_LEVEL),
        2 * (windows.overall(windows.level) - USUAL_LEVEL),
        (windows.lags[-4:].mean(axis=0) - windows.level) / TYPICAL_CHANGE,
        2 * np.sqrt(windows.burden) - USUAL_LEVEL,
        np.log(source.spread / TYPICAL_CHANGE) - 0.5,
        *(_calendar(windows) if source.seasonal else ()),
    ]
    return np.stack([np.broadcast_to(feature, prior.shape) for feature in features])


def _calendar(windows: Windows) -> list[Floats]:
    """The season of each target week, and whether it is nearer the year's end than the origin."""
    now = weeks_since_new_year(windows.ends)[:, None]
    steps = np.arange(len(windows.outcomes))[:, None, None]
    then = now + 1 + steps
    angle = 2 * np.pi * (windows.season + 1 + steps) / WEEKS_IN_YEAR
    nearing = [np.exp(-((then / span) ** 2)) - np.exp(-((now / span) ** 2)) for span in (1.5, 5)]
    return [np.sin(angle), np.cos(angle), *(2 * change for change in nearing)]


def _prior_share(source: TrainingSeries, prior: Floats) -> float:
    """How far to move from the first guess to the prior, by their recent errors; at first half."""
    weight = (
        source.weight * PRIOR_MEMORY ** source.ages[:, None] * np.isfinite(source.errors + prior)
    )
    own, theirs = (
        np.nansum((np.abs(source.errors - centre) + 0.05) * weight) + 1e-9 for centre in (0, prior)
    )
    return float(1 / (1 + (theirs / own) ** PRIOR_SHARPNESS))


def _bounded(features: Floats) -> Floats:
    return features.clip(-LARGEST_FEATURE, LARGEST_FEATURE)
