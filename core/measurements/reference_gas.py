"""When an analyser was drawing from a cylinder, and not from the air."""

from collections.abc import Sequence

import numpy as np

from core.measurements.applied_edits import within
from core.measurements.series import Readings, Series
from core.quantities.arrays import Floats, Times
from core.quantities.times import HOUR, MINUTE, SECOND

Span = tuple[int, int]
_LEAST_FLUSH, _LONGEST_FLUSH = 20 * SECOND, 15 * MINUTE
_CHANGE_OVER = 2 * MINUTE  # from one cylinder to the next


def _flush(away: Times, excess: Floats, plateau: float, scatter: float, step: int) -> int:
    """For how long readings, `away` from a gas's time, still exceed the air in the direction of that gas."""
    unbroken = np.diff(away, prepend=0) <= max(5 * step, 30 * SECOND)
    going = unbroken & (away <= _LONGEST_FLUSH) & (excess > 2 * scatter)
    count = int(np.argmin(np.append(going, False)))
    if plateau <= 3 * scatter or not count:
        return _LEAST_FLUSH
    # The tail fades below the air's own scatter, and takes about as long again to vanish.
    fading = int(away[count - 1] - away[:count][excess[:count] > plateau / 2].max(initial=0))
    return int(away[count - 1]) + max(min(fading, 2 * MINUTE), _LEAST_FLUSH)


def with_flushing(series: Readings, flows: Sequence[Span]) -> list[Span]:
    """Each flow, widened until the readings are the air's again. A user names only the steady part."""
    flows, found = sorted(flows), []
    for index, (start, end) in enumerate(flows):
        near = series.between(start - HOUR, end + HOUR)
        air, gas = near.values[~within(near.times, np.array(flows))], near.between(start, end).values
        before = after = _LEAST_FLUSH
        if len(air) and len(gas):
            level = np.median(air)
            scatter, plateau = 1.48 * float(np.median(np.abs(air - level))), float(np.median(gas) - level)
            excess, early, late = (near.values - level) * np.sign(plateau), near.times < start, near.times > end
            before = _flush(start - near.times[early][::-1], excess[early][::-1], abs(plateau), scatter, near.step)
            after = _flush(near.times[late] - end, excess[late], abs(plateau), scatter, near.step)
        if index and start - flows[index - 1][1] <= _CHANGE_OVER:
            before = max(before, start - flows[index - 1][1])
        found.append((start - before, end + after))
    return found


def unsettled(flowing: Series) -> float:
    """By how much the median of a gas's readings misses that of their last third; 0 if noise explains it."""
    last = flowing.values[-max(len(flowing) // 3, 1) :]
    change = float(np.median(last) - np.median(flowing.values))
    noise = float(np.median(np.abs(np.diff(last)))) if len(last) > 1 else np.inf
    return change if abs(change) > 4 * noise / len(last) ** 0.5 else 0.0
