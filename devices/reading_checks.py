"""What there is to say of a file's columns and rows, once it has been read to its end."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from core.checks import Check, State
from core.quantities.as_text import counted, listed, number
from core.quantities.flags import Flag
from core.quantities.variables import TRACE_GASES, VARIABLES
from core.remedies import Remedy
from devices import checks
from devices.files.column_summary import ColumnSummary
from devices.files.timeline import Timeline
from devices.formats import plain_table
from devices.log import Remarks, key
from devices.options import ReadOptions

Columns = Mapping[str, ColumnSummary]

_FEW = 0.01  # of a column's values
_LOSSES = (Flag.IMPLAUSIBLE, Flag.NO_FIX, Flag.WARM_UP, Flag.INSTRUMENT_FAULT, Flag.ALL_ZERO)


@dataclass
class RowCounts:
    """`repeated` counts, for each column, the rows that have an earlier row's time."""

    read: int = 0
    without_time: int = 0
    misdated: int = 0
    repeated: Counter[str] = field(default_factory=Counter)

    def placed(self, timeline: Timeline) -> int:
        return self.read - self.without_time - self.misdated - timeline.unplaced


def _state(lost: int, among: int) -> State:
    return "fail" if lost > checks.MOST_LOST * among else "warn"


def remark_on_columns(
    columns: Iterable[ColumnSummary], format_name: str, options: ReadOptions, remarks: Remarks
) -> None:
    mapped = {key(wish.target) for wish in options.maps}
    for column in columns:
        if not (variable := column.variable):
            continue
        source, height = column.source, column.height
        remarks.test(checks.NUMBERS, *[checks.UNITS] * bool(column.count))
        if column.not_numbers:
            cells = counted(column.not_numbers, "cell holds", "cells hold")
            message = (
                f"{source}: {cells} text in place of a number, which counts as missing. If that text means "
                "something, correct the file."
            )
            state = _state(column.not_numbers, column.not_numbers + column.count)
            remarks.warn(checks.NUMBERS.check(state, message, values=[variable]))
        if variable == "relative_humidity" and column.unit in (None, "%") and 0 < (column.mean or 0) <= 1:
            message = f"{source} is about {number(column.mean, 2)} %, so it is probably a fraction. Check its unit."
            remedy = checks.map_remedy(source, f"{variable}:1", f"read {source} as a fraction", height)
            remarks.warn(checks.UNITS.warn(message, remedy, [variable]))
        if variable in TRACE_GASES and (variable in mapped or "dry" in source.lower() or column.called_dry):
            remarks.test(checks.DRY_OR_WET)
        elif variable in TRACE_GASES and format_name in (
            plain_table.FORMAT.name,
            "toa5",
            "tob1",
            "tob3",
            "netcdf",
            "icartt",
        ):
            message = f"{source} is taken as a dry mole fraction. If it is wet, say so, or it stays 1 to 3 % low."
            remedy = checks.map_remedy(source, f"{variable}_wet", f"read {source} as wet", height)
            remarks.warn(checks.DRY_OR_WET.warn(message, remedy, [variable]))
    if remarks.choices and not remarks.question:
        remarks.test(checks.ONE_SERIES)


def remark_on_rows(counts: RowCounts, columns: Columns, timeline: Timeline, remarks: Remarks) -> None:
    remarks.test(checks.TIME_STAMPS)
    state = _state(counts.read - counts.placed(timeline), counts.read)
    if timeline.unplaced:
        rows = counted(timeline.unplaced, "row")
        message = f"Left out, in an hour that a clock change skipped or repeated: {rows}. Say which hour they are from."
        remarks.warn(checks.TIME_STAMPS.check(state, message, Remedy.option("repeated-hour")))
    if counts.misdated:
        rows = counted(counts.misdated, "row")
        message = (
            f"Left out, dated in the future or by a clock that was not yet set: {rows}. Set the logger's clock "
            "before its next use."
        )
        remarks.warn(checks.TIME_STAMPS.check(state, message))
    if counts.repeated and not remarks.question:
        rows = counted(max(counts.repeated.values()), "row repeats", "rows repeat")
        done = "The first value of each period is used." if timeline.marks else "All are kept."
        message = (
            f"{rows} an earlier row's time, in {listed(counts.repeated, most=4)}. {done} Check whether two files "
            "were joined."
        )
        variables = [columns[source].variable or "" for source in counts.repeated]
        remarks.warn(checks.REPEATED_PERIOD.warn(message, values=variables))
    if 0 < counts.without_time < counts.read:
        message = (
            f"{counted(counts.without_time, 'row has', 'rows have')} no time, and cannot be used. If that is many, "
            "check the time column and its format."
        )
        remarks.warn(checks.TIME_STAMPS.check(state, message))


def on_flagged(flag: Flag, counts: Counter[str], every_column: Columns) -> Check:
    message = f"Flagged, {flag.reason}: {listed(f'{count:,} of {column}' for column, count in counts.items())}."
    columns = [every_column[source] for source in counts]
    lost = [
        one
        for one in columns
        if flag in _LOSSES and VARIABLES[one.variable or ""].group != "instrument"
        if _state(counts[one.source], one.count) == "fail"
    ]
    state: State = "fail" if lost else "pass" if flag == Flag.CALM else "warn"
    variables = dict.fromkeys(one.variable or "" for one in columns)
    if lost:
        message += " That is most of them, so check the " + ("unit." if flag == Flag.IMPLAUSIBLE else "instrument.")
    elif state == "warn":
        few = all(counts[one.source] < _FEW * one.count for one in columns)
        message += " Analyses leave these out" + (", and so few do not matter." if few else ". See them under Review.")
    if flag != Flag.IMPLAUSIBLE:
        return checks.FLAGGED.check(state, message, values=variables)
    remedy = checks.map_remedy(lost[0].source, f"{lost[0].variable}:UNIT", height=lost[0].height) if lost else None
    return checks.PLAUSIBLE.check(state, message, remedy, variables)


def on_unknown_columns(columns: Iterable[ColumnSummary]) -> Check:
    if unknown := [column.source for column in columns if not column.variable and column.count]:
        message = f"Kept only in the original, with no variable: {listed(unknown, most=6)}."
        return checks.UNKNOWN.check("pass", message, checks.map_remedy("COLUMN", "VARIABLE"))
    return checks.UNKNOWN.passed()
