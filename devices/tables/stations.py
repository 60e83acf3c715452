"""Several stations, sensors or inlets in one table, which are never mixed into one series."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from core.errors import OpenQuestion
from core.quantities.as_text import counted, listed
from core.remedies import Remedy
from devices import checks
from devices.log import Column, Log, Remarks, key
from devices.options import ReadOptions

_PLACE = re.compile(
    r"(?:stations?|site|location|sensor|device|node|logger|instrument|monitor|tower|stn|wmo|messstelle|standort"
    r"|estaci[oó]n|trajectory|timeseries|samplesite)(?:id|no|nr|name|code|number|index)?"
)
_INLET = re.compile(r"(?:sample)?(?:intake|inlet|sampling)(?:height|ht)m?")
_MOST_INLETS = 12  # more heights than these are an aircraft's
_ONE_SITE = 0.1  # degrees
# These also count rows, or are measured, so only stamps that they share show what they are.
_PERHAPS = re.compile(r".*(?:id|code|height|level|inlet|serial|name|channel|port|no|nr|number|unit)m?")
_TAKING_TURNS = ("id", "uid", "serial", "serialnumber", "sn", "mac")
_MOST = 2000


def inlet_column(log: Log) -> Column | None:
    """The column with the heights of a fixed site's inlets."""
    column = next((one for one in log.columns if not one.variable and _INLET.fullmatch(key(one.source))), None)
    if column is None or not len(column.values) or len(pd.unique(column.values)) > _MOST_INLETS:
        return None
    place = (one.values for one in log.columns if one.variable in ("latitude", "longitude"))
    moves = any(np.fmax.reduce(degrees) - np.fmin.reduce(degrees) > _ONE_SITE for degrees in place)
    return (
        None if moves and not any(_PLACE.fullmatch(key(one.source)) and _varies(one) for one in log.columns) else column
    )


def _varies(column: Column) -> bool:
    return len(pd.unique(column.values if column.cells is None else column.cells)) > 1


def _is_named(source: str) -> bool:
    """Whether its name alone shows a column to hold labels."""
    return bool(_PLACE.fullmatch(key(source)) or _INLET.fullmatch(key(source)))


def _folded(label: str) -> str:
    """100.0 is 100, and 00433 is 433."""
    label = label.strip().casefold()
    return f"{float(label):.15g}" if re.fullmatch(r"\d{1,12}(?:\.0+)?", label) else label


def _recurs(column: Column) -> bool:
    first = (column.values if column.cells is None else column.cells)[:_MOST]
    return len(pd.unique(first)) <= len(first) / 4


def _labels(column: Column) -> np.ndarray:
    """As `texts`, but each distinct cell is written out only once."""
    _, first, codes = np.unique(
        pd.factorize(column.values if column.cells is None else column.cells)[0], return_index=True, return_inverse=True
    )
    return np.asarray(column.take(first).texts()[codes])


@dataclass
class _Labels:
    """What one column has held so far."""

    source: str
    rows: dict[str, int] = field(default_factory=dict)
    mixed: bool = False  # its labels are of series that run side by side
    last: tuple[str, np.datetime64] | None = None

    def add(self, labels: np.ndarray, stamps: np.ndarray, named: bool) -> None:
        codes, distinct = pd.factorize(labels)
        for label, count in zip(distinct[:_MOST], np.bincount(codes), strict=False):
            if label and (label in self.rows or len(self.rows) < _MOST):
                self.rows[label] = self.rows.get(label, 0) + int(count)
        filled = (labels != "") & ~np.isnat(stamps)
        if not filled.any():
            return
        labels, stamps, codes = labels[filled], stamps[filled], codes[filled]
        if len(self.rows) > 1 and not self.mixed:
            pairs = len(pd.DataFrame({"stamp": stamps, "label": codes}).drop_duplicates())
            shared = pairs - len(np.unique(stamps))
            changes = np.diff(codes) != 0
            recur = len(distinct) <= len(labels) / 2 or named
            self.mixed = recur and shared >= 0.2 * len(labels) and (named or pairs > 0.9 * len(labels))
            if named:
                starts_again = (changes & (np.diff(stamps) < np.timedelta64(-1, "m"))).any()
                starts_again |= bool(self.last and self.last[0] != labels[0] and stamps[0] < self.last[1])
                self.mixed |= bool(starts_again)
            if named or key(self.source) in _TAKING_TURNS:
                self.mixed |= bool(changes.sum() > len(distinct) * (1 if named else 3) and changes.mean() > 0.3)
            if _INLET.fullmatch(key(self.source)):  # a valve may stay on each for many rows
                self.mixed |= bool(changes.sum() > 2 * len(distinct))
        self.last = labels[-1], stamps[-1]


class Stations:
    """Watches a table's batches. With `any_column`, one of any name is taken for labels if the stamps say so."""

    def __init__(self, name: str, options: ReadOptions, remarks: Remarks, any_column: bool = False) -> None:
        self._name, self._remarks, self._any_column = name, remarks, any_column
        self._wanted = set(map(_folded, options.pick))
        self._seen: dict[str, _Labels] = {}
        self._picked_by: list[str] = []
        self._left_out = 0

    def _label_columns(self, log: Log) -> list[Column]:
        unread = [one for one in log.columns if not one.variable]
        named = [one for one in unread if _PLACE.fullmatch(key(one.source))]
        named += filter(None, [inlet_column(log)])
        if not self._any_column:
            return named
        if not self._wanted and (np.diff(np.sort(log.stamps.view(np.int64))) == 0).sum() < 0.2 * len(log.stamps):
            return named + [one for one in unread if key(one.source) in _TAKING_TURNS and _recurs(one)]
        others = [
            one
            for one in unread
            if one.not_numbers > len(one.values) / 2 or _PERHAPS.fullmatch(key(one.source))
            if not any(one is other for other in named)
        ]
        return named + others[:20]

    def concern(self, log: Log) -> bool:
        """Whether the user's choice can be that of a station."""
        return bool(self._label_columns(log))

    def select(self, log: Log) -> Log:
        columns = self._label_columns(log)
        keep, found = np.ones(len(log.stamps), bool), set[str]()
        for column in columns:
            if self._wanted:
                codes, distinct = pd.factorize(_labels(column))
                folded = list(map(_folded, distinct))
                if here := self._wanted.intersection(folded) - found:
                    found |= here
                    self._picked_by += [column.source] * (column.source not in self._picked_by)
                    keep &= np.isin(folded, list(here))[codes]
        keep &= found == self._wanted or not columns
        for column in columns:  # within one station, another column may still part several inlets
            rows = keep if keep.any() and column.source not in self._picked_by else slice(None)
            named = _is_named(column.source)
            if keep.any() or named or column.source in self._picked_by or not self._picked_by:
                self._seen.setdefault(column.source, _Labels(column.source)).add(
                    _labels(column)[rows], log.stamps[rows], named
                )
        self._left_out += int((~keep).sum())
        return log if keep.all() else log.take(keep)

    def _ask(self, source: str, problem: str = "") -> None:
        self._remarks.choices = labels = list(self._seen[source].rows)
        self._remarks.question = OpenQuestion(
            f"{self._name} {problem}holds {listed(labels, most=8)} in its column {source}. Choose one.",
            "pick",
            *(Remedy.option("station", label, label=f"read {label}") for label in labels[:4]),
        )

    def finish(self) -> None:
        several = [source for source, seen in self._seen.items() if len(seen.rows) > 1]
        mixed = [source for source in several if self._seen[source].mixed and source not in self._picked_by]
        if self._wanted and self._seen:
            for source in self._picked_by:
                if sum(_folded(label) in self._wanted for label in self._seen[source].rows) > 1:
                    return self._ask(source, "is read one station at a time, and ")
            if len(self._picked_by) < len(self._wanted):
                missing = f"has no {listed(sorted(self._wanted))}, but "
                return self._ask((mixed or several or list(self._seen))[0], missing)
            self._remarks.choices = list(self._seen[self._picked_by[0]].rows)
            if self._left_out:
                self._remarks.note(checks.ONE_SERIES, f"Left out, of other stations: {counted(self._left_out, 'row')}.")
        if mixed:
            self._ask(mixed[0])
        elif not self._wanted and (named := [source for source in several if _is_named(source)]):
            self._remarks.choices = labels = list(self._seen[named[0]].rows)
            in_turn = (
                f"{named[0]} holds {listed(labels, most=6)}, one after another. They are read as one series. "
                "If they are different places, choose one."
            )
            self._remarks.warn(checks.ONE_SERIES.warn(in_turn, Remedy.option("station")))
        return None


def one_station(logs: Iterator[Log], name: str, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    stations = Stations(name, options, remarks)
    yield from map(stations.select, logs)
    stations.finish()
