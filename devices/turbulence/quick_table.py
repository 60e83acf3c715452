"""The quick way through a clean table: only the wanted columns, straight from its bytes."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from core.errors import ImportProblem
from devices.files import limits
from devices.files.input_file import InputFile
from devices.files.stamps import StampParser, within_reason
from devices.files.text import Text
from devices.log import Column, Log, Remarks
from devices.options import ReadOptions
from devices.tables.clocks import TimeColumns
from devices.tables.layout import (
    SPACES,
    Layout,
    bare_rows,
    check_width,
    clean_names,
    find_layout,
    is_wording,
    split_line,
    trimmed,
)
from devices.tables.numbers import MISSING_WORDS, decimal_mark, to_numbers
from devices.tables.time_columns import find_time_columns
from devices.tables.time_reader import TimeReader
from devices.turbulence.columns import is_numbered, time_wishes
from devices.turbulence.metadata import Metadata
from devices.turbulence.stamping import UNIX_TIME, unix_stamped

HEAD = 2**15  # bytes that hold a header and some rows
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?")
_MOST_SHAPES, _FIRST_ROWS = 8, 45


class NotClean(Exception):
    """The table needs the general reader, which goes line by line."""


@dataclass(frozen=True)
class Shape:
    """What files with the same lines of names and units have in common. A `bare` one has none."""

    layout: Layout
    times: TimeColumns
    header: list[bytes]
    bare: bool = False
    has_points: bool = True  # for decimals

    @property
    def has_plain_stamps(self) -> bool:
        return self.times.used == [self.times.stamp] and bool(
            _PLAIN_ISO.fullmatch(self.layout.sample[0][self.times.used[0]])
        )

    def first_stamps(self, head: bytes) -> Log | None:
        """Of the first rows, if they can be had without pandas, whose start takes longer than these few do."""
        lines = head.decode("latin-1").split("\n", self.layout.first_data_line + _FIRST_ROWS)[
            self.layout.first_data_line - 1 : -1
        ]
        rows, names = [line.split(self.layout.separator) for line in lines], self.layout.names
        if self.layout.separator == SPACES:
            return None
        try:
            if set(UNIX_TIME) <= set(names):
                columns = [
                    Column(name, np.array([row[names.index(name)] for row in rows], float)) for name in UNIX_TIME
                ]
                log = unix_stamped(Log(np.full(len(rows), np.datetime64("NaT", "us")), columns))
            elif self.has_plain_stamps:
                cells = [row[self.times.used[0]].strip('"\r') for row in rows]
                stamps = np.array([cell for cell in cells if _PLAIN_ISO.fullmatch(cell)], "datetime64[us]")
                log = Log(within_reason(stamps.view(np.int64)), [], self.times.zone(self.layout))
            else:
                return None
        except (ValueError, IndexError):
            return None
        return log if len(log.stamps) > _FIRST_ROWS and not np.isnat(log.stamps).any() else None

    def fits(self, lines: list[bytes]) -> bool:
        layout = self.layout
        if not self.bare:
            return lines[len(layout.preamble) : layout.first_data_line - 1] == self.header
        rows = [split_line(line.decode("latin-1"), layout.separator) for line in lines[: layout.first_data_line]]
        # Where rows stand above the data, only the same ones show that these are not a header.
        return lines[: len(layout.preamble)] == self.header and _outline(rows[-1]) == _outline(layout.sample[0])


def _outline(cells: list[str]) -> tuple[bool, list[tuple[bool, bool]]]:
    return is_wording(cells), [(":" in cell, "." in cell or len(cell) < 9) for cell in cells]


@lru_cache(maxsize=8)
def _known(options: ReadOptions, form: object) -> list[Shape]:
    """The latest shapes, for the caller to add to. Finding a header takes longer than reading the table."""
    return []


def _bare_layout(text: Text, metadata: Metadata | None) -> Layout | None:
    """Its columns include the empty ones that end each row."""
    layout = bare_rows(text)
    separator = (layout and layout.separator) or (metadata and metadata.separator)
    if not separator:
        return None
    if metadata and metadata.separator and metadata.separator in "".join(text.head[metadata.header_rows :][:3]):
        separator = metadata.separator
    skip = max(layout.first_data_line - 1 if layout else 0, metadata.header_rows if metadata else 0)
    rows = [split_line(line, separator) for line in text.head[skip : skip + 120] if line.strip()]
    if not rows or is_wording(rows[0]):
        return None
    width = Counter(map(len, rows)).most_common(1)[0][0]
    check_width(text.name, layout := Layout(separator, clean_names([""] * width), [], text.head[:skip], skip + 1, rows))
    return replace(layout, sample=[cells for cells in rows if len(cells) == width])


def shape_of(name: str, head: bytes, options: ReadOptions, metadata: Metadata | None = None) -> Shape:
    """A table needs no header if `metadata` or the options give its columns by number."""
    form = metadata and (metadata.separator, metadata.header_rows)
    lines, known = head[:HEAD].split(b"\n", 200), _known(options, form)
    if shape := next((shape for shape in known if shape.fits(lines)), None):
        return shape
    text = Text(InputFile.of_bytes(name, head[: head.rfind(b"\n", 0, HEAD) + 1]))
    if head.startswith(b'"TOB') or b"\0" in head[:HEAD] or text.encoding not in ("utf-8", "cp1252"):
        raise NotClean
    layout, bare = find_layout(text), None
    if metadata or any(map(is_numbered, options.maps)):
        bare = _bare_layout(text, metadata)
    if layout and bare and len(layout.names) >= len(trimmed(bare.sample[0])):
        bare = bare if bare.first_data_line > layout.first_data_line and metadata and not layout.units else None
    if not (layout := bare or layout) or not layout.sample:
        raise NotClean
    times = find_time_columns(name, layout, time_wishes(name, options.maps, layout.names))
    header = lines[0 if bare else len(layout.preamble) : layout.first_data_line - 1]
    known[:] = [
        Shape(layout, times, header, bool(bare), decimal_mark(name, layout, None) == "."),
        *known[:_MOST_SHAPES],
    ]
    return known[0]


def _cells_in(body: np.ndarray, rows: int, separator: bytes) -> int:
    if separator != SPACES.encode():
        return int(np.count_nonzero(body == separator[0])) + rows
    blank = body <= ord(" ")
    return int(np.count_nonzero(~blank[:-1] & blank[1:]))


def _whole_lines(pieces: Iterable[bytes], separator: bytes, width: int, remarks: Remarks) -> Iterator[bytes]:
    rest = b""
    for piece in pieces:
        piece = rest + piece if rest else piece
        end = piece.rfind(b"\n") + 1
        if len(rest := piece[end:]) > limits.LINE_CHARACTERS:
            raise NotClean
        if end:
            yield piece[:end] if rest else piece
    if _cells_in(np.frombuffer(rest + b"\n", np.uint8), 1, separator) == width:
        yield rest + b"\n"
    elif rest.strip():
        remarks.warn("The file stops in the middle of a line, which is left out.")


def read_quickly(
    name: str, pieces: Iterable[bytes], shape: Shape, wanted: Collection[str], options: ReadOptions, remarks: Remarks,
    timed: bool = True,
) -> Iterator[Log]:  # fmt: skip
    """`pieces` are the file's bytes, the first with all of its header. Unless `timed`, the stamps are not read."""
    if not shape.has_points:
        raise NotClean
    layout, times = shape.layout, shape.times if timed else TimeColumns()
    width, separator, skip = len(layout.names), layout.separator.encode(), layout.first_data_line - 1
    columns = [index for index, source in enumerate(layout.names) if source in wanted and index not in times.used]
    iso = timed and shape.has_plain_stamps
    reader = TimeReader(StampParser(name, options.date_order, remarks))
    for data in _whole_lines(pieces, separator, width, remarks):
        start = 0
        for _ in range(skip):
            start = data.find(b"\n", start) + 1
        body, stream, skip = np.frombuffer(data, np.uint8)[start:], io.BytesIO(data), 0
        if not (rows := int(np.count_nonzero(body == ord("\n")))):
            continue
        if _cells_in(body, rows, separator) != rows * width:
            raise NotClean
        stream.seek(start)
        try:
            with warnings.catch_warnings(action="error"):
                cells = pd.read_csv(
                    stream, sep=r"\s+" if layout.separator == SPACES else layout.separator, header=None,
                    usecols=[*columns, *times.used], encoding="latin-1",
                    dtype=dict.fromkeys(times.used, "S32" if iso else object) | dict.fromkeys(columns, float),
                    na_values=MISSING_WORDS, low_memory=False,
                )  # fmt: skip
                if iso:
                    stamps = within_reason(cells[times.stamp].to_numpy().astype("datetime64[us]").view(np.int64))
                else:
                    stamps = reader.read(cells, times)[0]
        except (ValueError, OverflowError, Warning, ImportProblem):
            raise NotClean from None
        if len(cells) != rows or (times.used and np.isnat(stamps).any()):
            raise NotClean
        found = [Column(layout.names[index], to_numbers(cells[index], ".").values) for index in columns]
        yield Log(stamps, found, reader.parser.zone or times.zone(layout))
