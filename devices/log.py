"""The one shape that every reader returns."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.checks import Assumption, Check, State, as_checks
from core.errors import OpenQuestion
from core.quantities.arrays import FlagCodes, Floats, Integers, Mask
from core.quantities.as_text import counted, listed
from core.quantities.flags import Flag
from core.quantities.variables import VARIABLES
from core.remedies import Remedy
from devices.checks import LINES, MOST_REJECTED

Stamps = NDArray[np.datetime64]  # as written, in microseconds; NaT where a row has none
Marks = Literal["start", "middle", "end"]

_MOST_LINES_KEPT = 500


@lru_cache(maxsize=50_000)
def key(name: str) -> str:
    """A column's name without case, spaces or punctuation, which people and spreadsheets change."""
    return re.sub(r"[^\w*]|_", "", unicodedata.normalize("NFKC", name).casefold())


class Naming(NamedTuple):
    """How a column was recognised in a table that has no reader of its own."""

    rank: int = 0  # of several columns for one variable, the lowest is read
    short: bool = False  # the name could mean something else
    dry_unsaid: bool = False
    filled: bool = False
    net_exchange: bool = False


@dataclass
class Column:
    """Values as the file has them, with NaN for missing ones."""

    source: str
    values: Floats
    variable: str | None = None
    unit: str | None = None
    height: float | None = None
    flags: FlagCodes | None = None
    not_numbers: int = 0  # cells that held text
    cells: np.ndarray | None = None  # of a column that is not all numbers
    unit_typed: bool = False
    left_out: str = ""  # why a column whose name is known has no variable
    naming: Naming | None = None
    question: Check | None = None  # about its unit, which stops an import
    instant: bool = False  # read at its stamp, in a table of averages
    description: str = ""  # from the remarks above its table
    later: int = 0  # microseconds by which its periods follow those of its rows
    spare_for: str = ""  # the variable that it holds too, but that its reader takes from another column

    def texts(self) -> np.ndarray:
        """The cells as they were written, for a column of names or codes."""
        if self.cells is None:
            return np.array(["" if np.isnan(value) else f"{value:.15g}" for value in self.values], dtype=object)
        return np.array([cell.strip() if isinstance(cell, str) else "" for cell in self.cells], dtype=object)

    def take(self, rows: Mask | Integers) -> "Column":
        flags, cells = (None if one is None else one[rows] for one in (self.flags, self.cells))
        return replace(self, values=self.values[rows], flags=flags, cells=cells)

    def flag(self, rows: Mask, flag: Flag) -> None:
        """The first reason that a value is given stays."""
        if rows.any():
            if self.flags is None:
                self.flags = np.zeros(len(self.values), np.uint8)
            self.flags[rows & (self.flags == Flag.GOOD)] = flag


@dataclass
class Log:
    """Some consecutive rows of a file; a large file comes as several.

    `zone` is the one that the file states. Without it, `standard_time` says that the clock ignores summer time.
    An average either has `starts`, and then `stamps` are its ends, or `marks` says what its stamp is.
    """

    stamps: Stamps
    columns: list[Column]
    zone: tzinfo | None = None
    standard_time: bool = False
    starts: Stamps | None = None
    marks: Marks | None = None
    instants: bool = False  # known not to be averages, however far apart

    def take(self, rows: Mask) -> "Log":
        starts = None if self.starts is None else self.starts[rows]
        return replace(self, stamps=self.stamps[rows], starts=starts, columns=[one.take(rows) for one in self.columns])

    def flag_gases(self, rows: Mask, flag: Flag) -> None:
        for column in self.columns:
            if column.variable and VARIABLES[column.variable].group == "gas":
                column.flag(rows, flag)

    def values_of(self, variable: str) -> Floats | None:
        return next((column.values for column in self.columns if column.variable == variable), None)

    def column(self, *names: str) -> Column | None:
        wanted = {key(name) for name in names}
        return next((column for column in self.columns if key(column.source) in wanted), None)


@dataclass
class Remarks:
    """What a reader assumed, and the lines that it could not use."""

    warnings: list[str] = field(default_factory=list)  # all that it has to say, as checks or plain sentences
    rejected: Counter[str] = field(default_factory=Counter)
    lines: list[tuple[int, str]] = field(default_factory=list)  # the first rejected ones, with their reason
    question: OpenQuestion | None = None  # it stops an import, but not a look at the file
    choices: list[str] = field(default_factory=list)  # the stations or counters to pick from
    sheets: list[str] = field(default_factory=list)
    tested: dict[Assumption, None] = field(default_factory=dict)  # these pass, unless something is said of them
    sound_lines: int = 0
    signature_lines: int = 0  # with which Los Gatos analysers end a log: rejected, but no loss
    timed_by: str = ""  # the columns of a table that gave the time
    choices_add_up: bool = False  # they are counters
    untimed: OpenQuestion | None = None  # what to ask if no row turns out to have a time

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def note(self, assumption: Assumption, done: str, remedy: Remedy | None = None) -> None:
        """What was done, where it leaves no doubt."""
        self.warn(assumption.check("pass", done, remedy))

    def test(self, *assumptions: Assumption) -> None:
        self.tested |= dict.fromkeys(assumptions)

    def said_of(self, assumption: Assumption) -> list[Check]:
        return [one for one in as_checks(self.warnings) if one.code == assumption.code]

    def reject(self, line: int, reason: str) -> None:
        self.rejected[reason] += 1
        if len(self.lines) < _MOST_LINES_KEPT or self.rejected[reason] <= 5:
            self.lines.append((int(line), reason))

    def _on_lines(self) -> list[Check]:
        rejected, found = self.rejected.copy(), []  # a listener may be adding to it
        lost = rejected.total() - self.signature_lines
        state: State = "fail" if lost > MOST_REJECTED * (lost + self.sound_lines) else "warn"
        for reason, count in rejected.items():
            numbers = sorted(line for line, why in self.lines if why == reason)[:5]
            where = f"{'line' if count == 1 else 'lines'} {listed([*numbers, 'others'] if count > 5 else numbers)}"
            found.append(LINES.check(state, f"{counted(count, 'line')} left out ({where}): {reason}."))
        return found

    def sentences(self) -> list[str]:
        return [*self.warnings, *self._on_lines()]

    def checks(self, more: Iterable[Check] = ()) -> list[Check]:
        said = [*as_checks(self.sentences()), *more]
        tested, codes = [*self.tested.copy(), *[LINES] * bool(self.sound_lines)], {one.code for one in said}
        return said + [one.passed() for one in tested if one.code not in codes]


class BadLine(Exception):
    """One line cannot be used. The message is the reason, the same for all lines of its kind."""
