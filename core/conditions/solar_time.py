"""The sun tests every clock that has a radiometer beside it."""

from dataclasses import replace
from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np

from core.checks import Assumption, Check
from core.conditions.daylight import Daylight, daylight, wrapped
from core.measurements.platform_data import PlatformData, Stamping
from core.measurements.series import Series
from core.quantities.arrays import Floats, Mask, Times
from core.quantities.times import HOUR, place_of_zone, standard_time, to_datetime, zone_name
from core.quantities.variables import VARIABLES
from core.remedies import Remedy

SOLAR_TIME = Assumption(
    "solar-time",
    "Daylight comes when the sun is up, so the clock and its time zone are right.",
    "Warns if measured radiation is half an hour or more out of step with the sun, or an hour for part of the record. "
    "Not checked without a position, unless it is 3 hours out for the time zone. Says nothing without radiation.",
)
RADIATION = ("shortwave_in", "ppfd", "net_radiation")  # the best witness first
# The least errors that count [h]: between none and half an hour, between that and an hour, and across a time zone.
_HALF_HOUR, _WHOLE_HOUR, _GROSS = 0.35, 0.7, 2.75
_LONGEST_STEP = 3 * HOUR
_WEEK = 7
_PHOTONS = 2.0  # µmol of photosynthetic light in a joule of sunshine


def _typical(late: Floats) -> float:
    """The median of hours that lie on a circle."""
    centre = np.angle(np.exp(2j * np.pi * late / 24).sum()) * 12 / np.pi
    return float(wrapped(centre + np.median(wrapped(late - centre))))


def _standard_error(late: Floats) -> float:
    return 1.86 * float(np.median(np.abs(wrapped(late - _typical(late))))) / len(late) ** 0.5


def _lasting(off: Mask) -> Mask:
    """Those of a stretch in which five days of seven are off. One odd day is snow, dew or a bird."""
    if len(off) < _WEEK:
        return off & (off.sum() >= 3)
    weeks = np.convolve(off, np.ones(_WEEK), "valid") >= 5
    return off & (np.convolve(weeks, np.ones(_WEEK)) > 0)


def _verdict(days: Daylight, least: float) -> tuple[Mask, Mask]:
    """The days that can tell the time, and those of them on which the clock is wrong."""
    size = np.abs(days.late)
    telling = days.has_night & (
        (days.sharp & (days.whole | (size < _HALF_HOUR))) | (days.lit_at_night & (size > least))
    )
    if telling.any():
        wrong = telling & days.lit_at_night & (size > least)
        if 0.45 < abs(_typical(days.late[telling])) < _WHOLE_HOUR and wrong.sum() >= max(0.3 * telling.sum(), 3):
            return telling, telling  # half an hour lights the night on bright days only
        if wrong.sum() < 0.6 * telling.sum() or (telling.sum() < 3 and size[wrong].max() < _WHOLE_HOUR):
            wrong[telling] = _lasting((wrong & (size > _WHOLE_HOUR))[telling])
        if wrong.any() and _standard_error(days.late[wrong]) * wrong.sum() ** 0.5 > _GROSS:
            wrong &= False  # a faulty sensor's light comes at any hour
        if not wrong.any() and abs(_typical(days.late[telling])) > 0.45:
            return wrong, wrong  # a clock or a shadow
        if wrong.any() or telling.sum() >= (days.whole & ~days.has_night).sum():
            return telling, wrong
    # Under the midnight sun only the day's shape tells, which cloud blurs: it takes clear days, or many.
    telling = days.whole & ~days.has_night
    if (telling & days.sharp).sum() >= max(1, telling.sum() / 3):
        telling &= days.sharp
    if days.misshapen and not (telling.any() and abs(_typical(days.late[telling])) > 2 * _GROSS):
        telling &= False
    if telling.any():
        late = days.late[telling]
        error = max(_standard_error(late), 0.4 / len(late))
        if abs(_typical(late)) > max(_WHOLE_HOUR, 3 * error):
            return telling, telling
        if abs(_typical(late)) + 2 * error < 1:
            return telling, telling & False
    return telling & False, telling & False


def _offsets(zone: tzinfo, times: Times) -> Floats:
    return np.array([(to_datetime(time, zone).utcoffset() or timedelta()) / timedelta(hours=1) for time in times])


def _fixed(hours: float) -> timezone:
    return timezone(timedelta(hours=hours))


def _advice(noons: Times, late: Floats, zone: tzinfo, stamping: Stamping | None, name: str) -> tuple[str, Remedy]:
    """The clock that would explain what was seen, and how to read the log by it."""
    standard = standard_time(zone, to_datetime(noons[0]).year)
    stamping = stamping or Stamping(standard)
    if (read_in := stamping.zone) is None:
        return "The file states its time zone, so correct its clock.", Remedy.action("clock", platform=name)
    kept = _offsets(read_in, noons) + late
    usual = _typical(kept)
    usual += 24 * round(float(_offsets(standard, noons[:1])[0] - usual) / 24) * (abs(usual) > 9)

    def fits(clock: tzinfo, within: float = _HALF_HOUR) -> bool:
        return bool((np.abs(wrapped(kept - _offsets(clock, noons))) < within).mean() > 0.75)

    def read_as(clock: tzinfo) -> Remedy:
        value = "UTC" if clock == UTC else zone_name(clock).removeprefix("UTC")
        return Remedy.option("timezone", value, name, f"read it as {zone_name(clock)}")

    if standard != read_in and fits(standard):
        return "The clock seems to keep standard time all year.", read_as(standard)
    if zone != read_in and (_offsets(zone, noons) != _offsets(standard, noons)).any() and fits(zone):
        if read_in != standard:
            return f"The clock seems to keep the time of {zone_name(zone)}.", read_as(zone)
        return "The clock seems to follow summer time.", Remedy.option("summer-time", True, name, "follow summer time")
    if abs(size := _typical(late)) < _WHOLE_HOUR and not stamping.has_both_ends:
        mark = "end" if size > 0 else "start"
        return f"Each stamp may mark its period's {mark}.", Remedy.option("stamp", mark, name)
    for clock in (UTC, _fixed(round(usual)), _fixed(round(2 * usual) / 2)):
        if fits(clock):
            return f"The clock seems to keep {zone_name(clock)}.", read_as(clock)
    return "No one time zone explains that: correct the clock.", Remedy.action("clock", platform=name)


def _in_words(hours: float) -> str:
    size = max(round(2 * abs(hours)) / 2, 0.5)
    return f"{'30 min' if size == 0.5 else f'{size:g} h'} {'late' if hours > 0 else 'early'}"


def _position(data: PlatformData) -> tuple[float, float] | None:
    if data.platform.latitude is not None and data.platform.longitude is not None:
        return data.platform.latitude, data.platform.longitude
    if data.has("latitude") and data.has("longitude"):
        return float(np.median(data.good("latitude").values)), float(np.median(data.good("longitude").values))
    return None


def _test(data: PlatformData, series: Series, zone: tzinfo) -> Check:
    name, position = data.platform.name, _position(data)
    place = position or place_of_zone(zone)
    if series.variable == "ppfd":
        series = replace(series, values=series.values / _PHOTONS)
    days, locate = daylight(series, *place), Remedy.field(name, "position")
    if position:
        telling, wrong = _verdict(days, _WHOLE_HOUR if series.variable == "net_radiation" else _HALF_HOUR)
    else:
        telling = days.whole
        wrong = telling & (np.abs(days.late) > _GROSS)
        if wrong.sum() <= 0.6 * telling.sum():
            return SOLAR_TIME.unchecked(
                f"The sun cannot test the clock of {name}, which has no position. Give it.", locate
            )
    if not telling.any():
        return SOLAR_TIME.unchecked(
            f"The daylight at {name} is too scant or too shaded to test its clock. Check its time zone yourself."
        )
    if not wrong.any():
        return SOLAR_TIME.passed()
    late, when = _typical(days.late[wrong]), ""
    if wrong.sum() < 0.6 * telling.sum() or (np.abs(days.late[telling]) < _HALF_HOUR / 2).mean() > 0.1:
        first, last = (to_datetime(time, zone).date() for time in days.noons[wrong][[0, -1]])
        when = f" on {wrong.sum()} of {telling.sum()} days, from {first} to {last}"
    seen = f"By its {VARIABLES[series.variable].noun}, the times of {name} are {_in_words(late)}{when}."
    home = place_of_zone(zone)[1]
    if abs(late) > _WHOLE_HOUR and abs(wrapped(late - 2 * place[1] / 15)) < 0.5 and home * place[1] < 0:
        return SOLAR_TIME.warn(f"{seen} Its longitude may have the wrong sign: west is negative.", locate)
    advice, remedy = _advice(days.noons[telling], days.late[telling], zone, data.stamping.get(series.variable), name)
    if not position:
        return SOLAR_TIME.warn(
            f"{seen} Check its time zone, and give its position.", remedy if "keep UTC." in advice else locate
        )
    return SOLAR_TIME.warn(f"{seen} {advice}", remedy)


def solar_time_checks(data: PlatformData, zone: tzinfo) -> list[Check]:
    """One check, or none for a platform without radiation. `zone` is the campaign's."""
    found: list[Check] = []
    for variable in RADIATION:
        if data.heights(variable) and 0 < (series := data.good(variable)).step <= _LONGEST_STEP:
            found.append(_test(data, series, zone))
            if found[-1].state != "unchecked" or not _position(data):
                return found[-1:]
    return found[:1]
