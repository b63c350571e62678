import numpy as np
import pytest
import statsmodels.api as sm

from hybridfc.features.cleaning import Cleaning
from hybridfc.statistical.ar import AutoRegression
from hybridfc.statistical.pooled_growth import mean_of_others
from hybridfc.statistical.stepwise import stepwise_forecasts
from tests.builders import make_places, make_snapshot

PAPER = {"pooled_weeks": 0, "training_weeks": 8, "significance": 0.05, "growth_limit": None}


def stepwise_by_statsmodels(design, target, significance):
    """The prediction for the last row, and whether a regressor was ever taken out again."""

    def fit(columns):
        return sm.OLS(
            target[:-1], np.column_stack([np.ones(len(design)), design[:, columns]])[:-1]
        ).fit()

    chosen, removed = [], False
    while True:
        free = [column for column in range(design.shape[1]) if column not in chosen]
        entry = {column: fit([*chosen, column]).pvalues[-1] for column in free}
        if not entry or min(entry.values()) >= significance:
            return fit(chosen).params @ [1, *design[-1, chosen]], removed
        chosen.append(min(entry, key=entry.get))
        staying = fit(chosen).pvalues[1:]
        if staying.max() >= significance:
            chosen.pop(staying.argmax())
            removed = True


def test_stepwise_selection_matches_statsmodels_in_both_directions():
    removals = 0
    for seed in range(8):
        rng = np.random.default_rng(seed)
        design = rng.normal(size=(41, 5))
        # A noisy stand-in for the sum enters first, and is useless once its parts are in.
        design[:, 2] = design[:, 0] + design[:, 1] + rng.normal(0, 0.6, 41)
        target = 3 + design[:, 0] + design[:, 1] + rng.normal(0, 0.3, 41)
        candidates = np.array([[[column, 0] for column in range(5)]])
        ours = stepwise_forecasts(
            design.T,
            candidates,
            target[None, None],
            origins=1,
            rows=40,
            significance=0.05,
            intercept=True,
        )
        expected, removed = stepwise_by_statsmodels(design, target, 0.05)
        assert ours.item() == pytest.approx(expected)
        removals += removed
    assert removals


def test_the_paper_form_forecasts_and_does_not_repeat_the_last_week():
    counts = 100 * 1.2 ** np.arange(24.0) - 1
    forecast = AutoRegression(**PAPER).forecast(make_snapshot(counts[:20]), None)
    np.testing.assert_allclose(forecast.median[0], counts[20:], rtol=1e-6)


@pytest.mark.parametrize(("parents", "found"), [(("A", "A", "B"), True), (("A", "B", "B"), False)])
def test_the_spatial_form_finds_a_leader_only_within_the_region(parents, found):
    leader, other = np.random.default_rng(0).uniform(500, 1500, (2, 41))
    counts = np.column_stack([leader[1:], leader[:-1], other[1:]])
    snapshot = make_snapshot(counts, places=make_places(3, parents=parents))
    model = AutoRegression(**PAPER, neighbour_lags=3, cleaning=Cleaning(dump_factor=None))
    assert np.isclose(model.forecast(snapshot, None).median[1, 0], leader[-1]) == found


def test_the_pooled_form_learns_momentum():
    phases = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    counts = 1000 * np.exp(np.sin(np.arange(84)[:, None] / 5 + phases))
    median = AutoRegression().forecast(make_snapshot(counts[:80]), None).median
    assert np.abs(median - counts[80:].T).mean() < 0.4 * np.abs(counts[79] - counts[80:]).mean()


def test_the_mean_of_others_leaves_out_the_place_itself():
    means = mean_of_others(
        np.array([[1.0, 2, 4, 9]]), np.array([1.0, 1, 3, 1]), np.array([0, 0, 0, 1])
    )
    np.testing.assert_allclose(means, [[3.5, 3.25, 1.5, 0]])
