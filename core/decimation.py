"""Fewer points to draw, with every spike and every gap kept."""

import numpy as np

from core.arrays import Floats, Times
from core.times import SECOND


def envelope(times: Times, values: Floats, start: int, end: int, columns: int, max_gap: int) -> tuple[Floats, Floats]:
    """Seconds and values of a line from `start` to `end` on a screen `columns` wide, NaN at each gap over `max_gap`.

    Where there are more readings than columns, each column keeps its lowest and its highest.
    """
    first, last = np.searchsorted(times, [start, end + 1])
    rows = slice(max(first - 1, 0), last + 1)  # one more each side, so that the line runs off the edge
    times, values = times[rows], values[rows]
    if len(times) > 2 * columns:
        edges = np.linspace(start, end, columns + 1).astype(np.int64)
        firsts = np.unique(np.r_[0, np.searchsorted(times, edges)])
        firsts = firsts[firsts < len(times)]
        lasts = np.r_[firsts[1:], len(times)] - 1
        gaps = 2 * (np.flatnonzero(times[firsts[1:]] - times[lasts[:-1]] > max_gap) + 1)
        times = np.column_stack([times[firsts], times[lasts]]).ravel()
        values = np.column_stack([np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)]).ravel()
    else:
        gaps = np.flatnonzero(np.diff(times) > max_gap) + 1
    return np.insert(times / SECOND, gaps, times[gaps] / SECOND), np.insert(values, gaps, np.nan)


def mean_image(x: Floats, y: Floats, values: Floats, bounds: tuple[float, ...], shape: tuple[int, int]) -> Floats:
    """The points' mean in each pixel and its eight neighbours, NaN elsewhere; row 0 is the south of `bounds`.

    Averaging keeps the picture fair where a route passes twice, which drawing one dot over another would not.
    """
    (west, east, south, north), (height, width) = bounds, shape
    inside = (x >= west) & (x < east) & (y >= south) & (y < north)
    rows = np.minimum(((y[inside] - south) * (height / (north - south))).astype(np.int64), height - 1)
    columns = np.minimum(((x[inside] - west) * (width / (east - west))).astype(np.int64), width - 1)
    pixels = (rows + 1) * (width + 2) + columns + 1

    def spread(weights: Floats | None) -> Floats:
        grid = (
            np.bincount(pixels, weights, (height + 2) * (width + 2)).reshape(height + 2, width + 2).astype(np.float32)
        )
        grid = grid[:-2] + grid[1:-1] + grid[2:]
        return np.asarray(grid[:, :-2] + grid[:, 1:-1] + grid[:, 2:])

    counts = spread(None)
    return np.divide(spread(values[inside]), counts, out=np.full_like(counts, np.nan), where=counts > 0)
