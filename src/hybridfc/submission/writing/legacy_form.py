"""A forecast as the rows of the legacy COVID-19 Forecast Hub."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from hybridfc.core.arrays import Floats, carry_forward
from hybridfc.core.calendar import DAY, SATURDAY, reference_date
from hybridfc.core.errors import InputError, require
from hybridfc.core.levels import MEDIAN_ONLY
from hybridfc.core.snapshot import Snapshot
from hybridfc.data.table.dataset import running_total
from hybridfc.formats.us_populations import POPULATIONS, population_limits
from hybridfc.hubs.legacy_format import COLUMNS, TARGETS, end_date
from hybridfc.submission.findings import some
from hybridfc.submission.metadata import legacy_template
from hybridfc.submission.validating.validation import Validator
from hybridfc.submission.writing.form import Form, Template
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.submission.writing.request import Request

INCIDENT_DEATHS, CUMULATIVE_DEATHS = "wk ahead inc death", "wk ahead cum death"
OUTCOMES = {
    "death": INCIDENT_DEATHS,
    "case": "wk ahead inc case",
    "flu hosp": "wk ahead inc flu hosp",
}
CUMULATIVE_SAMPLES = 2000


class LegacyForm(Form):
    """Points and quantiles, dated the Monday after the origin. Deaths are cumulative as well."""

    ending = "csv"
    locations = POPULATIONS.keys()

    def __init__(self, request: Request, snapshot: Snapshot, *, is_point: bool) -> None:
        facts, name = snapshot.facts, request.target or snapshot.facts.target
        outcome = next((outcome for word, outcome in OUTCOMES.items() if word in name), None)
        if outcome is None or facts.unit != "count" or facts.week_end != SATURDAY:
            raise InputError(
                "format=legacy holds counts of deaths, cases or flu hosp in weeks that end on "
                f"Saturday, which {name!r} is not; target names the outcome, as in target=death"
            )
        require(
            not (request.samples or request.nowcast or request.rate_change),
            "format=legacy has no samples, nowcast or rate_change",
        )
        self.model_id, self.outcome = request.model_id, outcome
        self.forecast_date = _forecast_date(request.round_id, snapshot.origin)
        self.round_id = str(self.forecast_date)
        self.samples = CUMULATIVE_SAMPLES if outcome == INCIDENT_DEATHS and not is_point else 0
        self.validator = Validator()

    def table(self, outlook: Outlook) -> pa.Table:
        levels = np.array(() if outlook.forecast.is_point else TARGETS[self.outcome].levels)
        # The point comes first, and is the median.
        with_point = np.concatenate([MEDIAN_ONLY, levels])
        values = {self.outcome: outlook.forecast.median[..., None]}
        if len(levels):
            quantiles = outlook.quantiles(levels)[:, 1:]
            values[self.outcome] = np.concatenate([values[self.outcome], quantiles], axis=-1)
        if self.outcome == INCIDENT_DEATHS:
            values[CUMULATIVE_DEATHS] = _cumulative(outlook, values[self.outcome], with_point)
        blocks = [self._rows(*entry, with_point, outlook.snapshot) for entry in values.items()]
        rows = pd.concat(blocks)[list(COLUMNS)]
        require(
            len(rows), "format=legacy needs US states, or counties for cases; the data has none"
        )
        return pa.Table.from_pandas(rows, preserve_index=False)

    def cautions(self, outlook: Outlook) -> Iterator[str]:
        snapshot = outlook.snapshot
        codes = pd.Series(snapshot.places.codes)
        if len(foreign := codes[np.isnan(self._ceilings(codes))]):
            yield f"The legacy format does not take {some(foreign)}, which the file leaves out."
        has_totals = running_total(snapshot.facts.signal) in snapshot.weeks
        weekly = snapshot.weekly()
        is_whole = not weekly[0].any() and not np.isnan(weekly).any()
        if self.outcome == INCIDENT_DEATHS and not has_totals and not is_whole:
            yield (
                "Cumulative deaths count only the weeks in the data, which starts after the first "
                "death or has gaps. Bring running totals, with data.cumulative=true."
            )

    def metadata(self, known: Mapping[str, str]) -> Template:
        return Template(f"metadata-{self.model_id}.txt", legacy_template(self.model_id, known))

    def _ceilings(self, codes: pd.Series) -> Floats:
        """The highest value of each place; NaN for one that the outcome is not forecast for."""
        is_taken = (codes.str.len() == 2) | TARGETS[self.outcome].takes_counties
        return (population_limits(codes).where(is_taken) - 1).to_numpy()

    def _rows(
        self, outcome: str, values: Floats, levels: Floats, snapshot: Snapshot
    ) -> pd.DataFrame:
        codes = pd.Series(snapshot.places.codes)
        ceilings = self._ceilings(codes)
        ceilings = np.where(
            snapshot.places.population < ceilings, snapshot.places.population - 1, ceilings
        )
        values = np.rint(values[:, : len(TARGETS[outcome].steps)])
        values = np.minimum(np.maximum(values, 0), np.floor(ceilings).clip(0)[:, None, None])
        place, week, level = np.nonzero(~np.isnan(values))
        targets = [f"{step + 1} {outcome}" for step in range(values.shape[1])]
        return pd.DataFrame(
            {
                "forecast_date": self.forecast_date,
                "target": np.array(targets)[week],
                "target_end_date": np.array([end_date(self.forecast_date, t) for t in targets])[
                    week
                ],
                "location": codes.to_numpy()[place],
                "type": np.where(level == 0, "point", "quantile"),
                "quantile": np.where(level == 0, np.nan, levels[level]),
                "value": values[place, week, level],
            }
        )


def _forecast_date(round_id: str | None, origin: date) -> date:
    """Any day from the Tuesday before the origin to the Monday after has the same first week."""
    days = {str(day): day for day in (origin + offset * DAY for offset in range(-4, 3))}
    require(
        round_id is None or round_id in days,
        f"round_id is {round_id}; a legacy file whose first week ends on {reference_date(origin)} "
        f"is dated from {min(days)} to {max(days)}",
    )
    return days[round_id or max(days)]


def _cumulative(outlook: Outlook, incident: Floats, levels: Floats) -> Floats:
    """The total so far, plus quantiles of the trajectories' running sums."""
    snapshot, paths = outlook.snapshot, outlook.forecast.trajectories
    weekly = snapshot.weekly()
    # A running total also holds the deaths from before the first week.
    totals = snapshot.weekly(running_total(snapshot.facts.signal))
    summed = np.nancumsum(weekly, axis=0)
    so_far = summed[-1] + np.nan_to_num(carry_forward(totals - summed)[-1])
    if outlook.forecast.is_point or paths is None:
        return so_far[:, None, None] + incident.cumsum(axis=1)
    ahead = np.moveaxis(np.quantile(paths.cumsum(axis=-1), levels, axis=0), 0, -1)
    ahead[:, 0] = incident[:, 0]
    return so_far[:, None, None] + np.maximum.accumulate(ahead, axis=1)
