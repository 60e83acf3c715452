"""How late one instrument is: from a puff at its inlet, or from its likeness to another."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.errors import MissingInput
from core.measurements.edits import MAX_LAG
from core.measurements.series import Series, stretches
from core.quantities.arrays import SIGMAS_PER_MAD, Floats, Times
from core.quantities.times import DAY, MINUTE, SECOND
from core.remedies import Remedy

_WEAKEST_MATCH = 0.3
_CHANCE = 5  # standard errors of a correlation between unrelated series
_FEWEST_PAIRS = 30
_MOST_PAIRS = 2_000_000
_WINDOWS = 12
BEFORE_PUFF = MINUTE  # of air, which gives the level
_PUFF_SIGMAS = 8
FEWEST_FOR_DRIFT = 3  # windows
PUFF_TIME = Remedy.option("puff-at", "TIME")


class Delay(NamedTuple):
    seconds: float
    correlation: float


class ClockFit(NamedTuple):
    """The series is `seconds` late at the time `at`, and `drift` [s] later with each day."""

    at: int
    seconds: float
    drift: float
    scatter: float
    windows: int


def _longer(longest: float) -> list[Remedy]:
    return [Remedy.option("longest", float(min(2 * longest, MAX_LAG)))] if longest < MAX_LAG else []


def _first_peak(rise: Floats, clear: float) -> float:
    """Of the first rise that has a third of the highest. A later puff, or the span gas after it, may be higher."""
    since = rise[np.argmax(rise >= max(rise.max() / 3, clear)) :]
    highest = np.maximum.accumulate(since)
    return float(highest[np.argmax(np.append(since[1:] < highest[:-1] / 2, True))])


def puff_delay(series: Series, puff: int, longest: float) -> float:
    """Seconds from `puff` until the reading is half way to its first peak, which may be a dip, as with zero gas."""
    before, after = series.between(puff - BEFORE_PUFF, puff), series.between(puff, puff + round(longest * SECOND))
    if len(before) < 3 or len(after) < 3:
        raise MissingInput("There are no readings around the puff. Check its time, and the log's clock.", PUFF_TIME)
    level = np.median(before.values)
    rise = np.abs(after.values - level)
    noise = SIGMAS_PER_MAD * np.median(np.abs(before.values - level))
    half = _first_peak(rise, _PUFF_SIGMAS * noise) / 2
    if rise.max() <= _PUFF_SIGMAS * noise or rise[0] >= half:
        raise MissingInput(
            f"No clear response follows the puff within {longest:g} s. Check its time, or search longer.",
            PUFF_TIME,
            *_longer(longest),
        )
    row = int(np.argmax(rise >= half))
    return float(np.interp(half, rise[row - 1 : row + 1], (after.middles[row - 1 : row + 1] - puff) / SECOND))


def _fluctuations(series: Series, grid: Times, window: int) -> tuple[Floats, Floats]:
    """Departures from a running mean, as a shared trend matches at any shift; and 1 where there is a value."""
    from scipy.ndimage import uniform_filter1d

    values = series.at(grid, 3 * series.step)
    known = (~np.isnan(values)).astype(float)
    values = np.nan_to_num(values - np.median(series.values[:1000]))
    trend = uniform_filter1d(values, window) / np.maximum(uniform_filter1d(known, window), 1e-9)
    return (values - trend) * known, known


def _overlaps(series: Series, reference: Series, reach: int) -> list[tuple[int, int]]:
    gap = max(10 * MINUTE, 3 * series.step, 3 * reference.step)
    own, other = (stretches(one.times, one.ends, gap) for one in (series, reference))
    return [(max(a - reach, c), min(b + reach, d)) for a, b in own for c, d in other if a - reach < d and c < b + reach]


def _match(series: Series, reference: Series, spans: list[tuple[int, int]], longest: float) -> Delay | None:
    from scipy.signal import correlate  # slow to load, and the Review page must not wait for it

    step = max(min(series.step, reference.step), max(series.step, reference.step) // 5, 1)
    reach = max(int(longest * SECOND / step), 2)
    sums, room = np.zeros((4, 2 * reach + 1)), _MOST_PAIRS
    for start, end in spans:
        if (count := min((end - start) // step, room)) < _FEWEST_PAIRS:
            continue
        room -= count
        window = 30 * max(series.step, reference.step) // step | 1
        x, has_x = _fluctuations(series, start + step * np.arange(-reach, count + reach), window)
        y, has_y = _fluctuations(reference, start + step * np.arange(count), window)
        sums += [correlate(a, b, "valid") for a, b in ((x, y), (x * x, has_y), (has_x, y * y), (has_x, has_y))]
    pairs = sums[3] * step / max(series.step, reference.step, 1)
    usable = (pairs >= max(_FEWEST_PAIRS, pairs.max() / 4)) & (sums[1] * sums[2] > 1e-18)
    strength = np.where(usable, sums[0] / np.sqrt(np.where(usable, sums[1] * sums[2], 1)), 0)
    best = int(np.argmax(np.abs(strength)))
    left, peak, right = np.abs(strength[best - 1 : best + 2]) if 0 < best < 2 * reach else (0, 0, 0)
    if not left or not right or peak < max(_WEAKEST_MATCH, _CHANCE / np.sqrt(pairs[best])):
        return None
    between = (left - right) / (2 * (left - 2 * peak + right))  # the top of a parabola through the three
    return Delay(float((best - reach + between) * step / SECOND), float(strength[best]))


def _no_match(longest: float) -> MissingInput:
    return MissingInput(
        f"The two do not rise and fall together at any shift up to {longest:g} s. Compare variables that see the same "
        "air at the same time, or search longer.",
        Remedy.option("against", "PLATFORM:VARIABLE"),
        *_longer(longest),
    )


def delay(series: Series, reference: Series, longest: float) -> Delay:
    """How much later than `reference` the series shows the same thing, by cross-correlation."""
    found = _match(series, reference, _overlaps(series, reference, round(longest * SECOND)), longest)
    if found is None:
        raise _no_match(longest)
    return found


def clock_fit(series: Series, reference: Series, longest: float) -> ClockFit:
    """A line through the delays in up to a dozen windows. With fewer than three, there is no drift to be had."""
    spans = _overlaps(series, reference, round(longest * SECOND))
    length = max(sum(end - start for start, end in spans) // _WINDOWS, 300 * max(series.step, reference.step), 1)
    found = []
    for start, end in spans:
        edges = np.linspace(start, end, max((end - start) // length, 1) + 1).astype(np.int64).tolist()
        for first, last in pairwise(edges):
            if one := _match(series, reference, [(first, last)], longest):
                found.append(((first + last) // 2, one.seconds))
    if not found:
        raise _no_match(longest)
    at = found[0][0]
    days, seconds = np.array([((time - at) / DAY, late) for time, late in found]).T
    drift = 0.0
    if len(found) >= FEWEST_FOR_DRIFT:  # Theil and Sen's line, which a window with a false match does not pull
        first_of, second_of = np.triu_indices(len(found), 1)
        drift = float(np.median((seconds[second_of] - seconds[first_of]) / (days[second_of] - days[first_of])))
    offset = float(np.median(seconds - drift * days))
    return ClockFit(at, offset, drift, float(np.std(seconds - offset - drift * days)), len(found))
