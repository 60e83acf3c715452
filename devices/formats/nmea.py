"""A file of NMEA sentences, bare or after a logger's stamp. A row is one RMC with the GGA of the same moment."""

from collections.abc import Iterator

import numpy as np

from core.wording import counted
from devices.files.stamps import StampParser, find_stamp
from devices.files.text import Text
from devices.files.text_format import TextFormat
from devices.log import BadLine, Log, Remarks
from devices.messages.nmea import SENTENCE, Fixes, parse_sentence
from devices.options import ReadOptions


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
        log, _ = fixes.take()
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
