"""Which of a table's clocks is taken. Their first rows are read and compared, and what stays open is asked."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import pandas as pd

from core.errors import OpenQuestion, Unclear
from core.quantities.arrays import Floats
from core.quantities.as_text import listed
from core.quantities.times import DAY, MINUTE, SECOND, now
from core.remedies import Remedy
from devices import checks
from devices.files.mapping import find_column
from devices.files.rollover import EPOCH
from devices.files.stamps import StampParser
from devices.log import Marks, Remarks
from devices.options import TIME_ROLES, ColumnMap, DateOrder, ReadOptions
from devices.tables.clocks import Clocks, TimeColumns, bare_name, edge_named
from devices.tables.layout import TIME_NAME, Layout
from devices.tables.time_patterns import COUNTS, RARE_PATTERNS, SECONDS_IN, TimePattern
from devices.tables.time_reader import TimeReader

_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy")
_ZONE_STEP = 15 * MINUTE
_MOST_CLOCKS = 12
_YEAR_2000, _GPS_BEGAN = 10_957 * DAY, 3657 * DAY
_COUNTS = {
    "hhmmss": ("%H%M%S", "hours, minutes and seconds"),
    "hhmm": ("%H%M", "hours and minutes"),
    "seconds": ("seconds", "seconds since midnight"),
    "hours": ("hours", "hours"),
}
_COUNT_NAMES = {"matlab": "(?:matlab)?datenum|matlab(?:time|date)", "years": "dec(?:imal)?(?:year|date)|yeardecimal"}
_SINCE = re.compile(
    r"\b(s|sec|seconds|min|minutes|h|hours|d|days) since (\d{4})(-\d\d-\d\d)?(?:[ T]0?0:00(?::00)?)?(?: ?UTC|Z)?\W*$",
    re.IGNORECASE,
)
# Offered for a time that cannot be read without asking, where they give a date that is not in the future.
_GUESSES = (
    *(f"{day} {clock}" for day in ("%y%m%d", "%d%m%y", "%d%m%Y") for clock in ("%H%M%S", "%H%M", "%H:%M:%S")),
    "%y%m%d%H%M%S", "%y%j-%H%M%S", "%Y%j", "1904-01-01 seconds", "matlab", "years",
)  # fmt: skip
_CODES = {"year": "%Y", "month": "%m", "day": "%d", "doy": "%j"}


@dataclass(frozen=True)
class _Tried:
    """A clock's first rows, in microseconds as written, under each order of day and month that fits."""

    columns: TimeColumns
    times: list[Floats]
    zoned: bool
    named: bool
    title: str

    @property
    def known(self) -> Floats:
        return self.times[0][~np.isnan(self.times[0])]

    @property
    def distinct(self) -> int:
        return len(np.unique(self.known))

    @property
    def grain(self) -> int:
        """What its stamps are cut to."""
        return next((size for size in (DAY, MINUTE, SECOND) if not (self.known % size).any()), 1)

    def ahead_of(self, other: "_Tried") -> float | None:
        """By how much; None if the two do not run together, as the time of a maximum does not."""
        gaps = [gap[~np.isnan(gap)] for gap in (mine - theirs for mine in self.times for theirs in other.times)]
        slack = max(min(max(self.grain, other.grain), MINUTE), 2 * SECOND)
        steady = [gap for gap in gaps if len(gap) and np.quantile(np.abs(gap - np.median(gap)), 0.6) <= slack]
        return min((float(np.median(gap)) for gap in steady), key=abs, default=None)


def _try(clocks: Clocks, columns: TimeColumns) -> _Tried | None:
    layout, times, zoned = clocks.layout, list[Floats](), False
    cells = pd.DataFrame(
        {
            index: pd.Series([row[index] if len(row) > index else "" for row in layout.sample], dtype=object)
            for index in columns.used
        }
    )
    for order in _ORDERS:
        with suppress(OpenQuestion):
            parser = StampParser("", order, Remarks())
            stamps = TimeReader(parser).read(cells, columns)[0]
            read, zoned = np.where(np.isnat(stamps), np.nan, stamps.view(np.int64)), parser.zone is not None
            if not np.isnan(read).all() and not any(np.array_equal(read, one, equal_nan=True) for one in times):
                times.append(read)
    named = bool(columns.parts) or columns.own[-1] in clocks.named
    title = ",".join(layout.names[index] for index in columns.own)
    return _Tried(columns, times, zoned or columns.zone(layout) is not None, named, title) if times else None


def _disagreement(name: str, best: _Tried, others: Sequence[_Tried]) -> str:
    """Clocks in different zones differ by quarters of an hour, which is no fault where one of them says its zone."""
    for other in (one for one in others if one.distinct > 1 or best.distinct == 1):
        gap = abs(other.ahead_of(best) or 0)
        if best.zoned != other.zoned and gap < DAY * 0.6:
            gap = gap * (abs(gap - round(gap / _ZONE_STEP) * _ZONE_STEP) > 2 * MINUTE)
        if gap <= 2 * MINUTE or not other.named:
            continue
        apart = f"{best.title} and {other.title} are {timedelta(seconds=round(gap / SECOND))} apart"
        one_is_local = ("local" in best.title.lower()) != ("local" in other.title.lower())
        if not (best.zoned or other.zoned or one_is_local) and _ZONE_STEP - MINUTE <= gap <= DAY:
            raise OpenQuestion(
                f"{name}: {apart}, and neither states its time zone. Choose the one that tells the time.",
                "time",
                *(Remedy.option("time", one.title, label=f"go by {one.title}") for one in (best, other)),
            )
        use = Remedy.option("time", other.title, label=f"go by {other.title}")
        return checks.CLOCKS.warn(
            f"{apart}. The rows are timed by {best.title}. If that clock is the wrong one, choose the other.", use
        )
    return ""


def _weigh(name: str, clocks: Clocks, readings: list[TimeColumns]) -> TimeColumns:
    """The main clock is the one that times the rows best. Of those that run with it, the surest is taken."""
    readings = sorted(readings, key=lambda one: (not (one.parts or one.own[-1] in clocks.named), min(one.own)))
    tried = [one for columns in readings[:_MOST_CLOCKS] if (one := _try(clocks, columns))] if readings[1:] else []
    if not tried:
        return readings[0]
    rows, distinct = max(len(one.known) for one in tried), max(one.distinct for one in tried)

    def serves(one: _Tried) -> tuple[bool, bool]:
        return len(one.known) >= 0.8 * rows, one.distinct > 0.6 * distinct

    main = max(tried, key=lambda one: (*serves(one), one.grain < DAY, one.named))
    peers = [one for one in tried if one is main or (one.ahead_of(main) is not None and one.grain < DAY)]
    # A clock that was never set, or has rolled over, lies years back.
    dates = [float(np.median(one.known)) for one in peers]
    latest = max((date for date in dates if date < now() + DAY), default=0)

    def surety(one: _Tried) -> tuple[int, ...]:
        current = abs(float(np.median(one.known)) - latest) < EPOCH / 10
        local = "local" in one.title.lower()
        return *serves(one), current, one.zoned, one.distinct, -one.grain, one.named, local, len(one.times) == 1

    best = max(peers, key=surety)
    return replace(best.columns, doubt=_disagreement(name, best, [one for one in peers if one is not best]))


def _choose(name: str, clocks: Clocks, readings: list[TimeColumns]) -> TimeColumns:
    edges = {one: edge_named(clocks.layout, one) for one in readings}
    starts, ends = ([one for one in readings if edges[one] == edge] for edge in ("start", "end"))
    if starts and ends:
        end = _weigh(name, clocks, ends)
        alike = [one for one in starts if one.zone(clocks.layout) == end.zone(clocks.layout)]
        # A start and an end that many rows share are those of a run, not of each row.
        plain = [one for one in readings if edges[one] is None and not one.opening]
        periods = len(set(zip(*map(clocks.cells, end.own), strict=False)))
        if any(len(set(zip(*map(clocks.cells, one.own), strict=False))) > 2 * periods for one in plain):
            return _weigh(name, clocks, plain)
        return _period(_weigh(name, clocks, alike), end) if alike else end
    # A period's middle differs from its start without either being wrong.
    best = next(group for edge in (None, "start", "end", "middle") if (group := [r for r in edges if edges[r] == edge]))
    timed = [one for one in best if one.own != [one.stamp] or clocks.contents[one.own[0]] != "date"]
    return _weigh(name, clocks, best if timed else readings)


def _period(start: TimeColumns, end: TimeColumns) -> TimeColumns:
    if start.own == [start.stamp] and start.epoch == end.epoch:
        return replace(end, start=start.stamp)
    return replace(end, opening=start)


def _guesses(layout: Layout, columns: Sequence[int]) -> list[Remedy]:
    clocks, found = Clocks(layout, columns, columns), dict[str, str]()
    for codes in _GUESSES:
        pattern = TimePattern.parse(codes)
        tried = len(pattern.codes.split() or [0]) == len(columns) and _try(
            clocks, TimeColumns(parts=tuple(columns), pattern=pattern)
        )
        if tried and len(tried.known) > 0.9 * len(layout.sample) and _YEAR_2000 < tried.known[0] < now() + DAY:
            found.setdefault(f"{np.datetime64(int(tried.known[0]), 'us').item():%d %B %Y, %H:%M:%S}", codes)
    return [Remedy.option("time-format", codes, label=f"it begins on {first}") for first, codes in found.items()][:3]


def _ask_for_pattern(name: str, layout: Layout, columns: Sequence[int]) -> Unclear:
    names = [layout.names[index] for index in columns]
    cells = next(([row[index] for index in columns] for row in layout.sample if len(row) > max(columns)), [])
    only_clock = re.fullmatch(r"\d{1,5}(?:[.,]\d+)?|\d\d?:[\d:.]+", cell := " ".join(cells))
    example = "%H:%M:%S" if ":" in cell else "seconds"
    how = f"with the day in front, as in 2024-06-01 {example}" if only_clock else "as in %d%m%y %H%M%S"
    return Unclear(
        f"{name} has no time stamps with a date that Fluxvan can read: {listed(names)} begins with {cell!r}. Give the "
        f"time format, {how}, or choose another time column.",
        "time_format",
        *(_guesses(layout, columns) or [Remedy.option("time-format")]),
        Remedy.option("time"),
    )


def unread_time(name: str, layout: Layout) -> Unclear | None:
    """The question to put about a table in which no clock is found, if a column is named like one."""
    named = sorted(Clocks(layout, ()).named)
    return _ask_for_pattern(name, layout, named[:3]) if named and layout.sample else None


def _settled(name: str, clocks: Clocks, columns: TimeColumns) -> TimeColumns:
    """A time of day that is in the table is never dropped, or guessed at."""
    layout = clocks.layout
    if "unclear" in columns.roles:
        index, days = columns.parts[-1], [_CODES[role] for role in columns.roles[:-1]]
        if columns.stamp is not None and re.fullmatch(r"\d{4}-\d\d-\d\d|\d{8}", cell := clocks.cells(columns.stamp)[0]):
            days = ["%Y-%m-%d" if "-" in cell else "%Y%m%d"]
        ways = [_COUNTS[way] for way in clocks.ways_to_count(index)] if days else []
        raise OpenQuestion(
            f"{name}: the time of day in {layout.names[index]}, such as {clocks.cells(index)[0]}, can be read in "
            "several ways. Give the time format of the date and this column, as in %d.%m.%Y %H%M or %d.%m.%Y seconds.",
            "time_format",
            *(Remedy.option("time-format", " ".join([*days, code]), label=f"read as {words}") for code, words in ways),
            *[Remedy.option("time-format")] * (not ways),
        )
    dates_only = columns.clock is None and (
        set(columns.roles) <= set(_CODES) if columns.parts else clocks.contents[columns.own[0]] == "date"
    )
    if dates_only and len(set(days := clocks.cells(columns.own[-1]))) < len(days):
        unread = [
            index
            for index in sorted(clocks.named)
            if clocks.contents[index] == "other" and index not in columns.used and len(set(clocks.cells(index))) > 1
            if all(cell[0].isdecimal() for cell in clocks.cells(index))
        ]
        if unread:
            raise _ask_for_pattern(name, layout, [*columns.own, unread[0]])
    return columns


def _doubt_epoch(clocks: Clocks, columns: TimeColumns) -> TimeColumns:
    """GPS time counts from 1980, and so looks like seconds since 1970 that are ten years old."""
    if not columns.epoch or not re.fullmatch("gps(?:time|secs?|seconds|s)+", clocks.names[columns.own[0]]):
        return columns
    if (seconds := clocks.numbers(columns.own[0])[0]) * SECOND + _GPS_BEGAN > now():
        return columns
    message = (
        f"{clocks.layout.names[columns.own[0]]} is read as seconds since 1970, which gives "
        f"{np.datetime64(int(seconds), 's').item():%Y}. A receiver's own count is ten years later, and 18 s ahead."
    )
    remedy = Remedy.option("time-format", "1980-01-06 seconds", label="count from 1980")
    return replace(columns, doubt=checks.ROLLOVER.warn(message, remedy))


def _from_maps(name: str, layout: Layout, maps: Iterable[ColumnMap]) -> dict[str, int]:
    return {wish.target: find_column(name, wish.column, layout.names) for wish in maps if wish.target in TIME_ROLES}


def find_time_columns(name: str, layout: Layout, maps: Iterable[ColumnMap], prefer: str = "") -> TimeColumns:
    """`prefer` is the key of the column that a format trusts most."""
    chosen = _from_maps(name, layout, maps)
    trusted = [index for index, one in enumerate(layout.names[:2000]) if prefer and bare_name(one) == prefer]
    clocks = Clocks(layout, [*chosen.values(), *trusted])
    day, clock = (next(iter(clocks.holding(kind)), None) for kind in ("date", "clock"))

    def whole(index: int, start: int | None = None) -> TimeColumns:
        return TimeColumns(index, start=start, epoch=clocks.contents.get(index) == "epoch")

    if "start" in chosen and "end" in chosen:
        return whole(chosen["end"], chosen["start"])
    if "date" in chosen:
        return TimeColumns(chosen["date"], chosen.get("time", clock))
    if chosen:
        index = next(iter(chosen.values()))
        return TimeColumns(day, index) if clocks.contents.get(index) == "clock" else whole(index)
    if trusted and clocks.contents[trusted[0]] in ("stamp", "epoch"):
        return whole(trusted[0])
    if readings := clocks.readings():
        return _doubt_epoch(clocks, _settled(name, clocks, _choose(name, clocks, readings)))
    for rounded in clocks.holding("rounded"):
        raise OpenQuestion(
            f"{name}: a spreadsheet has rounded the stamps in {layout.names[rounded]} to {layout.sample[0][rounded]}, "
            "so the times are lost. Import the original file.",
            "file",
        )
    for index in [one for one in sorted(clocks.named) if len("".join(clocks.cells(one, 1))) > 12][:2]:
        for codes in RARE_PATTERNS:
            if _try(clocks, columns := TimeColumns(parts=(index,), pattern=TimePattern.parse(codes))):
                return columns
    for index in clocks.among if clock is None else ():
        for codes in _stated_counts(TimeColumns(index).headings(layout)[0]):
            if _try(clocks, columns := TimeColumns(parts=(index,), pattern=TimePattern.parse(codes))):
                return columns
    return TimeColumns(None, clock)


def _stated_counts(heading: str) -> list[str]:
    """The time format of a count that its column's name explains, as "hours since 2024-06-01" does."""
    if since := _SINCE.search(heading):
        unit = next(unit for unit in SECONDS_IN if unit[0] == since[1][0].lower())
        return [f"{since[2]}{since[3] or '-01-01'} {unit}"]
    return [codes for codes, names in _COUNT_NAMES.items() if re.fullmatch(names, bare_name(heading))]


def _named_columns(name: str, layout: Layout, wanted: str) -> list[int]:
    with suppress(OpenQuestion):  # one name may have a comma in it
        if "," not in wanted or "," in layout.names[find_column(name, wanted, layout.names)]:
            return [find_column(name, wanted, layout.names)]
    try:
        return [find_column(name, one.strip(), layout.names) for one in wanted.split(",")]
    except OpenQuestion as question:
        raise OpenQuestion(str(question), "time", Remedy.option("time")) from None


def _likely_columns(name: str, layout: Layout, pattern: TimePattern) -> list[int]:
    """For a time format that comes without its columns: the first that it reads."""
    clocks = Clocks(layout, ())
    named = sorted(clocks.named)
    hinted = [index for index in clocks.among if TIME_NAME.search(clocks.names[index])]
    whole = [one.own for one in clocks.readings()]
    for columns in (*whole, named, *([index] for index in (*named, *hinted)), [0], [0, 1], [0, 1, 2]):
        fits = 0 < len(columns) <= len(layout.names) and (pattern.codes not in ("", *COUNTS) or not columns[1:])
        if fits and _try(clocks, TimeColumns(parts=tuple(columns), pattern=pattern)):
            return columns
    raise OpenQuestion(
        f"No column of {name} fits the time format. Check it, or choose the time column among "
        f"{listed(layout.names, 'or', most=12)}.",
        "time",
        Remedy.option("time"),
        Remedy.option("time-format"),
    )


def told_time_columns(name: str, layout: Layout, options: ReadOptions) -> TimeColumns | None:
    """None if the user has said nothing of the time's column or format."""
    pattern = TimePattern.parse(options.time_format) if options.time_format else None
    named = _named_columns(name, layout, options.time) if options.time else []
    if pattern:
        named = named or sorted(_from_maps(name, layout, options.maps).values())
        columns = TimeColumns(parts=tuple(named or _likely_columns(name, layout, pattern)), pattern=pattern)
        if layout.sample and not _try(Clocks(layout, named, columns.parts), columns):
            raise _ask_for_pattern(name, layout, columns.parts)
        return columns
    if not named:
        return None
    clocks = Clocks(layout, named, named)
    if len(named) == 1 and clocks.contents[named[0]] == "clock":
        return find_time_columns(name, layout, [ColumnMap(layout.names[named[0]], "time")])
    readings = clocks.readings()
    if readings and set((columns := _choose(name, clocks, readings)).used) == set(named):
        return _settled(name, clocks, columns)
    raise _ask_for_pattern(name, layout, named)


def what_a_stamp_marks(layout: Layout, columns: TimeColumns) -> Marks | None:
    """For a lone column called TIMESTAMP_END or the like."""
    return None if columns.start is not None or columns.opening else edge_named(layout, columns)
