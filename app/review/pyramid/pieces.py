"""One series of a platform, in pieces that are read and thinned one at a time.

A piece is thinned on its source's own clock, before any calibration. What is left are real rows, which lags, clocks
and calibrations correct as they would any other. So those edits spoil no outline, and a flag only those it touches.
"""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import groupby, pairwise

import numpy as np

from app.campaign.overview import Overview
from app.review.pyramid.keeping import Keeper, key_of
from core.measurements.applied_edits import FlagSpans, calibrated, flag_spans, lag_at, retimed, with_flags
from core.measurements.campaign import Edit, Platform, SeriesInfo, Source
from core.measurements.edits import clock_of
from core.measurements.platform_data import SeriesKey
from core.measurements.series import ROWS_FOR_STEP, Series, join, merge
from core.measurements.thinning import thinned, width_for
from core.quantities.arrays import Times
from core.quantities.flags import Flag
from core.quantities.times import HOUR
from db.derived_cache import Arrays
from db.series_pieces import StoredBlock, load_blocks, stored_blocks
from db.store import Store

ROWS_IN_A_PIECE = 65_536
ALWAYS = -(2**62), 2**62
WIDEST_BASE = 2**28  # µs; less than the pause between two rounds, so that outlines give the very same rounds
_BUCKETS_IN_A_PIECE = 256
_REACH = 25  # usual steps, over which the rows of overlapping sources can bear on each other


@dataclass(eq=False)
class Piece:
    """`start` and `end` are on the corrected clock. `key` changes whenever its raw rows, or their flags, may have."""

    log: "Log"
    blocks: list[StoredBlock]
    flags: list[FlagSpans]
    start: int
    end: int
    key: bytes
    base: int  # the width of its finest outline
    rivals: list["Piece"] = field(default_factory=list)  # it and those around it, if another source is among them

    @cached_property
    def stamps(self) -> tuple[int, int]:
        """Its first and last, on the source's own clock."""
        return min(block.first for block in self.blocks), max(block.last for block in self.blocks)


def steady_sources(overview: Overview, platform: Platform) -> dict[int, Source]:
    """The sources in use, as keys name them.

    A running recording only gains blocks, so its changing hash must not spoil the outlines of the earlier ones. A
    finished one keeps its hash when it is parsed again, so its instrument's settings count too.
    """
    found = {one.id: one for one in overview.sources_in_use(platform)}
    for recording in overview.recordings:
        if source := found.get(recording.source_id):
            options = {**source.options, "instrument": recording.instrument}
            found[source.id] = replace(source, options=options, sha256=source.sha256 if recording.finished else "")
    return found


def _cut(spans: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The time of `spans`, cut where each begins. What comes out is in order, with no overlap and no hole."""
    cuts = [*sorted({start for start, _ in spans}), max(end for _, end in spans) + 1] if spans else []
    return [(start, end - 1) for start, end in pairwise(cuts)]


def _grouped(blocks: list[StoredBlock]) -> Iterator[list[StoredBlock]]:
    most = np.inf if any(block.is_averaged for block in blocks) else ROWS_IN_A_PIECE
    group: list[StoredBlock] = []
    rows = 0
    for block in blocks:
        if group and rows + block.rows > most:
            yield group
            group, rows = [], 0
        group.append(block)
        rows += block.rows
    if group:
        yield group


class Log:
    """The series in one source."""

    def __init__(self, store: Store, info: SeriesInfo, source: Source, own_edits: Sequence[Edit]) -> None:
        self.info, self.edits, self.pieces = info, own_edits, list[Piece]()
        self.timing = lag_at(info.variable, own_edits, source.id), clock_of(own_edits, source.id)
        origin = key_of(source.added, source.sha256, source.format, source.options, info)
        flags = flag_spans((info.variable, info.height), source.id, own_edits)
        groups = list(_grouped(stored_blocks(store, info)))
        stamps = np.array([(min(b.first for b in one), max(b.last for b in one)) for one in groups], np.int64)
        times = self.retimed(stamps.ravel()).reshape(-1, 2).tolist()
        for blocks, (first, last), (start, end) in zip(groups, stamps.tolist(), times, strict=True):
            touching, digest = [], hashlib.blake2b()
            for flag, spans in flags:
                if len(near := spans[spans[:, 1].searchsorted(first) : spans[:, 0].searchsorted(last, "right")]):
                    touching.append((flag, near))
                    digest.update(f"{flag} {len(near)} ".encode() + near.tobytes())
            key = key_of(origin, list(map(tuple, blocks)), digest.digest())
            base = min(width_for(last - first, _BUCKETS_IN_A_PIECE), WIDEST_BASE)
            self.pieces.append(Piece(self, blocks, touching, start, end, key, base))

    def retimed(self, stamps: Times) -> Times:
        rows = Series(self.info.variable, stamps, stamps, np.empty(0), np.empty(0, np.uint8))
        return retimed(rows, self.info.source_id, self.edits).times

    def rows_around(self, store: Store, start: int, end: int) -> Iterator[tuple[Series, Series]]:
        """Consecutive parts, each raw and corrected row for row, with at least the rows that touch that stretch."""
        read = lru_cache(4)(lambda piece: load_blocks(store, self.info, piece.blocks))
        wanted = [one for one in self.pieces if one.blocks[0].is_averaged or (one.start <= end and one.end >= start)]
        for first, last in _cut([one.stamps for one in wanted]):
            own = [one for one in self.pieces if one.stamps[0] <= last and one.stamps[1] >= first]
            raws = [read(one).between(first, last) for one in own]
            flagged = [with_flags(raw, one.flags) for raw, one in zip(raws, own, strict=True)]
            yield join(raws), self.finished(join(flagged))

    def finished(self, rows: Series) -> Series:
        source_id = self.info.source_id
        return calibrated(retimed(rows, source_id, self.edits), source_id, self.edits)


def as_arrays(series: Series) -> Arrays:
    return series.times, series.ends[: len(series) * (series.ends is not series.times)], series.values, series.flags


def timed_keys(pieces: Iterable[Piece]) -> list[object]:
    return [(piece.key, piece.log.timing) for piece in pieces]


class PiecedSeries:
    """`logs` come in the order in which they win where they overlap."""

    def __init__(self, store: Store, keeper: Keeper, key: SeriesKey, logs: list[Log]) -> None:
        self.key, self._store, self._keeper = key, store, keeper
        self.logs, self.pieces = logs, [piece for log in logs for piece in log.pieces]
        self._starts, self._ends = np.array([(one.start, one.end) for one in self.pieces], np.int64).reshape(-1, 2).T
        self._flagged: Callable[[Piece], Series] = lru_cache(4)(self._read)
        self._winning: Callable[[Piece], Series] = lru_cache(8)(self._against_rivals)
        self._steps: dict[Log, int] = {}
        self._find_rivals([log for log in logs if log.pieces])

    def _find_rivals(self, logs: list[Log]) -> None:
        spans = [(min(one.start for one in log.pieces), max(one.end for one in log.pieces)) for log in logs]
        starts, ends = np.array(spans, np.int64).reshape(-1, 2).T
        overlapping = [
            log for log, (start, end) in zip(logs, spans, strict=True) if ((starts <= end) & (ends >= start)).sum() > 1
        ]
        self._steps = {log: self._usual_steps("log", log.pieces, self._flagged)[0] for log in overlapping}
        reach, keys = min(_REACH * max(self._steps.values(), default=0), 30 * HOUR), {}
        for piece in (piece for log in overlapping for piece in log.pieces):
            near = [one for one in self.touching(piece.start - reach, piece.end + reach) if one.log in self._steps]
            if any(one.log is not piece.log for one in near):
                piece.rivals = near
                keys[piece] = key_of(piece.key, timed_keys(near), [self._steps[one.log] for one in near])
        for piece, key in keys.items():
            piece.key = key

    def _usual_steps(self, kind: str, pieces: list[Piece], rows_of: Callable[[Piece], Series]) -> list[int]:
        """Of all rows and of the good ones, from the same first rows that the whole series would use."""

        def make() -> Arrays:
            parts: list[Series] = []
            for piece in sorted(pieces, key=lambda one: one.start):
                if sum(int(part.times.searchsorted(piece.start)) for part in parts) >= ROWS_FOR_STEP:
                    break
                parts.append(retimed(rows_of(piece), piece.log.info.source_id, piece.log.edits))
            head = self._joined(parts)
            return (np.array([head.step, head.good().step]),)

        return list(self._keeper.get(key_of("steps", kind, timed_keys(pieces)), make)[0].tolist())

    @cached_property
    def steps(self) -> list[int]:
        return self._usual_steps("merged", self.pieces, self.rows)

    def touching(self, start: int, end: int) -> list[Piece]:
        return [self.pieces[at] for at in np.flatnonzero((self._starts <= end) & (self._ends >= start))]

    def rows_between(self, start: int, end: int) -> float:
        """About how many."""
        return sum(
            sum(block.rows for block in one.blocks)
            * (min(one.end, end) - max(one.start, start) + 1)
            / (one.end - one.start + 1)
            for one in self.touching(start, end)
        )

    def _read(self, piece: Piece) -> Series:
        return with_flags(load_blocks(self._store, piece.log.info, piece.blocks), piece.flags)

    def rows(self, piece: Piece) -> Series:
        """Flagged but not corrected, and without the rows that give way to another source's."""
        return self._winning(piece) if piece.rivals else self._flagged(piece)

    def _against_rivals(self, piece: Piece) -> Series:
        rows = self._flagged(piece)

        def numbered(one: Piece) -> Series:
            part = rows if one is piece else self._flagged(one)
            numbers = np.arange(len(part), dtype=float) if one is piece else np.full(len(part), -1.0)
            return retimed(replace(part, values=numbers), one.log.info.source_id, one.log.edits)

        parts = {log: join(list(map(numbered, own))) for log, own in groupby(piece.rivals, lambda one: one.log)}
        left = merge(list(parts.values()), [self._steps[log] for log in parts]).values
        return rows.take(np.sort(left[left >= 0]).astype(np.int64))

    def _series(self, arrays: Arrays) -> Series:
        times, ends, values, flags = arrays[:4]
        return Series(self.key[0], times, ends if len(ends) else times, values, flags, self.key[1])

    def _joined(self, parts: list[Series]) -> Series:
        return join(parts) if parts else replace(Series.empty(self.key[0]), height=self.key[1])

    def _outline(self, piece: Piece, width: int, on_disk: bool, in_memory: bool = True) -> Arrays:
        """Its rows, and how many of all the piece's rows are flagged and how many good."""

        def make() -> Arrays:
            if width > piece.base:
                finer = self._outline(piece, piece.base, on_disk=True, in_memory=False)
                return *as_arrays(thinned(self._series(finer), width)), finer[4]
            rows = self.rows(piece)
            flagged = np.count_nonzero(rows.flags != Flag.GOOD)
            return *as_arrays(thinned(rows, width)), np.array([flagged, len(rows) - flagged])

        return self._keeper.get(piece.key + b"outline %d" % width, make, on_disk or width == piece.base, in_memory)

    def _gathered(self, pieces: list[Piece], rows_of: Callable[[Piece], Series]) -> Series:
        by_log = groupby(pieces, lambda one: one.log)
        return self._joined([log.finished(join(list(map(rows_of, own)))) for log, own in by_log])

    def _outlined(self, width: int, on_disk: bool, piece: Piece) -> Series:
        return self._series(self._outline(piece, width, on_disk)) if width else self.rows(piece)

    def whole(self, width: int) -> Series:
        return self._gathered(self.pieces, partial(self._outlined, width, True))

    def flagged_count(self, width: int) -> int:
        """From the outlines of that width."""
        return sum(int(self._outline(piece, width, on_disk=True)[4][0]) for piece in self.pieces)

    def good_count(self) -> int:
        if len(self.pieces) == len(self.logs):  # too short to be worth outlines
            return sum(len(self.rows(piece).good()) for piece in self.pieces)
        return sum(int(self._outline(piece, piece.base, True, in_memory=False)[4][1]) for piece in self.pieces)

    def spans(self, start: int = ALWAYS[0], end: int = ALWAYS[1]) -> list[tuple[int, int]]:
        """For going through that stretch in order, about a piece at a time."""
        return _cut([(one.start, one.end) for one in self.touching(start, end)])

    def beginning(self, start: int, end: int) -> Series:
        """As `Series.between`."""
        return replace(self._gathered(self.touching(start, end), self.rows).between(start, end), variable=self.key[0])

    def between(self, start: int, end: int, width: int = 0) -> Series:
        """The rows whose middles lie there. Without a `width`, all of them."""
        found = self._gathered(self.touching(start, end), partial(self._outlined, width, False))
        return found.take((found.middles >= start) & (found.middles <= end))
