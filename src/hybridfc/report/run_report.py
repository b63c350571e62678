"""A run's report.html: is it better, is it calibrated, where does it fail, and why?"""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from hybridfc.backtest.result import Result
from hybridfc.core.arrays import Floats
from hybridfc.core.calendar import WEEK
from hybridfc.core.dataset import Dataset
from hybridfc.core.errors import TooLittleDataError
from hybridfc.evaluation.summary import ALL, overall
from hybridfc.report import explanations, failures, suspects
from hybridfc.report.drops import causes
from hybridfc.report.fans import PAST_WEEKS, fan
from hybridfc.report.packing import MANTISSA_BITS, pack_rows
from hybridfc.report.page import Page
from hybridfc.report.us_map import map_of
from hybridfc.report.verdicts import verdicts
from hybridfc.report.wording import caveats, extent, place_labels

SCRIPTS = (
    "fans.js",
    "metrics.js",
    "maps.js",
    "run_scores.js",
    "run_places.js",
    "run_members.js",
    "run.js",
)
MANY_FORECASTS = 100_000
CHART_BITS = 8
UNREVISED = np.inf


def write_report(
    path: Path, result: Result, table: pd.DataFrame, ablation: pd.DataFrame | None = None
) -> None:
    """Write the report of a run, given its `score_table` and, if there is one, its ablation."""
    dataset, places = result.dataset, result.dataset.archive.places
    scored = failures.ScoredRun.of(result.compared, dataset.truth)
    weights = explanations.ensemble_weights(result.forecasts)
    data = {
        "models": list(result.compared),
        "origins": result.forecasts.origins,
        "horizons": scored.outcomes.shape[2],
        "metric": scored.metric,
        "places": place_labels(places),
        "codes": places.codes,
        "map": map_of(places),
        "scores": table.to_dict("records"),
        "calibration": failures.calibration(scored),
        "overTime": failures.over_time(scored),
        "byPlace": failures.by_place(scored),
        "misses": failures.largest_misses(scored),
        "weights": weights,
        "phases": explanations.phases(result, scored) if weights else None,
        "ablation": None if ablation is None else explanations.ablation_effects(ablation),
        **explanations.look_inside(result, scored),
        **_fan_charts(result),
    }
    Page(
        template="run.html",
        scripts=SCRIPTS,
        title=result.name,
        headline=dataset.label,
        subtitle=f"{dataset.archive.facts.target} · {extent(result.forecasts.origins, places)}"
        f" · seed {result.seed}",
        caveats=[
            *caveats(dataset),
            *result.foresight,
            *suspects.about_backtest(dataset, result.forecasts.origins),
        ],
        data=data,
        content={
            "has": {key: bool(value) for key, value in data.items()},
            "verdicts": verdicts(table),
            "own": overall(table).iloc[0],
            "rows": table[table["period"] == ALL].to_dict("records"),
            "correction": explanations.correction(result, scored.outcomes),
            "is_corrector": "prior" in result.members,
            "drops": causes(result.forecasts.forecasts, places),
            "settings": yaml.safe_dump(dict(result.settings), sort_keys=False, allow_unicode=True),
        },
    ).write(path)


def _fan_charts(result: Result) -> dict[str, object]:
    """What the fan charts draw, by place. Thousands of places get fewer digits, to stay small."""
    truth, history = result.dataset.truth, result.forecasts
    fans = np.stack([fan(each) for each in history.forecasts], axis=1, dtype=np.float32)
    bits = CHART_BITS if fans[..., 0].size > MANY_FORECASTS else MANTISSA_BITS
    known = np.stack([_as_known(result.dataset, origin).T for origin in history.origins], axis=1)
    return {
        "pastWeeks": PAST_WEEKS,
        "truth": {"start": truth.start, "weeks": len(truth.values), **pack_rows(truth.values.T)},
        "known": pack_rows(known[..., 0]),
        "suspects": pack_rows(known[..., 1]),
        "fans": pack_rows(fans, bits),
        "prior": result.prior and pack_rows(result.prior.medians().swapaxes(0, 1), bits),
    }


def _as_known(dataset: Dataset, origin: date) -> Floats:
    """The weeks up to an origin as it saw them, and their artefacts: `[2, week, place]`.

    Marking the unrevised weeks makes them compress.
    """
    final = dataset.truth.between(origin - (PAST_WEEKS - 1) * WEEK, origin)
    try:
        snapshot = dataset.archive.as_of(origin)
    except TooLittleDataError:
        return np.full((2, *final.shape), np.nan)
    known, kinds = snapshot.weekly(weeks=PAST_WEEKS), suspects.artefact_kinds(snapshot, PAST_WEEKS)
    return np.stack([np.where(known == final, UNREVISED, known), kinds])
