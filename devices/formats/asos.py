"""Airport weather reports from the Iowa Environmental Mesonet's ASOS archive."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC

import numpy as np

from core.errors import OpenQuestion
from core.quantities.as_text import listed
from core.quantities.flags import Flag
from core.remedies import Remedy
from devices import checks
from devices.files.mapping import names, recognise
from devices.log import Column, Log, Remarks, key
from devices.options import ReadOptions
from devices.tables.layout import Layout
from devices.tables.table_format import TableFormat

_TRACE = 0.0001  # inches, the archive's own number for a T
# The middle of each report's range of eighths. VV is a sky hidden by fog.
_COVER = {"CLR": 0, "SKC": 0, "NSC": 0, "NCD": 0, "FEW": 1.5 / 8, "SCT": 3.5 / 8, "BKN": 6 / 8, "OVC": 1, "VV": 1}
_AMERICAN = re.compile(r"\w{0,3}|(?:K\w|P[AFGHOP]|T[IJ])\w\w")  # the archive drops the K of most
_RAIN = re.compile(r"(?<!\S)\+?(?:SH|TS|FZ)?RA")  # not light rain, which may not tip a gauge
_WET_REPORTS = 3
_NAMES = names(
    {
        "tmpf": "air_temperature:°F",
        "tmpc": "air_temperature",
        "dwpf": "dew_point:°F",
        "dwpc": "dew_point",
        "relh": "relative_humidity",
        "drct": "wind_direction",
        "sknt": "wind_speed:knots",
        "sped": "wind_speed:mph",
        "gust": "wind_gust:knots",
        "p01i": "rain_rate:in/h",
        "p01m": "rain_rate",
        "alti": "sea_level_pressure:inHg",
    }
)


def _recognise(layout: Layout) -> bool:
    return {"station", "valid"} <= layout.keys


def _sky(log: Log) -> list[Column]:
    """The cover of the fullest layer, and the base of the lowest one that is broken or overcast."""
    layers = [(cover, log.column(f"skyl{n}")) for n in range(1, 5) if (cover := log.column(f"skyc{n}"))]
    if not layers:
        return []
    covers = np.array([[_COVER.get(word.upper(), np.nan) for word in cover.texts()] for cover, _ in layers])
    bases = np.array([base.values if base else np.full(covers.shape[1], np.nan) for _, base in layers])
    return [
        Column("sky cover", np.fmax.reduce(covers), "cloud_cover", ""),
        Column("ceiling", np.fmin.reduce(np.where(covers > 0.5, bases, np.nan)), "cloud_ceiling", "ft"),
    ]


def _interpret(log: Log, remarks: Remarks) -> None:
    for column in log.columns:
        recognise(column, _NAMES.get(key(column.source)))
        if column.variable == "rain_rate" and column.not_numbers:
            traces = column.texts() == "T"
            column.values[traces], column.not_numbers = _TRACE, column.not_numbers - int(traces.sum())
    if (direction := log.values_of("wind_direction")) is not None and (
        speed := log.values_of("wind_speed")
    ) is not None:
        next(one for one in log.columns if one.values is direction).flag(speed == 0, Flag.CALM)
    log.columns += _sky(log)
    log.instants = True


def _drop_unmeasured_rain(log: Log, stations: np.ndarray, gauged: set[str], remarks: Remarks) -> None:
    """The archive writes 0 for stations that report no amounts, as nearly all outside the United States do."""
    weather = log.column("wxcodes", "metar")
    for rain in (one for one in log.columns if one.variable == "rain_rate"):
        remarks.test(checks.RAIN_REPORTED)
        gauged.update(stations[rain.values > 0].tolist())
        for station in set(stations.tolist()) - gauged:
            own = stations == station
            wet = sum(bool(_RAIN.search(text)) for text in weather.texts()[own]) if weather else 0
            if (_AMERICAN.fullmatch(station) and wet < _WET_REPORTS) or not (rain.values[own] == 0).any():
                continue
            rain.values = np.where(own, np.nan, rain.values)
            message = f"{station} reports no amounts of rain, so its zeros are left out. Take rain from a gauge nearby."
            remarks.warn(checks.RAIN_REPORTED.warn(message, values=["rain_rate"]))


def _one_station(logs: Iterator[Log], name: str, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    seen: dict[str, None] = {}
    gauged: set[str] = set()
    wanted = {choice.upper() for choice in options.pick}
    for log in logs:
        column = log.column("station")
        stations = np.char.upper(column.texts().astype(str)) if column else np.full(len(log.stamps), "")
        seen |= dict.fromkeys(stations.tolist())
        if options.timezone is None:
            assumed = (
                "Its stamps are taken as UTC, the archive's default. If you asked it for another zone, choose that."
            )
            remarks.warn(checks.TIME_ZONE.warn(assumed, Remedy.option("timezone")))
            log = replace(log, zone=UTC)
        if wanted:
            log, stations = log.take(rows := np.isin(stations, list(wanted))), stations[rows]
        _drop_unmeasured_rain(log, stations, gauged, remarks)
        yield log
    remarks.choices = list(seen)
    if len(wanted) > 1 or wanted - set(seen) or (not wanted and len(seen) > 1):
        remarks.question = OpenQuestion(
            f"{name} holds {listed(seen)}. Choose one station.", "pick", Remedy.option("station")
        )


FORMAT = TableFormat("asos", "ASOS airport weather", _recognise, _interpret, time_column="valid", refine=_one_station)
