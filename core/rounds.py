"""Rounds: the traverses of a mobile platform."""

from dataclasses import dataclass

import numpy as np

from core.platform_data import PlatformData
from core.series import stretches
from core.times import MINUTE
from core.track import Track
from core.variables import VARIABLES

ROUND_GAP = 10 * MINUTE
_SLACK = MINUTE  # a lag or a slow start makes analyser and GPS differ by this much


@dataclass(frozen=True)
class Round:
    number: int
    start: int
    end: int

    @property
    def middle(self) -> int:
        return (self.start + self.end) // 2


def find_rounds(data: PlatformData, track: Track, gap: int = ROUND_GAP) -> list[Round]:
    """A new round begins after each pause longer than `gap`, in the track or in the gas readings along it.

    Time that the GPS ran without the analyser belongs to no round, or the tower's values then would count.
    Rounds that a person marked replace those found at the same time.
    """
    gases = [data.good(name).times for name, variable in VARIABLES.items() if variable.group == "gas"]
    measuring = np.array(sorted(span for times in gases for span in stretches(times, times, gap)), np.int64).reshape(
        -1, 2
    )
    spans = []
    for start, end in stretches(track.times, track.times, gap):
        during = [
            (first, last)
            for first, last in stretches(measuring[:, 0], measuring[:, 1], gap)
            if first <= end and last >= start
        ]
        spans += [
            (first if first - start > _SLACK else start, last if end - last > _SLACK else end) for first, last in during
        ]
        spans += [] if during else [(start, end)]
    marked = [(one.start, one.end) for one in data.marked_rounds]
    spans = [(start, end) for start, end in spans if not any(first <= end and last >= start for first, last in marked)]
    return [Round(number, *span) for number, span in enumerate(sorted(spans + marked), start=1)]
