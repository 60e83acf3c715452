"""Campbell Scientific's binary tables, TOB1 and TOB3. Their columns mean what they do in TOA5."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from core.errors import ImportProblem, NotALog
from core.quantities.arrays import Floats, Times
from core.quantities.as_text import counted
from core.quantities.times import DAY, HOUR, MINUTE, SECOND
from devices import checks
from devices.files import limits
from devices.files.input_file import check_packing
from devices.files.stamps import within_reason
from devices.files.text import Text
from devices.files.text_format import TextFormat
from devices.formats import toa5
from devices.log import Column, Log, Remarks
from devices.options import ReadOptions
from devices.tables.layout import clean_names, split_line
from devices.tables.numbers import blank_missing_codes

_EPOCH = 7305 * DAY  # 1990
_BATCH = 4 * 2**20  # bytes
_NUMBERS = {
    "IEEE4": "<f4", "IEEE4L": "<f4", "IEEE8": "<f8", "IEEE8L": "<f8", "ULONG": "<u4", "LONG": "<i4", "USHORT": "<u2",
    "SHORT": "<i2", "IEEE4B": ">f4", "IEEE8B": ">f8", "UINT2": ">u2", "UINT4": ">u4", "INT2": ">i2", "INT4": ">i4",
    "FP2": ">u2", "BOOL": "u1", "BOOL2": "u2", "BOOL4": "u4", "BOOL8": "u1",
}  # fmt: skip
_TIME_UNITS = {
    "NSEC": 1e-3,
    "USEC": 1,
    "MSEC": 1000,
    "SEC": SECOND,
    "MIN": MINUTE,
    "HR": HOUR,
    "HOUR": HOUR,
    "DAY": DAY,
}
_FRAME_HEAD, _FRAME_FOOT = 12, 4  # bytes
_SIZE_BITS, _EMPTY, _SPLIT = 0xFFF, 1 << 14, 1 << 15  # of a frame's footer


@dataclass(frozen=True)
class _Table:
    names: list[str]
    units: list[str]
    types: list[str]
    record: np.dtype
    processing: dict[str, str]

    def log(self, records: np.ndarray, times: Times | None = None, numbers: np.ndarray | None = None) -> Log:
        columns = [] if numbers is None else [Column("RECORD", numbers.astype(float), unit="RN")]
        for name, unit, kind in zip(self.names, self.units, self.types, strict=True):
            if kind in _NUMBERS and name not in ("SECONDS", "NANOSECONDS"):
                columns.append(Column(name, _to_floats(records[name], kind), unit=unit or None))
        if times is None and "SECONDS" in self.names:
            fraction = records["NANOSECONDS"] // 1000 if "NANOSECONDS" in self.names else 0
            times = records["SECONDS"].astype(np.int64) * SECOND + fraction
        stamps = np.full(len(records), np.datetime64("NaT", "us")) if times is None else within_reason(times + _EPOCH)
        log = Log(stamps, columns, standard_time=True)
        toa5.mark_samples(log, self.processing)
        return log


def _to_floats(cells: np.ndarray, kind: str) -> Floats:
    if kind == "FP2":
        digits, places = (cells & 0x1FFF).astype(float), cells >> 13 & 3
        values = np.where(cells >> 15, -digits, digits) / 10.0**places
        return blank_missing_codes(np.where((digits >= 8190) & (places == 0), np.nan, values))
    with np.errstate(invalid="ignore"):  # loggers write signalling NaNs
        values = cells.astype(float)
    return -(values != 0).astype(float) if kind in ("BOOL", "BOOL2", "BOOL4") else blank_missing_codes(values)


def _damaged(name: str, sign: str) -> ImportProblem:
    return ImportProblem(
        f"{name} begins like a Campbell binary table, but {sign}. Copy it from the card again, and do not save it "
        "from an editor."
    )


def _header_line(stream: BinaryIO) -> list[str]:
    return split_line(stream.readline(limits.LINE_CHARACTERS).decode("cp1252", "replace").strip(), ",")


def _table(name: str, stream: BinaryIO) -> _Table:
    names, units, processing, types = (_header_line(stream) for _ in range(4))
    units += [""] * (len(names) - len(units))  # the example in Campbell's manual gives none for its last column
    if not len(names) == len(units) == len(types) or not names[0]:
        raise _damaged(name, "its header is incomplete")
    formats = []
    for kind in types:
        text = re.fullmatch(r"ASCII\(([1-9]\d{0,4})\)", kind)
        if not text and kind not in (*_NUMBERS, "SecNano", "NSec"):
            raise _damaged(name, f"it has a column of the unknown type {kind[:20]!r}")
        formats.append(_NUMBERS.get(kind) or f"V{text[1] if text else 8}")
    names = clean_names(names)
    record = np.dtype({"names": names, "formats": formats})
    return _Table(names, units, types, record, dict(zip(names, processing, strict=False)))


def _pieces(stream: BinaryIO, size: int, remarks: Remarks) -> Iterator[bytes]:
    """Whole records or frames of `size` bytes."""
    remarks.test(checks.CUT_SHORT)
    while data := stream.read(max(_BATCH // size, 1) * size):
        if len(data) % size:
            remarks.warn(
                checks.CUT_SHORT.warn("The file stops in the middle of a record, which is left out. The rest is sound.")
            )
        yield data[: len(data) // size * size]


def _tob1(name: str, stream: BinaryIO, remarks: Remarks) -> Iterator[Log]:
    table = _table(name, stream)
    for data in _pieces(stream, table.record.itemsize, remarks):
        yield table.log(np.frombuffer(data, table.record))


def _parts_of_split(frame: np.ndarray) -> list[tuple[int, int]]:
    """Where each sub-frame starts and ends. Each footer gives its own part's length, so the walk goes backwards."""
    parts, end = [], len(frame)
    while end >= _FRAME_FOOT:
        footer = int.from_bytes(frame[end - _FRAME_FOOT : end].tobytes(), "little")
        if not _FRAME_FOOT <= (size := footer & _SIZE_BITS) <= end:
            break
        if not footer & _EMPTY and size > _FRAME_HEAD + _FRAME_FOOT:
            parts.append((end - size, end))
        end -= size
    return parts[::-1]


def _tob3(name: str, stream: BinaryIO, remarks: Remarks) -> Iterator[Log]:
    description, table = _header_line(stream), _table(name, stream)
    try:
        count, unit = description[1].upper().split()
        interval, size, stamp = float(count) * _TIME_UNITS[unit], int(description[2]), int(description[4])
        fine = re.fullmatch(r"SEC(\d*)([MUN]SEC)", description[5].upper().replace("SECNANO", "SECNSEC"))
        tick = int(fine[1] or 1) * _TIME_UNITS[fine[2]] if fine else None
    except (ValueError, KeyError, IndexError):
        tick = None
    if (
        tick is None
        or not table.record.itemsize + _FRAME_HEAD + _FRAME_FOOT <= size <= _BATCH
        or not 0 <= interval < 1e15
    ):
        raise _damaged(name, "its frames are not described")

    def unpack(frames: np.ndarray) -> tuple[np.ndarray, Times, np.ndarray]:
        """Records, times and record numbers of frames of one length."""
        each = np.arange((frames.shape[1] - _FRAME_HEAD - _FRAME_FOOT) // table.record.itemsize)
        seconds, ticks, first = frames[:, :_FRAME_HEAD].copy().view("<u4").astype(np.int64).T[:, :, None]
        body = frames[:, _FRAME_HEAD : _FRAME_HEAD + len(each) * table.record.itemsize].tobytes()
        times = seconds * SECOND + np.rint(ticks * tick + each * interval).astype(np.int64)
        return np.frombuffer(body, table.record), times.ravel(), (first + each).ravel()

    unwritten = among_good = 0
    for data in _pieces(stream, size, remarks):
        frames = np.frombuffer(data, np.uint8).reshape(-1, size)
        footers = frames[:, -_FRAME_FOOT:].copy().view("<u4").ravel()
        valid = np.isin(footers >> 16, (stamp, stamp ^ 0xFFFF))  # the complement marks a ring's second lap
        if valid.any():
            trailing = int(np.argmax(valid[::-1]))
            among_good, unwritten = among_good + unwritten + int((~valid).sum()) - trailing, trailing
        else:
            unwritten += len(valid)
        whole = footers & (_EMPTY | _SPLIT) == 0
        parts = [unpack(frames[valid & whole])]
        for frame in frames[valid & ~whole]:
            parts += [unpack(frame[None, start:end]) for start, end in _parts_of_split(frame)]
        records, times, numbers = (np.concatenate(one, dtype=one[0].dtype) for one in zip(*parts, strict=True))
        order = np.argsort(numbers, kind="stable")
        yield table.log(records[order], times[order], numbers[order])
    remarks.test(checks.FRAMES)
    if among_good:
        remarks.warn(
            checks.FRAMES.warn(
                f"Left out, as damaged: {counted(among_good, 'frame')} among the good ones. Check the logger's card."
            )
        )


def _read(text: Text, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    any_rows = False
    with text.file.unpacked() as (stream, share_read):
        for log in (_tob1 if _header_line(stream)[0] == "TOB1" else _tob3)(text.name, stream, remarks):
            check_packing(text.name, stream.tell(), round(share_read() * text.file.size))
            text.progress(min(share_read(), 1), f"Reading {text.name}")
            if len(log.stamps):
                any_rows = True
                toa5.interpret(log, remarks)
                yield log
    if not any_rows:
        raise NotALog(f"{text.name} has a header but no records. Check that the logger finished writing it.")


def _format(name: str) -> TextFormat:
    return TextFormat(name.lower(), f"Campbell {name} table", lambda text: text.start.startswith(f'"{name}"'), _read)


TOB1, TOB3 = _format("TOB1"), _format("TOB3")
