"""From stamps as written to UTC, and from one stamp to an average's start and end."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from core.errors import OpenQuestion
from core.measurements.series import usual_step
from core.quantities.arrays import Times
from core.quantities.times import DAY, HOUR, MINUTE, SECOND, parse_zone, standard_time, to_datetime, zone_name
from core.quantities.variables import VARIABLES
from core.remedies import Remedy
from devices import checks
from devices.log import Log, Marks, Remarks, Stamps
from devices.options import ReadOptions

UNPLACED = np.iinfo(np.int64).min
_USUAL_PERIOD = 30 * MINUTE
_SLOW = 5 * MINUTE  # rows this far apart are more often averages than instants


class Localiser:
    """Turns one column of wall-clock stamps into UTC. The order of the rows settles autumn's repeated hour."""

    def __init__(self, name: str, zone: tzinfo, repeated_hour: str | None) -> None:
        self.name, self.zone, self._repeated_hour = name, zone, repeated_hour
        self._last: int | None = None  # the previous row, as written
        self._in_second_pass = False

    def _question(self, stamp: int, problem: str, *passes: str) -> OpenQuestion:
        moment = np.datetime64(int(stamp), "us").item()
        winter = moment.replace(tzinfo=standard_time(self.zone, moment.year)).isoformat()[-6:]
        return OpenQuestion(
            f"{self.name}: {moment:%Y-%m-%d %H:%M:%S} {problem} in {zone_name(self.zone)}. Give the offset that the "
            f"instrument's clock kept, such as {winter} for standard time, or choose what to do at clock changes.",
            "timezone",
            Remedy.option("timezone", winter, label="standard time all year"),
            *(Remedy.option("repeated-hour", one, label=f"the {one} time") for one in passes),
            Remedy.option("repeated-hour", "skip", label="leave such rows out"),
        )

    def _steady_offset(self, written: Times) -> int | None:
        """The quick way, for a few days' rows with no clock change near them."""
        if not len(written) or np.ptp(written) > 30 * DAY:
            return None
        days = range(int(written.min()) - 2 * DAY, int(written.max()) + 3 * DAY, DAY)
        offset, *others = {to_datetime(day, self.zone).utcoffset() for day in days}
        return None if others or offset is None else round(offset.total_seconds() * SECOND)

    def to_utc(self, stamps: Stamps) -> Times:
        written = stamps.view(np.int64)
        if (offset := self._steady_offset(written)) is not None:
            self._last, self._in_second_pass = int(written[-1]), False
            return written - offset
        index = pd.DatetimeIndex(stamps)
        summer, winter = (
            index.tz_localize(self.zone, ambiguous=np.full(len(index), first), nonexistent="NaT")
            for first in (True, False)
        )
        if summer.hasnans and self._repeated_hour != "skip":
            raise self._question(written[summer.isna()][0], "was skipped when summer time began")
        times, late = np.minimum(summer.asi8, winter.asi8), np.maximum(summer.asi8, winter.asi8)
        twice = np.flatnonzero(times != late)
        for run in np.split(twice, np.flatnonzero(np.diff(twice) > 1) + 1) if len(twice) else []:
            if self._repeated_hour == "skip":
                times[run] = UNPLACED
                continue
            told = {"first": len(run), "second": 0}.get(self._repeated_hour or "")
            second = run[self._second_pass_begins(written, run) if told is None else told :]
            times[second] = late[second]
        if len(written):
            self._last = int(written[-1])
            self._in_second_pass = bool(len(twice)) and twice[-1] == len(times) - 1 and times[-1] == late[-1]
        return times

    def _second_pass_begins(self, written: Times, run: np.ndarray) -> int:
        """Where in `run`, rows within the repeated hour, the clock had been set back."""
        if run[0] == 0 and self._in_second_pass:
            return 0
        step, own = usual_step(np.sort(written)), written[run]
        before = written[run[0] - 1] if run[0] else self._last
        after = written[run[-1] + 1] if run[-1] + 1 < len(written) else None
        changes = np.diff(own, prepend=own[0] - 1 if before is None else before)
        back = np.flatnonzero((changes < -5 * SECOND) | ((changes == 0) & (step >= HOUR // 2)))
        if len(back) == 1:
            return int(back[0])
        near = max(3 * step, MINUTE)
        runs_in = before is not None and 0 <= own[0] - before <= near
        runs_out = after is not None and 0 <= after - own[-1] <= near
        if len(back) or runs_in == runs_out:
            raise self._question(
                own[0], "came twice, as summer time ended, and the rows do not tell which", "first", "second"
            )
        return len(run) if runs_in else 0


def _has_traffic(log: Log) -> bool:
    return log.values_of("traffic") is not None


class Timeline:
    """Places one file's rows in time, batch after batch. `fallback` is the campaign's zone, if there is a campaign."""

    def __init__(self, name: str, options: ReadOptions, fallback: tzinfo | None, remarks: Remarks) -> None:
        self.name, self.options, self.fallback, self.remarks = name, options, fallback, remarks
        self.zone: tzinfo | None = None
        self.used_fallback = False
        self.marks: Marks | None = None
        self.period = self.unplaced = 0
        self._localisers: tuple[Localiser, Localiser] | None = None
        self._started = False
        self._latest = np.iinfo(np.int64).min

    def _doubt_zone(self, message: str) -> None:
        self.remarks.warn(checks.TIME_ZONE.warn(message, Remedy.option("timezone")))

    def _doubt_stamp(self, message: str) -> None:
        self.remarks.warn(checks.AVERAGING.warn(message, Remedy.option("stamp")))

    def _choose_zone(self, log: Log, year: int) -> tzinfo | None:
        given = parse_zone(self.options.timezone) if self.options.timezone else None
        self.remarks.test(checks.TIME_ZONE)
        if log.zone is not None:
            if given is not None and zone_name(given) != zone_name(log.zone):
                overruled = (
                    f"The file states its own time zone, so {zone_name(given)} is not applied to it. If its "
                    "clock was wrong, "
                    "correct that under Review."
                )
                self.remarks.warn(checks.TIME_ZONE.warn(overruled))
            return log.zone
        zone = given or self.fallback
        if zone is None:
            kind = "local standard time" if log.standard_time else "local time"
            self._doubt_zone(f"The file states no time zone; its stamps are shown as written, in {kind}.")
            return None
        if given is None:
            self.used_fallback = True
            self._doubt_zone(
                f"The file states no time zone, so the campaign's is assumed: {zone_name(zone)}. "
                "If the logger kept another, such as UTC, choose that."
            )
        if log.standard_time and not self.options.summer_time and (fixed := standard_time(zone, year)) != zone:
            self._doubt_zone(f"{checks.STANDARD_TIME} ({zone_name(fixed)}).")
            return fixed
        return zone

    def _choose_averaging(self, log: Log, written: Times) -> None:
        if log.starts is not None:
            self.marks = "end"
            self.remarks.test(checks.AVERAGING)
            if self.options.stamp:
                self.remarks.note(
                    checks.AVERAGING, "The file gives each period's start and end, which settles what a stamp marks."
                )
            return
        self.marks, self.period = self.options.stamp or log.marks, usual_step(np.sort(written))
        fluxes = any(column.variable and VARIABLES[column.variable].group == "flux" for column in log.columns)
        if self.marks is None and _has_traffic(log):
            self.marks = "start"
            self._doubt_stamp("Each stamp is assumed to mark the start of its counting period.")
        elif self.marks is None and fluxes and not 0 < self.period < _SLOW:
            self.marks = "end"
            self._doubt_stamp(
                "Fluxes are averages, and each stamp is assumed to mark its period's end. "
                "If it does not, say what it marks."
            )
        elif self.marks is None and self.period >= _SLOW and not log.instants:
            self._doubt_stamp("The rows are taken as instants. If they are averages, say what a stamp marks.")
        elif not (self.marks or log.instants) and self.period == MINUTE and len(written) > 5 * len(np.unique(written)):
            cut = "Many rows share each minute: a spreadsheet may have cut the seconds. Use the original."
            self.remarks.warn(checks.TIME_STAMPS.warn(cut))
        if self.marks and self.period:
            self.remarks.test(checks.AVERAGING)
        if self.marks and not self.period and _has_traffic(log):
            self.period = HOUR
        elif self.marks and (not self.period or (log.marks and fluxes and self.period > 2 * HOUR)):
            self.period = _USUAL_PERIOD
            self.remarks.warn(
                checks.AVERAGING.warn(
                    "The stamps do not show how long a period is; 30 minutes are assumed. "
                    "If that is wrong, give the file columns for the start and the end."
                )
            )

    def place(self, log: Log, rows: np.ndarray) -> tuple[Times, Times, Times | None]:
        """The stamps, starts and ends of `rows`, which have a time. All stay as written if no zone is known.

        Rows that a clock change leaves without a place are taken out of `rows`.
        """
        stamps = log.stamps[rows]
        if not self._started and len(stamps):
            self._started = True
            self.zone = self._choose_zone(log, stamps[0].item().year)
            self._choose_averaging(log, stamps.view(np.int64))
            if self.zone is not None:
                # Counters keep civil time, but write 24 hours even on the days that have 23 or 25.
                policy = self.options.repeated_hour or ("skip" if _has_traffic(log) else None)
                self._localisers = Localiser(self.name, self.zone, policy), Localiser(self.name, self.zone, policy)
        times = self._to_utc(stamps, 0)
        starts = None if log.starts is None else self._to_utc(log.starts[rows], 1)
        if starts is not None and log.starts is not None and (lost := times == UNPLACED).any():
            times = np.where(lost, starts + (stamps - log.starts[rows]).view(np.int64), times)
        placed = (times if starts is None else starts) != UNPLACED
        if not placed.all():
            self.unplaced += int((~placed).sum())
            rows[np.flatnonzero(rows)[~placed]] = False
            times, starts = times[placed], None if starts is None else starts[placed]
        if len(times):
            self.remarks.test(checks.TIME_ORDER)
            if np.any(np.diff(times, prepend=max(self._latest, times[0])) < -2 * SECOND):
                back = (
                    "Time runs backwards in places: the clock jumped, or the rows are not in order. "
                    "Look at the traces under Review, and flag any stretch that lies over another."
                )
                self.remarks.warn(checks.TIME_ORDER.warn(back))
            self._latest = times[-1]
        if starts is not None:
            return times, starts, times
        if self.marks is None:
            return times, times, None
        starts = times - {"start": 0, "middle": self.period // 2, "end": self.period}[self.marks]
        return times, starts, starts + self.period

    def _to_utc(self, stamps: Stamps, which: int) -> Times:
        if self._localisers is None or self.zone is None:
            return stamps.view(np.int64)
        if (offset := self.zone.utcoffset(None)) is not None:
            return stamps.view(np.int64) - round(offset.total_seconds()) * SECOND
        return self._localisers[which].to_utc(stamps)
