"""Each raw sample's time in UTC: the start of the moment that it stands for."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo

import numpy as np

from core.errors import ImportProblem
from core.methods.eddy_covariance import checks
from core.methods.eddy_covariance.samples import stamp_delay, usual_rate
from core.quantities.arrays import Times
from core.quantities.times import MINUTE, SECOND, from_datetime, standard_time, to_datetime, zone_name
from core.remedies import Remedy
from devices.files.stamps import within_reason
from devices.files.timeline import Localiser
from devices.log import Log
from devices.turbulence.file_names import has_year, in_words, kind_of, time_by_pattern, time_in_name
from devices.turbulence.strays import Strays

UNIX_TIME = "Seconds", "Nanoseconds"
_ICOS_NAME = re.compile(r"[A-Z]{2}-\w{3}_EC_")


@dataclass(frozen=True)
class Timing:
    """`zone` serves stamps that state none, and is taken as standard time unless it was `typed`.

    The others are for files without stamps, which are taken to last `file_length`, or what `lengths` gives for their
    kind of name. `pattern` says where a name has its time, if that is unusual, and may have been `guessed`.
    """

    zone: tzinfo
    typed: bool
    rate: float | None
    name_marks: str | None
    file_length: int
    pattern: str | None = None
    guessed: bool = False
    year: int | None = None
    lengths: tuple[tuple[str, int], ...] = ()

    def zone_at(self, time: int) -> tzinfo:
        return self.zone if self.typed else standard_time(self.zone, to_datetime(time).year)

    def name_gives_end(self, name: str) -> bool:
        return self.name_marks == "end" if self.name_marks else bool(_ICOS_NAME.match(name))

    def length_of(self, name: str) -> int:
        return dict(self.lengths).get(kind_of(name), self.file_length)

    def written_in(self, name: str) -> int | None:
        by_pattern = time_by_pattern(name, self.pattern, self.year) if self.pattern else None
        return (time_in_name(name) or by_pattern) if self.guessed else (by_pattern or time_in_name(name))

    def start_by_name(self, name: str) -> int | None:
        if (written := self.written_in(name)) is None:
            return None
        moment = to_datetime(written).replace(tzinfo=self.zone_at(written))
        return from_datetime(moment) - self.length_of(name) * self.name_gives_end(name)


@dataclass
class Stamping:
    """What is learnt of one file's stamps. They are `late` by a step if they mark each sample's end.

    A file that is to be joined to another's keeps its stamps, as both were sampled at the same moments.
    """

    late: int | None = None
    strays: Strays = field(default_factory=Strays)


def unix_stamped(log: Log) -> Log:
    """With the times of LI-COR's Seconds and Nanoseconds, which no zone can confuse, if the log has them."""
    seconds, nanoseconds = map(log.column, UNIX_TIME)
    if seconds is None or nanoseconds is None or not np.any(seconds.values > 1e9):
        return log
    microseconds = np.nan_to_num(seconds.values * SECOND + nanoseconds.values // 1000, nan=-1e17).clip(-1e17, 1e17)
    return replace(log, stamps=within_reason(microseconds.astype(np.int64)), zone=UTC)


def _untimed(name: str, timing: Timing) -> ImportProblem:
    if timing.pattern and not has_year(timing.pattern) and time_by_pattern(name, timing.pattern, 2020):
        reads = f"{'seems to give' if timing.guessed else 'gives'} the {in_words(timing.pattern)}"
        if timing.year is None:
            message = f"{name} has no time stamps. Its name {reads}, but no year. Give the year."
            return ImportProblem(message, Remedy.setting("reading.year"))
    unfit = (
        f"its name does not fit {timing.pattern}" if timing.pattern and not timing.guessed else "no time in its name"
    )
    return ImportProblem(
        f"{name} has no time stamps, and {unfit}. Say where the name has its time, or name the column of stamps.",
        Remedy.setting("reading.name_pattern"),
        Remedy.option("map", "COLUMN=time"),
    )


def _by_name(name: str, logs: list[Log], timing: Timing, notes: list[str]) -> Iterator[tuple[Times, Log]]:
    rows, length = sum(len(log.stamps) for log in logs), timing.length_of(name)
    if (start := timing.start_by_name(name)) is None:
        raise _untimed(name, timing)
    minutes = length / MINUTE
    if (rate := timing.rate or usual_rate(rows / (60 * minutes), 0.1)) is None:
        raise ImportProblem(
            f"{name} has no time stamps, and its rows do not fill {minutes:g} minutes. Give its sampling rate.",
            Remedy.setting("reading.frequency"),
        )
    end = timing.name_gives_end(name)
    message = (
        f"The files have no time stamps. Each name is taken to give its file's {'end' if end else 'start'}, in "
        + zone_name(timing.zone_at(start))
        + ("." if timing.rate else f", and each to hold {minutes:g} minutes at {rate:g} Hz.")
    )
    told = {"name_marks": timing.name_marks, "timezone": timing.typed, "frequency": timing.rate}
    guessed = next((Remedy.setting(f"reading.{key}") for key, value in told.items() if not value), None)
    notes.append(checks.TIME_STAMPS.check("warn" if guessed else "pass", message, guessed))
    if timing.guessed and timing.pattern and time_in_name(name) is None:
        message = f"The files' names are taken to give the {in_words(timing.pattern)}, in that order."
        confirm = replace(Remedy.setting("reading.name_pattern", timing.pattern), label="Confirm that")
        notes.append(checks.TIME_STAMPS.warn(message, confirm))
    times = start + np.rint(np.arange(rows) * SECOND / rate).astype(np.int64)
    times += end * (length - round(rows * SECOND / rate))
    yield from zip(np.split(times, np.cumsum([len(log.stamps) for log in logs])[:-1]), logs, strict=True)


def _spread(times: Times) -> Times:
    """Rows that share a stamp, cut to the second or the minute, are spread evenly over it."""
    firsts = np.flatnonzero(np.diff(times, prepend=times[0] - 1))
    if not 2 < len(firsts) < len(times) / 1.5:
        return times
    counts, step = np.diff(firsts, append=len(times)), int(np.median(np.diff(times[firsts])))
    usual = int(np.median(counts))
    ranks = np.arange(len(times)) - np.repeat(firsts, counts)
    ranks[: counts[0]] += max(usual - counts[0], 0)
    return times + ranks * step // np.repeat(np.maximum(counts, usual), counts)


def stamped(
    name: str, logs: Iterable[Log], timing: Timing, notes: list[str], stamping: Stamping | None = None
) -> Iterator[tuple[Times, Log]]:
    localiser: Localiser | None = None
    stamping = stamping or Stamping()
    logs = iter(logs)
    for log in map(unix_stamped, logs):
        if not (timed := ~np.isnat(log.stamps)).any():
            if localiser is None:
                yield from _by_name(name, [log, *logs], timing, notes)
            continue
        log = log if timed.all() else log.take(timed)
        if localiser is None:
            zone = log.zone or timing.zone_at(int(np.median(log.stamps.view(np.int64)[:99])))
            localiser = Localiser(name, zone, None)
            message = (
                f"The stamps are taken as local standard time all year, {zone_name(zone)}. If the logger keeps another "
                "time, the fluxes hold but their times are off. Give the logger's time zone."
            )
            guessed = not log.zone and not timing.typed
            notes.append(checks.TIME_STAMPS.warn_if(guessed, message, Remedy.setting("reading.timezone")))
        times = localiser.to_utc(log.stamps)
        if not (fitting := stamping.strays.fitting(times, localiser.zone)).all():
            times, log = times[fitting], log.take(fitting)
        if len(times):
            times = _spread(times)
            stamping.late = stamp_delay(times) if stamping.late is None else stamping.late
            yield times - stamping.late, log
