"""EddyPro's biomet output: AmeriFlux names under a date and a time, with a row of units."""

import re

from devices.formats import ameriflux
from devices.tables.layout import Layout
from devices.tables.table_format import TableFormat


def _recognise(layout: Layout) -> bool:
    positioned = sum(bool(re.search(r"[_ ]\d+[_ ]\d+[_ ]\d+$", name.strip())) for name in layout.names)
    return {"date", "time"} <= layout.keys and positioned >= len(layout.names) / 3


FORMAT = TableFormat(
    "eddypro-biomet", "EddyPro biomet output", _recognise, ameriflux.interpret, standard_time=True, marks="end"
)
