"""A backtest's scores, origin by origin."""

import math

import pandas as pd

from hybridfc.core.forecast import Forecast, History
from hybridfc.core.signal import Signal
from hybridfc.report.failures import ScoredRun, over_time
from hybridfc.system.stream import Stream


def stream_origin(stream: Stream, truth: Signal, forecast: Forecast) -> None:
    """Extend curves whose axis is a time stamp, so that runs line up."""
    means = over_time(ScoredRun.of({"run": History((forecast,))}, truth))
    scores = {
        f"by_origin/{metric}{f'/horizon_{line - 1}' if line else ''}": value
        for metric, (own,) in means.items()
        for line, value in enumerate(own[:, 0].tolist())
        if math.isfinite(value)
    }
    position = pd.Timestamp(forecast.origin).timestamp()
    stream.point("origin", position, {"origin_date": str(forecast.origin), **scores})
