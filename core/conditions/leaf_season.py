"""When the trees are bare."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta, tzinfo
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import BeforeValidator

from core.analysis.needs import Need
from core.analysis.scope import GREENNESS as GREENNESS
from core.analysis.settings import setting
from core.checks import Assumption, Check
from core.conditions.daily_cycle import civil
from core.measurements.platform_data import PlatformData
from core.quantities.arrays import Floats, Integers, Mask
from core.remedies import Remedy

_PAPER, _SOUTHERN = "11-01,04-14", "05-01,10-14"  # Lee et al.'s for Seoul, and half a year later
_BARE_BELOW = 0.25  # of the index's yearly range
_LONGEST_GAP = 100  # days of the year without an index
_RAMP = 21  # days over which leaves come and go

LEAF_OFF_SEASON = Assumption(
    "leaf-off-season", "The leaf-off season is typed, or found from a vegetation index.", "Warns if it is assumed."
)
LEAF_OFF_KNOWN = Need(
    "a vegetation index or the leaf-off season's dates",
    variables=GREENNESS,
    otherwise="a temperate city's season is assumed",
    settings=("leaf_off",),
)


def _days(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*(\d\d?)-(\d\d?)\s*[,;]\s*(\d\d?)-(\d\d?)\s*", text)
    try:
        first, last = (date(2000, int(found[at]), int(found[at + 1])) - date(2000, 1, 1) for at in (1, 3))  # type: ignore[index]
    except (TypeError, ValueError):
        raise ValueError(
            f"{text!r} is no leaf-off season. Write its first and last day as MM-DD, such as 11-01,04-14."
        ) from None
    return first.days, last.days


def _checked(value: object) -> object:
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else value
    if isinstance(text, str):
        _days(text)
    return text


LeafOff = Annotated[str | None, BeforeValidator(_checked)]


def leaf_off_setting(main: bool) -> str | None:
    help = "Its first and last day, such as 11-01,04-14. Without them or an index, those are assumed."
    return setting(None, "Leaf-off season", help=help, main=main, empty="from a vegetation index")


def day_of_leap_year(local: pd.DatetimeIndex) -> Integers:
    """From 0, so that a date has the same number in every year."""
    return np.asarray(local.day_of_year - 1 + (~local.is_leap_year & (local.month > 2)), np.int64)


@dataclass(frozen=True)
class LeafSeason:
    """By day of a leap year: whether the trees are bare, and their share of full leaf. `origin` ends a sentence."""

    bare: Mask
    leaf: Floats
    origin: str
    assumed: bool = False

    @property
    def text(self) -> str:
        def named(days: Integers) -> list[str]:
            return [f"{(day := date(2000, 1, 1) + timedelta(int(number))).day} {day:%B}" for number in days]

        firsts, lasts = (np.flatnonzero(self.bare & ~np.roll(self.bare, step)) for step in (1, -1))
        lasts = np.roll(lasts, -1) if len(lasts) and lasts[0] < firsts[0] else lasts
        spans = " and ".join(f"{first} to {last}" for first, last in zip(named(firsts), named(lasts), strict=True))
        return f"The leaf-off season is {spans or 'the whole year'}, {self.origin}."

    def check(self, values: Sequence[str]) -> Check:
        if self.assumed:
            doubt = f"{self.text} Wrong dates mistake plants for other sources. Type when your trees are bare."
            return LEAF_OFF_SEASON.warn(doubt, Remedy.setting("leaf_off"), values)
        return LEAF_OFF_SEASON.passed(self.text, values)


def _smoothed(daily: np.ndarray) -> Floats:
    return np.convolve(np.tile(daily, 3), np.ones(_RAMP) / _RAMP, "same")[366:732]


def _from_dates(text: str, origin: str, assumed: bool = False) -> LeafSeason:
    first, last = _days(text)
    bare = (np.arange(366) - first) % 366 <= (last - first) % 366
    return LeafSeason(bare, np.where(bare, 0, np.clip(2 * _smoothed(1.0 - bare) - 1, 0, 1)), origin, assumed)


def leaf_season(typed: str | None, platforms: Sequence[PlatformData], zone: tzinfo) -> LeafSeason:
    """The first of `platforms` is the tower. An index is averaged over the years."""
    if typed:
        return _from_dates(typed, "as typed")
    why = "no vegetation index"
    for series in (data.good(name) for name in GREENNESS for data in platforms if data.has(name)):
        means = pd.Series(series.values).groupby(day_of_leap_year(civil(series.middles, zone))).mean()
        days = means.index.to_numpy()
        daily = _smoothed(np.interp(np.arange(366), days, means, period=366))
        if np.diff(days, append=days[0] + 366).max() <= _LONGEST_GAP and np.ptp(daily) > 0.1 * np.abs(daily).max():
            leaf = (daily - daily.min()) / np.ptp(daily)
            return LeafSeason(
                leaf < _BARE_BELOW, leaf, "when the vegetation index is in the lowest quarter of its range"
            )
        why = "a vegetation index that misses part of the year or shows no season"
    dates = _SOUTHERN if (platforms[0].platform.latitude or 0) < 0 else _PAPER
    return _from_dates(dates, f"assumed for a temperate city, as there is {why}", assumed=True)
