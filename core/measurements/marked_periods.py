"""What a marker means in the readings: the plume beside it, or the steady reading of a reference gas after it."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.measurements.correction_checks import tolerance
from core.measurements.series import Readings, Series, stretches
from core.quantities.arrays import SIGMAS_PER_MAD, Floats
from core.quantities.times import MINUTE, SECOND

PLUME_REACH = 30 * SECOND  # from a marker to its plume
SHORTEST_GAS = 30 * SECOND
_LONGEST_PLUME = 3 * MINUTE  # either side of its marker
_LULL = 4 * SECOND  # a shorter dip does not end a plume
_SURROUNDINGS = 5 * MINUTE
_GAS_WAIT = 3 * MINUTE  # from a marker until its gas must be steady
_LONGEST_GAS = 30 * MINUTE
_SETTLING = 40 * SECOND  # by then, the gas that a marker announces has reached the analyser


class Plume(NamedTuple):
    start: int
    end: int
    excess: float  # of its peak over the air around it


class Plateau(NamedTuple):
    start: int
    end: int
    reading: float  # the median


def plume_near(series: Readings, time: int) -> Plume | None:
    """The rise that is nearest to `time`, among those within reach that have a third of the highest one's excess.

    Its peak is 3 σ above the median of the minutes around. It lasts while the readings are above that by a tenth of
    the peak, held between σ and 2 σ. σ comes from the readings below the median, which other plumes leave alone.
    """
    around = series.between(time - _SURROUNDINGS, time + _SURROUNDINGS)
    if len(around) < 10:
        return None
    level = float(np.median(around.values))
    scatter = SIGMAS_PER_MAD * float(np.median(level - around.values[around.values <= level]))
    scatter = max(scatter, tolerance(around.variable, level) / 4)
    highest = around.between(time - PLUME_REACH, time + PLUME_REACH).values.max(initial=level) - level
    near = around.between(time - _LONGEST_PLUME, time + _LONGEST_PLUME)
    above = near.take(near.values > level + np.clip(highest / 10, scatter, 2 * scatter))
    rises = [
        Plume(start - around.step // 2, end + around.step // 2, float(above.between(start, end).values.max()) - level)
        for start, end in stretches(above.times, above.ends, max(_LULL, round(1.5 * around.step)))
        if start <= time + PLUME_REACH and end >= time - PLUME_REACH
    ]
    least = max([3 * scatter, *(one.excess / 3 for one in rises)])
    clear = [one for one in rises if one.excess >= least]
    return min(clear, key=lambda one: max(one.start - time, time - one.end, 0), default=None)


def _five_second_means(series: Series) -> Series:
    """So that the rules below hold at any rate of reading."""
    _, first, counts = np.unique(series.times // (5 * SECOND), return_index=True, return_counts=True)
    means = np.add.reduceat(series.values, first) / counts
    return Series.of(series.variable, series.times[first], means, series.ends[first + counts - 1])


def _steady_runs(values: Floats, band: float, size: int) -> list[slice]:
    """Each stays within `band` of its own level, and has at least `size` values."""
    steady, runs, row = np.ptp(sliding_window_view(values, size), axis=1) <= band, [], 0
    while len(starts := np.flatnonzero(steady[row:])):
        first = row + int(starts[0])
        level = np.median(values[first + size // 2 : first + size])
        row = first + size + int(np.argmax(np.append(np.abs(values[first + size :] - level) > band, True)))
        runs.append(slice(first, row))
    return runs


def plateau_after(series: Readings, time: int) -> Plateau | None:
    """The steady reading of the gas that was turned on at `time`, or else was flowing then.

    A calm spell of air is steady too, so the reading must also step to the plateau and away from it, by ten times its
    own unsteadiness, and differ that much from the air around.
    """
    around = series.between(time - _LONGEST_GAS, time + _LONGEST_GAS)
    if len(around) < 10:
        return None
    means = _five_second_means(around)
    size = max(SHORTEST_GAS // max(means.step, 5 * SECOND), 4)
    close = means.between(time - MINUTE, time + _GAS_WAIT + SHORTEST_GAS).values
    if len(close) < size:
        return None
    quietest = float(np.ptp(sliding_window_view(close, size), axis=1).min())
    band = max(tolerance(around.variable, close[0]) / 2, 4 * quietest)
    found = []
    for run in _steady_runs(means.values, band, size):
        start, end = int(means.times[run.start]), int(means.ends[run.stop - 1])
        if start <= time + _GAS_WAIT and end >= time:
            reading = float(np.median(around.between(start, end).values))
            sides = (
                around.between(start - 2 * MINUTE, start - 1).values,
                around.between(end + 1, end + 2 * MINUTE).values,
                np.delete(means.values, run),
            )
            steps = [abs(np.median(side) - reading) for side in sides if len(side)]
            if len(steps) > 1 and min(steps) > 10 * band:
                found.append(Plateau(start, end, reading))
    return next((one for one in found if one.end >= time + _SETTLING), found[-1] if found else None)
