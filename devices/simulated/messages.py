"""Single messages, for a row of readings under variable names."""

from functools import reduce
from math import isnan
from operator import xor
from typing import Any

from core.quantities.times import to_datetime


def nmea_sentence(body: str) -> str:
    return f"${body}*{reduce(xor, body.encode(), 0):02X}"


def _degrees_and_minutes(degrees: float, digits: int, hemispheres: str) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60, 5), 60)
    return f"{int(whole):0{digits}}{minutes:08.5f},{hemispheres[degrees < 0]}"


def nmea_sentences(row: Any) -> list[str]:
    moment = to_datetime(row.time)
    clock = f"{moment.hour * 10_000 + moment.minute * 100 + moment.second:06}.{moment.microsecond // 10_000:02}"
    day = f"{moment.day * 10_000 + moment.month * 100 + moment.year % 100:06}"  # twice as quick as strftime
    if isnan(row.latitude):
        return [nmea_sentence(f"GPRMC,{clock},V,,,,,,,{day},,,N"), nmea_sentence(f"GPGGA,{clock},,,,,0,00,,,M,,M,,")]
    place = f"{_degrees_and_minutes(row.latitude, 2, 'NS')},{_degrees_and_minutes(row.longitude, 3, 'EW')}"
    speed, course, altitude = (
        "" if isnan(one) else f"{one:.2f}" for one in (row.speed * 3600 / 1852, row.course, row.altitude)
    )
    return [
        nmea_sentence(f"GPRMC,{clock},A,{place},{speed},{course},{day},,,A"),
        nmea_sentence(f"GPGGA,{clock},{place},1,11,0.9,{altitude},M,45.0,M,,"),
    ]


def wxt_message(row: Any) -> str:
    fields = (
        ("Dm", row.wind_direction, "03.0f", "D"),
        ("Sm", row.wind_speed, ".1f", "M"),
        ("Ta", row.air_temperature, ".1f", "C"),
        ("Ua", row.relative_humidity, ".1f", "P"),
        ("Pa", row.air_pressure * 10, ".1f", "H"),
        ("Ri", row.rain_rate, ".1f", "M"),
    )
    return "0R0," + ",".join(f"{code}={value:{form}}{unit}" for code, value, form, unit in fields if not isnan(value))
