"""Frames of Gill's WindSonic and WindMaster: STX, comma fields, ETX and a checksum."""

import re
from functools import reduce

from devices.log import BadLine

FRAME = re.compile(r"\x02([A-Z],[^\x02\x03]*)\x03([0-9A-Fa-f]{2})?")
FIELDS: dict[str, tuple[str | None, str | None]] = {
    "U": ("wind_u", "m/s"),
    "V": ("wind_v", "m/s"),
    "W": ("wind_w", "m/s"),
    "direction": ("wind_direction", "°"),
    "speed": ("wind_speed", "m/s"),
    "sonic_temperature": ("sonic_temperature", "°C"),
    "status": ("status", ""),
}
_METRES_PER_SECOND = {"M": 1.0, "N": 1852 / 3600, "P": 0.44704, "K": 1 / 3.6, "F": 0.00508}
_USABLE = (0x00, 0x0A, 0x0B)  # the last two: at full gain, and after retries
_NUMBER = re.compile(r"[-+]?\d{1,4}(?:\.\d+)?|")
_FIRST_FIELD = re.compile(r"[-+]\d{2,3}\.\d+|\d{3}(?:\.\d)?|")
_SLOWEST_SOUND = 250  # m s⁻¹, which tells the speed of sound from a temperature


def checksum(body: str) -> str:
    return f"{reduce(lambda value, byte: value ^ byte, body.encode(errors='replace'), 0):02X}"


def parse_frame(line: str) -> dict[str, float]:
    """Speeds in m/s. Some loggers cut the checksum off, so it is verified only where it is present."""
    if not (frame := FRAME.search(line)):
        raise BadLine("not a whole Gill frame")
    if frame[2] and frame[2].upper() != checksum(frame[1]):
        raise BadLine("wrong checksum")
    cells = frame[1].split(",")[1:]
    unit = next((index for index in (2, 3) if cells[index : index + 1] and cells[index] in _METRES_PER_SECOND), None)
    status = next((i for i in range((unit or 0) + 1, len(cells)) if re.fullmatch("[0-9A-F]{2}", cells[i])), None)
    if unit is None or status is None or not all(map(_NUMBER.fullmatch, cells[:unit] + cells[unit + 1 : status])):
        raise BadLine("a garbled frame")
    if not _FIRST_FIELD.fullmatch(cells[0]):  # only its sign tells U from a direction, and spreadsheets drop that
        raise BadLine("a frame whose numbers were rewritten")
    values = {"status": float(int(cells[status], 16))}
    if values["status"] in _USABLE:
        names = ("U", "V", "W") if cells[0][:1] in ("+", "-") else ("direction", "speed", "W")
        for name, cell in zip(names, cells[:unit], strict=False):
            if cell:
                values[name] = float(cell) * (1 if name == "direction" else _METRES_PER_SECOND[cells[unit]])
        for cell in cells[unit + 1 : status]:
            if cell and float(cell) < _SLOWEST_SOUND:
                values["sonic_temperature"] = float(cell)
    return values
