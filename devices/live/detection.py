"""Listening to a port to learn what is plugged in, and at which baud rate."""

import time
from dataclasses import dataclass

from core.errors import FluxvanError
from core.progress import Progress, no_progress
from devices.live.instrument import FOLLOWED_FILE, Instrument
from devices.live.links import Framer, LinkDown, SerialLink
from devices.live.ports import check_address
from devices.live.raw_lines import Line
from devices.protocols.protocol import Protocol
from devices.protocols.registry import PROTOCOLS

BAUD_RATES = (9600, 19200, 4800, 115200, 38400, 57600)
_LISTEN, _AFTER_PROBES = 1.3, 1.0  # s at each rate


@dataclass(frozen=True)
class Detected:
    protocol: Protocol
    baud: int | None  # None on a socket


def _speaker(data: bytes, generic: bool) -> Protocol | None:
    """The protocol that gets readings out of `data`. Any numbers pass for plain text, so that needs `generic`."""
    for name, protocol in PROTOCOLS.items():
        if name == FOLLOWED_FILE or (name == "text" and not (generic and data.isascii())):
            continue
        lines = [Line(0, line) for line, _ in Framer(protocol.boundary).feed(data)]
        blocks = protocol.decoder(Instrument(name, "")).decode(lines, final=True)
        if sum(len(block.times) for block in blocks) >= (2 if name == "text" else 1):
            return protocol
    return None


def _listen(link: SerialLink, progress: Progress, share: float, message: str) -> tuple[Protocol | None, bool]:
    """What speaks at this rate, and whether anything was heard."""
    heard, start = b"", time.monotonic()
    probes = [protocol.probe for protocol in PROTOCOLS.values() if protocol.probe]
    while (waited := time.monotonic() - start) < _LISTEN + _AFTER_PROBES:
        progress(share, message)
        if data := link.read():
            heard = (heard + data)[-(2**15) :]
            if found := _speaker(heard, generic=False):
                return found, True
        if waited <= _LISTEN and heard:
            probes = []  # it sends by itself
        elif waited > _LISTEN and probes:
            link.write(b"\r\n" + probes.pop())
        time.sleep(0.05)
    return _speaker(heard, generic=True), bool(heard)


def detect(port: str, progress: Progress = no_progress) -> Detected:
    """It listens first, and only then asks for a reading; it changes no setting of the instrument's."""
    check_address(port)
    on_socket, anything = "://" in port, False
    rates = BAUD_RATES[:1] if on_socket else BAUD_RATES
    for index, baud in enumerate(rates):
        try:
            link = SerialLink(port, baud)
            try:
                found, heard = _listen(
                    link, progress, index / len(rates), "Listening" + f" at {baud} baud" * (not on_socket)
                )
            finally:
                link.close()
        except LinkDown as reason:
            raise FluxvanError(f"Cannot listen to {port}: {reason}.") from None
        if found:
            return Detected(found, None if on_socket else baud)
        anything = anything or heard
    if anything:
        raise FluxvanError(
            f"{port} sends something, but no protocol that Fluxvan knows. Look at it in the terminal view."
        )
    raise FluxvanError(f"{port} is silent. Check power and cable; some analysers need a null-modem cable.")
