"""One variable through time, and the few things that every analysis does with it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from core.quantities.arrays import FlagCodes, Floats, Integers, Mask, Times
from core.quantities.flags import Flag
from core.quantities.times import HOUR, MINUTE, SECOND

# Readings up to this many usual steps apart form an unbroken stretch.
_STEPS_IN_A_STRETCH = 2.5
ROWS_FOR_STEP = 200_000  # the first ones of a series tell its usual step


@dataclass(frozen=True)
class Series:
    """Values in the variable's own unit, sorted by time, none of them NaN.

    An average runs from `times` to `ends`; for an instant the two are equal.
    """

    variable: str
    times: Times
    ends: Times
    values: Floats
    flags: FlagCodes
    height: float | None = None

    @classmethod
    def of(
        cls,
        variable: str,
        times: Times,
        values: Floats,
        ends: Times | None = None,
        flags: FlagCodes | None = None,
        height: float | None = None,
    ) -> "Series":
        """A series from rows in any order, leaving out missing values."""
        flags = np.zeros(len(times), np.uint8) if flags is None else flags
        series = cls(variable, times, times if ends is None else ends, np.asarray(values, float), flags, height)
        series = series.take(~np.isnan(series.values))
        if np.any(series.times[1:] < series.times[:-1]):
            series = series.take(np.argsort(series.times, kind="stable"))
        return series

    @classmethod
    def empty(cls, variable: str) -> "Series":
        return cls.of(variable, np.empty(0, np.int64), np.empty(0))

    def __len__(self) -> int:
        return len(self.times)

    @property
    def is_averaged(self) -> bool:
        return self.ends is not self.times and bool(np.any(self.ends != self.times))

    @property
    def middles(self) -> Times:
        return self.times if self.ends is self.times else self.times + (self.ends - self.times) // 2

    @property
    def step(self) -> int:
        return usual_step(self.times)

    def take(self, rows: Mask | Integers | slice) -> "Series":
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        times = self.times[rows]
        ends = times if self.ends is self.times else self.ends[rows]
        return replace(self, times=times, ends=ends, values=self.values[rows], flags=self.flags[rows])

    def good(self) -> "Series":
        return self.take(self.flags == Flag.GOOD)

    def between(self, start: int, end: int) -> "Series":
        """The rows that begin from `start` to `end`, both included."""
        return self.take(slice(np.searchsorted(self.times, start), np.searchsorted(self.times, end, "right")))

    def shifted(self, by: int | Times) -> "Series":
        times = self.times + by
        return replace(self, times=times, ends=times if self.ends is self.times else self.ends + by)

    def at(self, times: Times, max_gap: int) -> Floats:
        """Values at `times`: an average's own within its period, else a line between readings up to `max_gap` apart."""
        if not len(self):
            return np.full(len(times), np.nan)
        if not self.is_averaged and np.array_equal(times, self.times):
            return self.values
        values = interpolate(self.middles, self.values, times, max_gap)
        if self.is_averaged:
            row = np.maximum(np.searchsorted(self.times, times, "right") - 1, 0)
            inside = (times >= self.times[row]) & (times < self.ends[row])
            values[inside] = self.values[row[inside]]
        return values

    def nearest(self, times: Times, max_gap: int) -> Floats:
        """Like `at`, but never a value between two readings: for a direction or a class."""
        rows = np.rint(replace(self, values=np.arange(len(self), dtype=float)).at(times, max_gap))
        return np.append(self.values, np.nan)[np.nan_to_num(rows, nan=-1).astype(np.int64)]

    def covers(self, times: Times, step: int) -> Mask:
        """Which `times` fall on a reading, inside an averaging period or within a stretch of readings `step` apart."""
        max_gap = 0 if self.is_averaged else min(round(step * _STEPS_IN_A_STRETCH), 3 * HOUR)
        return ~np.isnan(self.at(times, max_gap))

    def overlaps(self, start: int, end: int) -> tuple[Floats, Floats]:
        """The values that touch the stretch from `start` to `end`, and for how long each does [s].

        An instant stands for one usual step centred on it.
        """
        near = self.between(start - 24 * HOUR, end + 24 * HOUR)
        half = np.where(near.ends == near.times, min(near.step or SECOND, HOUR) // 2, 0)
        end = max(end, start + 1)
        seconds = (np.minimum(near.ends + half, end) - np.maximum(near.times - half, start)) / SECOND
        return near.values[seconds > 0], seconds[seconds > 0]

    def mean_over(self, start: int, end: int) -> tuple[float, float]:
        """The mean from `start` to `end`, weighted by overlap, and the share of that stretch which has data."""
        values, seconds = self.overlaps(start, end)
        if not len(values):
            return np.nan, 0.0
        # About the first value, so that equal values give exactly themselves and sit on the right side of a threshold.
        mean = values[0] + np.average(values - values[0], weights=seconds)
        return float(mean), min(seconds.sum() * SECOND / max(end - start, 1), 1.0)


class Readings(Protocol):
    """A series, or something that reads stretches of one."""

    def between(self, start: int, end: int) -> Series: ...


def usual_step(times: Times) -> int:
    """The median time between distinct, sorted stamps; 0 if there is only one."""
    steps = np.diff(times[:ROWS_FOR_STEP])
    steps = steps[steps > 0]
    return int(np.partition(steps, (len(steps) - 1) // 2)[(len(steps) - 1) // 2]) if len(steps) else 0


def interpolate(known_times: Times, known: Floats, times: Times, max_gap: int) -> Floats:
    """Linear in time; NaN before the first reading, after the last, and in a gap longer than `max_gap`."""
    if not len(known_times):
        return np.full(len(times), np.nan)
    after = np.minimum(np.searchsorted(known_times, times), len(known_times) - 1)
    exact = known_times[after] == times
    before = np.where(exact, after, np.maximum(after - 1, 0))
    gap = known_times[after] - known_times[before]
    usable = exact | ((times > known_times[before]) & (times < known_times[after]) & (gap <= max_gap))
    share = (times - known_times[before]) / np.maximum(gap, 1)
    return np.where(usable, known[before] + share * (known[after] - known[before]), np.nan)


def stretches(starts: Times, ends: Times, max_gap: int) -> list[tuple[int, int]]:
    """Start and end of each run of rows, sorted by start, that has no gap longer than `max_gap`."""
    if not len(starts):
        return []
    reach = np.maximum.accumulate(ends)
    breaks = np.flatnonzero(starts[1:] - reach[:-1] > max_gap)
    return list(zip(starts[np.r_[0, breaks + 1]].tolist(), reach[np.r_[breaks, -1]].tolist(), strict=True))


def join(parts: Sequence[Series]) -> Series:
    """All rows of `parts`, under the first one's name."""
    if len(parts) == 1:
        return parts[0]
    averaged = any(part.ends is not part.times for part in parts)
    return Series.of(
        parts[0].variable,
        np.concatenate([part.times for part in parts]),
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.ends for part in parts]) if averaged else None,
        np.concatenate([part.flags for part in parts]),
        parts[0].height,
    )


def merge(parts: Sequence[Series], steps: Sequence[int] = ()) -> Series:
    """One series from several that may overlap: the first with good data wins, so that nothing counts twice.

    Parts that are cut from longer series need the usual `steps` of those.
    """
    if len(parts) == 1:
        return parts[0]
    kept: list[tuple[Series, int]] = []  # rows, and the number of the part that they came from
    for good in (True, False):
        for number, part in enumerate(parts):
            # What a reviewer took out must not come back from a second log of the same time.
            rows = part.take(((part.flags == Flag.GOOD) | (part.flags == Flag.MARKED)) == good)
            for earlier, origin in kept:
                if (
                    origin != number
                    and len(rows)
                    and earlier.times[0] <= rows.ends[-1]
                    and rows.times[0] <= earlier.ends[-1]
                ):
                    # A few flagged rows are far apart, but stand for no more time than any other row of their source.
                    rows = rows.take(~earlier.covers(rows.middles, steps[origin] if steps else parts[origin].step))
            if len(rows):
                kept.append((rows, number))
    return replace(join([rows for rows, _ in kept] or parts[:1]), variable=parts[0].variable)


@dataclass(frozen=True)
class Channel:
    """One variable in a `Block`, NaN where a row lacks it. `column` is its name in the source."""

    variable: str
    height: float | None
    column: str
    values: Floats
    flags: FlagCodes


@dataclass(frozen=True)
class Block:
    """Consecutive rows of a source, ready to store. `ends` is None for instants."""

    times: Times
    ends: Times | None
    channels: list[Channel]

    def take(self, rows: Mask | Integers) -> "Block":
        channels = [replace(one, values=one.values[rows], flags=one.flags[rows]) for one in self.channels]
        return Block(self.times[rows], None if self.ends is None else self.ends[rows], channels)

    def series(self) -> list[Series]:
        return [
            Series.of(one.variable, self.times, one.values, self.ends, one.flags, one.height) for one in self.channels
        ]


def concatenate(blocks: Sequence[Block]) -> Block:
    """One block with all the rows, and every channel that any of them has."""
    times = np.concatenate([block.times for block in blocks])
    averaged = any(block.ends is not None for block in blocks)
    ends = np.concatenate([block.times if block.ends is None else block.ends for block in blocks]) if averaged else None
    channels: dict[tuple[str, float | None], Channel] = {}
    first = 0
    for block in blocks:
        rows = slice(first, first := first + len(block.times))
        for one in block.channels:
            if (key := (one.variable, one.height)) not in channels:
                channels[key] = replace(one, values=np.full(len(times), np.nan), flags=np.zeros(len(times), np.uint8))
            channels[key].values[rows], channels[key].flags[rows] = one.values, one.flags
    return Block(times, ends, list(channels.values()))


class Coverage:
    """The unbroken stretches of a source, gathered block by block."""

    def __init__(self) -> None:
        self._spans: list[tuple[int, int]] = []
        self._gap = 2 * MINUTE

    def add(self, block: Block) -> None:
        order = np.argsort(block.times, kind="stable")
        starts = block.times[order]
        self._gap = max(self._gap, 3 * usual_step(starts))
        self._spans += stretches(starts, starts if block.ends is None else block.ends[order], self._gap)

    def spans(self) -> list[tuple[int, int]]:
        starts, ends = np.array(sorted(self._spans), np.int64).reshape(-1, 2).T
        self._spans = stretches(starts, ends, self._gap)
        return list(self._spans)
