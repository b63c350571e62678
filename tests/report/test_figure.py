import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter

import hybridfc
from hybridfc import InputError

WEEKS = pd.date_range("2024-01-06", periods=20, freq="7D")
TRUTH = pd.DataFrame({"date": WEEKS, "Ohio": 100 + np.arange(20), "Utah": 10 + np.arange(20)})
OFFSETS = {0.025: -9, 0.25: -3, 0.5: 0, 0.75: 3, 0.975: 9}


def forecasts(references=(15,), offsets=OFFSETS, model="mine", target="wk inc flu hosp"):
    """The median is 200 in Ohio and 20 in Utah, plus the horizon."""
    rows = [
        (model, WEEKS[week], target, horizon, place, "quantile", level, size + horizon + offset)
        for week in references
        for place, size in (("49", 20), ("39", 200))
        for horizon in range(4)
        for level, offset in offsets.items()
    ]
    columns = "model_id reference_date target horizon location output_type output_type_id value"
    return pd.DataFrame(rows, columns=columns.split())


def drawn(line):
    return [str(day) for day in line.get_xdata()], line.get_ydata().tolist()


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_medians_bands_and_truth_lie_at_their_weeks():
    figure = hybridfc.plot(forecasts(), TRUTH, weeks=2)
    assert [panel.get_title("left") for panel in figure.axes] == ["Ohio", "Utah"]
    median, observed = figure.axes[0].lines
    days = WEEKS.strftime("%Y-%m-%d").tolist()
    assert drawn(median) == (days[15:19], [200, 201, 202, 203])
    assert drawn(observed) == (days[13:19], [113, 114, 115, 116, 117, 118])
    heights = [band.get_paths()[0].vertices[:, 1] for band in figure.axes[0].collections]
    assert [(each.min(), each.max()) for each in heights] == [(191, 212), (197, 206)]
    assert legend(figure) == ["observed", "mine", "50% interval", "95% interval"]


def test_a_backtests_fans_do_not_overlap_and_end_with_the_last():
    (panel,) = hybridfc.plot(forecasts(range(5, 16)), locations="Utah").axes
    assert [line.get_xdata()[0] for line in panel.lines[:-1]] == [*WEEKS[[7, 11, 15]].date]


def test_an_interval_that_was_not_forecast_is_not_drawn():
    points = forecasts(offsets={0.5: 0}, model="points")
    narrow = forecasts(offsets={0.1: -5, 0.5: 0, 0.9: 5}, model="narrow")
    figure = hybridfc.plot([points, narrow], locations=["OH"])
    assert len(figure.axes[0].collections) == 1
    assert legend(figure) == ["points", "narrow", "50% interval"]


def test_a_notebook_shows_it_and_names_stay_text():
    shown, _ = DisplayFormatter().format(hybridfc.plot(forecasts(model=r"$\nonsense$")))
    assert "image/png" in shown


def test_an_archive_serves_as_the_truth():
    archive = hybridfc.load_archive(TRUTH, options={"data.target": "wk inc flu hosp"})
    assert hybridfc.plot(forecasts(), archive).axes[1].lines[-1].get_ydata()[-1] == 28
    assert hybridfc.score(forecasts(), archive).equals(hybridfc.score(forecasts(), TRUTH))


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([forecasts(), forecasts(target="wk inc death")], {}, "name one with target="),
        (forecasts(), {"locations": ["Iowa"]}, "no place 'Iowa', only '39'"),
        (forecasts().assign(output_type="pmf"), {}, "no quantiles, samples or points"),
        ([], {}, "no forecasts"),
    ],
)
def test_what_cannot_be_drawn_is_named(rows, options, message):
    with pytest.raises(InputError, match=message):
        hybridfc.plot(rows, TRUTH, **options)
