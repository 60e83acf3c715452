"""Picarro user logs (.dat), with or without GPS columns."""

import re

import numpy as np

from core.quantities.arrays import Floats, Mask
from core.quantities.flags import Flag, picarro_unlocked
from core.quantities.variables import FORMULAS, VARIABLES
from devices import checks
from devices.files.mapping import names, recognise
from devices.log import Column, Log, Remarks, key
from devices.tables.layout import Layout
from devices.tables.table_format import TableFormat

_MEASURING, _PRESSURE_LOCKED, _WARMING_UP, _SYSTEM_ERROR = 2, 128, 8192, 16384
_CAVITY, _CAVITY_WITHIN = 45, 1  # °C; Weller et al. (2019) keep such readings
_LIGHT = re.compile(r"(?:h[pr])?12(co2|ch4)(?:dry)?")
_HEAVY_SHARE = {"co2": 0.01109, "ch4": 0.01065}  # ¹³C/¹²C in outdoor air, at −8.5 and −47.5 ‰

NAMES = names(
    {
        "CO2_dry CO2_dry_sync 12CO2_dry": "co2",
        "CO2 CO2_sync 12CO2": "co2_wet",
        "CH4_dry CH4_dry_sync HR_12CH4_dry 12CH4_dry HP_12CH4_dry": "ch4",
        "CH4 CH4_sync HR_12CH4 12CH4 HP_12CH4": "ch4_wet",
        "N2O_dry": "n2o",
        "N2O": "n2o_wet",
        "CO CO_sync": "co",  # the analyser corrects it for water
        "C2H6": "c2h6_wet",
        "H2O H2O_sync": "h2o:%",
        "CavityPressure": "cell_pressure:torr",
        "CavityTemp": "cell_temperature",
        "INST_STATUS": "status",
        "MPVPosition": "valve",
        "GPS_ABS_LAT": "latitude",
        "GPS_ABS_LONG": "longitude",
        "GPS_ALTITUDE": "altitude",
        "CAR_SPEED": "speed",
    }
)


def status_flags(status: Floats, cavity: Floats | float = np.nan) -> list[tuple[Mask, Flag]]:
    """Healthy analysers log 963 or 899, so only the bits that matter are tested. 0 means that none was logged.

    With a temperature unlocked, as at 707, readings stay only while the `cavity` is near its set point.
    """
    bits = np.clip(np.nan_to_num(status), 0, 2**31).astype(np.int64)
    needed = _MEASURING | _PRESSURE_LOCKED
    faulty = (bits & _SYSTEM_ERROR > 0) | ((bits > 0) & (bits & needed != needed))
    cold = picarro_unlocked(status) & ~faulty & ~(np.abs(cavity - _CAVITY) < _CAVITY_WITHIN)
    return [((bits & _WARMING_UP > 0) | cold, Flag.WARM_UP), (faulty, Flag.INSTRUMENT_FAULT)]


def _recognise(layout: Layout) -> bool:
    return len(layout.keys & {"epochtime", "fracdayssincejan1", "inststatus", "alarmstatus", "cavitypressure"}) >= 2


def _add_isotopes(log: Log, remarks: Remarks) -> None:
    """An isotopic analyser logs the light and the heavy gas apart, and the light one alone is 1.1 % short."""
    whole = {one.variable for one in log.columns if not _LIGHT.fullmatch(key(one.source))}
    # Of methane's two ranges, only the high one holds in a plume.
    for light in sorted(log.columns, key=lambda one: key(one.source).startswith("hp")):
        if not (parts := _LIGHT.fullmatch(key(light.source))) or not light.variable:
            continue
        name, gas = light.source.replace("12", "13"), parts[1]
        if light.variable in whole:
            light.variable = None
            continue
        whole.add(light.variable)
        if heavy := log.column(name):
            source, total = f"{light.source} + {heavy.source}", light.values + heavy.values
            remarks.note(checks.MEANING, f"{FORMULAS[gas]} is the sum of its two isotopes.")
        else:
            source, total = f"{light.source} scaled", light.values * (1 + _HEAVY_SHARE[gas])
            remarks.note(checks.MEANING, f"{light.source} is raised by 1.1 %, the usual share of carbon-13.")
        log.columns.append(Column(source, total, light.variable, light.unit))
        light.variable = None


def _interpret(log: Log, remarks: Remarks) -> None:
    for column in log.columns:
        recognise(column, NAMES.get(key(column.source)))
    _add_isotopes(log, remarks)
    status, fit = log.column("INST_STATUS"), log.column("GPS_FIT")
    cavity = log.values_of("cell_temperature")
    faults = status_flags(status.values, np.nan if cavity is None else cavity) if status else []
    for name in ("MPVPosition", "solenoid_valves"):
        if valve := log.column(name):
            faults.append((valve.values % 1 > 0, Flag.VALVE_SWITCH))
    latitude = log.column("GPS_ABS_LAT")
    for column in log.columns:
        group = VARIABLES[column.variable].group if column.variable else None
        if group == "gas":
            for rows, flag in [(column.values == 0, Flag.ALL_ZERO), *faults]:
                column.flag(rows, flag)
        elif group == "position":
            for sign in (latitude, fit):
                if sign:
                    column.flag(sign.values == 0, Flag.NO_FIX)
    wet = log.column("CO2")
    if wet and not log.column("CO2_dry") and np.any(wet.values > 0):
        remarks.warn(
            checks.DRY_OR_WET.warn(
                "There is no CO2_dry column. Analyses convert CO2 by dilution alone, which stays up to 1 % below "
                "Picarro's own water correction. Export the log with that column if you can."
            )
        )


FORMAT = TableFormat("picarro", "Picarro log", _recognise, _interpret, time_column="epochtime")
