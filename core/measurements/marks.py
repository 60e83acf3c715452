"""The markers and notes that a crew made while recording, placed in time and on the track."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import nan

import numpy as np

from core.measurements.campaign import PUFF_MARKER, LogEntry, Platform, Source
from core.measurements.contents import Contents
from core.measurements.edits import clock_shift
from core.measurements.track import Track

MARKER, NOTE, PLUME = "marker", "note", "plume"  # their kinds in the log book
TRAFFIC_LIGHT, LORRY, SPAN_GAS, PUFF_TEST = MARKERS = ("Traffic light", "Lorry", "Span gas", PUFF_MARKER)
_BY_HAND = MARKER, NOTE
_FOLLOWED_FILE = "file"


@dataclass(frozen=True)
class Mark:
    """`time` is on the corrected clock, as the traces are, and `stamp` is as the log book has it.

    The position [°] is NaN where there was no fix. A lag never moves a mark: it moves the readings onto it.
    """

    time: int
    text: str
    kind: str = MARKER
    latitude: float = field(default=nan, compare=False)
    longitude: float = field(default=nan, compare=False)
    stamp: int = 0


def placed(marks: Sequence[Mark], track: Track | None) -> list[Mark]:
    if track is None or not marks:
        return list(marks)
    easting, northing = track.position_at(np.array([one.time for one in marks], np.int64))
    latitudes, longitudes = np.where(np.isnan(easting), nan, track.projection.to_degrees(easting, northing)).tolist()
    return [
        replace(one, latitude=latitude, longitude=longitude)
        for one, latitude, longitude in zip(marks, latitudes, longitudes, strict=True)
    ]


def marks_in(entries: Iterable[LogEntry], track: Track | None = None, kinds: Sequence[str] = _BY_HAND) -> list[Mark]:
    """For a recording that is running, whose readings are on the log book's own clock."""
    marks = [Mark(one.time, one.text, one.kind, stamp=one.time) for one in entries if one.kind in kinds]
    return placed(marks, track)


def _clocks(contents: Contents, platform: Platform) -> list[tuple[int, float, Source]]:
    """Start and end of each recorded source. First come those whose clock a mark should follow: the GPS's."""
    with_fixes = {info.source_id for info in contents.series if info.variable == "latitude"}
    sources = sorted(
        contents.sources_of(platform), key=lambda one: (one.format == _FOLLOWED_FILE, one.id not in with_fixes)
    )
    return [
        (one.added, recording.finished or np.inf, one) for one in sources if (recording := contents.recording_of(one))
    ]


def entries_of(contents: Contents, platform: Platform) -> list[LogEntry]:
    """The log book without what another crew wrote. Platforms that were recorded together share theirs."""
    recorded = [one for one in contents.sources if one.kind == "recording"]
    began = {one.added for one in recorded if one.platform_id == platform.id}
    ours = {None, platform.id, *(one.platform_id for one in recorded if one.added in began)}
    return [one for one in contents.log_book if one.platform_id in ours]


def marks_of(
    contents: Contents, platform: Platform, track: Track | None = None, kinds: Sequence[str] = _BY_HAND
) -> list[Mark]:
    """Those made while the platform was recorded, in order of time. They follow that recording's clock correction."""
    clocks, found = _clocks(contents, platform), []
    for mark in marks_in(entries_of(contents, platform), kinds=kinds):
        if source := next((one for start, end, one in clocks if start <= mark.stamp <= end), None):
            shift = 0 if source.format == _FOLLOWED_FILE else clock_shift(contents.edits, source.id, mark.stamp)
            found.append(replace(mark, time=mark.stamp + shift))
    return placed(sorted(found, key=lambda one: one.time), track)


def in_brief(marks: Sequence[Mark]) -> str:
    """One label for marks that lie too close together for one each."""
    counts = Counter(one.text if one.kind == MARKER or len(marks) == 1 else "Note" for one in marks)
    return ", ".join(text if count == 1 else f"{text} ×{count}" for text, count in counts.most_common())
