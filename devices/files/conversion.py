"""From a file's columns to variables in their own units, with flags."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from core.checks import Check
from core.errors import OpenQuestion
from core.measurements.series import Channel
from core.quantities.arrays import Floats, Times
from core.quantities.as_text import listed, number
from core.quantities.flags import IMPOSSIBLE_SPEED, Flag
from core.quantities.times import HOUR, SECOND
from core.quantities.units import PER_PERIOD, PURE_NUMBER, Unit, convert, find_unit
from core.quantities.variables import VARIABLES, Variable
from core.remedies import Remedy
from devices import checks
from devices.files.vocabulary import LEVELS
from devices.log import Column
from devices.options import IGNORE

_METRES_PER_DEGREE = 111_200
_NEAR_ZERO = 0.05  # degrees; a track that comes this close may cross the equator or the prime meridian
_LONGEST_EXCURSION = 30  # fixes


def share_plausible(values: Floats, unit: Unit, variable: Variable) -> float:
    return 1 - np.count_nonzero(variable.implausible(convert(values, unit, variable.measure))) / len(values)


def unit_of(column: Column) -> Unit | None:
    """The unit of a column that has a variable; None if the file's cannot be used for it."""
    variable = VARIABLES[column.variable or ""]
    if not column.unit:
        return variable.measure
    return variable.unit_spelled(column.unit) or (variable.measure if find_unit(column.unit) == PURE_NUMBER else None)


def doubt(column: Column) -> Check | None:
    """Why a column's unit cannot be trusted, and how to settle it; None if it can."""
    variable, unit = VARIABLES[column.variable or ""], unit_of(column)
    candidates = variable.units
    if column.question:
        return column.question
    if unit is None:
        return checks.UNITS.fail(
            f"{column.source} is in {column.unit!r}, which is no unit of {variable.noun} that Fluxvan knows. Give its "
            f"unit as {listed([one.symbol or '1' for one in candidates], 'or')}, or leave the column out.",
            checks.map_remedy(column.source, f"{variable.name}:UNIT", height=column.height),
            [variable.name],
        )
    unflagged = column.values if column.flags is None else column.values[column.flags == Flag.GOOD]
    values = unflagged[~np.isnan(unflagged) & (unflagged != 0)]
    if column.unit_typed or not len(values) or share_plausible(values, unit, variable) > 0.05:
        return None
    better = [one.symbol or "1" for one in candidates if share_plausible(values, one, variable) > 0.9]
    if not better or variable.measure.dimension not in ("temperature", "pressure", "fraction"):
        return None
    low, high = LEVELS[variable.name].usual if variable.name in LEVELS else (np.inf, np.inf)
    medians = {one.symbol or "1": np.median(convert(values, one, variable.measure)) for one in candidates}
    better = [one for one in better if low <= medians[one] <= high] or better
    likely = better[-1] if variable.group == "gas" else better[0]
    return checks.UNITS.fail(
        f"{column.source} is typically {number(float(np.median(values)), 4)}, which is implausible for "
        f"{variable.noun} in {unit.symbol or 'its own unit'} but fits {listed(better, 'or')}. Say which it is, or "
        "leave the column out.",
        checks.map_remedy(
            column.source, f"{variable.name}:{likely}", f"read {column.source} in {likely}", column.height
        ),
        [variable.name],
    )


def unit_question(name: str, doubts: Sequence[Check]) -> OpenQuestion:
    """Each column can be given its unit, or be left out."""
    units = [one.remedy for one in doubts if one.remedy]
    without = [checks.map_remedy(one, IGNORE, f"leave {one} out") for one in map(checks.mapped_column, units)]
    return OpenQuestion(f"{name}: {' '.join(doubts)}", "map", *units, *without)


def to_channel(name: str, column: Column, rows: np.ndarray, durations: Times | None = None) -> Channel:
    """`durations` are those of the `rows`, if they are averages."""
    variable, unit = VARIABLES[column.variable or ""], unit_of(column)
    if unit is None:
        raise unit_question(name, list(filter(None, [doubt(column)])))
    values = convert(column.values[rows], unit, variable.measure)
    if unit == PER_PERIOD:
        if durations is None:
            raise OpenQuestion(
                f"{name}: counts need a period. Say what a stamp marks.", "stamp", Remedy.option("stamp")
            )
        values = values * HOUR / np.where(durations > 0, durations, np.nan)
    flags = np.zeros(len(values), np.uint8) if column.flags is None else column.flags[rows].copy()
    flags[variable.implausible(values) & (flags == Flag.GOOD)] = Flag.IMPLAUSIBLE
    return Channel(variable.name, column.height, column.source, values, flags)


def flag_positions(times: Times, channels: list[Channel]) -> None:
    """Flag a receiver's 0°, 0°, a fix that is both reached and left impossibly fast, and a few that leap
    away and back.
    """
    by_name = {channel.variable: channel for channel in channels}
    if "latitude" not in by_name or "longitude" not in by_name:
        return
    latitude, longitude = by_name["latitude"], by_name["longitude"]
    flags = np.maximum(latitude.flags, longitude.flags)
    flags[(latitude.values == 0) & (longitude.values == 0)] = Flag.NO_FIX
    for one in (latitude, longitude):  # a receiver that is waking may know only one of the two
        sizes = np.abs(one.values)
        if (zero := sizes == 0).any() and (sizes > 0).any() and sizes[sizes > 0].min() > _NEAR_ZERO:
            flags[zero] = Flag.NO_FIX
    rows = np.flatnonzero((flags == Flag.GOOD) & ~np.isnan(latitude.values + longitude.values))

    def too_fast(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        north = latitude.values[second] - latitude.values[first]
        east = (longitude.values[second] - longitude.values[first] + 180) % 360 - 180
        metres = _METRES_PER_DEGREE * np.hypot(north, east * np.cos(np.radians(latitude.values[first])))
        return metres > IMPOSSIBLE_SPEED * np.maximum(np.abs(times[second] - times[first]) / SECOND, 1)

    def returns(out: int, back: int) -> bool:
        """Whether the track comes back to about where it left, which time alone would excuse after a few seconds."""
        away = [
            np.hypot(*(one.values[rows[index]] - one.values[rows[out]] for one in (latitude, longitude)))
            for index in (back, back + 1)
        ]
        return bool(away[1] < away[0] / 2)

    degrees = np.abs(np.diff(latitude.values[rows])) + np.abs(np.diff(longitude.values[rows]))
    long_steps = np.flatnonzero(_METRES_PER_DEGREE * degrees > IMPOSSIBLE_SPEED / 2)  # few, and only they can be leaps
    leaps = long_steps[too_fast(rows[long_steps], rows[long_steps + 1])]
    for out, back in pairwise(leaps.tolist()):
        if back == out + 1 or (back - out <= _LONGEST_EXCURSION and returns(out, back)):
            flags[rows[out + 1 : back + 1]] = Flag.GPS_JUMP
    # A receiver's first fixes may be where it was switched off, with no sound one before them to leap from.
    if len(leaps) and leaps[0] < min(_LONGEST_EXCURSION, len(rows) / 4) and flags[rows[leaps[0] + 1]] == Flag.GOOD:
        flags[rows[: leaps[0] + 1]] = Flag.GPS_JUMP
    latitude.flags[:] = longitude.flags[:] = flags
