"""A file of NMEA sentences, bare or after a logger's stamp. A row is one RMC with the GGA of the same moment."""

from collections.abc import Iterator
from datetime import UTC

import numpy as np

from core.flags import Flag
from core.times import DAY, HOUR
from core.wording import counted
from devices.files.stamps import StampParser, find_stamp
from devices.files.text import Text
from devices.files.text_format import TextFormat, columns_of
from devices.log import BadLine, Log, Remarks
from devices.messages.nmea import FEWEST_SATELLITES, FIELDS, SENTENCE, Sentence, parse_sentence
from devices.options import ReadOptions

_NO_TIME = np.iinfo(np.int64).min


class Fixes:
    """Gathers sentences into rows. Without RMC, each GGA is a row, dated by the last time that had a date."""

    def __init__(self, leading: str) -> None:
        self.leading = leading
        self.last_known: int | None = None
        self._moment: list[Sentence] = []
        self._rows: list[tuple[int, dict[str, float]]] = []

    def add(self, sentence: Sentence) -> None:
        if sentence.day is not None and sentence.time_of_day is not None and sentence.kind == "ZDA":
            self.last_known = sentence.day + sentence.time_of_day
        if sentence.kind == "ZDA":
            return
        if any(one.time_of_day != sentence.time_of_day or one.kind == sentence.kind for one in self._moment):
            self.finish()
        self._moment.append(sentence)

    def finish(self) -> None:
        moment, self._moment = sorted(self._moment, key=lambda one: one.kind == self.leading), []
        if not moment or moment[-1].kind != self.leading:
            return
        lead, time = moment[-1], _NO_TIME
        if lead.time_of_day is not None and lead.day is not None:
            time = self.last_known = lead.day + lead.time_of_day
        elif lead.time_of_day is not None and self.last_known is not None:
            time = self.last_known + (lead.time_of_day - self.last_known + 12 * HOUR) % DAY - 12 * HOUR
            self.last_known = time
        values = {name: value for one in moment for name, value in one.values.items()}
        if "lat" not in lead.values:
            values = {name: value for name, value in values.items() if name in ("quality", "satellites")}
        self._rows.append((time, values))

    def take(self) -> Log:
        rows, self._rows = self._rows, []
        stamps = np.array([time for time, _ in rows], np.int64).view("datetime64[us]")
        log = Log(stamps, columns_of([values for _, values in rows], FIELDS, ("lat", "lon")), UTC)
        satellites, quality = log.column("satellites"), log.column("quality")
        for column in log.columns[:2]:
            if satellites:  # some receivers always write 0
                column.flag((satellites.values > 0) & (satellites.values < FEWEST_SATELLITES), Flag.NO_FIX)
            if quality:
                column.flag(quality.values == 0, Flag.NO_FIX)
        return log


def _recognise(text: Text) -> bool:
    found = [match[0] for line in text.head if (match := SENTENCE.search(line[:2000]))]
    return any(sentence[3:6] in ("RMC", "GGA") for sentence in found)


def _read(text: Text, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    head = [match for line in text.head for match in SENTENCE.finditer(line)]
    needs_checksum = sum(bool(match[1]) for match in head) >= len(head) / 2
    fixes = Fixes("RMC" if "RMC," in text.start else "GGA")
    without_fix = 0

    def rows() -> Log:
        nonlocal without_fix
        log = fixes.take()
        without_fix += int(np.isnan(log.columns[0].values).sum())
        return log

    for batch in text.batches():
        yield rows()
        for number, line in batch.numbered():
            matches = list(SENTENCE.finditer(line))
            if not matches and line.strip(' \t,;"'):
                remarks.reject(number, "not an NMEA sentence")
            for match in matches:
                if fixes.leading == "GGA" and fixes.last_known is None and (stamp := find_stamp(line[: match.start()])):
                    logged = StampParser(text.name, options.date_order, remarks).parse([stamp])
                    fixes.last_known = None if np.isnat(logged[0]) else int(logged.view(np.int64)[0])
                try:
                    if sentence := parse_sentence(match[0].rstrip(), needs_checksum):
                        fixes.add(sentence)
                except BadLine as problem:
                    remarks.reject(number, str(problem))
    fixes.finish()
    yield rows()
    if without_fix:
        remarks.warn(f"The receiver had no fix in {counted(without_fix, 'row')}.")


FORMAT = TextFormat("nmea", "NMEA track", _recognise, _read)
