"""Traffic counts with a line for each counter and a column for each period, such as 01.01.2017 00:00 - 01:00."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from core.errors import ImportProblem
from core.measurements.series import usual_step
from devices.files import limits
from devices.files.input_file import InputFile
from devices.files.stamps import CLOCK, DATE
from devices.files.text import Text
from devices.files.text_format import TextFormat
from devices.formats import plain_table, traffic
from devices.log import Log, Remarks
from devices.options import ReadOptions
from devices.tables.layout import TIME_NAME, layout_at, split_line, trimmed

_PERIOD = re.compile(rf"({DATE})[ T]+({CLOCK})(?:\s*[-–]\s*(?:({DATE})[ T]+)?({CLOCK}))?")
_FEWEST_PERIODS = 6
_MOST_CELLS = 20_000_000


def _header(text: Text) -> tuple[int, str] | None:
    """The header's line number and separator."""
    for number, line in enumerate(text.head[:20], start=1):
        if line.count(":") < _FEWEST_PERIODS:
            continue
        for separator in "\t;,":
            cells = [cell for cell in split_line(line[:2000], separator)[:60] if cell]
            periods = [index for index, cell in enumerate(cells) if _PERIOD.fullmatch(cell)]
            if len(periods) < _FEWEST_PERIODS:
                continue
            # A logger's row may hold many times too, but among numbers, and below a row of names just as long.
            among_numbers = any(re.fullmatch(r"[-+\d.,]+", cell) for cell in cells[:-1])
            named = any(
                len(trimmed(split_line(above[:2000], separator))) >= max(len(cells), _FEWEST_PERIODS)
                and TIME_NAME.search(above[:2000].lower())
                for above in text.head[: number - 1]
            )
            if not among_numbers and not (named and periods[0] == 0):
                return number, separator
    return None


def _stamps(periods: list[re.Match[str]]) -> list[list[str]]:
    if not all(period[4] for period in periods):
        return [["time", *(f"{period[1]} {period[2]}" for period in periods)]]
    ends = (f"{one[3] or one[1]} {'24:00' if not one[3] and not one[4].strip('0:') else one[4]}" for one in periods)
    return [["start", *(f"{period[1]} {period[2]}" for period in periods)], ["end", *ends]]


def _turned(text: Text, remarks: Remarks) -> Text:
    """The same counts, with a row for each period."""
    header_line, separator = _header(text) or (1, ",")
    names = trimmed(split_line(text.head[header_line - 1], separator))
    if len(names) > limits.COLUMNS:
        raise ImportProblem(f"{text.name} has more than {limits.COLUMNS:,} columns, the limit. Split it by year.")
    periods = {index: found for index, name in enumerate(names) if (found := _PERIOD.fullmatch(name))}
    columns = _stamps(list(periods.values()))
    for batch in text.batches(header_line + 1):
        for number, line in batch.numbered():
            cells = split_line(line, separator)
            if not any(cells) or trimmed(cells) == names:
                continue
            if len(trimmed(cells)) > len(names) or len(cells) < len(names):
                remarks.reject(number, f"not the header's {len(names):,} fields")
                continue
            counter = "/".join(cell for index, cell in enumerate(cells) if index not in periods and cell)
            columns.append([counter or f"line {number}", *(cells[index] for index in periods)])
        if len(columns) * len(periods) > _MOST_CELLS:
            raise ImportProblem(
                f"{text.name} has more than {_MOST_CELLS:,} counts, the limit for this layout. Split it."
            )
    output = io.StringIO()
    csv.writer(output, delimiter="\t", lineterminator="\n").writerows(zip_longest(*columns))
    return Text(InputFile.of_bytes(text.name, output.getvalue().encode()))


def _by_start(log: Log) -> Log:
    """Evenly spaced periods are known by their starts, as in the header."""
    if log.starts is None or np.any(
        (log.stamps - log.starts).view(np.int64) != usual_step(np.sort(log.starts.view(np.int64)))
    ):
        return log
    return replace(log, stamps=log.starts, starts=None, marks="start")


def _read(text: Text, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    turned = _turned(text, remarks)
    layout = layout_at(turned.head, 0, "\t")
    counters = [name for name in layout.names if name not in ("time", "start", "end")]
    yield from map(_by_start, plain_table.FORMAT.read(turned, layout, options, remarks))
    remarks.choices = counters
    remarks.choices_add_up = True
    if not options.pick and not any(wish.target == "traffic" for wish in options.maps):
        traffic.ask_for_counters(text.name, counters, remarks)


FORMAT = TextFormat("traffic-transposed", "Traffic counts by counter", lambda text: _header(text) is not None, _read)
