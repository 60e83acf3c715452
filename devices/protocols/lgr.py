"""Los Gatos (ABB) analysers: the rows of their log, with no header."""

from devices.files.stamps import STAMP
from devices.formats import lgr
from devices.live.instrument import Instrument
from devices.log import BadLine, Log
from devices.protocols.delimited import numbers_by_name
from devices.protocols.protocol import LineDecoder, Protocol

_MEASURED = "[CH4]_ppm [H2O]_ppm [CO2]_ppm [CH4]d_ppm [CO2]d_ppm GasP_torr GasT_C AmbT_C RD0_us RD1_us"
# The order of the 2014 build. The two columns of the inlet unit may be absent.
COLUMNS = [
    "Time",
    *(name + sd for name in _MEASURED.split() for sd in ("", "_sd")),
    "Fit_Flag",
    "MIU_VALVE",
    "MIU_DESC",
]


class LgrDecoder(LineDecoder):
    def __init__(self, instrument: Instrument) -> None:
        super().__init__(instrument)
        self._names = COLUMNS

    def parse(self, line: str) -> dict[str, float] | None:
        cells = [cell.strip() for cell in line.split(",")]
        if "GasP_torr" in cells:
            self._names = cells
            return None
        if not STAMP.fullmatch(cells[0]) or len(self._names) - len(cells) not in (0, 2):
            raise BadLine(f"not a record of {len(self._names)} fields")
        values = numbers_by_name(self._names, cells)
        if len(values) < len(cells) - 3:  # the stamps and the inlet's name are text
            raise BadLine("a garbled record")
        return values

    def interpret(self, log: Log) -> None:
        lgr.interpret(log, self.remarks)


PROTOCOL = Protocol("lgr", "LGR/ABB analyser", 115200, LgrDecoder)
