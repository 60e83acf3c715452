"""Every way in which a table's columns may tell the time, going by their names and first cells."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from typing import Literal

import numpy as np
import pandas as pd

from core.quantities.arrays import Floats
from devices.files.mapping import split_name
from devices.files.stamps import SPREADSHEET_DAY, STAMP, TIME_OF_DAY, is_serial, split_stamp
from devices.files.zones import offset_in, words_apart
from devices.log import Marks, key
from devices.tables.layout import TIME_NAME, Layout
from devices.tables.numbers import to_numbers
from devices.tables.time_patterns import TimePattern

Content = Literal["stamp", "date", "clock", "epoch", "rounded", "other"]

_EDGES: dict[Marks, str] = {
    "start": "start|beginn?|from|von|debut|début|inicio",
    "middle": "middle|mid|midpoint|center|centre|central",
    "end": "ende?|stop|to|bis|fin",
}
_EDGE_NAMES = {
    marks: re.compile(
        rf"(?:timestamp|datetime|date|time|datum|zeit|period|interval|sample|utc|t(?=beg|end|mid|sta|sto))*(?:{words})"
        r"(?:timestamp|time|date|datum|zeit)*(?:utc|gmt|local|lst)?"
    )
    for marks, words in _EDGES.items()
}
# Names that promise a time, unlike co2_time_lag or daytime.
_SAYS_TIME = re.compile(
    r"(?:system|sys|local|gps|sample|obs|pc|unix|posix|utc|start|end|period|mess|logger|device|excel)?"
    r"(?:date|time|stamp|epoch|datum|uhrzeit|zeit|stempel|fecha|hora|heure|valid|start|end|utc)+"
    r"(?:local|lt|lst|gmt|s|ms|seconds|ymd|hms)?"
)
_MAY_BE_TIME = re.compile(r"unix|posix|stamp|utc|^(?:t|ts|dt|secs?|seconds|millis)$")
_STOPWATCH = re.compile("elapsed|duration|dauer|uptime|runtime|sunrise|sunset")
_PLAIN_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_DOTTED_CLOCK = re.compile(r"[012]?\d\.[0-5]\d\.[0-5]\d")
SPAN = re.compile(r"(?:^|[ T])(\d\d?):(\d\d) ?[-–] ?(\d\d?):(\d\d)$")
_DATE_WORD = re.compile("date|datum|fecha|day|excel")
_PARTS = {
    spelling: part
    for part, spellings in {
        "year": "year yyyy yr yy iy jahr annee année año ano",
        "month": "month mm mo mon monat mois mes",
        "day": "day dd dy tag jour dia día",
        "doy": "doy dayofyear jday julianday yday jd ddd decimaldoy doydec",
        "hour": "hour hh hr it hours stunde hourofday decimalhour",
        "minute": "minute min imin mn mi minutes minuto",
        "second": "second sec ss seconds sekunde",
    }.items()
    for spelling in spellings.split()
}
_COUNTS_OF_DAY = {  # the names that give it away, for each way of writing the time of day as one number
    "hhmmss": "hhmmss|hms",
    "hhmm": "hhmm|hrmn|hourmin",
    "seconds": r"sec|^sod$|^sam$|^ssm$|[(\[ _]s[)\]]?$",
    "hours": r"hour|stunde|^hr$|^hh$|[(\[ _]h[)\]]?$",
}
_CLOCK_NAME = re.compile(
    r"(?:local|utc|gps)?(?:time|zeit|uhrzeit|hora|heure|hhmm(?:ss)?|hrmn|hourmin(?:ute)?|sod|ssm|utc)"
    r"(?:local|lst|utc|gmt|s|sec|hhmm(?:ss)?|ofday)?|sec(?:ond)?s?(?:ofday|(?:since|after|from)midnight)"
)


@dataclass(frozen=True)
class TimeColumns:
    """Positions of columns. The stamp is in `stamp`, with `clock` if the time of day stands apart, or in `parts`."""

    stamp: int | None = None
    clock: int | None = None
    start: int | None = None
    parts: tuple[int, ...] = ()
    epoch: bool = False
    roles: tuple[str, ...] = ()  # of the parts; by default year, month, day, hour, minute and second
    pattern: TimePattern | None = None  # in which the parts are written, if the user said
    opening: "TimeColumns | None" = None  # a period's start, where it takes more than the column `start`
    doubt: str = ""

    @property
    def own(self) -> list[int]:
        """Those of the stamp itself."""
        return [index for index in dict.fromkeys((self.stamp, *self.parts, self.clock)) if index is not None]

    @property
    def used(self) -> list[int]:
        start = self.opening.own if self.opening else [] if self.start is None else [self.start]
        return list(dict.fromkeys([*self.own, *start]))

    @property
    def is_one_stamp(self) -> bool:
        """Whether one cell holds all of a row's time, as a date and a time of day."""
        return self.stamp is not None and self == TimeColumns(self.stamp, doubt=self.doubt)

    def headings(self, layout: Layout) -> list[str]:
        return [" ".join([layout.names[index], *layout.units[index : index + 1]]) for index in self.used]

    def zone(self, layout: Layout) -> tzinfo | None:
        """The zone that a name such as "time (UTC)" states."""
        if self.epoch or (self.pattern and self.pattern.is_utc):
            return UTC
        return next(filter(None, map(offset_in, self.headings(layout))), None)


def bare_name(name: str) -> str:
    return key(split_name(name)[0])


def edge_named(layout: Layout, columns: TimeColumns) -> Marks | None:
    """What a stamp marks, by a name such as TIMESTAMP_MIDDLE."""
    names = [bare_name(layout.names[index]) for index in reversed(columns.own)]
    return next((marks for name in names for marks, words in _EDGE_NAMES.items() if words.fullmatch(name)), None)


def seconds_of_day(numbers: Floats, role: str) -> Floats:
    """NaN where a number cannot be a time of day in this way of writing it."""
    if role in ("hhmm", "hhmmss"):
        numbers = np.where(numbers % 1 == 0, numbers * 100, np.nan) if role == "hhmm" else numbers
        minutes, seconds = numbers // 100 % 100, numbers % 100
        found = np.where((minutes < 60) & (seconds < 60), numbers // 10_000 * 3600 + minutes * 60 + seconds, np.nan)
    elif role in ("hour", "hours"):  # 23.83 stands for 23:50
        found = numbers * 3600
        coarse = np.abs(numbers * 1000 - np.round(numbers * 1000)) < 1e-6
        near = np.abs(found - np.round(found / 300) * 300) < np.where(coarse, 18.1, 0.2)
        found = np.where(near, np.round(found / 300) * 300, np.round(found, 2))
    else:
        found = numbers * {"minute": 60, "millisecond": 0.001}.get(role, 1)
    return np.where((found >= 0) & (found <= 86_400), found, np.nan)


def _content_of(cell: str, named: bool, hinted: bool) -> Content:
    """Bare numbers are times only in a column whose name says so, or hints at it if they are long."""
    if len(cell) > 60:
        return "other"
    if TIME_OF_DAY.fullmatch(SPREADSHEET_DAY.sub("", cell)):
        return "clock"
    if named or (hinted and re.match(r"\d{8}", cell)) or STAMP.fullmatch(cell):
        day, clock = split_stamp(cell)
        if day:
            return "stamp" if clock else "date"
    if hinted and re.fullmatch(r"1\d{9}(?:\d{3}){0,3}(?:[.,]\d*)?|1[.,]\d{9,}e\+?0*(?:9|12)", cell, re.IGNORECASE):
        return "epoch"
    if named and re.fullmatch(r"\d[.,]\d{1,8}e\+?0*(?:9|1[1-3])", cell, re.IGNORECASE):
        return "rounded"
    return "clock" if named and re.fullmatch(r"0[.,]\d+", cell) else "other"


class Clocks:
    """`vouched` are the columns that the user or the format takes for times, and `among` all that may be."""

    def __init__(self, layout: Layout, vouched: Collection[int], among: Collection[int] = ()) -> None:
        self.layout, self.names = layout, [bare_name(name) for name in layout.names]
        self.among = list(among or range(min(len(self.names), 2000)))
        self._rows = [row for row in layout.sample if len(row) > len(layout.names) // 2]
        self.named = {
            index
            for index in self.among
            if index in vouched or _SAYS_TIME.fullmatch(self.names[index]) or edge_named(layout, TimeColumns(index))
        }
        self.contents = {index: self._content(index) for index in self.among}
        for index in self.holding("date") if len(self.holding("date")) > 1 else ():  # 18.00.00
            if _CLOCK_NAME.fullmatch(self.names[index]) and all(map(_DOTTED_CLOCK.fullmatch, self.cells(index))):
                self.contents[index] = "clock"
        if self.holding("clock") or self._counts_of_day():  # a spreadsheet gives a date the time 00:00
            for index in self.holding("stamp"):
                if not any(split_stamp(cell)[1].strip("0:.") for cell in self.cells(index)):
                    self.contents[index] = "date"

    def cells(self, index: int, most: int = 120) -> list[str]:
        return [row[index] for row in self._rows[:most] if len(row) > index and row[index]]

    def numbers(self, index: int) -> Floats:
        values = to_numbers(pd.Series(self.cells(index), dtype=object), ".").values
        return values[~np.isnan(values)]

    def holding(self, *kinds: Content) -> list[int]:
        return [index for index in self.among if self.contents[index] in kinds]

    def _content(self, index: int) -> Content:
        name, named = self.names[index], index in self.named
        # Seconds beside nanoseconds count from a year that only the logger's own reader knows.
        hinted = named or (
            bool(TIME_NAME.search(name) or _MAY_BE_TIME.search(name)) and "nanoseconds" not in self.layout.keys
        )
        cells = self.cells(index, 30) or self.cells(index)[:30]
        if (_STOPWATCH.search(name) and not named) or (not hinted and all(map(_PLAIN_NUMBER.fullmatch, cells))):
            return "other"
        found = [_content_of(cell, named, hinted) for cell in cells]
        if cells and len(cells[0]) < 14 and self._holds_spans(index):
            return "clock"
        dated = [content for content in found if content in ("stamp", "date")]
        if dated and len(dated) >= len(found) / 2 and len(dated) > found.count("epoch"):
            return "other" if self._counts_seconds(index) else "stamp" if "stamp" in dated else "date"
        content: Content = max(found, key=found.count) if found else "other"
        if content == "clock" and not any(":" in cell for cell in cells) and self.numbers(index).max(initial=0) > 1:
            return "other"  # no fractions of a day after all
        return content

    def _holds_spans(self, index: int) -> bool:
        """14:00-15:00 is an hour, where 14:00-05:00 and 15:00-05:00 state an offset."""
        cells = self.cells(index, 30)
        if not (cells and SPAN.search(cells[0])):
            return False
        return len({found.group(3, 4) for cell in cells if (found := SPAN.search(cell))}) > min(2, len(cells) - 1)

    def _refined(self, columns: TimeColumns) -> TimeColumns:
        """With what else the row says of its time: a period's end, or the seconds that the stamp lacks."""
        last = columns.own[-1]
        if len(self.cells(last)) > 1 and self._holds_spans(last):
            day = replace(columns, clock=None, parts=(*columns.parts, last))
            opening = replace(day, roles=(*day.roles, "span start"))
            return replace(day, roles=(*day.roles, "span end"), opening=opening)
        cells = self.cells(last)
        if (
            columns.parts
            or columns.epoch
            or len(set(cells)) == len(cells)
            or ":" not in cells[0]
            or "." in cells[0][-4:]
        ):
            return columns
        to_the_minute = all(re.search(r"(?<![:\d+-])\d\d?:\d\d(?::00)?$", cell) for cell in cells)
        for index in self.among:
            name = self.names[index]
            if to_the_minute and self.contents[index] == "clock" and columns.clock is None:
                minute = split_stamp(cells[0])[1].zfill(5)[:5]
                if self.cells(index)[0].zfill(8).startswith(minute + ":"):
                    return replace(columns, clock=index)
            role = "second" if to_the_minute and _PARTS.get(name) == "second" else ""
            role = role or "millisecond" * (name in ("ms", "msec", "millis", "millisecond", "milliseconds"))
            if role and self.numbers(index).max(initial=-1) // (60 if role == "second" else 1000) == 0:
                return replace(columns, parts=(index,), roles=(role,))
        return columns

    def _counts_seconds(self, index: int) -> bool:
        """43200, 43201 and so on could be a spreadsheet's days, but no logger takes steps of a day or a tenth."""
        if _DATE_WORD.search(self.names[index]) or not re.fullmatch(r"0?\d{1,5}(?:[.,]\d*)?", self.cells(index)[0]):
            return False
        numbers = np.unique(self.numbers(index))
        if len(numbers) < 2 or not all(map(is_serial, numbers)):
            return len(numbers) > 1 or not (numbers % 1).any()
        step = float(np.median(np.diff(numbers)))
        return step > 0.045 or (step > 0.009 and abs(step * 100 - round(step * 100)) < 1e-4)

    def _qualifier(self, index: int) -> str:
        """What sets a column apart from others of its kind, such as the gps of gps_date."""
        return re.sub("date|time|datum|uhrzeit|zeit|fecha|hora|heure|stamp", "", self.names[index])

    def _counts_of_day(self) -> list[int]:
        """Columns that may give the time of day as one number."""
        return [
            index
            for index in self.holding("other")
            if _CLOCK_NAME.fullmatch(self.names[index]) and len(self.numbers(index))
        ]

    def ways_to_count(self, index: int) -> list[str]:
        """The best readings of a time of day in one number: by its name, its shape, and how steady its steps are."""
        numbers, cells = self.numbers(index), self.cells(index)
        heading = TimeColumns(index).headings(self.layout)[0].lower().strip()
        readings = {role: seconds_of_day(numbers, role) for role in _COUNTS_OF_DAY}
        fitting = [role for role, seconds in readings.items() if np.isnan(seconds).mean() < 0.1]
        if said := [role for role in fitting if re.search(_COUNTS_OF_DAY[role], heading)]:
            return said[:1]
        widths = {len(re.split("[.,]", cell)[0]) for cell in cells}
        if widths == {6} and "hhmmss" in fitting:
            return ["hhmmss"]
        if "hhmm" in fitting and (widths == {4} or numbers.max() > 59):
            return ["hhmm"]
        if "hours" in fitting and numbers.max() >= 23 and (np.diff(numbers) < 0).any():
            return ["hours"]

        def steadiness(role: str) -> int:
            return int(np.unique_counts(np.round(np.diff(readings[role]), 1)).counts.max(initial=0))

        return [role for role in fitting if steadiness(role) == max(map(steadiness, fitting))]

    def _groups_of_parts(self) -> list[dict[str, int]]:
        """Year, month and so on, with sample_year apart from analysis_year."""
        groups: dict[str, dict[str, int]] = {}
        for index in self.holding("other"):
            words = re.split(r"[\W_]+", words_apart(split_name(self.layout.names[index])[0]).lower())
            spelling = next((word for word in (self.names[index], words[-1], words[0]) if word in _PARTS), None)
            spelling = "doy" if self.names[index] == "id" and "iy" in self.names else spelling  # as SUEWS writes it
            if spelling and len(self.numbers(index)):
                rest = self.names[index].replace(spelling, "", 1) if spelling in self.names[index] else ""
                group = groups.setdefault(re.sub("utc|gmt|lst", "", rest), {})
                part = "minute" if spelling == "mm" and {"month", "hour"} & set(group) else _PARTS[spelling]
                group.setdefault(part, index)
        return list(groups.values()) or [{}]

    def _with_time_of_day(self, day: TimeColumns, group: dict[str, int], alone: bool) -> Iterator[TimeColumns]:
        """`alone` says that the table has no other date."""
        own = self._qualifier(day.stamp) if day.stamp is not None else ""
        clocks = self.holding("clock")
        alike = [index for index in clocks if self._qualifier(index) == own]
        if alone:  # a clock in another zone than the date's would pass midnight at the wrong moment
            zone = day.zone(self.layout)
            alike += [one for one in clocks if one not in alike and TimeColumns(one).zone(self.layout) == zone]
            alike = [one for one in alike if one in self.named] or alike[:1]
        elif not alike and {self._qualifier(one) for one in self.holding("date")} & set(map(self._qualifier, clocks)):
            return  # the clocks belong to other dates
        nearest = sorted(clocks, key=lambda index: (index not in self.named, abs(index - day.own[-1] - 0.5)))
        for index in alike or nearest[:1]:
            yield replace(day, clock=index)
        if clocks and ("hour" not in group or any(index in self.named for index in clocks)):
            return
        if "hour" in group and ("minute" in group or self.numbers(group["hour"]).max() <= 24):
            roles = ("hour", "minute", "second")[: 1 if "minute" not in group else 3 if "second" in group else 2]
            yield replace(day, parts=(*day.parts, *(group[role] for role in roles)), roles=(*day.roles, *roles))
        elif counts := [*self._counts_of_day(), *([group["hour"]] if "hour" in group else [])]:
            ways = self.ways_to_count(counts[0])
            hundreds = "hour" in group and counts[0] == group["hour"] and "hhmm" in ways
            role = "hhmm" if hundreds else ways[0] if len(ways) == 1 else "unclear"
            yield replace(day, parts=(*day.parts, counts[0]), roles=(*day.roles, role))
        else:
            yield day

    def readings(self) -> list[TimeColumns]:
        found = [TimeColumns(index, epoch=self.contents[index] == "epoch") for index in self.holding("stamp", "epoch")]
        groups, dates = self._groups_of_parts(), self.holding("date")
        for index in dates[:8]:
            timed = next((group for group in groups if "hour" in group and self._is_plain(group["hour"])), {})
            found += self._with_time_of_day(TimeColumns(index), timed, len(dates) == 1)
        for group in groups:
            if "day" in group and "month" not in group:
                group.setdefault("doy", group["day"])
            for roles in (("year", "month", "day"), ("year", "doy")):
                if set(roles) <= set(group):
                    day = TimeColumns(parts=tuple(group[role] for role in roles), roles=roles)
                    found += self._with_time_of_day(day, group, not dates)
                    break
        return [self._refined(one) for one in found]

    def _is_plain(self, index: int) -> bool:
        """An hour of the day, unlike sunshine_hours."""
        return re.sub("utc|gmt|lst|local|start|end(?:ing)?", "", self.names[index]) in _PARTS
