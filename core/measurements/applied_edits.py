"""What each kind of edit does to raw data."""

import base64
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from core.measurements.calibrations import lines
from core.measurements.campaign import Edit
from core.measurements.edits import CALIBRATION, FILTER, FLAG, OFFSET, clock_of, clock_shift, in_force, lag_of
from core.measurements.series import Series
from core.quantities.arrays import Floats, Integers, Mask, Times
from core.quantities.flags import Flag
from core.quantities.times import DAY, SECOND
from core.quantities.variables import VARIABLES, forms_of

FlagSpans = tuple[Flag, Integers]  # a flag, and the first and last stamp of each run of rows that gets it


class ChosenRows:
    """The first and last stamp of each run of chosen rows, gathered from consecutive parts of a series."""

    def __init__(self) -> None:
        self._edges: list[Times] = []
        self._is_in_run = False

    def __bool__(self) -> bool:
        return bool(self._edges)

    def add(self, stamps: Times, chosen: Mask) -> None:
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
        edges[1::2] -= 1
        if len(edges):
            if self._is_in_run and chosen[0]:
                self._edges[-1], edges = self._edges[-1][:-1], edges[1:]
            self._edges.append(stamps[edges])
        if len(chosen):
            self._is_in_run = bool(chosen[-1])

    def packed(self) -> str:
        """A rule can choose very many, hence the packing."""
        edges = np.concatenate([np.empty(0, np.int64), *self._edges])
        return base64.b64encode(zlib.compress(np.diff(edges, prepend=0).astype("<i8").tobytes())).decode()


def pack_rows(stamps: Times, chosen: Mask) -> str:
    (rows := ChosenRows()).add(stamps, chosen)
    return rows.packed()


def unpack_rows(packed: str) -> Integers:
    return np.cumsum(np.frombuffer(zlib.decompress(base64.b64decode(packed)), "<i8")).reshape(-1, 2)


def within(times: Times, spans: Integers) -> Mask:
    """Which sorted `times` lie in any row of `spans`, both ends included."""
    changes = np.zeros(len(times) + 1, np.int32)
    np.add.at(changes, np.searchsorted(times, spans[:, 0]), 1)
    np.add.at(changes, np.searchsorted(times, spans[:, 1], "right"), -1)
    return np.cumsum(changes[:-1], dtype=np.int32) > 0


def flag_spans(key: tuple[str, float | None], source_id: int, edits: Sequence[Edit]) -> list[FlagSpans]:
    """Flags are tied to a source's own stamps, so they stay on their readings when a lag or a clock changes."""
    return [
        (Flag.MARKED if edit.kind == FLAG else Flag.FILTERED, unpack_rows(edit.parameters["rows"]))
        for edit in in_force(edits, FLAG, FILTER)
        if edit.source_id == source_id and list(key) in edit.parameters["series"]
    ]


def with_flags(series: Series, flags: Iterable[FlagSpans]) -> Series:
    for flag, spans in flags:
        rows = within(series.times, spans) & (series.flags == Flag.GOOD)
        series = replace(series, flags=np.where(rows, np.uint8(flag), series.flags))
    return series


def lag_at(variable: str, edits: Sequence[Edit], source_id: int) -> int:
    """Positions never lag: in a gas log with GPS columns, moving them too would undo the correction."""
    return 0 if VARIABLES[variable].group == "position" else round(lag_of(edits, source_id) * SECOND)


def retimed(series: Series, source_id: int, edits: Sequence[Edit]) -> Series:
    lag = lag_at(series.variable, edits, source_id)
    seconds, drift, at = clock_of(edits, source_id)
    if drift:
        return series.shifted(np.rint((seconds + drift * ((series.times - at) / DAY)) * SECOND).astype(np.int64) - lag)
    shift = clock_shift(edits, source_id) - lag
    return series.shifted(shift) if shift else series


def _between_checks(checks: list[Edit], name: str, times: Times) -> Floats:
    """A line from each check to the next; the first and the last hold beyond them."""
    by_time = {edit.parameters["time"]: edit.parameters[name] for edit in checks}
    return np.interp(times, sorted(by_time), [by_time[time] for time in sorted(by_time)])


def calibrated(series: Series, source_id: int, edits: Sequence[Edit]) -> Series:
    def checks(kind: str) -> list[Edit]:
        """A source with checks of its own is another analyser than the platform's."""
        found = [edit for edit in in_force(edits, kind) if series.variable in forms_of(edit.parameters["variable"])]
        general = [edit for edit in found if edit.source_id is None and edit.parameters["height"] == series.height]
        return [edit for edit in found if edit.source_id == source_id] or general

    values, times = series.values, series.middles
    if found := checks(CALIBRATION):
        moments, gains, intercepts = zip(*lines(found), strict=True)
        values = np.interp(times, moments, gains) * values + np.interp(times, moments, intercepts)
    if found := checks(OFFSET):
        values = values + _between_checks(found, "wet" if series.variable.endswith("_wet") else "offset", times)
    return replace(series, values=values)


def corrected(series: Series, source_id: int, edits: Sequence[Edit]) -> Series:
    """Row for row, with `edits` being those of the source's platform: flags, clock, lag, calibration, offset."""
    flagged = with_flags(series, flag_spans((series.variable, series.height), source_id, edits))
    return calibrated(retimed(flagged, source_id, edits), source_id, edits)
