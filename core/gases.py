"""Gases as dry mole fractions, which is what every analysis works in."""

from dataclasses import replace

import numpy as np

from core.physics.air import dry_mole_fraction, h2o_from_humidity
from core.platform_data import PlatformData
from core.series import Series, merge
from core.times import HOUR, MINUTE
from core.variables import TRACE_GASES

GASES = (*TRACE_GASES, "h2o")


def _during(series: Series, start: int, end: int) -> Series:
    """The instants from `start` to `end`, or the averages that touch that stretch."""
    near = series.between(start - 24 * HOUR, end)
    return near.take((near.ends > start) | (near.times == start))


def measures(data: PlatformData, gas: str) -> bool:
    if gas == "h2o":
        return data.has("h2o") or (data.has("relative_humidity") and data.has("air_temperature"))
    return data.has(gas, f"{gas}_wet")


def water(data: PlatformData, start: int, end: int, pressure: float) -> tuple[Series, bool]:
    """Water vapour [mmol mol⁻¹], and whether it had to come from temperature and humidity.

    `pressure` [kPa] serves where the platform has no barometer.
    """
    measured = _during(data.good("h2o"), start, end)
    humidity = _during(data.good("relative_humidity"), start, end)
    if len(measured) or not len(humidity):
        return measured, False
    temperature = data.good("air_temperature").at(humidity.middles, MINUTE)
    own_pressure = data.good("air_pressure").at(humidity.middles, HOUR)
    values = h2o_from_humidity(temperature, humidity.values, np.where(np.isnan(own_pressure), pressure, own_pressure))
    derived = replace(humidity, variable="h2o", values=values).take(~np.isnan(values))
    return derived, len(derived) > 0


def dry(data: PlatformData, gas: str, start: int, end: int, h2o: Series, stand_in: float) -> tuple[Series, bool]:
    """`gas` per mole of dry air, and whether wet values were among its sources.

    Wet values are converted with `h2o`, and with `stand_in` [mmol mol⁻¹] where that has a gap.
    """
    if gas == "h2o":
        return replace(h2o, values=dry_mole_fraction(h2o.values, h2o.values)), False
    measured = _during(data.good(gas), start, end)
    wet = _during(data.good(f"{gas}_wet"), start, end)
    if not len(wet):
        return measured, False
    beside = h2o.at(wet.middles, 5 * MINUTE)
    values = dry_mole_fraction(wet.values, np.where(np.isnan(beside), stand_in, beside))
    merged = merge([measured, replace(wet, values=values)])
    return merged, len(merged) > len(measured)
