"""A snapshot as the window that the pretrained network reads."""

import warnings

import numpy as np
import torch

from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import weeks_since_new_year
from hybridfc.core.holidays import weeks_since_easter
from hybridfc.core.places import Places
from hybridfc.core.seasons import northness
from hybridfc.core.snapshot import Snapshot
from hybridfc.features.cleaning import Cleaning
from hybridfc.neural.examples import prior_by_week
from hybridfc.neural.pretrained.window import (
    KINDS,
    PRIOR_HORIZONS,
    PRIOR_ORIGINS,
    REVISED_WEEKS,
    WEEKS,
    Window,
    as_tensor,
)

# Of `northness`: about 14 degrees of latitude, nearer than which winters hardly show.
TROPICAL = 0.6
# A signal that has been silent for so many weeks is left out.
STALE_WEEKS = 12
AS_REPORTED = Cleaning(dump_factor=None)


def further_signals(snapshot: Snapshot) -> list[str]:
    """The signals of the same epidemic, beside the target, that are still being reported."""
    target = snapshot.facts.signal
    # A table of running totals keeps those too, for legacy submissions.
    others = set(snapshot.weeks) - {target, f"cumulative_{target}", *snapshot.facts.auxiliary}
    return [
        name for name in sorted(others) if np.isfinite(snapshot.weekly(name, STALE_WEEKS)).any()
    ]


def read_window(
    snapshot: Snapshot, signals: list[str], use_graph: bool = True, cleaning: Cleaning = AS_REPORTED
) -> Window:
    """One panel of all the snapshot's places, with these further signals and its prior, if any."""
    facts, names = snapshot.facts, [snapshot.facts.signal, *signals]
    origin = snapshot.week_ends(1)
    values = [cleaning.weekly(snapshot, name, WEEKS) for name in names]
    if not (values[0] > 0).any():
        # In simulations, a short history of nothing but zeros is the eve of a pandemic.
        reports = np.isfinite(values[0]).cumsum(axis=0)
        values[0] = np.where((reports == 0) & (reports[-1] > 0), 0.0, values[0])
    # A week that was mended would look like one that was revised.
    kept = values[0][-REVISED_WEEKS:] == snapshot.weekly(weeks=REVISED_WEEKS)
    first_reports = np.where(kept, _newest(snapshot.reports[0], REVISED_WEEKS), np.nan)
    return Window(
        values=as_tensor([[series.T for series in values]]),
        is_count=torch.tensor([[facts.unit_of(name) == "count" for name in names]]),
        kinds=as_tensor([[[_kind(name) == kind for kind in KINDS] for name in names]]),
        first_reports=as_tensor(first_reports.T[None]),
        since_new_year=as_tensor(weeks_since_new_year(origin)),
        since_easter=as_tensor(weeks_since_easter(origin)),
        zone=as_tensor([zones(snapshot)]),
        forcing=as_tensor([facts.disease.seasonal_amplitude]),
        travel=_travel(snapshot.places, use_graph),
        prior=as_tensor(_prior(snapshot).transpose(2, 1, 0)[None]),
    )


def zones(snapshot: Snapshot) -> Floats:
    """Each place's: 1 in the north, 0 in the tropics and -1 in the south."""
    north = northness(snapshot.places, snapshot.facts)
    return np.sign(north) * (np.abs(north) > TROPICAL)


def _kind(signal: str) -> str:
    """Whatever is not named as a later stage of illness is taken to lead like cases."""
    return signal if signal in KINDS else KINDS[0]


def _newest(values: Floats, weeks: int) -> Floats:
    return np.pad(values, ((weeks, 0), (0, 0)), constant_values=np.nan)[-weeks:]


def _prior(snapshot: Snapshot) -> Floats:
    medians = prior_by_week(snapshot, PRIOR_ORIGINS)[:PRIOR_HORIZONS]
    lacking = PRIOR_HORIZONS - len(medians)
    return np.pad(medians, ((0, lacking), (0, 0), (0, 0)), constant_values=np.nan)


def _travel(places: Places, use_graph: bool) -> torch.Tensor:
    """Each place's travel to the others, as shares."""
    edges, shares = np.empty((2, 0), np.int64), np.empty(0)
    if use_graph and (graph := places.graph) is not None:
        away = (graph.source != graph.target) & (graph.weight > 0)
        edges, flows = np.stack([graph.source, graph.target])[:, away], graph.weight[away]
        shares = flows / np.bincount(edges[0], flows)[edges[0]]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sparse")
        return torch.sparse_coo_tensor(
            torch.from_numpy(edges), as_tensor(shares), (len(places), len(places))
        ).coalesce()
