"""The page of `hybridfc inspect`: a chart of every place's series."""

from pathlib import Path

import numpy as np

from hybridfc.core.snapshot import Snapshot
from hybridfc.features.artefacts import find_artefacts
from hybridfc.features.effective_counts import EffectiveCounts
from hybridfc.report.inspection import Inspection
from hybridfc.report.packing import pack_rows
from hybridfc.report.page import Page
from hybridfc.report.wording import place_labels

PAGE = "inspection.html"


def write_inspection_page(folder: Path, inspection: Inspection) -> Path:
    """Places come in the order of their latest suspect week. Returns the page's path."""
    snapshot = inspection.snapshot
    facts, counts = snapshot.facts, EffectiveCounts(snapshot)
    found, weekly = find_artefacts(counts.snapshot), snapshot.weekly()
    latest = (found.suspect * np.arange(1, len(weekly) + 1)[:, None]).max(axis=0)
    target = _series(snapshot, facts.signal) | {
        "suspects": pack_rows(found.kinds.T),
        "mended": pack_rows(np.where(found.suspect, found.mended / counts.per_unit, np.nan).T),
        "first": pack_rows(_revised_reports(snapshot).T),
    }
    further = [_series(snapshot, name) for name in snapshot.weeks if name != facts.signal]
    Page(
        template=PAGE,
        scripts=("fans.js", "cards.js", "inspection.js"),
        title=inspection.dataset.label,
        headline="What was read",
        subtitle=f"To the week that ended on {snapshot.origin}",
        caveats=inspection.warnings,
        content={"summary": inspection.summary, "notes": inspection.notes},
        data={
            "places": place_labels(snapshot.places),
            "order": np.lexsort((~snapshot.places.is_total, -latest)),
            "signals": [target, *further],
        },
    ).write(folder / PAGE)
    return folder / PAGE


def _series(snapshot: Snapshot, name: str) -> dict[str, object]:
    signal = snapshot.weeks[name]
    end = snapshot.origin if name == snapshot.facts.signal else signal.end
    values = signal.between(signal.start, end)
    return {"name": name, "end": end, "weeks": len(values), "values": pack_rows(values.T)}


def _revised_reports(snapshot: Snapshot) -> np.ndarray:
    """Each week's first report, where that has since been changed."""
    weekly, first = snapshot.weekly(), snapshot.reports[0]
    first = np.pad(first, ((len(weekly), 0), (0, 0)), constant_values=np.nan)[-len(weekly) :]
    return np.where(first == weekly, np.nan, first)
