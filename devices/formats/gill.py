"""A file of Gill frames, each after a logger's stamp. Of several stamps, the one next to the frame is used."""

import re
from collections.abc import Iterator
from datetime import UTC

from core.quantities.as_text import counted
from devices import checks
from devices.files.stamps import STAMP, StampParser, split_stamp
from devices.files.text import Text
from devices.files.text_format import TextFormat, columns_of
from devices.log import BadLine, Log, Remarks
from devices.messages.gill import FIELDS, FRAME, parse_frame
from devices.options import ReadOptions


def _stamp(line: str) -> str:
    stamps = [f"{found[1]} {found[2]}" for found in STAMP.finditer(line.partition("\x02")[0]) if found[2]]
    return stamps[-1] if stamps else ""


def _as_sent(line: str) -> str:
    """Without what a spreadsheet does to a frame: other separators, quotes, spaces and letter case."""
    before, start, frame = line.partition("\x02")
    if ";" in frame or "\t" in frame:
        frame = frame.replace(",", ".").replace(";", ",").replace("\t", ",")
    return before + start + frame.replace('"', "").replace(" ", "").upper()


def _recognise(text: Text) -> bool:
    return any(FRAME.search(_as_sent(line[:2000])) for line in text.head if "\x02" in line)


def _read(text: Text, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    def all_dates() -> Iterator[str]:
        return (split_stamp(_stamp(line))[0] for batch in text.batches() for _, line in batch.numbered())

    stamps, faults = StampParser(text.name, options.date_order, remarks, all_dates), 0
    says_utc = re.search(r"\bUTC\b", next(line for line in text.head if FRAME.search(_as_sent(line[:2000]))).upper())
    for batch in text.batches():
        records, written = [], []
        for number, line in batch.numbered():
            try:
                if line.strip(' \t,;"'):
                    records.append(parse_frame(_as_sent(line)))
                    written.append(_stamp(line))
            except BadLine as problem:
                remarks.reject(number, str(problem))
        faults += sum(len(record) == 1 for record in records)
        yield Log(stamps.parse(written), columns_of(records, FIELDS), UTC if says_utc else stamps.zone)
    remarks.test(checks.INSTRUMENT)
    if faults:
        remarks.warn(
            checks.INSTRUMENT.warn(
                f"The anemometer reports a fault in {counted(faults, 'row')}, whose wind counts as missing. "
                "If that is many, look for dirt, ice or water on it."
            )
        )


FORMAT = TextFormat("gill", "Gill anemometer frames", _recognise, _read)
