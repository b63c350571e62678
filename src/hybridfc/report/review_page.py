"""The page on which a team looks its submission over before it is sent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from hybridfc.core.arrays import Floats
from hybridfc.core.forecast import Forecast
from hybridfc.core.snapshot import Snapshot
from hybridfc.report.drops import causes
from hybridfc.report.fans import FAN_LEVELS, PAST_WEEKS, fan
from hybridfc.report.packing import pack_rows
from hybridfc.report.page import Page
from hybridfc.report.suspects import marks
from hybridfc.report.target_scores import target_tables
from hybridfc.report.us_map import map_of
from hybridfc.report.wording import counted, place_labels
from hybridfc.targets.peaks import Peaks

PAST_SEASONS = 3
SHOWN_WEEKS = PAST_SEASONS * 52 + PAST_WEEKS
# Of the mantissa: four digits are enough for a chart.
CHART_BITS = 14


@dataclass(frozen=True, eq=False)
class TargetReview:
    """A weekly target's forecast, and all that follows from it.

    Attributes:
        earlier: The forecast that was sent a week before.
        rate_changes: The chances `[location, horizon, category]`.
        problems: What looks wrong, by the position of the place.
    """

    name: str
    snapshot: Snapshot
    forecast: Forecast
    earlier: Forecast | None = None
    peaks: Peaks | None = None
    rate_changes: Floats | None = None
    problems: Mapping[int, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """The rounds of a model's earlier files, and the table that `rank_models` made of them."""

    rounds: Sequence[str]
    ranking: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Review:
    """`contents` and `left_out` say of each target what was written, or why nothing was."""

    model_id: str
    round_id: str
    targets: Sequence[TargetReview]
    doubts: Sequence[str] = ()
    cautions: Sequence[str] = ()
    contents: Sequence[tuple[str, str]] = ()
    left_out: Mapping[str, str] = field(default_factory=dict)
    record: TrackRecord | None = None


def write_review_page(path: Path, review: Review) -> None:
    """What looks wrong comes first, then the charts of each target, then the earlier scores."""
    targets, record = review.targets, review.record
    mapped = (each.snapshot.places for each in targets if each.rate_changes is not None)
    Page(
        template="review.html",
        scripts=("fans.js", "maps.js", "cards.js", "review.js"),
        title=review.model_id,
        headline=f"Round {review.round_id}",
        subtitle=f"Origin {targets[0].forecast.origin} · {counted(len(review.contents), 'target')}",
        caveats=(),
        content={
            "review": review,
            "drops": [
                cause for each in targets for cause in causes([each.forecast], each.snapshot.places)
            ],
            "target_tables": target_tables(record.ranking) if record else [],
        },
        data={
            "targets": [_chart_data(each) for each in targets],
            "pastWeeks": PAST_WEEKS,
            "pastSeasons": PAST_SEASONS,
            "map": next(map(map_of, mapped), None),
        },
    ).write(path)


def _chart_data(target: TargetReview) -> dict[str, object]:
    snapshot, places = target.snapshot, target.snapshot.places
    observed = snapshot.weekly()[-SHOWN_WEEKS:]
    is_doubted = np.isin(np.arange(len(places)), list(target.problems))
    return {
        "origin": snapshot.origin,
        "places": place_labels(places),
        "codes": places.codes,
        "order": np.lexsort((~places.is_total, ~is_doubted)),
        "problems": {str(place): problems for place, problems in target.problems.items()},
        "weeks": len(observed),
        "horizons": target.forecast.quantiles.shape[1],
        "observed": pack_rows(observed.T),
        "suspects": marks(snapshot, PAST_WEEKS),
        "fans": pack_rows(fan(target.forecast)),
        "earlier": target.earlier and pack_rows(fan(target.earlier)),
        "changes": target.rate_changes,
        "peaks": target.peaks and _peak_data(target.peaks, snapshot.facts.unit == "count"),
    }


def _peak_data(peaks: Peaks, is_count: bool) -> dict[str, object]:
    sizes = peaks.sizes(FAN_LEVELS)
    course = np.moveaxis(np.quantile(peaks.trajectories, FAN_LEVELS, axis=0), 0, -1)
    return {
        "season": peaks.season,
        "course": pack_rows(course, CHART_BITS),
        "sizes": pack_rows(np.rint(sizes) if is_count else sizes),
        "chances": pack_rows(peaks.chances(), CHART_BITS),
    }
