"""Positions as people and loggers write them, turned into signed decimal degrees."""

import re

import numpy as np
import pandas as pd

from core.quantities.arrays import Floats, Mask
from core.quantities.units import find_unit
from devices import checks
from devices.log import Column, Log, Remarks, key

_SIDES = {"latitude": ("north", "south"), "longitude": ("east", "west")}
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_WRITTEN = re.compile(
    rf"([nsew+-])?\s*{_NUMBER}(?:(?:\s*(?:[°º:d]|deg)\s*|\s+){_NUMBER}(?:(?:\s*['′’:m]\s*|\s+){_NUMBER})?)?"
    r"""[\s°º'′’"″”]*([nsew])?"""
)
_PLURAL = re.compile(r"(?:[Dd]eg(?:ree)?s|DEG(?:REE)?S)(?=\W*$)")  # its s is not the south
_SIDE_NAME = re.compile(
    r"hemi|^(?:ns|ew|we)(?:ind.*)?$|^(?:gps)?(?:lat|lon).*(?:ns|ew|dir|direction|ref|ind|h|hem|sign)$"
)


def _from_text(cell: str) -> float:
    """Such as 52°30'36"N, N 52 30.6 or 13.41E."""
    if not (parts := _WRITTEN.fullmatch(cell.casefold())):
        return np.nan
    degrees, minutes, seconds = (float((parts[index] or "0").replace(",", ".")) for index in (2, 3, 4))
    sign = -1 if {parts[1], parts[5]} & {"s", "w", "-"} else 1
    return sign * (degrees + minutes / 60 + seconds / 3600) if max(minutes, seconds) <= 60 else np.nan


def _read_texts(column: Column) -> None:
    rows = np.flatnonzero(np.isnan(column.values))
    codes, distinct = pd.factorize(column.texts()[rows])
    column.values[rows] = np.array([_from_text(cell[:40]) for cell in distinct], float)[codes]
    column.not_numbers = max(column.not_numbers - int((~np.isnan(column.values[rows])).sum()), 0)


def _negative_rows(column: Column, log: Log) -> Mask | bool:
    """Those in the south or the west, by a column of letters or by the column's own name."""
    positive, negative = _SIDES[column.variable or ""]
    place = next(index for index, one in enumerate(log.columns) if one is column)
    for index, other in enumerate(log.columns):
        beside = abs(index - place) == 1 and not re.search("wind|wd|head|course", key(other.source))
        if other.cells is not None and not other.variable and (beside or _SIDE_NAME.search(key(other.source))):
            codes, distinct = pd.factorize(other.texts())
            words = [str(word).casefold() for word in distinct[:20]]
            sides = np.array([word in (negative, negative[0]) for word in words] + [False] * (len(distinct) - 20))
            known = [index for index, word in enumerate(words) if word in (positive, positive[0]) or sides[index]]
            if np.isin(codes, known).sum() > other.not_numbers / 2:
                other.not_numbers = 0
                return np.asarray(sides[codes], bool)
    side = rf"(?:[\W_]|deg(?:rees?)?)(?:{negative}|{negative[0]})\W*$"
    texts = (_PLURAL.sub("", text) for text in (column.source, f" {column.unit}"))
    return any(re.search(side, text.casefold()) for text in texts)


def _sizes(column: Column) -> Floats:
    return np.abs(column.values[~np.isnan(column.values) & (column.values != 0)])


def _has_minutes(latitude: Column, longitude: Column) -> bool | None:
    """Whether they are written as a receiver sends them, 5230.6 for 52° 30.6′; None while there is no fix."""
    north, east = _sizes(latitude), _sizes(longitude)
    if not len(north) or not len(east):
        return None
    if np.median(north) <= 90 and np.median(east) <= 360:
        return False
    # Minutes of 60 or more would show a map grid, and a longitude alone that is large, swapped columns.
    sound = np.mean(north % 100 < 60) > 0.99 and np.mean(east % 100 < 60) > 0.99
    swapped = np.median(north) <= 180 and np.median(east) <= 90
    return bool(sound and not swapped and np.median(north) < 9000 and np.median(east) < 18_000)


class Positions:
    """One pass through one file."""

    def __init__(self, remarks: Remarks) -> None:
        self._remarks = remarks
        self._minutes: bool | None = None

    def mend(self, log: Log) -> None:
        found = {column.variable: column for column in log.columns if column.variable in _SIDES}
        for column in found.values():
            if column.not_numbers:
                _read_texts(column)
            if np.any(negative := _negative_rows(column, log)):
                column.values = np.where(negative, -np.abs(column.values), column.values)
                side = _SIDES[column.variable or ""][1]
                self._remarks.note(checks.UNITS, f"{column.source} is made negative where the file says {side}.")
            if column.unit and not find_unit(column.unit) and is_degrees(column.unit):
                column.unit = "°"
        if self._minutes is None and len(found) == 2:
            self._minutes = _has_minutes(found["latitude"], found["longitude"])
        for column in found.values() if self._minutes else ():
            degrees = np.trunc(column.values / 100)
            column.values = degrees + (column.values - 100 * degrees) / 60
            message = (
                "Positions are read as degrees and minutes run together, as a receiver sends them. Check the "
                "track on a map."
            )
            self._remarks.warn(checks.UNITS.warn(message, values=list(_SIDES)))
        if (east := found.get("longitude")) and (beyond := (east.values > 180) & (east.values <= 360)).any():
            east.values = np.where(beyond, east.values - 360, east.values)
            self._remarks.note(checks.UNITS, f"{east.source} runs to 360°, so values above 180° are west.")


def is_degrees(unit: str) -> bool:
    return bool(re.fullmatch(r"(?:deg(?:rees?)?)?(?:[nsew]|north|south|east|west)?|d{2,3}mm.*|nmea", key(unit)))
