"""Gill WindSonic and WindMaster anemometers, which send by themselves."""

from devices.live.instrument import Instrument
from devices.messages.gill import FIELDS, parse_frame
from devices.protocols.protocol import LineDecoder, Protocol


class GillDecoder(LineDecoder):
    def __init__(self, instrument: Instrument) -> None:
        super().__init__(instrument)
        self.fields = FIELDS

    def parse(self, line: str) -> dict[str, float]:
        return parse_frame(line)


PROTOCOL = Protocol("gill", "Gill anemometer", 9600, GillDecoder)
