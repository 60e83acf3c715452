"""Tracks in XML, fed to the parser a piece at a time. Entities are never expanded."""

import re
from collections.abc import Iterator, Mapping
from datetime import UTC

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from core.errors import ImportProblem, NotALog
from devices import checks
from devices.files.rollover import Rollover
from devices.files.stamps import StampParser
from devices.files.text import Text
from devices.files.text_format import columns_of
from devices.log import Log, Remarks
from devices.options import ReadOptions

Fields = Mapping[str, tuple[str | None, str | None]]  # a variable and unit by name; latitude and longitude first


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2].lower()


def has_element(text: Text, name: str) -> bool:
    """Near its start."""
    return bool(re.search(rf"<(\w+:)?{name}[\s>]", text.start[:20_000], re.IGNORECASE))


class Points:
    """An XML parser's target, which keeps points and nothing else. Each of the `breaks` adds an empty point.

    `kind` names the format, and `lacking` says what a file without points lacks.
    """

    def __init__(self, kind: str, lacking: str, tags: tuple[str, ...] = (), breaks: tuple[str, ...] = ()) -> None:
        self.kind, self.lacking = kind, lacking
        self.points: list[dict[str, str]] = []
        self._tags, self._breaks = tags, breaks
        self._point: dict[str, str] | None = None
        self._text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text = []
        if (name := local_name(tag)) in self._tags:
            self._point = {name.lower(): value for name, value in attributes.items()}
        elif name in self._breaks:
            self.points.append({})

    def data(self, text: str) -> None:
        if self._point is not None:
            self._text.append(text)

    def end(self, tag: str) -> None:
        name = local_name(tag)
        if self._point is not None and name in self._tags:
            self.points.append(self._point)
            self._point = None
        elif self._point is not None:
            self._point.setdefault(name, "".join(self._text).strip())

    def close(self) -> None:
        """Called at the end of the file, or where it is damaged."""


def to_number(text: str, remarks: Remarks) -> float:
    try:
        number = float(text.replace(",", ".") or "nan")
    except ValueError:
        remarks.warn(checks.NUMBERS.warn("Some track points hold text in place of a number, which counts as missing."))
        return float("nan")
    return number if abs(number) < 1e300 else float("nan")


def feed(text: Text, target: Points, remarks: Remarks) -> Iterator[None]:
    """Yields whenever `target` may have new points."""
    parser, any_points = DefusedXMLParser(target=target), False
    try:
        for index, piece in enumerate(text.pieces()):
            # The text is decoded already, so the declaration, which may name another encoding, has to go.
            parser.feed(piece if index else re.sub(r"\A[^<]*(<\?xml.*?\?>)?", "", piece, count=1, flags=re.DOTALL))
            any_points = any_points or any(target.points)
            yield
        parser.close()
    except DefusedXmlException:
        raise ImportProblem(
            f"{text.name} defines XML entities, which are not expanded. Export the track again as plain {target.kind}."
        ) from None
    except ParseError as error:
        target.close()
        if not any_points and not any(target.points):
            problem = f"{text.name} is not well-formed {target.kind} ({error}). Export the track again."
            raise ImportProblem(problem) from None
        cut = f"The file is cut off or damaged ({error}); only the points before that place are read. Copy it again."
        remarks.warn(checks.CUT_SHORT.warn(cut))
    remarks.test(checks.CUT_SHORT)
    if not any_points and not any(target.points):
        raise NotALog(f"{text.name} has no {target.lacking}. Export the recorded track.")
    yield


def _in_utc(stamp: str) -> str:
    return stamp + "Z" if re.search(r"\d\d:\d\d:\d\d(\.\d+)?$", stamp) else stamp


def read_track(
    text: Text, target: Points, fields: Fields, options: ReadOptions, remarks: Remarks, always_utc: bool = False
) -> Iterator[Log]:
    """Unless the format is `always_utc`, a time that states no zone is local."""
    stamps, rollover = StampParser(text.name, options.date_order, remarks), Rollover(options.gps_rollover, remarks)
    for _ in feed(text, target, remarks):
        points, target.points = target.points, []
        records = [{name: to_number(point[name], remarks) for name in fields if name in point} for point in points]
        written = [point.get("time", "") for point in points]
        times = stamps.parse(list(map(_in_utc, written)) if always_utc else written)
        columns = columns_of(records, fields, list(fields)[:2])
        yield rollover.mend(Log(times, columns, UTC if always_utc else stamps.zone, instants=True))
