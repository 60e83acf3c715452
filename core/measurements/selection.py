"""A part of a platform's readings: which they are, their statistics, and the passes of a place."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from core.measurements.applied_edits import within
from core.measurements.series import Series, stretches
from core.measurements.track import MAX_GPS_GAP, Track
from core.quantities.arrays import Floats, Mask
from core.quantities.flags import Flag
from core.quantities.times import SECOND
from core.quantities.variables import VARIABLES

Area = Sequence[tuple[float, float]]  # the latitude and longitude of each corner
Period = tuple[int, int]
DIRECTIONS = ("wind_direction", "course")
_SAME_PASS = 20 * SECOND  # a fix that wanders out and back in sooner begins no new pass


def inside(track: Track, area: Area, series: Series) -> Mask:
    from matplotlib.path import Path as Outline

    corners = np.column_stack(track.projection.to_metres(*np.array(area, float).T))
    return Outline(corners).contains_points(np.column_stack(track.position_at(series.middles)))


def selected(series: Series, start: int, end: int, track: Track | None = None, area: Area = ()) -> Series:
    """The very readings that a flag of the same stretch and area would take."""
    middles = series.middles
    part = series.take((middles >= start) & (middles <= end))
    return part.take(inside(track, area, part)) if track and area and len(part) else part


@dataclass(frozen=True)
class Statistics:
    """In the variable's unit; NaN where there are too few readings. `seconds` is the time that they stand for."""

    variable: str
    height: float | None
    flagged: bool
    count: int
    seconds: float
    mean: float = nan
    median: float = nan
    spread: float = nan  # the standard deviation
    minimum: float = nan
    maximum: float = nan

    @property
    def unit(self) -> str:
        return VARIABLES[self.variable].unit


def _figures(values: Floats) -> list[float]:
    spread = np.std(values, ddof=1) if len(values) > 1 else nan
    return [float(one) for one in (values.mean(), np.median(values), spread, values.min(), values.max())]


def _circular_figures(degrees: Floats) -> list[float]:
    """The mean of unit vectors, and √(−2 ln R) of its length R. The rest are taken about that mean, so the minimum is
    the most anticlockwise. Directions that cancel have none of them.
    """
    resultant = np.exp(1j * np.radians(degrees)).mean()
    if abs(resultant) < 1e-6:
        return []
    mean = float(np.angle(resultant, deg=True))
    _, median, _, low, high = _figures((degrees - mean + 180) % 360 - 180)
    spread = float(np.degrees(np.sqrt(abs(2 * np.log(abs(resultant)))))) if len(degrees) > 1 else nan
    mean, median, low, high = (round(mean + turn, 9) % 360 for turn in (0, median, low, high))
    return [mean, median, spread, low, high]


def statistics(part: Series, step: int) -> list[Statistics]:
    """Of its good readings, and then of any flagged ones. An instant stands for `step`, its series' usual one."""
    found = []
    for flagged in (False, True):
        rows = part.take((part.flags != Flag.GOOD) == flagged)
        lengths = np.where(rows.ends > rows.times, rows.ends - rows.times, step)
        # Readings that share a stamp, as a fast logger's do, share its time.
        seconds = float(lengths[np.diff(rows.times, prepend=-(2**62)) > 0].sum() / SECOND)
        figures = (_circular_figures if part.variable in DIRECTIONS else _figures)(rows.values) if len(rows) else []
        if len(rows) or not flagged:
            found.append(Statistics(part.variable, part.height, flagged, len(rows), seconds, *figures))
    return found


def passes(
    track: Track, series: Series, latitude: float, longitude: float, radius: float, periods: Sequence[Period] = ()
) -> list[Period]:
    """Each time that readings of `series` were taken within `radius` [m] of a place, and within any `periods`."""
    return passes_in([(track, series)], series.step, latitude, longitude, radius, periods)


def passes_in(
    parts: Iterable[tuple[Track, Series]],
    step: int,
    latitude: float,
    longitude: float,
    radius: float,
    periods: Sequence[Period] = (),
) -> list[Period]:
    """As `passes`, of a series that comes in consecutive parts. `step` is its usual one."""
    found, gap, half = list[Period](), max(_SAME_PASS, 2 * step), min(step, MAX_GPS_GAP) // 2
    for track, series in parts:
        easting, northing = track.position_at(series.middles)
        x, y = track.projection.to_metres(latitude, longitude)
        near = np.hypot(easting - x, northing - y) <= radius
        if len(periods):
            near &= within(series.middles, np.array(periods, np.int64))
        found += stretches(series.middles[near], series.middles[near], gap)
    starts, ends = np.array(found, np.int64).reshape(-1, 2).T
    return [(start - half, end + half) for start, end in stretches(starts, ends, gap)]
