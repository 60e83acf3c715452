"""The daemon gpsd, which holds a GPS receiver's port and reports its fixes as JSON."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from core.quantities.times import SECOND
from devices.files.text_format import columns_of
from devices.live.instrument import Instrument
from devices.live.raw_lines import Line
from devices.log import BadLine, Log
from devices.messages.json_lines import numbers_in, parse_object
from devices.messages.nmea import ESTIMATED, flag_fixes
from devices.protocols.gps_clock import GpsClock
from devices.protocols.protocol import LineDecoder, Protocol

GREETING = b'{"class":"VERSION"'
_FIELDS: dict[str, tuple[str | None, str | None]] = {
    "lat": ("latitude", "°"),
    "lon": ("longitude", "°"),
    "altMSL": ("altitude", "m"),
    "speed": ("speed", "m/s"),
    "track": ("course", "°"),
    "satellites": ("satellites", ""),
    "hdop": ("hdop", ""),
}
_NOT_MEASURED = (5, 7, 8)  # of `status`: dead reckoning, a position that was set, simulation
_ONE_CYCLE = SECOND // 2  # reports that have no time to tell them apart are of one moment for this long
_RECEIVER_GONE = 3 * SECOND


@dataclass
class _Moment:
    arrival: int
    time: np.datetime64 | None
    values: dict[str, float]


def _time(report: dict[str, Any]) -> np.datetime64 | None:
    if "time" not in report:
        return None
    try:
        return np.datetime64(datetime.fromisoformat(report["time"]).replace(tzinfo=None), "us")  # always UTC
    except (TypeError, ValueError):
        raise BadLine("a malformed time") from None


def _fix(report: dict[str, Any]) -> dict[str, float]:
    numbers = numbers_in(report)
    if numbers.get("mode") not in (2, 3) or not {"lat", "lon"} <= numbers.keys():
        return {}
    names = ["lat", "lon", "speed", "track", *["altMSL"] * (numbers["mode"] == 3)]
    values = {name: numbers[name] for name in names if name in numbers}
    return values | ({ESTIMATED: 1} if numbers.get("status") in _NOT_MEASURED else {})


def _sky(report: dict[str, Any]) -> dict[str, float]:
    numbers, satellites = numbers_in(report), report.get("satellites")
    values = {ours: numbers[name] for name, ours in (("hdop", "hdop"), ("uSat", "satellites")) if name in numbers}
    if isinstance(satellites, list):  # older daemons give no count
        values.setdefault("satellites", sum(isinstance(one, dict) and one.get("used") is True for one in satellites))
    return values


class GpsdDecoder(LineDecoder):
    """gpsd reports a moment again whenever it learns more of it, so a row is finished by the next moment."""

    def __init__(self, instrument: Instrument) -> None:
        super().__init__(instrument)
        self._moments: list[_Moment] = []
        self._receiver: object = None
        self._last_fix: int | None = None
        self._clock = GpsClock(self.remarks)

    def parse_at(self, arrival: int, line: str) -> None:
        if not line:
            return
        report = parse_object(line)
        if "class" not in report:
            raise BadLine("not a report of gpsd's")
        if report["class"] == "DEVICES":
            self.problem = "" if report.get("devices") else "gpsd has no receiver. Check the receiver's cable."
        # One receiver is followed for as long as it has a fix: a second would double the rows, or zigzag.
        has_fix = self._last_fix is not None and arrival - self._last_fix < _RECEIVER_GONE
        if has_fix and report.get("device", self._receiver) != self._receiver:
            return
        if report["class"] == "TPV":
            self._add(_Moment(arrival, _time(report), _fix(report)), report.get("device"))
        elif report["class"] == "SKY" and self._moments:
            self._moments[-1].values |= _sky(report)

    def _add(self, new: _Moment, receiver: object) -> None:
        self.problem = ""
        if new.values and ESTIMATED not in new.values:
            self._receiver, self._last_fix = receiver, new.arrival
        last = self._moments[-1] if self._moments else None
        if last is None:
            same = False
        elif last.time is not None and new.time is not None and (new.values or last.time != new.time):
            same = bool(last.time == new.time)
        else:  # without a fix, the time may stand still
            same = new.arrival - last.arrival < _ONE_CYCLE
        if last and same:
            last.time, last.values = last.time if new.time is None else new.time, last.values | new.values
        else:
            self._moments.append(new)

    def gather(self, lines: Sequence[Line], final: bool) -> Log:
        super().gather(lines, final)
        count = len(self._moments) if final else -1
        moments, self._moments = self._moments[:count], self._moments[count:]
        rows, arrivals = [one.values for one in moments], np.array([one.arrival for one in moments], np.int64)
        times = np.array([one.time for one in moments], "datetime64[us]")
        log = Log(times, columns_of(rows, _FIELDS, ("lat", "lon")), UTC)
        flag_fixes(log.columns, rows)
        self.clock_offset = self._clock.offset(*self._late.timely(log, arrivals))
        return replace(log, stamps=arrivals.view("datetime64[us]"))


PROTOCOL = Protocol("gpsd", "GPS (gpsd)", 9600, GpsdDecoder)
