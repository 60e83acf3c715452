"""Hours of the day and weekdays, in civil time."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from core.arrays import Floats, Mask, Times


def civil(times: Times, zone: tzinfo) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.asarray(times).astype("datetime64[us]"), tz="UTC").tz_convert(zone)


def hour_of_day(times: Times, zone: tzinfo) -> Floats:
    local = civil(times, zone)
    return np.asarray(local.hour + local.minute / 60 + local.second / 3600, float)


def is_weekday(times: Times, zone: tzinfo) -> Mask:
    return np.asarray(civil(times, zone).day_of_week < 5)


def daily_cycle(times: Times, values: Floats, zone: tzinfo, step: float = 0.5) -> pd.DataFrame:
    """`mean`, `sd` and `periods` for each `hour`, the middle of a bin `step` hours wide."""
    hours = (hour_of_day(times, zone) // step + 0.5) * step
    cycle = pd.Series(values).groupby(hours).agg(mean="mean", sd="std", periods="count")
    return cycle.rename_axis("hour").reset_index()
