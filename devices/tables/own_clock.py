"""Tables whose format lays down their header and their clock, so that neither is guessed."""

from collections.abc import Callable, Iterator
from datetime import UTC

import numpy as np

from core.quantities.arrays import Floats
from devices.files.stamps import within_reason
from devices.files.text import Text
from devices.log import Column, Log, Remarks, Stamps
from devices.options import ReadOptions
from devices.tables.layout import SEPARATORS, Layout, check_width, layout_at, split_line
from devices.tables.numbers import decimal_mark, to_numbers
from devices.tables.rows import RowReader, Rows
from devices.tables.time_patterns import later_by

_MOST_HEADER_LINES = 5000


def header_lines(text: Text) -> list[str]:
    """More than `Text.head`, for the formats that describe every column above the table."""
    return text.start.split("\n", _MOST_HEADER_LINES)[:_MOST_HEADER_LINES]


def layout_with(lines: list[str], word: str, fits: Callable[[list[str]], bool]) -> Layout | None:
    """The table under the first line that has `word` in it, and whose cells `fits` takes for the header."""
    for index, line in enumerate(lines) if word in "\n".join(lines).lower() else ():
        if word in line.lower():
            for separator in SEPARATORS:
                if fits(split_line(line, separator)):
                    return layout_at(lines, index, separator)
    return None


def from_parts(year: Floats, month: Floats, day: Floats, hour: Floats, minute: Floats, second: Floats) -> Stamps:
    """NaT where the parts make no date or no time of day."""
    sound = (year > 1700) & (year < 2300) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    sound &= (hour >= 0) & (hour <= 24) & (minute >= 0) & (minute < 60) & (second >= 0) & (second <= 60)
    months = np.where(sound, (year - 1970) * 12 + month - 1, 0).astype(np.int64).view("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(sound, day - 1, 0).astype(np.int64)
    seconds = np.where(sound & (days.astype("datetime64[M]") == months), hour * 3600 + minute * 60 + second, np.nan)
    return later_by(days.astype("datetime64[us]"), seconds)


def untimed_log(rows: Rows, decimal: str) -> Log:
    """Every column, those of the time too."""
    columns = []
    for index, name in enumerate(rows.layout.names):
        values, words, unit = to_numbers(cells := rows.cells[index], decimal)
        written = cells.to_numpy(object) if cells.dtype.kind == "O" else None
        columns.append(Column(name, values, unit=unit, not_numbers=words, cells=written))
    return Log(np.full(len(rows.lines), np.datetime64("NaT", "us")), columns)


def timed_rows(log: Log, rows: Rows, remarks: Remarks) -> Log:
    """The others are counted."""
    timed = ~np.isnat(within_reason(log.stamps.view(np.int64)))
    if log.starts is not None:
        timed &= ~np.isnat(log.starts)
    keep = timed if log.starts is None else timed & (log.stamps >= log.starts)
    for row in np.flatnonzero(~keep):
        remarks.reject(rows.lines[row], "the period ends before it starts" if timed[row] else "no readable time")
    return log if keep.all() else log.take(keep)


def read_in_utc(
    text: Text,
    layout: Layout,
    options: ReadOptions,
    remarks: Remarks,
    interpret: Callable[[Log, Rows], None],
    as_text: Callable[[str], bool] = lambda name: False,
) -> Iterator[Log]:
    """`interpret` gives each batch its times and variables. `as_text` picks columns of codes by their names."""
    check_width(text.name, layout)
    decimal = decimal_mark(text.name, layout, options.decimal)

    def codes(layout: Layout) -> list[int]:
        return [index for index, name in enumerate(layout.names) if as_text(name)]

    for rows in RowReader(text, layout, decimal, codes, False, remarks):
        log = untimed_log(rows, decimal)
        log.zone = UTC
        interpret(log, rows)
        if len((log := timed_rows(log, rows, remarks)).stamps):
            yield log
