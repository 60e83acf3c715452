"""The computer's serial ports, and finding a USB adapter again when its port has another name."""

import re
from dataclasses import dataclass

from core.errors import FluxvanError


@dataclass(frozen=True)
class Port:
    name: str
    description: str
    identity: str  # empty unless it is a USB adapter


def serial_ports() -> list[Port]:
    try:
        from serial.tools import list_ports
    except AttributeError:  # wine lacks a function that listing needs; ports can still be typed
        return []
    found = []
    for port in sorted(list_ports.comports()):
        identity = ""
        if port.vid is not None:
            # Cheap adapters have no serial number, so they are known by the socket that they are in. The sockets of
            # an adapter with several share one number, and differ in their interface.
            location = port.location or ""
            place = f"{port.serial_number}{location[location.rfind(':') :] if ':' in location else ''}"
            identity = f"{port.vid:04x}:{port.pid or 0:04x} {place if port.serial_number else '@' + location}"
        found.append(Port(port.device, "" if port.description in ("n/a", port.name) else port.description, identity))
    return found


def identity_of(name: str) -> str:
    return "" if "://" in name else next((port.identity for port in serial_ports() if port.name == name), "")


def current_name(name: str, identity: str) -> str | None:
    """None if the adapter is unplugged: whatever has its old name now is another instrument."""
    if not identity:
        return name
    names = [port.name for port in serial_ports() if port.identity == identity]
    return name if name in names else next(iter(names), None)


def check_address(port: str) -> None:
    if not port.strip():
        raise FluxvanError("An instrument has no port. Choose one, or remove the instrument.")
    address = re.fullmatch(r"socket://[\w.\-\[\]:]+:(\d{1,5})/?", port)
    if "://" in port and not (address and 0 < int(address[1]) < 65_536):
        raise FluxvanError(f"{port} is not a port. Give a serial port such as COM3, or socket://HOST:PORT.")
