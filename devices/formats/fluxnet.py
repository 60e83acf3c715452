"""FLUXNET and ICOS products, and EddyPro's FLUXNET output. They use AmeriFlux's names and stamps."""

from devices.formats import ameriflux
from devices.tables.layout import Layout
from devices.tables.table_format import TableFormat


def _recognise(layout: Layout) -> bool:
    return ameriflux.FORMAT.recognise(layout) and any(
        name.endswith(("fmds", "vutref", "doystart")) for name in layout.keys
    )


FORMAT = TableFormat("fluxnet", "FLUXNET/ICOS table", _recognise, ameriflux.interpret, standard_time=True)
