"""Logs of LI-COR's software for the LI-820, LI-830, LI-840 and LI-850. The gases are wet and the clock is the PC's."""

import re

from core.quantities.flags import Flag
from core.quantities.units import find_unit
from devices import checks
from devices.files.mapping import names, recognise, split_name
from devices.log import Log, Remarks, key
from devices.tables.layout import Layout
from devices.tables.table_format import TableFormat

WARM_CELL = 45  # °C; the cell is held near 51.5

# Saved in a Windows code page, the subscript of CO₂ and H₂O is lost.
_NAMES = names(
    {
        "CO2 CO": "co2_wet",
        "H2O HO": "h2o",
        "Cell_Temperature CellTemp": "cell_temperature",
        "Cell_Pressure CellPres": "cell_pressure",
        "Input_Voltage IVolt": "supply_voltage",
        "Flow_Rate": "flow_rate",
    }
)


def _recognise(layout: Layout) -> bool:
    bare = {key(split_name(name)[0]) for name in layout.names}
    own_clock = bool(layout.keys & {"timehms", "systemtimehms"}) or "systemtime" in bare
    titled = any(re.search(r"\d at \d", line) for line in layout.preamble)
    return bool(bare & {"co2", "co"}) and (own_clock or titled)


def _interpret(log: Log, remarks: Remarks) -> None:
    for column in log.columns:
        known = _NAMES.get(key(split_name(column.source)[0]))
        unit = find_unit(column.unit or "")
        if known and known[0] == "h2o" and re.fullmatch(r"\W{0,2}C|deg ?C", column.unit or "", re.IGNORECASE):
            known = "dew_point", "°C"
        elif (
            known and known[0] == "h2o" and not (unit and unit.symbol) and any(c.variable == "h2o" for c in log.columns)
        ):
            known = None
        recognise(column, known)
    # A heater that is switched off leaves the whole log cold, which is no warm-up.
    cell = log.values_of("cell_temperature")
    if cell is not None:
        remarks.test(checks.INSTRUMENT)
    if cell is not None and (cell > WARM_CELL).any():
        log.flag_gases(cell <= WARM_CELL, Flag.WARM_UP)
    elif cell is not None and (cell <= WARM_CELL).any():
        cold = (
            f"The cell stays below {WARM_CELL} °C: the analyser had not warmed up, or its heater was off. "
            "Its readings may drift, so check them against a reference gas."
        )
        remarks.warn(checks.INSTRUMENT.warn(cold))


FORMAT = TableFormat("li840", "LI-COR LI-8x0 log", _recognise, _interpret, dated_title=True)
