"""Marginal distribution sampling (Reichstein et al. 2005), with the windows and quality classes of REddyProc."""

from typing import NamedTuple

import numpy as np

from core.measurements.periods import Periods
from core.quantities.arrays import Floats, Integers, Mask, Times
from core.quantities.times import DAY, HOUR

_WEATHER, _LIGHT, _CLOCK = range(3)
# What must be alike, within how many days either side.
_STEPS = (
    *((_WEATHER, days) for days in (7, 14)),
    (_LIGHT, 7),
    *((_CLOCK, days) for days in (0, 1, 2)),
    *((_WEATHER, days) for days in range(21, 71, 7)),
    *((_LIGHT, days) for days in range(14, 71, 7)),
    *((_CLOCK, days) for days in range(7, 211, 7)),
)
_WIDEST = {_WEATHER: (7, 28), _LIGHT: (7, 14), _CLOCK: (0, 2)}  # days either side, for quality classes 1 and 2
_KELVINS, _HECTOPASCALS, _WATTS = 2.5, 5.0, (20.0, 50.0)
_BLOCK = 3 * DAY  # of gaps that are filled at once


class Weather(NamedTuple):
    light: Floats  # [W m⁻²]
    temperature: Floats  # [°C]
    deficit: Floats  # [hPa]


class Sampled(NamedTuple):
    """`quality` runs from 1 (best) to 3, and is 0 where nothing was filled.

    `lent` is how many gaps' worth each flux of the first version has filled.
    """

    means: Floats
    quality: Integers
    lent: Floats


class _Likeness(NamedTuple):
    """Each period's rank by one driver, and the run of ranks that are like it. Small whole numbers compare quickest."""

    rank: np.ndarray
    first: np.ndarray
    length: np.ndarray

    @classmethod
    def within(cls, values: Floats, reach: Floats | float) -> "_Likeness":
        levels, rank = np.unique(values, return_inverse=True)
        first, end = np.searchsorted(levels, values - reach, "right"), np.searchsorted(levels, values + reach)
        small = np.min_scalar_type(len(levels))
        return cls(rank.astype(small), first.astype(small), np.maximum(end - first, 0).astype(small))

    def between(self, gaps: Integers, donors: Integers) -> Mask:
        """A rank below the first wraps round to a large number."""
        return np.asarray(self.rank[donors] - self.first[gaps, None] < self.length[gaps, None])


def _near_in_time(times: Times, gaps: Integers, donors: Integers, reach: int) -> Mask:
    """Times are in order, so it is enough to compare places, which is quicker."""
    small, others = np.min_scalar_type(len(donors)), times[donors]
    first = np.searchsorted(others, times[gaps, None] - reach).astype(small)
    end = np.searchsorted(others, times[gaps, None] + reach, "right").astype(small)
    places = np.arange(len(donors), dtype=small)
    return np.asarray((places >= first) & (places < end))


def sample(periods: Periods, weather: Weather, versions: Floats, wanted: Mask) -> Sampled:
    """Each `wanted` value is the mean of the first set of at least two like periods that have one.

    `versions` has a row for each period, and a column for each version of the flux, with NaN in its gaps. Versions
    share the search for like periods, so many cost little more than one.
    """
    times, known = periods.starts, ~np.isnan(versions)
    values, left = np.nan_to_num(versions), wanted.copy()
    found = Sampled(np.full(versions.shape, np.nan), np.zeros(versions.shape, np.int8), np.zeros(len(times)))
    usable = {
        _WEATHER: np.isfinite(sum(weather)),
        _LIGHT: np.isfinite(weather.light),
        _CLOCK: np.ones(len(times), bool),
    }
    light = _Likeness.within(weather.light, np.clip(weather.light, *_WATTS))
    deficit = _Likeness.within(weather.deficit, _HECTOPASCALS)
    open_rows = np.flatnonzero(left.any(axis=1))
    for kind, days in _STEPS:
        open_rows = open_rows[left[open_rows].any(axis=1)]
        rows, reach = open_rows[usable[kind][open_rows]], days * DAY + HOUR * (kind == _CLOCK)
        for gaps in np.split(rows, np.flatnonzero(np.diff(times[rows] // _BLOCK)) + 1) if len(rows) else ():
            first, last = np.searchsorted(times, [times[gaps[0]] - reach, times[gaps[-1]] + reach + 1])
            columns = np.flatnonzero(left[gaps].any(axis=0))
            donors = first + np.flatnonzero(known[first:last, columns].any(axis=1) & usable[kind][first:last])
            if len(donors) < 2:
                continue
            alike = _near_in_time(times, gaps, donors, reach)
            if kind == _CLOCK:
                alike &= (times[donors] - times[gaps, None] + HOUR) % DAY <= 2 * HOUR
            else:
                alike &= light.between(gaps, donors)
            if kind == _WEATHER:
                apart = weather.temperature[donors] - weather.temperature[gaps, None]
                alike &= np.abs(apart, out=apart) < _KELVINS
                alike &= deficit.between(gaps, donors)
            weights, offered = alike.astype(float), np.ix_(donors, columns)
            counts, sums = weights @ known[offered], weights @ values[offered]
            done = left[np.ix_(gaps, columns)] & (counts >= 2)
            down, across = np.nonzero(done)
            place = gaps[down], columns[across]
            found.means[place], left[place] = sums[done] / counts[done], False
            found.quality[place] = 1 + np.searchsorted(_WIDEST[kind], days)
            if columns[0] == 0:
                found.lent[donors] += (done[:, 0] / np.maximum(counts[:, 0], 1)) @ weights * known[donors, 0]
    return found
