"""A file of NMEA sentences, bare or after a logger's stamp.

A row is one RMC with the GGA and the weather of the same moment. Without a GPS, it is what a logger gave one stamp.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC

import numpy as np

from core.errors import NotALog, OpenQuestion
from core.quantities.as_text import counted
from devices import checks
from devices.files.rollover import Rollover
from devices.files.stamps import StampParser, find_stamp, split_stamp
from devices.files.text import Text
from devices.files.text_format import TextFormat
from devices.log import BadLine, Log, Remarks
from devices.messages import nmea_weather
from devices.messages.nmea import SENTENCE, Fixes, Sentence, parse_sentence, to_columns
from devices.messages.nmea_wind import TrueWind
from devices.options import ReadOptions

_GPS_TIME = re.compile(r"(?:RMC|GGA),\d{6}")
_UNIX_TIME = re.compile(r"(?<![\d.])[12]\d{9}(?:\.\d+)?(?!\d)")


def _recognise(text: Text) -> bool:
    if "$" not in text.start and "!" not in text.start:
        return False
    found = [match[0] for line in text.head if (match := SENTENCE.search(line[:2000]))]
    return any(sentence[3:6] in ("RMC", "GGA", *nmea_weather.KINDS) for sentence in found)


def _sentences(number: int, line: str, needs_checksum: bool, remarks: Remarks) -> Iterator[Sentence]:
    matches = list(SENTENCE.finditer(line))
    if not matches and line.strip(' \t,;"'):
        remarks.reject(number, "not an NMEA sentence")
    for match in matches:
        try:
            if sentence := parse_sentence(match[0].rstrip(), needs_checksum):
                yield sentence
            remarks.sound_lines += 1
        except BadLine as problem:
            remarks.reject(number, str(problem))


def _logged(line: str) -> str:
    """A logger's stamp, before or after the sentence."""
    around = SENTENCE.sub(" ", line[:2000])
    if unix := _UNIX_TIME.search(around):
        return f"{np.datetime64(round(float(unix[0]) * 1e6), 'us')}Z"
    return find_stamp(around)


def _by_logger(text: Text, options: ReadOptions, remarks: Remarks, needs_checksum: bool) -> Iterator[Log]:
    """Where the lines have no stamps, the last ZDA gives the time."""

    def all_dates() -> Iterator[str]:
        return (split_stamp(_logged(line))[0] for batch in text.batches() for _, line in batch.numbered())

    parser, stamped = StampParser(text.name, options.date_order, remarks, all_dates), any(map(_logged, text.head))
    if not stamped and not re.search(r"ZDA,\d{6}", text.start):
        raise NotALog(
            f"{text.name} holds NMEA weather sentences, but no time: neither a GPS's nor a logger's stamps. Log them "
            "with stamps, or record the instrument with Fluxvan."
        )
    stamp, wind = "", TrueWind()
    for batch in text.batches():
        written, rows = list[str](), list[dict[str, float]]()
        for number, line in batch.numbered():
            stamp = _logged(line) if stamped else stamp
            for one in _sentences(number, line, needs_checksum, remarks):
                if one.kind == "ZDA" and not stamped and one.day is not None and one.time_of_day is not None:
                    stamp = f"{np.datetime64(one.day + one.time_of_day, 'us')}Z"
                values = wind.hear(one.kind, one.values)
                if values and written[-1:] != [stamp]:
                    written.append(stamp)
                    rows.append({})
                if values:
                    rows[-1] |= values
        yield Log(parser.parse(written), to_columns(rows, wind), parser.zone if stamped else UTC, instants=True)
    wind.report(remarks)


def _read(text: Text, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    head = [match for line in text.head for match in SENTENCE.finditer(line)]
    needs_checksum = sum(bool(match[1]) for match in head) >= len(head) / 2
    if not _GPS_TIME.search(text.start) and any(match[0][3:6] in nmea_weather.KINDS for match in head):
        has_gps = "RMC," in text.start or "GGA," in text.start
        if not has_gps or any(map(_logged, text.head)):
            yield from _by_logger(text, options, remarks, needs_checksum)
            return
    fixes = Fixes("RMC" if "RMC," in text.start else "GGA")
    without_fix, rollover = 0, Rollover(options.gps_rollover, remarks)
    stamp = next((found for line in text.head if (found := find_stamp(line.partition("$")[0]))), "")
    with suppress(OpenQuestion):  # a logger's stamp is only a hint, and need not be asked about
        logged = StampParser(text.name, options.date_order, Remarks()).parse([stamp])
        if not np.isnat(logged[0]):
            rollover.reference = int(logged.view(np.int64)[0])
            fixes.last_known = rollover.reference if fixes.leading == "GGA" else None

    def rows(final: bool) -> Log:
        nonlocal without_fix
        log = rollover.mend(fixes.take(final)[0])
        without_fix += int(np.isnan(log.columns[0].values).sum())
        return log

    for batch in text.batches():
        yield rows(final=False)
        for number, line in batch.numbered():
            for sentence in _sentences(number, line, needs_checksum, remarks):
                fixes.add(sentence)
    fixes.finish()
    yield rows(final=True)
    fixes.wind.report(remarks)
    remarks.test(checks.INSTRUMENT)
    if fixes.doubled:
        doubled = counted(fixes.doubled, "fix repeats", "fixes repeat")
        remarks.note(checks.TIME_STAMPS, f"{doubled} a moment from a second talker. One talker is followed.")
    if fixes.crowded_out:
        spare = counted(fixes.crowded_out, "weather report")
        remarks.note(checks.TIME_STAMPS, f"Each fix takes one weather report. Left out, between fixes: {spare}.")
    if without_fix:
        remarks.warn(
            checks.INSTRUMENT.warn(
                f"The receiver had no fix in {counted(without_fix, 'row')}. "
                "Readings of that time get no place. If it is long, give the aerial a clear sky."
            )
        )


FORMAT = TextFormat("nmea", "NMEA track", _recognise, _read)
