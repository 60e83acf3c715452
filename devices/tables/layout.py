"""Finding a table's header, separator and decimal mark among whatever else a file begins with."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from core.errors import ImportProblem, OpenQuestion, Unclear
from core.quantities.units import find_unit
from core.remedies import Remedy
from devices.files import limits
from devices.files.stamps import STAMP, TIME_OF_DAY
from devices.files.text import Text
from devices.log import key

SPACES = " "  # any run of white space
SEPARATORS = ("\t", ";", ",", "|", SPACES)
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?|nan?|null", re.IGNORECASE)
TIME_NAME = re.compile(r"time|date|datum|zeit|fecha|hora|heure|epoch|^(?:start|end|utc|valid|year|yyyy)")
_ROW_NUMBER = re.compile(r"|n[or]?|num(?:ber)?|id|i|index|rec(?:ord)?|row|line|sample|seq|count|point")
_PROSE = {"are", "is", "the", "of", "were", "was"}
_REMARK = re.compile(r"zone\b|:(?: |$)|\b(?:are|is|were|was)\b", re.IGNORECASE)  # about the time, not a column of it
_ROWS_TRIED = 8  # after a header, for the first data
_HOURS = re.compile(r"\d\d?:\d\d ?- ?\d\d?:\d\d")
_DIGITS_ALIKE = str.maketrans("123456789", "0" * 9)


def split_line(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == SPACES else list(map(str.strip, line.split(separator)))
    if separator == SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [cell.strip(' "') for cell in line.split(separator)]


def trimmed(cells: list[str]) -> list[str]:
    """Without empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _is_value(cell: str) -> bool:
    return len(cell) < 60 and bool(_NUMBER.fullmatch(cell) or TIME_OF_DAY.fullmatch(cell) or STAMP.fullmatch(cell))


def is_wording(cells: list[str]) -> bool:
    """Whether a row holds names or units rather than data."""
    filled = [cell for cell in cells[:200] if cell]
    if any(map(_is_dated, filled)):
        return False
    if sum(bool(_HOURS.fullmatch(cell)) for cell in filled) >= 6:  # hours of the day, not times with an offset
        filled = [cell for cell in filled if not _HOURS.fullmatch(cell)]
    return sum(map(_is_value, filled)) <= 0.25 * len(filled)


@dataclass(frozen=True)
class Layout:
    separator: str
    names: list[str]
    units: list[str]  # empty where the file has no row of units
    preamble: list[str]  # the lines above the header
    first_data_line: int
    sample: list[list[str]]  # the first rows of data

    @cached_property
    def keys(self) -> set[str]:
        return {key(name) for name in self.names}

    def fields_above(self) -> list[str]:
        """The remarks, with a row of names over a row of values written out as name: value."""
        rows = [split_line(line, self.separator) for line in self.preamble if self.separator != SPACES and line]
        pairs = [zip(*two, strict=True) for two in pairwise(rows[:20]) if len(two[0]) == len(two[1]) > 2]
        return [*self.preamble, *(f"{name}: {value}" for pair in pairs for name, value in pair)]

    def rows_above(self) -> list[int]:
        """The lines of data before the header, as in a capture that began midway."""
        rows = (split_line(line, self.separator) for line in self.preamble)
        return [
            number
            for number, cells in enumerate(rows, 1)
            if len(cells) == len(self.names) and sum(map(_is_value, cells)) > max(0.6 * len(cells), 1)
        ]


def clean_names(cells: list[str]) -> list[str]:
    """Every column gets a name of its own."""
    seen: dict[str, int] = {}
    names = []
    for index, cell in enumerate([cells[0].lstrip("# "), *cells[1:]]):
        name = cell or f"column {index + 1}"
        seen[name] = seen.get(name, 0) + 1
        names.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return names


def _units_among(rows: list[list[str]], width: int) -> list[str]:
    for cells in rows:
        if any(cell.startswith("[") or ((unit := find_unit(cell)) and unit.symbol) for cell in cells):
            return [cell.strip("[]() ") for cell in [*cells, *[""] * width][:width]]
    return []


def _is_unit_row(cells: list[str]) -> bool:
    if any(re.fullmatch(r"\d{4,}(?:[.,]\d*)?|\d\d?:\d\d[\d:.]*", cell) for cell in cells[:3]):
        return False  # a time, in a row whose values are all missing
    return is_wording(cells) or all(not _is_value(cell) or cell == "1" for cell in cells)


def _tells_time(cell: str) -> bool:
    return _is_dated(cell) or bool(TIME_OF_DAY.fullmatch(cell) or re.fullmatch(r"(?:19|20)\d\d|\d{8,}[.\d]*", cell))


def _without_stray_words(header: list[str]) -> list[str]:
    """Between spaces, neither a leading # or "fields:" nor the (ppm) of co2 (ppm) is a column."""
    names: list[str] = []
    for cell in header:
        if names and cell[:1] in ("(", "["):
            names[-1] += f" {cell}"
        elif names or not (cell in ("#", "%", "//") or cell.endswith(":")):
            names.append(cell)
    return names or header


def _lined_up(header: list[str], rows: list[list[str]], separator: str) -> list[str]:
    """The header, with a name for the cell that its writer gave none: R's row names, or a stamp's second half."""
    if separator != SPACES and all(len(cells) <= len(header) for cells in rows[:24]):
        return header
    if not (rows := [cells for cells in rows[:24] if not _is_unit_row(cells)]):
        return header
    width = Counter(map(len, rows)).most_common(1)[0][0]
    rows = [cells for cells in rows if len(cells) == width]
    if separator == SPACES and (len(header) > width or header[0] == "#" or any(one[:1] in "([" for one in header)):
        header = header if len(header) == width and rows[0][0].isdecimal() else _without_stray_words(header)
    timed = next((index for index, name in enumerate(header) if TIME_NAME.search(key(name))), None)
    if len(header) >= width:
        return header
    numbered = [cells[0] for cells in rows[:3]] == ["1", "2", "3"] and not _ROW_NUMBER.fullmatch(key(header[0]))
    if (numbered and not timed) or (
        timed is not None and all(_tells_time(cells[timed + 1]) and not _tells_time(cells[timed]) for cells in rows)
    ):
        header = ["row name", *header]
    halves = [
        index
        for index in range(min(width, 200) - 1 if separator == SPACES else 0)
        if all(_is_dated(cells[index]) and TIME_OF_DAY.fullmatch(cells[index + 1]) for cells in rows)
    ]
    if len(halves) == width - len(header):
        for index in halves:
            header = [*header[: index + 1], f"{header[index]} time", *header[index + 1 :]]
    return header


def layout_at(lines: list[str], index: int, separator: str, first_line: int = 1) -> Layout:
    """The table whose header is `lines[index]`."""
    header = split_line(lines[index], separator)
    below = [
        (number, split_line(line, separator)) for number, line in enumerate(lines[index + 1 : index + 120], index + 1)
    ]
    below = [(number, cells) for number, cells in below if any(cells)]
    written, header = header, _lined_up(header, [cells for _, cells in below], separator)
    width = len(trimmed(header))
    if (
        len(header) > width
        and below
        and all(len(trimmed(cells)) == width + 1 and _is_dated(cells[width]) for _, cells in below[:9])
    ):
        width += 1  # a last column of stamps without a name
    names, extra = clean_names(header[:width] or [""]), 0
    while extra < min(len(below), 3) and _is_unit_row(below[extra][1]) and not any(map(_is_dated, below[extra][1])):
        extra += 1
    wording = [cells for _, cells in below[:extra] if trimmed(cells)[1:] != trimmed(written)[1:]]
    if header != written:
        places = [written.index(name) if name in written else len(written) for name in header]
        wording = [[[*cells, ""][at] for at in places] if len(cells) == len(written) else cells for cells in wording]
    units = _units_among(wording, len(names))
    last_header = below[extra - 1][0] if extra else index
    return Layout(
        separator, names, units, lines[:index], first_line + last_header + 1, [cells for _, cells in below[extra:]]
    )


def _is_dated(cell: str) -> bool:
    return len(cell) < 60 and bool(STAMP.fullmatch(cell))


def _worded(shapes: list[str], separator: str) -> list[int]:
    """The lines that may be a header. With their digits made alike, rows of data have few `shapes` to judge."""
    cells = {shape: trimmed(split_line(shape, separator)) for shape in set(shapes)}
    worded = {shape for shape, own in cells.items() if len(own) > 1 and is_wording(own)}
    return [index for index, shape in enumerate(shapes) if shape in worded]


def _score(rows: list[list[str]], index: int, separator: str) -> tuple[int, bool, bool, int] | None:
    """How well the words of `rows[index]` do as a header; None if they cannot be one."""
    names = trimmed(rows[index])
    if (distinct := len(set(names) - {""})) < 2:
        return None
    if separator == SPACES and (_PROSE.intersection(names) or any(name.endswith(":") for name in names[2:])):
        return None
    below = rows[index + 1 : index + 1 + _ROWS_TRIED]
    data = [cells for cells in below if any(map(_is_value, cells[:200])) and not _is_unit_row(cells)]
    data = data or [cells for cells in below if sum(map(_is_value, cells[:200])) > 1]
    if below and not data and len(below) > 3:
        return None
    fits = any(len(trimmed(cells)) <= len(names) <= len(cells) for cells in data)
    # A row or two about the site may have a header of their own, above the table's.
    if len(data) > 2 and sum(len(trimmed(cells)) > len(names) + 1 for cells in data[1:]) == len(data) - 1 and fits:
        return None
    timed = any(TIME_NAME.search(key(name)) for name in names[:500] if len(name) < 60)
    timed = timed and not _REMARK.search(names[0])
    fits = fits or (timed and bool(data) and len(_lined_up(names, data, separator)) in map(len, data))
    # Rows may omit their last cells, or have a few that the header does not name.
    nearly = timed and any(len(cells) > 1 and len(names) / 2 <= len(cells) <= len(names) + 3 for cells in data)
    return 2 if fits else int(nearly), timed, bool(data), distinct


def check_width(name: str, layout: Layout) -> None:
    if len(layout.names) > limits.COLUMNS:
        raise ImportProblem(f"{name} has more than {limits.COLUMNS:,} columns, the limit. Remove those not needed.")


def find_layout(text: Text) -> Layout | None:
    """None if the file does not begin like a table with a header."""
    text.check_line_lengths(text.start)
    numbers = [index for index, line in enumerate(text.head) if line.strip(' \t,;|"')][:150]
    lines = [text.head[index] for index in numbers]
    joined = "\n".join(lines)
    shapes = joined.translate(_DIGITS_ALIKE).split("\n")
    best: tuple[tuple[int, ...], int, str] | None = None
    for preference, separator in enumerate(SEPARATORS):
        if (separator != SPACES and separator not in joined) or not (worded := _worded(shapes, separator)):
            continue
        rows = [split_line(line, separator) for line in lines[: worded[-1] + 1 + _ROWS_TRIED]]
        scores = [(score, row) for row in worded if (score := _score(rows, row, separator))]
        if not scores:
            continue
        top = max(score[:3] for score, _ in scores)
        first = next(row for score, row in scores if score[:3] == top)
        # Of a stack of header rows (groups, names, units), the fullest holds the names.
        stack = [(score[3], -row) for score, row in scores if score[:3] == top and row - first <= 2]
        stack = [one for one in stack if all(is_wording(cells) for cells in rows[first : -one[1]])]
        count, row = max(stack) if not top[1] or _looks_like_groups(rows[first]) else stack[0]
        rank = (top[0] > 0, *top[1:], -preference, count)
        if best is None or rank > best[0]:
            best = rank, numbers[-row], separator
    if best is None:
        return None
    layout = layout_at(text.head, best[1], best[2])
    check_width(text.name, layout)
    return layout if layout.sample or best[0][1] else None


def bare_rows(text: Text, width: int | None = None) -> Layout | None:
    """The rows of numbers that a file begins with, whatever stands above them. Best are rows of this `width`."""
    found = []
    for separator in SEPARATORS:
        rows = [(index, split_line(line, separator)) for index, line in enumerate(text.head[:300])]
        rows = [(index, cells) for index, cells in rows if len(cells) > 1 and not _is_unit_row(cells)]
        if rows:
            usual, count = Counter(len(cells) for _, cells in rows).most_common(1)[0]
            alike = [(index, cells) for index, cells in rows if len(cells) == usual]
            filled = max(len(trimmed(cells)) for _, cells in alike)
            size = width if width and filled <= width <= usual else filled
            first = next(index for index, cells in rows if len(cells) >= usual or all(map(_is_value, cells)))
            sample = [cells for index, cells in rows if index >= first][:120]
            layout = Layout(separator, clean_names([""] * size), [], text.head[:first], first + 1, sample)
            values = sum(map(_is_value, alike[0][1])) / max(filled, 1)
            found.append(((values > 0.6, size == width, count > len(rows) / 2), layout))
    return max(found, key=lambda one: one[0])[1] if found else None


def named_layout(text: Text, columns: str) -> Layout | None:
    """A table under the names that the user gives. A header of its own is passed over, but for its units."""
    names = clean_names([name.strip() for name in columns.split(",")])
    headed, layout = find_layout(text), bare_rows(text, len(names))
    if headed and len(headed.names) == len(names) and (not layout or headed.first_data_line <= layout.first_data_line):
        return replace(headed, names=names)
    if layout and layout.separator == SPACES:
        names = _lined_up(names, layout.sample, SPACES)
    if layout and len(layout.names) != len(names):
        raise OpenQuestion(
            f"{text.name} has {len(layout.names)} columns, but {len(names)} are named. Its first row is "
            f"{text.head[layout.first_data_line - 1][:200]!r}. Name each column, or leave its name empty.",
            "columns",
            Remedy.option("columns"),
        )
    return layout and replace(layout, names=names)


def ask_for_names(text: Text) -> Unclear | None:
    """For a file that begins with rows of numbers and has no header."""
    layout = bare_rows(text)
    if not layout or len(layout.names) > limits.COLUMNS or len(layout.sample) < layout.first_data_line / 10:
        return None
    first = layout.sample[0]
    if sum(cell[:1].isdecimal() or _is_value(cell) for cell in first) < max(len(layout.names) / 2, 2):
        return None
    timed = next((index for index, cell in enumerate(first) if _tells_time(cell) and len(cell) > 4), None)
    names = ["time" if index == timed else f"c{index + 1}" for index in range(len(layout.names))]
    return Unclear(
        f"{text.name} has no row of column names. Its first row is {text.head[layout.first_data_line - 1][:200]!r}. "
        f"Name its {len(names)} columns, with names such as time, co2 and latitude.",
        "columns",
        Remedy.option("columns", ",".join(names), label="number the columns, then say what each holds"),
    )


def _looks_like_groups(cells: list[str]) -> bool:
    """A row of group names leaves gaps or repeats itself, which a row of column names does only for an index."""
    cells = trimmed(cells)
    return len({cell for cell in cells if cell}) < len(cells) - 1
