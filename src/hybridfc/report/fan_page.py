"""A page to look a forecast over before it is sent: a fan chart for every place."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hybridfc.core.calendar import reference_date
from hybridfc.core.forecast import Forecast
from hybridfc.core.snapshot import Snapshot
from hybridfc.report.drops import causes
from hybridfc.report.fans import PAST_WEEKS, fan
from hybridfc.report.packing import pack_rows
from hybridfc.report.page import Page
from hybridfc.report.suspects import marks
from hybridfc.report.wording import place_labels


def write_fan_page(
    path: Path, forecast: Forecast, snapshot: Snapshot, title: str, notes: Sequence[str] = ()
) -> None:
    """Chart a forecast after the observations that it was made from, with `notes` on top."""
    observed = snapshot.weekly()[-PAST_WEEKS:]
    Page(
        template="fan_page.html",
        scripts=("fans.js", "fan_page.js"),
        title=title,
        headline=snapshot.facts.target,
        subtitle=f"Origin {forecast.origin} · reference date {reference_date(forecast.origin)}",
        caveats=notes,
        content={"drops": causes([forecast], snapshot.places)},
        data={
            "origin": forecast.origin,
            "places": place_labels(snapshot.places),
            "order": np.argsort(~snapshot.places.is_total, kind="stable"),
            "weeks": len(observed),
            "horizons": forecast.quantiles.shape[1],
            "observed": pack_rows(observed.T),
            "suspects": marks(snapshot, len(observed)),
            "fans": pack_rows(fan(forecast)),
        },
    ).write(path)
