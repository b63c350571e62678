"""Public surveillance series from before COVID-19, to learn from beside simulations."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from hybridfc.core.calendar import SATURDAY
from hybridfc.data import downloads, ilinet
from hybridfc.data.sources import EUROPEAN_ARI, EUROPEAN_ILI, FLUSION, RESPINOW, RSV_NET, RVDSS
from hybridfc.simulation.draws import Singles

PUBLIC_UNTIL = date(2020, 2, 15)
CANADIAN_VIRUSES = ("flu", "rsv", "hmpv", "hcov", "hpiv", "adv", "ev_rv")
RVDSS_PATH = "auxiliary-data/target-data-archive/season_{}_{}/positive_tests.csv"


@dataclass(frozen=True, eq=False)
class RealSeries:
    """One surveillance system.

    Attributes:
        values: `[signal, place, week]`, with NaN for gaps.
        first_week: The last day of the first week.
        share: How often it is drawn, beside the others.
        forcing: The disease's seasonal amplitude; 0 if unknown.
        zone: 1 in the north, 0 in the tropics and -1 in the south.
    """

    name: str
    values: Singles
    first_week: date
    is_count: bool
    share: float = 1.0
    forcing: float = 0.2
    zone: int = 1

    @property
    def last_week(self) -> date:
        """The last day of the last week."""
        return (np.datetime64(self.first_week) + 7 * (self.values.shape[-1] - 1)).item()


def public_series() -> list[RealSeries]:
    """Every public series, cut at `PUBLIC_UNTIL`. They are downloaded once."""
    return [_ilinet(), _europe(), *_germany(), *_canada(), _rsv_net()]


def _table(content: bytes) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content), low_memory=False)


def _weekly(tables: Sequence[pd.DataFrame]) -> tuple[Singles, date]:
    """One signal from each table of `date`, `location` and `value`, on the same weeks."""
    rows = pd.concat(tables, keys=range(len(tables)), names=["signal"]).reset_index("signal")
    rows = rows.assign(date=pd.to_datetime(rows["date"]))
    rows = rows[(rows["date"] <= pd.Timestamp(PUBLIC_UNTIL)) & rows["value"].notna()]
    weeks = ((rows["date"] - rows["date"].min()).dt.days / 7).round().astype(int)
    places, names = pd.factorize(rows["location"])
    values = np.full((len(tables), len(names), weeks.max() + 1), np.nan, np.float32)
    values[rows["signal"], places, weeks] = rows["value"]
    return values, rows["date"].min().date()


def _ilinet() -> RealSeries:
    table = _table(downloads.read(FLUSION, ilinet.PATH)).query("total_patients > 0")
    week_ends = pd.to_datetime(table["week_start"]) + pd.Timedelta(days=6)
    rows = table.assign(date=week_ends, location=table["region"], value=table["unweighted_ili"])
    return RealSeries("ILINet", *_weekly([rows]), is_count=False, share=4.0)


def _europe() -> RealSeries:
    tables = [
        _table(downloads.read(source, f"target-data/latest-{name}_incidence.csv"))
        for source, name in ((EUROPEAN_ILI, "ILI"), (EUROPEAN_ARI, "ARI"))
    ]
    signals = [table.rename(columns={"truth_date": "date"}) for table in tables]
    return RealSeries("ERVISS and FluID", *_weekly(signals), is_count=False, share=3.0)


def _germany() -> list[RealSeries]:
    def by_state_and_age(path: str) -> pd.DataFrame:
        table = _table(downloads.read(RESPINOW, path))
        return table.assign(location=table["location"] + table["age_group"])

    influenza = by_state_and_age("data/survstat/influenza/latest_data-survstat-influenza.csv")
    consultations = by_state_and_age("data/agi/are/latest_data-agi-are.csv")
    return [
        RealSeries("SurvStat influenza", *_weekly([influenza]), is_count=True),
        RealSeries("AGI consultations", *_weekly([consultations]), is_count=False, share=0.4),
    ]


def _canada() -> list[RealSeries]:
    paths = [RVDSS_PATH.format(year, year + 1) for year in range(2013, 2020)]
    table = pd.concat([_table(downloads.read(RVDSS, path)) for path in paths])
    table = table[pd.to_datetime(table["issue"]) <= pd.Timestamp(PUBLIC_UNTIL)].sort_values("issue")
    table = table.rename(columns={"time_value": "date", "geo_value": "location"})
    table = table[pd.to_datetime(table["date"]).dt.weekday == SATURDAY]
    return [
        RealSeries(
            f"RVDSS {virus}",
            *_weekly([table.assign(value=table[f"{virus}_positive_tests"].round())]),
            is_count=True,
            share=0.8 if virus == "flu" else 0.25,
            forcing=0.2 if virus in CANADIAN_VIRUSES[:4] else 0.08,
        )
        for virus in CANADIAN_VIRUSES
    ]


def _rsv_net() -> RealSeries:
    table = _table(
        downloads.read(RSV_NET, "target-data/archive/2023-10-20_rsvnet_hospitalization.csv")
    )
    rows = table.query("target == 'rate hosp' and age_group == '0-130'")
    return RealSeries("RSV-NET", *_weekly([rows]), is_count=False, share=0.4)
