"""A forecast as the rows of a hub from before the hubverse."""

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
from hybridfc.formats.us_populations import POPULATIONS
from hybridfc.hubs.config import Hub
from hybridfc.hubs.legacy_format import COLUMNS, LegacyRules, end_date
from hybridfc.submission.findings import some
from hybridfc.submission.metadata import hub_metadata_file, legacy_template
from hybridfc.submission.validating.validation import Validator
from hybridfc.submission.writing.bounds import TAIL_LEVELS, require_stray_tails
from hybridfc.submission.writing.form import Form, Template
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.submission.writing.request import Request

INCIDENT_DEATHS, CUMULATIVE_DEATHS = "wk ahead inc death", "wk ahead cum death"
CUMULATIVE_SAMPLES = 2000


class LegacyForm(Form):
    """Points and quantiles, dated the Monday after the origin.

    Without a hub, the rules are the COVID-19 Forecast Hub's, which takes cumulative deaths as well.
    """

    ending = "csv"

    def __init__(
        self, hub: Hub | None, request: Request, target: str, snapshot: Snapshot, *, is_point: bool
    ) -> None:
        self.hub, self.target, self.model_id = hub, target, request.model_id
        self.rules = rules = hub.legacy if hub and hub.legacy else LegacyRules()
        prefix, facts = "wk ahead inc ", snapshot.facts
        outcomes = (name for name in rules.targets if name.startswith(prefix))
        outcome = next((name for name in outcomes if name.removeprefix(prefix) in target), None)
        if outcome is None or facts.unit != "count" or facts.week_end != SATURDAY:
            raise InputError(
                f"the hub has no weekly count {target!r}; it has {some(hub.target_names())}"
                if hub
                else "format=legacy holds counts of deaths, cases or flu hosp in weeks that end on "
                f"Saturday, which {target!r} is not; target names the outcome, as in target=death"
            )
        require(
            not (request.samples or request.nowcast or request.rate_change),
            "the legacy format has no samples, nowcast or rate_change",
        )
        require(request.format != "parquet", "a legacy hub takes csv files, not format=parquet")
        self.outcome, self.locations = outcome, (rules.populations or POPULATIONS).keys()
        self.forecast_date = _forecast_date(request.round_id, snapshot.origin)
        self.round_id = str(self.forecast_date)
        self.is_cumulated = outcome == INCIDENT_DEATHS and CUMULATIVE_DEATHS in rules.targets
        self.samples = CUMULATIVE_SAMPLES if self.is_cumulated and not is_point else 0
        self.validator = Validator(hub)

    def table(self, outlook: Outlook) -> pa.Table:
        levels = np.array(
            () if outlook.forecast.is_point else self.rules.targets[self.outcome].levels
        )
        # The point comes first, and is the median.
        with_point = np.concatenate([MEDIAN_ONLY, levels])
        values = {self.outcome: outlook.forecast.median[..., None]}
        if len(levels):
            quantiles = outlook.quantiles(levels)[:, 1:]
            values[self.outcome] = np.concatenate([values[self.outcome], quantiles], axis=-1)
        self._require_fit(outlook)
        if self.is_cumulated:
            values[CUMULATIVE_DEATHS] = _cumulative(outlook, values[self.outcome], with_point)
        blocks = [self._rows(*entry, with_point, outlook.snapshot) for entry in values.items()]
        rows = pd.concat(blocks)[list(COLUMNS)]
        require(
            len(rows),
            f"the hub takes none of the data's places; its places are {some(self.locations)}"
            if self.hub
            else "format=legacy needs US states, or counties for cases; the data has none",
        )
        return pa.Table.from_pandas(rows, preserve_index=False)

    def targets_of(self, rows: pd.DataFrame) -> pd.Series:
        return rows["target"].str.replace(r"^\S+ ", "", regex=True)

    def cautions(self, outlook: Outlook) -> Iterator[str]:
        snapshot = outlook.snapshot
        codes = pd.Series(snapshot.places.codes)
        if len(foreign := codes[np.isnan(self._ceilings(snapshot))]):
            yield f"The legacy format does not take {some(foreign)}, which the file leaves out."
        has_totals = running_total(snapshot.facts.signal) in snapshot.weeks
        weekly = snapshot.weekly()
        is_whole = not weekly[0].any() and not np.isnan(weekly).any()
        if self.is_cumulated and not has_totals and not is_whole:
            yield (
                "Cumulative deaths count only the weeks in the data, which starts after the first "
                "death or has gaps. Bring running totals, with data.cumulative=true."
            )

    def metadata(self, known: Mapping[str, str]) -> Template | None:
        model_id, hub = self.model_id, self.hub
        name = f"metadata-{model_id}.txt"
        if hub and (
            hub_metadata_file(hub, model_id) or hub.file(f"{hub.output_folder}/{model_id}/{name}")
        ):
            return None
        return Template(name, legacy_template(model_id, known))

    def _ceilings(self, snapshot: Snapshot) -> Floats:
        """The highest value of each place; NaN for one that the outcome is not forecast for."""
        codes, people = pd.Series(snapshot.places.codes), snapshot.places.population
        is_taken = (codes.str.len() != 5) | self.rules.targets[self.outcome].takes_counties
        limits = self.rules.population_limits(codes).where(is_taken).to_numpy()
        return np.floor(np.where(people < limits, people, limits) - 1).clip(0)

    def _require_fit(self, outlook: Outlook) -> None:
        draws, snapshot = outlook.quantiles(TAIL_LEVELS)[:, 1:], outlook.snapshot
        place, week = np.nonzero(~np.isnan(draws[..., 0]))
        codes, high = np.array(snapshot.places.codes)[place], self._ceilings(snapshot)[place, None]
        require_stray_tails(self.target, codes, draws[place, week], np.zeros_like(high), high)

    def _rows(
        self, outcome: str, values: Floats, levels: Floats, snapshot: Snapshot
    ) -> pd.DataFrame:
        codes = pd.Series(snapshot.places.codes)
        values = np.rint(values[:, : self.rules.targets[outcome].steps[-1]])
        values = np.minimum(np.maximum(values, 0), self._ceilings(snapshot)[:, None, None])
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
