"""Quantile gradient boosting, pooled over places and signals."""

from collections.abc import Callable
from dataclasses import dataclass, field
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import stdtrit

from hybridfc.core.arrays import Bools, Floats, Ints
from hybridfc.core.errors import InputError, TooLittleDataError, require, require_positive
from hybridfc.core.forecast import Forecast
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.features.projection import FirstGuess
from hybridfc.features.training_series import (
    TrainingSeries,
    auxiliary_series,
    target_series,
    without_auxiliary,
)
from hybridfc.features.windows import Windows

if TYPE_CHECKING:
    from lightgbm import Dataset

# Assumed: with fewer there is next to nothing to learn from.
MINIMUM_WEEKS = 6
# The median, and the ends of the 50% and 90% intervals.
FITTED_LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
# Assumed: the degrees of freedom of the tails beyond those levels.
TAIL_FREEDOM = 4
# Coarse bins and one thread make it quick, and the same on every machine.
FIXED_SETTINGS: dict[str, object] = {
    "max_bin": 63,
    # On macOS more threads can crash, as PyTorch brings a second copy of OpenMP.
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbose": -1,
}


@dataclass(frozen=True)
class _TrainingRows:
    """One row per horizon, window and place whose outcome is known. A bag omits its `fold`."""

    features: Floats
    errors: Floats
    weight: Floats
    fold: Ints

    def draw(self, allowed: Bools, rows: int, rng: np.random.Generator) -> Ints:
        """Rows with replacement, by weight."""
        weight = self.weight * (allowed | ~allowed.any())
        return rng.choice(len(weight), min(rows, 4 * len(weight)), p=weight / weight.sum())


@dataclass(frozen=True)
class Boosting(Forecaster):
    """The design of Flusion's boosted model (Ray et al. 2024): one model for all places and series.

    Flusion fits 23 levels on 100 bags each. Here `bags` models, each blind to some stretches of
    time, give the centre. Four more learn quantiles of their errors on those stretches, and the
    other levels follow a Student distribution through them.

    Attributes:
        rows: How many rows each model draws, with chances that grow with their counts.
        auxiliary_weight: How much each auxiliary series counts, the forecast signal being 1.
        leaf_rows: The fewest rows in a leaf.
        feature_share: The share of the features that each tree may use.
        huber_bend: Where the centre's loss turns from squared to absolute, in typical errors.
        season_block: The weeks in a stretch that a bag omits, with two years of history or more.
        short_block: The same with less.
    """

    trees: int = 100
    leaves: int = 24
    learning_rate: float = 0.1
    bags: int = 4
    rows: int = 15_000
    auxiliary_weight: float = 2.0
    cleaning: Cleaning = field(default_factory=Cleaning)
    leaf_rows: int = 150
    feature_share: float = 0.5
    huber_bend: float = 0.8
    season_block: int = 26
    short_block: int = 3
    first_guess: FirstGuess = field(default_factory=FirstGuess)

    def __post_init__(self) -> None:
        require_positive(self, "trees", "learning_rate", "rows", "leaf_rows", "huber_bend")
        require_positive(self, "season_block", "short_block")
        require(0 < self.feature_share <= 1, "model.feature_share must be above 0 and at most 1")
        require(min(self.leaves, self.bags) >= 2, "model.leaves and model.bags must be at least 2")
        require(self.auxiliary_weight >= 0, "model.auxiliary_weight cannot be negative")

    def forecast(self, snapshot: Snapshot, rng: np.random.Generator) -> Forecast:
        snapshot.require_weeks(MINIMUM_WEEKS, "boosting")
        if not self.auxiliary_weight:
            snapshot = without_auxiliary(snapshot)
        own = target_series(snapshot, self.cleaning, guess=self.first_guess)
        table, now = self._table([own, *auxiliary_series(snapshot, self.first_guess)])
        if not table.weight.any():
            raise TooLittleDataError(
                f"boosting needs observed weeks that follow one another; origin {snapshot.origin} "
                "has too few"
            )
        fitted = np.sort(self._fit(table, now, rng), axis=0)
        between = make_interp_spline(stdtrit(TAIL_FREEDOM, FITTED_LEVELS), fitted, k=1)
        errors = between(stdtrit(TAIL_FREEDOM, HUB_LEVELS))
        return snapshot.to_forecast(own.to_counts(errors.reshape(-1, *own.guess[:, -1].shape)).T)

    def _table(self, all_series: list[TrainingSeries]) -> tuple[_TrainingRows, Floats]:
        """The rows to learn from, and the features of the first series' last window."""
        features = [_features(series, number) for number, series in enumerate(all_series)]
        rows, errors, weights, folds = [], [], [], []
        for number, series in enumerate(all_series):
            known = np.isfinite(series.errors)
            share = self.auxiliary_weight if number else 1.0
            weeks = self.season_block if series.seasonal else self.short_block
            block = series.ages[:, None] // weeks
            rows.append(features[number][known])
            errors.append(series.decorrelate_errors(series.errors)[known])
            weights.append(share * series.weight[known] / series.weight[known].sum())
            folds.append(np.broadcast_to(block % self.bags, known.shape)[known])
        table = _TrainingRows(*map(np.concatenate, (rows, errors, weights, folds)))
        return table, features[0][:, -1].reshape(-1, table.features.shape[1])

    def _fit(self, table: _TrainingRows, now: Floats, rng: np.random.Generator) -> Floats:
        """The errors' quantiles at the fitted levels, `[level, row of now]`."""
        lightgbm = _load_lightgbm()
        checked = table.draw(table.weight > 0, self.rows // 2 + 1, rng)
        features, remainder = table.features[checked], table.errors[checked]
        centre = np.zeros(len(now))
        for fold in range(self.bags):
            rows = table.draw((table.fold != fold) & (table.weight > 0), self.rows, rng)
            bag = self._train(lightgbm.Dataset(table.features[rows], table.errors[rows]), None, rng)
            centre += bag(now) / self.bags
            unseen = table.fold[checked] == fold
            if unseen.any():
                remainder[unseen] -= bag(features[unseen])
        # One set serves every level, so that its features are binned once.
        remainders = lightgbm.Dataset(features, remainder)
        offsets = [
            0 * centre if level == 0.5 else self._train(remainders, level, rng)(now)
            for level in FITTED_LEVELS
        ]
        return centre + np.array(offsets)

    def _train(
        self, examples: "Dataset", level: float | None, rng: np.random.Generator
    ) -> Callable[[Floats], Floats]:
        """A model of one quantile, with a quarter of the trees; or, for None, of the centre."""
        settings = {
            "objective": "huber" if level is None else "quantile",
            "alpha": level or self.huber_bend,
            "num_iterations": self.trees if level is None else self.trees // 4 + 1,
            "learning_rate": self.learning_rate,
            "num_leaves": self.leaves,
            "min_data_in_leaf": self.leaf_rows,
            "feature_fraction": self.feature_share,
            "seed": int(rng.integers(2**31)),
        }
        model = _load_lightgbm().train(FIXED_SETTINGS | settings, examples)
        return lambda rows: np.asarray(model.predict(rows, num_threads=1))


def _load_lightgbm() -> ModuleType:
    """Late, since it takes a second. Its failure stops a run, where a member's would be dropped."""
    try:
        import lightgbm
    except OSError as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            "boosting needs LightGBM, which needs the OpenMP library. On macOS run `brew install "
            f"libomp`; on Debian or Ubuntu, `apt install libgomp1`. The system said: {cause}"
        ) from error
    return lightgbm


def _features(series: TrainingSeries, number: int) -> Floats:
    """`[horizon, window, place, feature]`."""
    windows, level = series.windows, series.windows.level
    growth = _growth(windows)
    local = [
        *growth,
        level,
        windows.burden,
        np.log(level / windows.lags.max(axis=0)),
        windows.roughness / level,
        np.log(series.guess / level),
    ]
    for signal in series.leading:
        local += _growth(signal) if signal else [0 * level] * len(growth)
    relative = [feature - windows.overall(feature) for feature in (level, growth[2])]
    horizon = np.arange(len(series.guess))[:, None, None]
    if series.trust < 0.5:
        # Trees are blind to scale, so what places share must go altogether.
        columns = [feature - windows.overall(feature) for feature in local]
    else:
        columns = [*local, *relative, *map(windows.overall, local[: len(growth) + 2])]
    columns += [horizon, np.array(number)]
    if series.seasonal:
        columns += [windows.season, windows.season + horizon]
    cells = [np.broadcast_to(column, series.guess.shape) for column in columns]
    return np.stack(cells, axis=-1, dtype=np.float32)


def _growth(windows: Windows) -> list[Floats]:
    """The last two weeks' growth, its mean over longer spans, and its latest change."""
    growth = np.diff(np.log(windows.lags), axis=0)
    means = [growth[-weeks:].mean(axis=0) for weeks in (2, 4, len(growth))]
    return [growth[-1], growth[-2], *means, growth[-1] - growth[-3:-1].mean(axis=0)]
