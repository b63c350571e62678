"""Fan charts as a matplotlib figure, for notebooks and papers."""

import logging
from collections.abc import Mapping, Sequence
from datetime import date
from io import BytesIO
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hybridfc.core.calendar import WEEK, target_end_date, weeks_between
from hybridfc.core.errors import require
from hybridfc.core.forecast import Forecast
from hybridfc.evaluation.files.truth import FileFacts, Truth
from hybridfc.formats.forecasts.tidy import to_forecasts
from hybridfc.formats.tables.places import place_codes, positions
from hybridfc.formats.tables.table import listed, quoted
from hybridfc.formats.us_places import place_name
from hybridfc.report.fans import COLOURS

log = logging.getLogger(__name__)

OPACITY_BY_COVERAGE = {0.95: 0.18, 0.5: 0.32}
DEFAULT_PLACES = 6
MOST_PLACES = 60
COLUMNS = 3


class FanCharts(Figure):
    """A figure that a notebook shows once, whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def fan_charts(
    rows: pd.DataFrame,
    truth: Truth | None,
    locations: Sequence[str] | None,
    target: str | None,
    weeks: int,
) -> Figure:
    """A panel per place of tidy forecast rows, after `weeks` weeks of the truth."""
    require(weeks >= 0, "weeks cannot be negative")
    rows, target = _of_target(rows, target)
    codes = _places(rows, locations)
    horizons = (rows["target_end_date"] - rows["reference_date"]).max().days // 7 + 1
    models = {
        str(model): to_forecasts(own, target, codes, horizons)
        for model, own in rows.groupby("model_id", observed=True, sort=False)
    }
    origins = _side_by_side({day for found in models.values() for day in found}, horizons)
    last = target_end_date(origins[-1], horizons - 1)
    days = weeks_between(origins[0] - (weeks - 1) * WEEK, last)
    observed = _observed(truth, target, codes, days)

    columns = min(len(codes), COLUMNS)
    lines = -(-len(codes) // columns)
    figure = FanCharts(figsize=(max(3.6 * columns, 7), 2.5 * lines + 0.9), layout="constrained")
    colours = dict(zip(models, cycle(COLOURS)))
    for place, code in enumerate(codes):
        panel = figure.add_subplot(lines, columns, place + 1)
        for model, forecasts in models.items():
            for origin in filter(forecasts.__contains__, origins):
                _draw_fan(panel, forecasts[origin], place, colours[model])
        panel.plot(np.array(days), observed[place], "k.-", linewidth=0.8, markersize=5)
        _tidy(panel, place_name(code))
    figure.supylabel(target, fontsize="medium", parse_math=False)
    _add_legend(figure, colours, has_truth=bool(np.isfinite(observed).any()))
    return figure


def _of_target(rows: pd.DataFrame, target: str | None) -> tuple[pd.DataFrame, str]:
    """The rows that give numbers for weeks to come, of the one target to draw."""
    rows = rows[
        ~rows["output_type"].isin(["pmf", "cdf"])
        & (rows["target_end_date"] >= rows["reference_date"])
        & rows["value"].notna()
    ]
    targets = [str(name) for name in rows["target"].unique()]
    require(targets, "the forecasts hold no quantiles, samples or points of weeks to come")
    fitting = [name for name in targets if target is None or name.casefold() == target.casefold()]
    require(len(fitting) == 1, f"the forecasts are of {listed(targets)}; name one with target=")
    return rows[rows["target"] == fitting[0]], fitting[0]


def _places(rows: pd.DataFrame, wanted: Sequence[str] | None) -> tuple[str, ...]:
    sizes = rows.groupby("location", observed=True)["value"].mean().sort_values(ascending=False)
    known = [str(code) for code in sizes.index]
    if wanted is None:
        return tuple(known[:DEFAULT_PLACES])
    require(0 < len(wanted) <= MOST_PLACES, f"locations must name 1 to {MOST_PLACES} places")
    as_written, as_american = (
        positions(place_codes(wanted, how), known) for how in ("other", "us")
    )
    found = np.where(as_written >= 0, as_written, as_american)
    for name, place in zip(wanted, found, strict=True):
        require(place >= 0, f"the forecasts have no place {quoted(name)}, only {listed(known)}")
    return tuple(dict.fromkeys(known[place] for place in found))


def _side_by_side(origins: set[date], horizons: int) -> list[date]:
    """The newest origin, and as many earlier ones as fit without their fans overlapping."""
    kept: list[date] = []
    for origin in sorted(origins, reverse=True):
        if not kept or origin + horizons * WEEK <= kept[-1]:
            kept.append(origin)
    return kept[::-1]


def _observed(
    truth: Truth | None, target: str, codes: Sequence[str], days: Sequence[date]
) -> np.ndarray:
    """`[place, week]`, NaN where it is not known."""
    if truth is None:
        return np.full((len(codes), len(days)), np.nan)
    cells = pd.MultiIndex.from_product(
        [codes, pd.DatetimeIndex(days)], names=["location", "target_end_date"]
    )
    keys = cells.to_frame(index=False).assign(target=target)
    values = truth.values(keys, FileFacts([target], ()))
    if np.isnan(values).all():
        log.warning("the truth has nothing of %s in these places and weeks", quoted(target))
    return values.reshape(len(codes), len(days))


def _draw_fan(panel: Axes, forecast: Forecast, place: int, colour: str) -> None:
    median = forecast.median[place]
    days = np.array([target_end_date(forecast.origin, step) for step in range(len(median))])
    for coverage, opacity in OPACITY_BY_COVERAGE.items():
        ends = (0.5 + np.array([-0.5, 0.5]) * coverage).round(9)
        # Beyond its outermost levels, a forecast says nothing.
        if forecast.levels[0] <= ends[0] and ends[1] <= forecast.levels[-1]:
            low, high = forecast.at(ends)[place].T
            panel.fill_between(days, low, high, color=colour, alpha=opacity, linewidth=0)
    panel.plot(days, median, ".-", color=colour, linewidth=1.6, markersize=4)


def _tidy(panel: Axes, title: str) -> None:
    panel.set_title(title, loc="left", fontsize="medium", parse_math=False)
    panel.set_ylim(bottom=min(panel.dataLim.y0, 0))
    panel.spines[["top", "right"]].set_visible(False)
    panel.grid(axis="y", color="#edf0f3")
    panel.set_axisbelow(True)
    panel.tick_params(labelsize="small")
    ticks = AutoDateLocator(minticks=2, maxticks=6)
    panel.xaxis.set(major_locator=ticks, major_formatter=ConciseDateFormatter(ticks))


def _add_legend(figure: Figure, colours: Mapping[str, str], has_truth: bool) -> None:
    keys: list[tuple[Line2D | Patch, str]] = []
    if has_truth:
        keys.append((Line2D([], [], color="k", marker=".", linewidth=0.8), "observed"))
    keys += [(Line2D([], [], color=colour), model) for model, colour in colours.items()]
    shade = COLOURS[0] if len(colours) == 1 else "grey"
    drawn = {band.get_alpha() for panel in figure.axes for band in panel.collections}
    keys += [
        (Patch(color=shade, alpha=opacity, linewidth=0), f"{coverage:.0%} interval")
        for coverage, opacity in sorted(OPACITY_BY_COVERAGE.items())
        if opacity in drawn
    ]
    handles, labels = zip(*keys, strict=True)
    legend = figure.legend(handles, labels, loc="outside upper center", ncols=5, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
