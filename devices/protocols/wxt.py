"""Vaisala WXT weather transmitters, sending by themselves or polled at address 0."""

import re

from devices.live.instrument import Instrument
from devices.messages.wxt import VARIABLES_BY_CODE, crc, in_one_unit, parse_message
from devices.protocols.protocol import LineDecoder, Protocol


class WxtDecoder(LineDecoder):
    def __init__(self, instrument: Instrument) -> None:
        super().__init__(instrument)
        self._units: dict[str, str | None] = {}

    def parse(self, line: str) -> dict[str, float] | None:
        if re.fullmatch(r"\w[Rr]\d?(...)?", line) or not (message := parse_message(line)):  # a poll's echo, or text
            return None
        values = in_one_unit(message, self._units)
        self.fields |= {code: (VARIABLES_BY_CODE.get(code), self._units[code]) for code in values}
        return values


PROTOCOL = Protocol(
    "wxt",
    "Vaisala WXT",
    19200,
    WxtDecoder,
    prompts=(b"0R\r\n", b"0R0\r\n", f"0r0{crc('0r0')}\r\n".encode()),
    prompt_after=1.1,
    probe=b"0R\r\n",
)
