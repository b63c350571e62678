import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridfc.core.errors import InputError
from hybridfc.core.levels import HUB_LEVELS
from hybridfc.evaluation.metrics import Interval, bias, smape, wis_parts
from hybridfc.formats.forecasts.tidy import read_forecasts, to_forecasts

QUARTILES = np.array([0.25, 0.5, 0.75])
values = st.floats(-1e6, 1e6)


def test_wis_matches_the_reference_scores(reference):
    table = pd.read_csv(reference / "wis.csv")
    quantiles = table.filter(regex=r"^q0").to_numpy()
    found = wis_parts(quantiles, HUB_LEVELS, table["truth"].to_numpy(float)).total
    np.testing.assert_allclose(found, table["wis"], rtol=0, atol=1e-9)


@given(st.lists(values, min_size=23, max_size=23), values, st.booleans())
def test_wis_is_twice_the_mean_pinball_loss(quantiles, outcome, with_median):
    kept = (HUB_LEVELS != 0.5) | with_median
    quantiles, levels = np.sort(quantiles)[kept], HUB_LEVELS[kept]
    pinball = ((outcome < quantiles) - levels) * (quantiles - outcome)
    found = wis_parts(quantiles, levels, np.array(outcome)).total
    assert found == pytest.approx(2 * pinball.mean(), rel=1e-9, abs=1e-6)


def test_the_parts_of_a_forecast_that_is_too_low():
    parts = wis_parts(np.array([1.0, 2, 3]), QUARTILES, np.array(5.0))
    found = [parts.dispersion, parts.overprediction, parts.underprediction]
    assert found == pytest.approx([1 / 3, 0, 7 / 3])


def test_levels_zero_and_one_add_no_dispersion():
    parts = wis_parts(np.array([1.0, 3, 5, 7, 9]), np.linspace(0, 1, 5), np.array(5.0))
    assert parts.total == pytest.approx(0.4)


def test_unpaired_levels_are_refused():
    with pytest.raises(InputError, match=r"0\.1 has no 0\.9"):
        wis_parts(np.array([1.0, 2, 3]), np.array([0.1, 0.5, 0.8]), np.array(5.0))


@pytest.mark.parametrize(
    ("outcome", "expected"), [(0, 1), (1, 0.5), (1.5, 0.5), (2, 0), (2.5, -0.5), (3, -0.5), (4, -1)]
)
def test_bias_is_positive_when_the_forecast_is_too_high(outcome, expected):
    assert bias(np.array([1.0, 2, 3]), QUARTILES, np.array(float(outcome))) == expected


@given(st.permutations([(0.75, 3), (0.25, 1), (0.5, 2)]))
def test_bias_does_not_depend_on_the_order_of_a_files_rows(rows):
    table = pd.DataFrame(rows, columns=["output_type_id", "value"]).assign(
        reference_date="2024-01-06", horizon=0, location="06", target="t", output_type="quantile"
    )
    [forecast] = to_forecasts(read_forecasts(table), "t", ("06",), 1).values()
    assert bias(forecast.quantiles, forecast.levels, np.array([[1.5]])) == 0.5


def test_an_interval_covers_its_ends_and_charges_for_misses():
    interval = Interval.of(np.array([1.0, 2, 3]), QUARTILES, 50)
    outcomes = np.array([0, 1, 3, 5, np.nan])
    np.testing.assert_equal(interval.covers(outcomes), [0, 1, 1, 0, np.nan])
    np.testing.assert_allclose(interval.score(outcomes), [6, 2, 2, 10, np.nan])


def test_an_interval_that_was_not_forecast_is_not_interpolated():
    assert np.isnan(Interval.of(np.array([1.0, 2, 3]), QUARTILES, 90).width)


def test_smape_of_zero_against_zero_is_zero():
    found = smape(np.array([0.0, 0, 30, 1]), np.array([0.0, 5, 10, np.nan]))
    np.testing.assert_equal(found, [0, 2, 1, np.nan])
