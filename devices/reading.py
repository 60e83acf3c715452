"""Reading any log: inspect it, or turn it into blocks to store."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, tzinfo
from itertools import chain, islice
from typing import Any

import numpy as np

from core.checks import Check, raised_messages
from core.errors import ImportProblem, NotALog, OpenQuestion, Unclear
from core.measurements.series import Block
from core.progress import Progress, no_progress
from core.quantities.arrays import Times
from core.quantities.as_text import listed
from core.quantities.flags import Flag
from core.quantities.times import MINUTE, to_datetime
from core.quantities.variables import VARIABLES
from core.remedies import Remedy
from devices import checks
from devices.files.column_summary import ColumnSummary
from devices.files.conversion import doubt, flag_positions, to_channel, unit_question
from devices.files.grades import Grading, quality_columns
from devices.files.input_file import InputFile
from devices.files.levels import Levels
from devices.files.mapping import apply_maps
from devices.files.own_flags import heed_flags
from devices.files.positions import Positions
from devices.files.repeats import Repeats, misdated
from devices.files.speeds import Speeds
from devices.files.timeline import Timeline
from devices.log import Log, Remarks, key
from devices.options import ReadOptions
from devices.reading_checks import RowCounts, on_flagged, on_unknown_columns, remark_on_columns, remark_on_rows
from devices.recognising import open_log

_PREVIEW = 1500  # points of a column
_NAME_THE_TIME = checks.map_remedy("COLUMN", "time")


def _shifted_apart(log: Log, block: Block) -> Iterator[Block]:
    """A column whose periods are not its rows', as is a day's rain, is stored apart."""
    later = {column.source: column.later for column in log.columns if column.later}
    for shift in sorted({later.get(channel.column, 0) for channel in block.channels} or {0}):
        channels = [channel for channel in block.channels if later.get(channel.column, 0) == shift]
        yield Block(block.times + shift, None if block.ends is None else block.ends + shift, channels)


class Reading:
    """One pass through one file. The counts and remarks are complete once `blocks` or `skim` has finished."""

    def __init__(
        self, file: InputFile, options: ReadOptions, zone: tzinfo | None = None, progress: Progress = no_progress
    ) -> None:
        self.name, self.options = file.name, options
        self.remarks = Remarks()
        self.format, self._read, names = open_log(file, options, self.remarks, progress)
        # Files alike in this are from the same kind of instrument, set up the same way.
        self.signature = hashlib.sha256(repr([self.format, *map(key, names)]).encode()).hexdigest()[:20]
        self.timeline = Timeline(file.name, options, zone, self.remarks)
        self.columns: dict[str, ColumnSummary] = {}
        self._counts, self._repeats = RowCounts(), Repeats()
        self.first: int | None = None  # the earliest and latest stamp
        self.last: int | None = None
        self._doubts: dict[str, Check | None] = {}
        self._flagged: dict[Flag, Counter[str]] = {}

    def _logs(self, remarks: Remarks) -> Iterator[Log]:
        levels, positions = Levels(self.name, self.options.maps, remarks), Positions(remarks)
        speeds = Speeds(remarks)
        for log in self._read(self.options, remarks):
            if len(log.stamps):
                levels.settle(log)
                apply_maps(self.name, log, self.options.maps, remarks)
                positions.mend(log)
                speeds.settle(log)
                heed_flags(log, remarks)
                levels.review(log)
                yield log

    def _graded_logs(self) -> Iterator[tuple[Log, Grading | None]]:
        """A file with quality flags and several batches is first read through for their scale."""
        logs = self._logs(self.remarks)
        for log in logs:
            if quality_columns(log):
                ahead = list(islice(logs, 1))
                grading = Grading(self._logs(Remarks()) if ahead else [log])
                for one in chain([log], ahead, logs):
                    grading.label(one, self.remarks)
                    yield one, grading
                return
            yield log, None

    def _batches(self) -> Iterator[tuple[Log, np.ndarray, Block]]:
        """Each batch, the rows of it that have a time, and those times in a block without channels."""
        for log, grading in self._graded_logs():
            for column in log.columns:
                blank = ColumnSummary(column.source, column.variable, None, column.height)
                self.columns.setdefault(column.source, blank).add(column)
                if column.variable and column.source not in self._doubts and not np.isnan(column.values).all():
                    self._doubts[column.source] = doubt(column)
            if grading:
                grading.drop_fillers(log)
            timed = ~np.isnat(log.stamps)
            self._counts.without_time += len(timed) - int(timed.sum())
            timed &= ~(wrong := misdated(log.stamps))
            self._counts.misdated += int(wrong.sum())
            stamps, starts, ends = self.timeline.place(log, timed)
            self._find_repeats(log, timed, starts, ends)
            self._counts.read += len(timed)
            self._keep_preview(log, timed, stamps)
            if len(stamps):
                self.first = min(int(stamps.min()), self.first or 2**62)
                self.last = max(int(stamps.max()), self.last or -(2**62))
            yield log, timed, Block(starts, ends, [])
        self.remarks.sound_lines = max(self.remarks.sound_lines, self.rows)
        if not self.rows and self.remarks.question:
            raise self.remarks.question
        if not self.rows:
            raise ImportProblem(f"{self.name} has no usable rows. {' '.join(self.remarks.sentences())}".strip())
        remark_on_columns(self.columns.values(), self.format, self.options, self.remarks)
        remark_on_rows(self._counts, self.columns, self.timeline, self.remarks)

    def _find_repeats(self, log: Log, timed: np.ndarray, starts: Times, ends: Times | None) -> None:
        """A period keeps its first value. Instants all stay, and a fast logger repeats its stamps anyway."""
        period = self.timeline.period or (int(np.median(ends - starts)) if ends is not None and len(ends) else 0)
        if not len(starts) or (period < MINUTE and (period or len(starts) < 3 or starts[0] % MINUTE)):
            return
        self.remarks.test(checks.REPEATED_PERIOD)
        columns = [column for column in log.columns if column.variable]
        found = self._repeats.among(starts, columns, timed)
        for column in columns:
            if (again := found.get(column.source)) is not None:
                self._counts.repeated[column.source] += int(again.sum())
                if ends is not None:
                    column.values[np.flatnonzero(timed)[again]] = np.nan

    def _keep_preview(self, log: Log, timed: np.ndarray, stamps: Times) -> None:
        every = len(timed) // _PREVIEW + 1
        for column in log.columns[:300]:
            if (summary := self.columns[column.source]).preview is None:
                x, y = (stamps, column.values[timed]) if len(stamps) else (np.arange(len(timed)), column.values)
                summary.preview = x[::every].copy(), y[::every].copy()

    @property
    def rows(self) -> int:
        return self._counts.read

    @property
    def rows_without_time(self) -> int:
        return self._counts.without_time

    @property
    def rows_placed(self) -> int:
        return self._counts.placed(self.timeline)

    def _convert(self, log: Log, timed: np.ndarray, block: Block) -> Block:
        durations = None if block.ends is None else block.ends - block.times
        channels = [to_channel(self.name, column, timed, durations) for column in log.columns if column.variable]
        flag_positions(block.times, channels)
        for channel in channels:
            self.remarks.test(checks.PLAUSIBLE, checks.FLAGGED)
            codes = channel.flags[(channel.flags != Flag.GOOD) & ~np.isnan(channel.values)]
            for code, count in zip(*np.unique_counts(codes), strict=True) if len(codes) else ():
                self._flagged.setdefault(Flag(code), Counter())[channel.column] += int(count)
        return Block(block.times, block.ends, channels)

    def skim(self) -> None:
        """Read to the end for the summary alone. What would stop an import is a check that fails."""
        for log, timed, block in self._batches():
            log.columns = [column for column in log.columns if not self._doubts.get(column.source)]
            log.columns = [column for column in log.columns if not np.isnan(column.values).all()]
            self._convert(log, timed, block)
        for check in filter(None, self._doubts.values()):
            self.remarks.warn(check)
        if question := self.remarks.question:
            self.remarks.warn(checks.ONE_SERIES.fail(str(question), checks.first_remedy(question)))
        if self.first is None:
            message = "The file has no time stamps with a date, so it cannot be imported as it is."
            self.remarks.warn(checks.TIME_STAMPS.fail(message, _NAME_THE_TIME))

    def blocks(self) -> Iterator[Block]:
        for log, timed, block in self._batches():
            if question := self._unit_question():
                raise question
            log.columns = [column for column in log.columns if not np.isnan(column.values).all()]
            if timed.any():
                for part in self._samples_apart(log, self._convert(log, timed, block)):
                    yield from _shifted_apart(log, part)
        if problem := self.obstacle():
            raise problem

    def _samples_apart(self, log: Log, block: Block) -> Iterator[Block]:
        """What was read at the end of a period, and not averaged over it, is stored as an instant."""
        sampled = {column.source for column in log.columns if column.instant and column.variable}
        sampled -= {one.column for one in block.channels if one.variable in ("precipitation", "traffic", "gas_use")}
        # A program that works out fluxes samples its own averages.
        fluxes = any(VARIABLES[one.variable].group == "flux" for one in block.channels)
        if not sampled or fluxes or block.ends is None or self.options.stamp:
            yield block
            return
        if averages := [channel for channel in block.channels if channel.column not in sampled]:
            yield Block(block.times, block.ends, averages)
        yield Block(block.ends, None, [channel for channel in block.channels if channel.column in sampled])

    def _unit_question(self) -> OpenQuestion | None:
        doubts = list(filter(None, self._doubts.values()))
        return unit_question(self.name, doubts) if doubts else None

    def obstacle(self) -> ImportProblem | None:
        """What keeps a file that has been read to its end from being imported."""
        if self.remarks.question:
            return self.remarks.question
        if self.first is None:
            return self.remarks.untimed or Unclear(
                f"{self.name} has no time stamps with a date, so its rows cannot be joined with anything. Log it with "
                "stamps or, if a column holds them, name it.",
                "map",
                _NAME_THE_TIME,
                Remedy.option("time"),
                Remedy.option("time-format"),
            )
        if any(column.variable and column.count for column in self.columns.values()):
            return self._unit_question()
        if any(column.variable for column in self.columns.values()):
            return NotALog(f"{self.name} has no values to import. {' '.join(self.notes())}".strip())
        unread = self.remarks.said_of(checks.UNREAD)
        return Unclear(
            f"No column of {self.name} is recognised. Say what they hold. Its columns are "
            f"{listed(self.columns, most=30)}. {' '.join(unread)}".strip(),
            "map",
            checks.map_remedy("COLUMN", "VARIABLE[:UNIT]"),
            *(one.remedy for one in unread if one.remedy),
        )

    def checks(self) -> list[Check]:
        flagged = (on_flagged(flag, counts, self.columns) for flag, counts in self._flagged.items())
        return self.remarks.checks([*flagged, on_unknown_columns(self.columns.values())])

    def notes(self) -> list[str]:
        """The doubts and what was done, in sentences."""
        return checks.as_notes(one for one in self.checks() if one.code != checks.UNKNOWN.code)

    def stamp_text(self, stamp: int | None) -> str | None:
        """ISO 8601, with the offset if the zone is known."""
        if stamp is None:
            return None
        moment = to_datetime(stamp, self.timeline.zone or UTC)
        return (moment if self.timeline.zone else moment.replace(tzinfo=None)).isoformat()

    def summary(self) -> dict[str, Any]:
        """What `fluxvan inspect --json` prints, beside the checks."""
        return {
            "format": self.format,
            "rows": self.rows,
            "start": self.stamp_text(self.first),
            "end": self.stamp_text(self.last),
            "stamp": self.timeline.marks,
            "columns": [
                {
                    "source": column.source,
                    "variable": column.variable,
                    "unit": VARIABLES[column.variable].unit if column.variable and column.unit is None else column.unit,
                    "height": column.height,
                    "mean": column.mean,
                    "missing": self.rows - column.count,
                }
                for column in self.columns.values()
            ],
            "warnings": raised_messages(self.checks()),
            "rejected_lines": [{"line": line, "reason": reason} for line, reason in sorted(self.remarks.lines)],
            "choices": self.remarks.choices,
        }


def inspect_file(
    file: InputFile, options: ReadOptions, zone: tzinfo | None = None, progress: Progress = no_progress
) -> Reading:
    reading = Reading(file, options, zone, progress)
    reading.skim()
    return reading
