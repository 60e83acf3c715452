"""NMEA 0183 sentences from a GPS receiver: RMC, GGA and ZDA, from any talker."""

import re
from dataclasses import dataclass
from datetime import date

import pynmea2

from core.times import DAY, HOUR, MINUTE, SECOND
from devices.log import BadLine

FIELDS: dict[str, tuple[str | None, str | None]] = {
    "lat": ("latitude", "°"),
    "lon": ("longitude", "°"),
    "ele": ("altitude", "m"),
    "speed_knots": ("speed", "knots"),
    "course": ("course", "°"),
    "satellites": ("satellites", ""),
    "hdop": ("hdop", ""),
    "quality": (None, None),
}
SENTENCE = re.compile(r"[$!][A-Z][A-Z0-9]{3,7},[^$*]*(\*[0-9A-Fa-f]{2})?")
FEWEST_SATELLITES = 4


@dataclass(frozen=True)
class Sentence:
    kind: str
    time_of_day: int | None  # microseconds, UTC
    day: int | None  # microseconds at its start
    values: dict[str, float]


def _time_of_day(text: str) -> int | None:
    if not text:
        return None
    hour, minute, second = int(text[:2]), int(text[2:4]), float(text[4:])
    if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 61):
        raise ValueError(text)
    return hour * HOUR + minute * MINUTE + round(second * SECOND)


def _day(year: int, month: str, day: str) -> int | None:
    try:
        return (date(year, int(month), int(day)) - date(1970, 1, 1)).days * DAY
    except ValueError:  # receivers write zeros until they know the date
        return None


def _numbers(**fields: str) -> dict[str, float]:
    return {name: float(text) for name, text in fields.items() if text}


def _position(message: pynmea2.NMEASentence) -> dict[str, float]:
    if message.lat and message.lon and message.lat_dir in ("N", "S") and message.lon_dir in ("E", "W"):
        return {"lat": message.latitude, "lon": message.longitude}
    return {}


def parse_sentence(text: str, needs_checksum: bool = True) -> Sentence | None:
    """`text` is a match of `SENTENCE`. None for the kinds that Fluxvan does not use."""
    kind = text[3:6]
    if kind not in ("RMC", "GGA", "ZDA") or text[1] == "P" or text[6] != ",":
        return None
    try:
        message = pynmea2.parse(text, check=needs_checksum)
        data = message.data
        if kind == "ZDA":
            return Sentence(kind, _time_of_day(data[0]), _day(int(data[3] or 0), data[2], data[1]), {})
        if kind == "GGA":
            values = _numbers(quality=data[5], satellites=data[6])
            if values.get("quality"):
                values |= _position(message) | _numbers(hdop=data[7], ele=data[8])
            return Sentence(kind, _time_of_day(data[0]), None, values)
        values = _position(message) | _numbers(speed_knots=data[6], course=data[7]) if data[1] == "A" else {}
        year = int(data[8][4:6] or 0)
        day = _day(year + (1900 if year >= 80 else 2000), data[8][2:4], data[8][:2])
        return Sentence(kind, _time_of_day(data[0]), day, values)
    except pynmea2.ChecksumError:
        raise BadLine("wrong or missing checksum") from None
    except (ValueError, IndexError, OverflowError):
        raise BadLine("a malformed sentence") from None
