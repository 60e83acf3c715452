"""Text files of the ICOS Atmosphere Thematic Centre: gases and weather at one height. Times are UTC."""

import re
from collections.abc import Iterator
from functools import partial

from core.quantities.flags import Flag
from devices.files import networks
from devices.files.mapping import names, recognise
from devices.files.text import Text
from devices.files.text_format import TextFormat
from devices.log import Log, Remarks, key
from devices.options import ReadOptions
from devices.tables.layout import Layout
from devices.tables.own_clock import layout_with, read_in_utc
from devices.tables.rows import Rows

_HEADER = {"samplingheight", "year", "month", "day"}
_ITS_OWN = re.compile(r"ICOS|^\W*(?:TIME INTERVAL|MEASUREMENT UNIT) ?:|#Site\W+SamplingHeight", re.MULTILINE)
_NAMES = names(
    {gas: f"{gas}:{unit}" for gas, unit in networks.USUAL_UNITS.items()}
    | {
        "AP": "air_pressure:hPa",
        "AT": "air_temperature",
        "RH": "relative_humidity",
        "WS": "wind_speed",
        "WD": "wind_direction",
    }
)


def _layout(text: Text) -> Layout | None:
    layout = layout_with(text.head, "sampling", lambda cells: set(map(key, cells)) >= _HEADER)
    # A table of one's own with these columns need not be in UTC.
    return layout if layout and _ITS_OWN.search(text.start[:20_000]) else None


def _said(layout: Layout, field: str) -> str:
    found = re.search(rf"^\W*{field} ?:(.*)", "\n".join(layout.preamble), re.IGNORECASE | re.MULTILINE)
    return found[1].strip(' \t,;"') if found else ""


def _interpret(layout: Layout, log: Log, rows: Rows) -> None:
    networks.take_time(log)
    marks = networks.marks_in(" ".join(line for line in layout.preamble if "averag" in line.lower())) or "start"
    period = re.fullmatch(r"(?:([1-9]\d?) ?)?([a-z]+)", _said(layout, "time interval").lower())
    if period and (unit := networks.period_in(period[2].replace("min", "minute"))):
        networks.span(log, unit, marks, int(period[1] or 1))
    else:
        log.marks = marks
    flags = (one for one in log.columns if key(one.source).endswith("flag"))
    rejected = {key(one.source): networks.rejected_by(one.texts()) for one in flags}
    for column in log.columns:
        if key(column.source) in networks.USUAL_UNITS:
            column.unit = _said(layout, "measurement unit")
        recognise(column, _NAMES.get(key(column.source)))
        if (bad := rejected.get(f"{key(column.source)}flag", rejected.get("flag"))) is not None:
            column.flag(bad, Flag.REJECTED)  # also of a column that the user may map


def _read(text: Text, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    layout = _layout(text)
    assert layout
    logs = read_in_utc(text, layout, options, remarks, partial(_interpret, layout))
    return networks.one_series(logs, text.name, options, remarks)


FORMAT = TextFormat("icos", "ICOS atmosphere text", lambda text: _layout(text) is not None, _read)
