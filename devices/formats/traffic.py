"""Traffic counts in a plain table: a row or a column for each counter, or a column for each hour of the day.

Until counters are chosen, the table is shown as it is. Chosen counters are summed where all of them have a count.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from core.errors import OpenQuestion
from core.quantities.as_text import listed
from core.quantities.units import PER_PERIOD
from core.remedies import Remedy
from devices import checks
from devices.files.mapping import find_column
from devices.log import Column, Log, Remarks, key
from devices.options import ReadOptions
from devices.tables.stations import Stations

ALL = "all"
_COUNTER = re.compile(
    r"(?:counter|site|station|sensor|detector|segment|countpoint|location|link)(?:id|no|name)?|lane|direction"
)
_COUNT = re.compile(r"(?:traffic|vehicle)?(?:counts?|volume)|vehicles")
_HOURS = re.compile(r"(\d\d?):(\d\d)\s*([ap]m)?\s*[-–]\s*(\d\d?):(\d\d)\s*([ap]m)?", re.IGNORECASE)
_WHICH = Remedy.option("counter", label="a * stands for any letters")


def _part_of_day(name: str) -> tuple[int, int] | None:
    """Start and end in minutes. In 11:00-12:00PM, the PM belongs to the end alone."""
    if not (found := _HOURS.fullmatch(name.strip())):
        return None
    start, end = int(found[1]) * 60 + int(found[2]), int(found[4]) * 60 + int(found[5])
    if found[6]:
        length = (end - start) % 720 or 720
        end = (end % 720 + 720 * (found[6].lower() == "pm")) or 1440
        start = end - length
    return start, end or 1440


def _matching(counters: Sequence[str], pattern: str) -> list[str]:
    """A pattern matches a counter's whole name, or its first parts: 2153 takes in 2153/NB and 2153/SB."""
    pattern = pattern.strip().casefold()
    forms = ("*",) if pattern == ALL else (pattern, f"{pattern}/*")
    return [
        one for one in counters if one.casefold() == pattern or any(fnmatchcase(one.casefold(), form) for form in forms)
    ]


def _chosen(name: str, counters: Sequence[str], patterns: Sequence[str]) -> list[str]:
    chosen: dict[str, None] = {}
    for pattern in patterns:
        if not (matches := _matching(counters, pattern)):
            raise OpenQuestion(f"{name} has no counter {pattern!r}. It has {listed(counters)}.", "pick", _WHICH)
        chosen |= dict.fromkeys(matches)
    return list(chosen)


def ask_for_counters(name: str, counters: Sequence[str], remarks: Remarks) -> None:
    remarks.question = OpenQuestion(
        f"{name} holds counts of {listed(counters, most=6)}. Choose one, or several to sum.",
        "pick",
        _WHICH,
        Remedy.option("counter", ALL, label="the sum of all"),
    )


def _count_column(log: Log, name: str, options: ReadOptions, by_counter: bool) -> Column | None:
    mapped = [wish for wish in options.maps if wish.target == "traffic"]
    if len(mapped) == 1:
        return log.columns[find_column(name, mapped[0].column, [one.source for one in log.columns])]
    likely = [
        one for one in log.columns if one.variable == "traffic" or (by_counter and _COUNT.fullmatch(key(one.source)))
    ]
    return likely[0] if likely and not mapped else None


def _long_form(log: Log, identifiers: list[Column], count: Column | None) -> pd.DataFrame:
    """A row for each counter and period. `start` is NaT where the file gives only one stamp."""
    counters = identifiers[0].texts() if identifiers else np.full(len(log.stamps), "counter", dtype=object)
    for other in identifiers[1:]:
        counters = counters + "/" + other.texts()
    if count is not None:
        starts = np.datetime64("NaT", "us") if log.starts is None else log.starts
        return pd.DataFrame({"counter": counters, "stamp": log.stamps, "start": starts, "count": count.values})
    parts = []
    for column in log.columns:
        if span := _part_of_day(column.source):
            start, end = (log.stamps + np.timedelta64(minutes, "m") for minutes in span)
            parts.append(pd.DataFrame({"counter": counters, "stamp": end, "start": start, "count": column.values}))
    return pd.concat(parts)


def _summed(rows: pd.DataFrame, chosen: list[str], like: Log, count: Column | None, remarks: Remarks) -> Log:
    rows = rows[rows["counter"].isin(chosen)].dropna(subset=["count", "stamp"])
    remarks.test(checks.REPEATED_PERIOD)
    if (repeats := rows.duplicated(["counter", "stamp"])).any():
        repeated = f"{repeats.sum():,} counts repeat a counter's period; the first of each is used."
        remarks.warn(checks.REPEATED_PERIOD.warn(repeated))
    periods = (
        rows[~repeats]
        .groupby("stamp")
        .agg(start=("start", "first"), total=("count", "sum"), counters=("count", "size"))
    )
    whole = periods["counters"] == len(chosen)
    _note_sum(chosen, int((~whole).sum()), remarks)
    unit = count.unit if count and count.variable == "traffic" else PER_PERIOD.symbol
    column = Column(count.source if count else "counts", periods["total"].where(whole).to_numpy(float), "traffic", unit)
    starts = None if periods["start"].isna().all() else periods["start"].to_numpy("datetime64[us]")
    return replace(like, stamps=periods.index.to_numpy("datetime64[us]"), starts=starts, columns=[column])


def _note_sum(chosen: list[str], incomplete: int, remarks: Remarks) -> None:
    if len(chosen) > 1:
        remarks.note(checks.COUNTER_SUM, f"Traffic is the sum of {listed(chosen, most=6)}.")
    if len(chosen) > 1 and incomplete:
        remarks.warn(
            checks.COUNTER_SUM.warn(
                f"{incomplete:,} periods lack one of these counters, and so have no sum. "
                "If that is too many, choose fewer counters."
            )
        )


def _from_columns(log: Log, name: str, options: ReadOptions, remarks: Remarks) -> Log:
    numeric = {one.source: one for one in log.columns if not one.variable and not one.not_numbers}
    remarks.choices, remarks.choices_add_up = list(numeric), True
    chosen = _chosen(name, list(numeric), options.pick)
    total = np.sum([numeric[one].values for one in chosen], axis=0)
    _note_sum(chosen, int(np.isnan(total).sum()), remarks)
    return replace(log, columns=[Column("counts", total, "traffic", PER_PERIOD.symbol), *log.columns])


def refine(logs: Iterator[Log], name: str, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    parts: list[pd.DataFrame] = []
    held: list[Log] = []
    seen: dict[str, None] = {}
    last = count = None
    stations = Stations(name, options, remarks, any_column=True)
    for log in logs:
        identifiers = [one for one in log.columns if _COUNTER.fullmatch(key(one.source))]
        hourly = sum(_part_of_day(one.source) is not None for one in log.columns) >= 6
        count = None if hourly else _count_column(log, name, options, bool(identifiers))
        if not hourly and not (identifiers and count):
            sources = [one.source for one in log.columns if not one.variable and not one.not_numbers]
            by_column = options.pick and (_matching(sources, options.pick[0]) or not stations.concern(log))
            yield _from_columns(log, name, options, remarks) if by_column else stations.select(log)
            continue
        last, rows = log, _long_form(log, identifiers, count)
        seen |= dict.fromkeys(here := rows["counter"].unique().tolist())
        parts.append(
            rows[rows["counter"].isin([one for wish in options.pick or [ALL] for one in _matching(here, wish)])]
        )
        held += [] if options.pick else [log]
        if not options.pick and len(seen) > 1:  # there is a question to ask, so the table is shown as it is
            yield from held
            parts, held = [], []
    if last is None:
        stations.finish()
        return
    remarks.choices = counters = list(seen)
    remarks.choices_add_up = True
    if options.pick or len(counters) == 1:
        yield _summed(pd.concat(parts), _chosen(name, counters, options.pick or [ALL]), last, count, remarks)
    else:
        ask_for_counters(name, counters, remarks)
